"""Every question that the window asks in a dialog."""

import os
from collections.abc import Collection
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog, QMessageBox, QWidget

from fcapa_model.files.tables.reading import TABLE_SUFFIXES

TABLES = f"Tables (*{' *'.join(TABLE_SUFFIXES)});;All files (*)"


class _LastFolder:
    """Where the next file dialog starts."""

    name = ""

    def note_file(self, path: Path) -> None:
        self.name = os.path.dirname(os.path.abspath(path))

    def existing(self) -> str:
        return self.name if os.path.isdir(self.name) else ""


last_folder = _LastFolder()


def ask(parent: QWidget, question: str, *answers: str, refusal: str = "Cancel") -> str | None:
    """One of the answers, the first being the default, or None for the refusal."""
    box = QMessageBox(QMessageBox.Icon.Question, "FCAPA Studio", question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.setEscapeButton(box.addButton(refusal, QMessageBox.ButtonRole.RejectRole))
    box.setDefaultButton(buttons[0])
    box.exec()
    box.deleteLater()
    return next(
        (answer for answer, one in zip(answers, buttons, strict=True) if one is box.clickedButton()), None
    )


def ask_which(parent: QWidget, question: str, choices: list[str]) -> str | None:
    choice, accepted = QInputDialog.getItem(parent, "FCAPA Studio", question, choices, editable=False)
    return choice if accepted else None


def ask_to_open(parent: QWidget, title: str, kinds: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, last_folder.existing(), kinds)
    if name:
        last_folder.note_file(Path(name))
    return Path(name) if name else None


def ask_to_save(
    parent: QWidget, title: str, suggestion: Path, kind: str, others: Collection[str] = ()
) -> Path | None:
    """The name ends with the suggestion's suffix, even if it was typed as "2.4GHz", or with one of `others`.

    A suggestion that is not an absolute path is made in the last folder.
    """
    dialog = QFileDialog(
        parent, title, str(last_folder.existing() / suggestion), f"{kind} (*{suggestion.suffix})"
    )
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suggestion.suffix[1:])
    accepted = dialog.exec()
    dialog.deleteLater()
    if not accepted:
        return None
    path = Path(dialog.selectedFiles()[0])
    last_folder.note_file(path)
    if path.suffix.lower() in (suggestion.suffix, *others):
        return path
    path = path.with_name(path.name + suggestion.suffix)
    # `Path.exists` raises for a name that is too long, which the writer explains better.
    if os.path.exists(path) and not ask(parent, f"{path.name} exists. Replace it?", "Replace"):
        return None
    return path


def ask_folder(parent: QWidget, title: str) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, last_folder.existing())
    last_folder.name = name or last_folder.name
    return Path(name) if name else None
