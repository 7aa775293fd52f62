"""The users as a table that edits the document."""

import math
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

from fcapa_model import InputError
from fcapa_model.beamforming.roles import ROLES, USER
from fcapa_model.files.tables.users import parse_polarization, role_named, unknown_role
from fcapa_model.watts import noise_watts

from ..state.metric_texts import number_text, reach_texts
from ..state.workspace import Workspace
from ..views.role_marks import role_icon
from ..widgets.basics import tooltip
from ..widgets.numbers import parse_number, parse_watts

NAME, RATE, X, Y, Z, WEIGHT, SINR, POLARIZATION, NOISE, TARGET, ROLE = range(11)
_COLUMNS = (
    ("User", "The user's name and colour."),
    ("Rate", "A user's rate in bit/s/Hz. For an eavesdropper or a sensing target, what reaches it."),
    ("x (m)", "Sideways, in metres."),
    ("y (m)", "Distance along boresight, in metres."),
    ("z (m)", "Up from the aperture's centre, in metres."),
    ("Weight", "Weight in the sum rate; only the ratios matter."),
    ("SINR (dB)", "The signal over interference and noise, in dB."),
    ("Polarization", "The antenna's direction: x, y, z or three numbers."),
    ("Noise", "The user's own noise power in V²/m², W or dBm; empty for the scenario's."),
    ("Target rate", "The user's own target rate in bit/s/Hz; empty for the scenario's."),
    ("Role", "A user, an eavesdropper or a sensing target. A right-click on the row sets it too."),
)
_KEYS = {WEIGHT: "weight", NOISE: "noise_v2_m2", TARGET: "target_rate"}
_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class UserModel(QAbstractTableModel):
    """Holds its cells' text, and tells the view of just those that change: a drag repaints it every frame."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._cells: list[list[dict[int, Any]]] = []

    def update(self) -> None:
        result = self._workspace.users_result
        reaching = reach_texts(result) if result else {}
        cells = [self._row(k, reaching.get(k)) for k in range(len(self._workspace.document.scenario.users))]
        if len(cells) != len(self._cells):
            self.beginResetModel()
            self._cells = cells
            self.endResetModel()
            return
        before, self._cells = self._cells, cells
        for k, (old, new) in enumerate(zip(before, cells, strict=True)):
            for place in range(len(new)):
                if old[place] != new[place]:
                    self.dataChanged.emit(self.index(k, place), self.index(k, place))

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._cells)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(_COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal and role in (_Role.DisplayRole, _Role.ToolTipRole):
            return _COLUMNS[section][0] if role == _Role.DisplayRole else tooltip(_COLUMNS[section][1])
        return section + 1 if role == _Role.DisplayRole else None

    def flags(self, index: _Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return flags if index.column() in (RATE, SINR) else flags | Qt.ItemFlag.ItemIsEditable

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        return self._cells[index.row()][index.column()].get(role)

    def setData(self, index: _Index, value: Any, role: int = _Role.EditRole) -> bool:
        document, k = self._workspace.document, index.row()
        if value == self.data(index, _Role.EditRole) or k >= len(document.scenario.users):
            return False
        try:
            change = self._parse(k, index.column(), str(value).strip())
        except InputError as error:
            self._workspace.problem.emit(f"{document.scenario.user_names[k]}, {error}")
            return False
        return document.edit("Edit user", users=document.users_with(k, **change))

    def _parse(self, k: int, place: int, text: str) -> dict[str, Any]:
        if place == NAME:
            return {"name": text or None}
        if place == ROLE:
            if role_named(text) is None:
                raise InputError(unknown_role(text))
            return {"role": role_named(text)}
        if place == POLARIZATION:
            return {"polarization": parse_polarization(text)}
        number = parse_number(text, "m" if X <= place <= Z else "")
        if place == NOISE and (watts := parse_watts(text)) is not None:
            number = watts / noise_watts(1.0, self._workspace.document.scenario.radio.wavelength_m)
        if number is None and (text or place not in (NOISE, TARGET)):
            raise InputError(f"{_COLUMNS[place][0]}: {text!r} is not a number")
        if place in _KEYS:
            return {_KEYS[place]: number}
        position = self._workspace.document.scenario.users[k].position_m
        return {"position_m": [number if axis == place - X else old for axis, old in enumerate(position)]}

    def _row(self, k: int, reach: tuple[str, str] | None) -> list[dict[int, Any]]:
        """`reach` is what reaches a receiver that is no user."""
        user = self._workspace.document.scenario.users[k]
        name = user.name_at(k + 1)
        rate, sinr = self._numbers(k) if reach is None else self._reach(*reach)
        direction = " ".join(f"{part:g}" for part in user.polarization)
        return [
            {
                _Role.DisplayRole: name,
                _Role.EditRole: name,
                _Role.DecorationRole: role_icon(user.role, k),
                _Role.ToolTipRole: tooltip(name),
            },
            rate,
            *(_number(part, ".2f" if abs(part) < 100 else ".0f") for part in user.position_m),
            _number(user.weight, ".4g") | ({} if user.role == USER else {_Role.DisplayRole: ""}),
            sinr,
            {_Role.DisplayRole: direction, _Role.EditRole: direction, _Role.TextAlignmentRole: _RIGHT},
            {_Role.EditRole: ""} if user.noise_v2_m2 is None else _number(user.noise_v2_m2, ".3g"),
            {_Role.EditRole: ""} if user.target_rate is None else _number(user.target_rate, ".3g"),
            {_Role.DisplayRole: ROLES[user.role].title, _Role.EditRole: user.role},
        ]

    def _reach(self, short: str, sentence: str) -> tuple[dict[int, Any], dict[int, Any]]:
        """In place of `_numbers`. A copy of the table has the rate, which is 0."""
        theme, current = self._workspace.choices.theme, self._workspace.playback.is_current
        rate: dict[int, Any] = {
            _Role.DisplayRole: short,
            _Role.EditRole: "0.0" if current else "",
            _Role.ForegroundRole: QColor(theme.text if current else theme.muted),
            _Role.TextAlignmentRole: _RIGHT,
            _Role.ToolTipRole: sentence,
        }
        return rate, {_Role.EditRole: ""}

    def _numbers(self, k: int) -> tuple[dict[int, Any], dict[int, Any]]:
        """The cells of the rate and the SINR."""
        result, theme = self._workspace.users_result, self._workspace.choices.theme
        if result is None:
            waiting: dict[int, Any] = {_Role.DisplayRole: "…", _Role.TextAlignmentRole: _RIGHT}
            return waiting, waiting
        served, current = result.served[k], self._workspace.playback.is_current
        decibels = f"{10 * math.log10(result.sinr[k]):.1f}".replace("-", "−") if served else "–"
        look: dict[int, Any] = {
            _Role.ForegroundRole: QColor(
                theme.muted if not current else theme.text if served else theme.warning
            ),
            _Role.TextAlignmentRole: _RIGHT,
            _Role.ToolTipRole: f"SINR {decibels} dB, power {result.powers_a2[k]:.3g} A²",
        }
        rate = number_text(result.rates[k]) if served else "not served"
        # For a copy of the table, which has every digit, and no grey figure.
        exact_rate = repr(float(result.rates[k])) if current else ""
        exact_sinr = repr(10 * math.log10(result.sinr[k])) if current and served else ""
        return (
            look | {_Role.DisplayRole: rate, _Role.EditRole: exact_rate},
            look | {_Role.DisplayRole: decibels, _Role.EditRole: exact_sinr},
        )


def _number(value: float, shown: str) -> dict[int, Any]:
    return {
        _Role.DisplayRole: format(value, shown),
        _Role.EditRole: repr(value),
        _Role.TextAlignmentRole: _RIGHT,
    }
