"""The scenario being edited, its file, its undo history, and which users stay the same through edits."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from fcapa_model import Aperture, InputError, Scatterer, Scenario, User
from fcapa_model.own.functions import FunctionCopy
from fcapa_model.scenario import is_held, released

from ..assets import EXAMPLES

_UNDO_LIMIT = 200
_BASE_SHAPE_KEYS = ("size_x_m", "size_z_m", "shape", "curvature_per_m", "height_map_m", "control_points")
"""The same control points make another surface once one of these has changed."""


class UserIdentity:
    """A user stays the same through drags and edits, and is also known by a name that only they have.

    Rows cannot tell: a pasted table puts strangers in them.
    """

    def __init__(self) -> None:
        self._origins: dict[Hashable, Hashable] = {}

    def note_edit(self, user: User, changes: Mapping[str, Any]) -> None:
        self._origins[_key(dict(user) | dict(changes))] = self._origin(user)

    def rows_in(self, earlier: Sequence[User], users: Sequence[User]) -> list[int | None]:
        """For each of `users`, their row in `earlier`, or None for a stranger."""
        by_origin = defaultdict(list)
        for row, user in enumerate(earlier):
            by_origin[self._origin(user)].append(row)
        rows = [waiting.pop(0) if (waiting := by_origin[self._origin(user)]) else None for user in users]
        before, now = (Counter(user.name for user in group) for group in (earlier, users))
        by_name = {
            user.name: row
            for row, user in enumerate(earlier)
            if user.name and before[user.name] == now[user.name] == 1 and row not in rows
        }
        return [
            by_name.get(user.name or "") if row is None else row
            for user, row in zip(users, rows, strict=True)
        ]

    def _origin(self, user: User) -> Hashable:
        key = _key(dict(user))
        return self._origins.get(key, key)


def _key(fields: Mapping[str, Any]) -> Hashable:
    return fields["name"], tuple(fields["position_m"])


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

    Changes are given as for `Scenario.replace`. A refused one leaves the scenario as it was. A held shape
    does not stand in the way of a change to the sheet: it goes with that step, and Undo brings it back.
    """

    changed = Signal()
    refused = Signal(str)
    file_changed = Signal()
    hold_ended = Signal()
    """An edit has left no room for the held shape, and has taken it out of the scenario."""

    def __init__(self, parent: QObject, scenario: Scenario, path: Path | None) -> None:
        super().__init__(parent)
        self.scenario = self._committed = scenario
        self._saved: Scenario | None = scenario
        self.path = path
        self.example: str | None = None
        """The title of the example that this is, until it is saved."""
        self.identity = UserIdentity()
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

    @property
    def has_examples_users(self) -> bool:
        """Whether all the users that the example came with are still there, moved or not."""
        if self.example is None or self._saved is None:
            return False
        return None not in self.identity.rows_in(self.scenario.users, self._saved.users)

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
        self.identity.note_edit(self.scenario.users[index], changes)
        return [dict(user) | changes if k == index else user for k, user in enumerate(self.scenario.users)]

    def scatterers_with(self, index: int, **changes: Any) -> Sequence[Scatterer | dict[str, Any]]:
        return [dict(one) | changes if n == index else one for n, one in enumerate(self.scenario.scatterers)]

    def reset(
        self, scenario: Scenario, path: Path | None, *, saved: bool = True, example: str | None = None
    ) -> None:
        """Start on another document."""
        self.undo_stack.clear()
        self.path, self._saved, self.example = path, scenario if saved else None, example
        self._show(scenario)

    def supply(self, function: FunctionCopy) -> None:
        """Give an objective that is only a name its function. That is no edit: the file would not change."""
        supplied = self.scenario.replace(solver={"objective": function})
        if self._saved is not None and self._saved.solver.objective == self.scenario.solver.objective:
            self._saved = self._saved.replace(solver={"objective": function})
        self._show(supplied)

    def mark_saved(self, path: Path) -> None:
        self.path, self._saved, self.example = path, self.scenario, None
        self.file_changed.emit()

    def _changed(self, changes: dict[str, Any]) -> Scenario | None:
        touches_sheet = "aperture" in changes or "radio" in changes
        sets_hold = "held_shape_m" in dict(changes.get("aperture", {}))
        try:
            if not is_held(self._committed) or not touches_sheet or sets_hold:
                return self.scenario.replace(**changes)
            free = released(self.scenario).replace(**changes)
        except InputError as error:
            self.refused.emit(str(error))
            return None
        held = _holding(free, self._committed.aperture)
        if held is None:
            self.hold_ended.emit()
        return held or free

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


def _holding(scenario: Scenario, before: Aperture) -> Scenario | None:
    """The scenario with the shape that was held, if that is still one of its sheet's surfaces."""
    if any(getattr(scenario.aperture, key) != getattr(before, key) for key in _BASE_SHAPE_KEYS):
        return None
    try:
        return scenario.replace(aperture={"held_shape_m": before.held_shape_m})
    except InputError:
        return None
