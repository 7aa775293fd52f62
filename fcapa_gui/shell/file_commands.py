"""New, Open, Save and the imports. A refused file leaves the scene as it was."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QWidget

from fcapa_model import InputError, load_scenario, save_scenario
from fcapa_model.files.disk import naming
from fcapa_model.files.scenarios import read_scenario
from fcapa_model.files.tables.columns import Choices, ColumnDoubt
from fcapa_model.files.tables.height_maps import HeightTable, read_height_table
from fcapa_model.files.tables.paths import read_path_table
from fcapa_model.files.tables.reading import TABLE_SUFFIXES
from fcapa_model.files.tables.users import UserTable, parse_user_table, read_user_table
from fcapa_model.files.unused_keys import unused_keys

from ..assets import START
from ..panels.own_functions import ask_for_missing_objective
from ..panels.table_dialog import TableDialog
from ..state.workspace import Workspace
from ..widgets import prompts
from .preferences import Preferences
from .recovery import Recovery

_Table = TypeVar("_Table")
_HEIGHT_UNITS = {"Metres": "m", "Centimetres": "cm", "Millimetres": "mm", "Micrometres": "um", "Inches": "in"}


def finish_typing() -> None:
    """A shortcut leaves the focus in a box, whose text would then be on screen but not in the scenario."""
    if widget := QApplication.focusWidget():
        widget.clearFocus()


def _heights_understood(table: HeightTable) -> str:
    if table.stated_unit is None:
        raise InputError("Choose the unit of the heights, which the file leaves open.")
    return table.in_metres().understood


class FileCommands:
    def __init__(self, window: QWidget, workspace: Workspace, preferences: Preferences) -> None:
        self._window = window
        self._workspace = workspace
        self._document = workspace.document
        self._preferences = preferences
        if self._document.path:  # given on the command line; the banner is made after this
            QTimer.singleShot(0, window, self._report_unused_keys)

    def new(self) -> None:
        if self.may_discard():
            self._document.reset(load_scenario(START), None)

    def open(self, path: Path | None = None, *, example: str | None = None) -> None:
        """An example opens under its title and without its path, so that Save never overwrites it."""
        path = path or prompts.ask_to_open(
            self._window, "Open a scenario", "Scenarios (*.toml);;All files (*)"
        )
        if path is None:
            return
        with self._workspace.reporting():
            read_scenario(path)  # a bad file is refused before any question
            if self.may_discard():
                # Read again: the answer may have saved over this very file.
                self._document.reset(read_scenario(path), None if example else path, example=example)
                if example:
                    self._workspace.announce("")  # an earlier notice would cover its note
                else:
                    self._preferences.add_recent(path)
                    prompts.last_folder.note_file(path)
                    self._report_unused_keys()
                    ask_for_missing_objective(self._window, self._workspace)

    def open_dropped(self, path: Path) -> None:
        (self.import_users if path.suffix.lower() in TABLE_SUFFIXES else self.open)(path)

    def save(self) -> bool:
        finish_typing()
        return self._save_to(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        finish_typing()
        known = self._document.path and self._document.path.absolute()
        suggestion = (known or Path(self._document.stem or "scenario")).with_suffix(".toml")
        path = prompts.ask_to_save(self._window, "Save the scenario", suggestion, "Scenarios")
        return path is not None and self._save_to(path)

    def may_discard(self) -> bool:
        finish_typing()
        if not self._document.modified:
            return True
        name = self._document.path.name if self._document.path else "this scenario"
        answer = prompts.ask(self._window, f"Save the changes to {name}?", "Save", "Discard")
        return answer == "Discard" or (answer == "Save" and self.save())

    def import_users(self, path: Path | None = None) -> None:
        if chosen := path or prompts.ask_to_open(self._window, "Import users", prompts.TABLES):
            self._import_user_table(lambda columns: read_user_table(chosen, columns), chosen.name)

    def import_paths(self) -> None:
        if path := prompts.ask_to_open(self._window, "Import paths", prompts.TABLES):
            users = self._document.scenario.users
            self._import_user_table(
                lambda columns: read_path_table(path, users, columns), path.name, "Import paths"
            )

    def paste_users(self) -> None:
        text = QApplication.clipboard().text()

        def read(columns: Choices | None) -> UserTable:
            with naming("the clipboard"):
                return parse_user_table(text, columns)

        self._import_user_table(read, "the clipboard")

    def import_height_map(self) -> None:
        path = prompts.ask_to_open(self._window, "Import a height map", prompts.TABLES)
        if path is None:
            return
        with self._workspace.reporting():
            title = f"Import a height map from {path.name}"
            table = self._read_table(
                title, lambda columns: read_height_table(path, columns), _heights_understood
            )
            if table is None:
                return
            unit = table.stated_unit or self._ask_height_unit(path)
            if unit is None:
                return
            with naming(path):
                heights, understood = table.in_metres(unit)
            aperture = {"shape": "height_map", "height_map_m": heights}
            if self._document.edit("Import a height map", aperture=aperture):
                self._workspace.announce(f"Read {path.name}: {understood}")

    def offer_recovery(self, recovery: Recovery) -> None:
        with recovery.orphan() as orphan:
            if orphan is None:
                return
            scenario, path, delete = orphan
            name = path.name if path else "a scenario"
            question = f"FCAPA Studio ended with unsaved changes to {name}. Recover them?"
            answer = prompts.ask(self._window, question, "Recover", "Discard", refusal="Later")
            if answer == "Recover":
                self._document.reset(scenario, path, saved=False)
                recovery.save()
            if answer is not None:
                delete()

    def _ask_height_unit(self, path: Path) -> str | None:
        answer = prompts.ask(self._window, f"In which unit are the heights of {path.name}?", *_HEIGHT_UNITS)
        return None if answer is None else _HEIGHT_UNITS[answer]

    def _report_unused_keys(self) -> None:
        if (path := self._document.path) and (unused := unused_keys(self._document.scenario)):
            self._workspace.problem.emit("\n".join(f"{path.name}: {line}" for line in unused))

    def _read_table(
        self, title: str, read: Callable[[Choices | None], _Table], understood: Callable[[_Table], str]
    ) -> _Table | None:
        """A table that is in doubt opens a preview. None if that is cancelled."""
        try:
            return read(None)
        except ColumnDoubt as doubt:
            theme = self._workspace.choices.theme
            dialog = TableDialog(self._window, title, doubt, lambda columns: understood(read(columns)), theme)
        choices = dialog.choices if dialog.exec() else None
        dialog.deleteLater()
        return None if choices is None else read(choices)

    def _import_user_table(
        self, read: Callable[[Choices | None], UserTable], source: str, title: str = "Import users"
    ) -> None:
        with self._workspace.reporting():
            table = self._read_table(f"{title} from {source}", read, lambda table: table.understood)
            if table and self._document.edit(title, users=table.users):
                self._workspace.announce(f"Read {source}: {table.understood}")

    def _save_to(self, path: Path) -> bool:
        with self._workspace.reporting():
            save_scenario(self._document.scenario, path)
            self._document.mark_saved(path)
            self._preferences.add_recent(path)
            self._workspace.announce(f"Saved {path}")
            return True
        return False
