"""What the sheet's material allows."""

from PySide6.QtWidgets import QCheckBox

from fcapa_model import Scenario

from ...state.workspace import Workspace
from ...widgets.basics import note, row, tooltip
from ...widgets.numbers import NumberBox
from .form import Form

_LIMITS = {
    "max_slope": ("slope", 1.0, "1 is 45°", "The largest ‖∇g‖ allowed anywhere on the sheet."),
    "max_stretch": ("stretch", 1.2, "× flat area", "The largest area ÷ footprint allowed."),
}
"""Each key's name, first value, unit in words, and meaning."""


class LimitsGroup(Form):
    title = "Material limits"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.rows = {key: self._add_limit(key) for key in _LIMITS}

    def summary(self, scenario: Scenario) -> str:
        limits = {name: getattr(scenario.aperture, key) for key, (name, *_) in _LIMITS.items()}
        in_use = [f"{name} ≤ {limit:g}" for name, limit in limits.items() if limit is not None]
        return ", ".join(in_use).capitalize() or "None"

    def inputs(self) -> object:
        return self.workspace.document.scenario.aperture

    def draw(self) -> None:
        for key, (check, box) in self.rows.items():
            limit = getattr(self.workspace.document.scenario.aperture, key)
            check.setChecked(limit is not None)
            box.setEnabled(limit is not None)
            if limit is not None:
                box.show_value(limit)

    def _add_limit(self, key: str) -> tuple[QCheckBox, NumberBox]:
        name, first, unit, tip = _LIMITS[key]
        check, box = QCheckBox(f"Limit the {name}"), NumberBox("", tip, 0.05)
        check.setToolTip(tooltip(tip))
        box.show_value(first)
        check.clicked.connect(lambda on: self.edit("aperture", key, box.value() if on else None))
        box.valueChanged.connect(lambda limit: self.edit("aperture", key, limit))
        self.adopt(box)
        self.add_row(check, row(None, note(unit, wrap=False), box))
        return check, box
