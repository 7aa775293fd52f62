"""The scenario being edited, its file, and its undo history."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from fcapa_model import InputError, Scatterer, Scenario, User

from ..assets import EXAMPLES
from .kinship import Kinship

_UNDO_LIMIT = 200


class _Swap(QUndoCommand):
    def __init__(
        self, text: str, show: Callable[[Scenario], None], before: Scenario, after: Scenario
    ) -> None:
        super().__init__(text)
        self._show, self._before, self._after = show, before, after

    def undo(self) -> None:
        self._show(self._before)

    def redo(self) -> None:
        self._show(self._after)


class Document(QObject):
    """A gesture is any number of `preview`s and one `commit`, and makes one step of undo.

    Changes are given as for `Scenario.replace`. A refused one leaves the scenario as it was.
    """

    changed = Signal()
    refused = Signal(str)
    file_changed = Signal()
    replaced = Signal()
    """Just before `changed`, when another document takes this one's place."""

    def __init__(self, parent: QObject, scenario: Scenario, path: Path | None) -> None:
        super().__init__(parent)
        self.scenario = self._committed = scenario
        self._saved: Scenario | None = scenario
        self.path = path
        self.example: str | None = None
        """The title of the example that this is, until it is saved."""
        self.kinship = Kinship()
        self.in_gesture = False
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(_UNDO_LIMIT)

    @property
    def modified(self) -> bool:
        return self._committed != self._saved

    @property
    def stem(self) -> str:
        """What the names of its exports start with, if anything."""
        path = EXAMPLES[self.example] if self.example else self.path
        return path.stem if path else ""

    def preview(self, **changes: Any) -> None:
        scenario = self._changed(changes)
        if scenario is not None and scenario != self.scenario:
            self.scenario, self.in_gesture = scenario, True
            self.changed.emit()

    def commit(self, text: str) -> None:
        self._adopt(text, self.scenario)

    def abandon(self) -> None:
        """End a gesture with the scenario as it was before."""
        self._adopt("", self._committed)

    def edit(self, text: str, **changes: Any) -> bool:
        scenario = self._changed(changes)
        self._adopt(text, scenario or self.scenario)
        return scenario is not None

    def users_with(self, index: int, **changes: Any) -> Sequence[User | dict[str, Any]]:
        """The users with one changed, for `edit` or `preview` to validate."""
        self.kinship.note_edit(self.scenario.users[index], changes)
        return [dict(user) | changes if k == index else user for k, user in enumerate(self.scenario.users)]

    def scatterers_with(self, index: int, **changes: Any) -> Sequence[Scatterer | dict[str, Any]]:
        return [dict(one) | changes if n == index else one for n, one in enumerate(self.scenario.scatterers)]

    def reset(
        self, scenario: Scenario, path: Path | None, *, saved: bool = True, example: str | None = None
    ) -> None:
        """Start on another document."""
        self.undo_stack.clear()
        self.replaced.emit()
        self.path, self._saved, self.example = path, scenario if saved else None, example
        self._show(scenario)

    def mark_saved(self, path: Path) -> None:
        self.path, self._saved, self.example = path, self.scenario, None
        self.file_changed.emit()

    def _changed(self, changes: dict[str, Any]) -> Scenario | None:
        try:
            return self.scenario.replace(**changes)
        except InputError as error:
            self.refused.emit(str(error))
            return None

    def _adopt(self, text: str, scenario: Scenario) -> None:
        if scenario != self._committed:
            self.undo_stack.push(_Swap(text, self._show, self._committed, scenario))
        elif self.in_gesture:
            self._show(self._committed)

    def _show(self, scenario: Scenario) -> None:
        self.scenario = self._committed = scenario
        self.in_gesture = False
        self.changed.emit()
        self.file_changed.emit()
