"""What the sheet's material allows."""

from PySide6.QtWidgets import QCheckBox

from fcapa_model import Scenario
from fcapa_model.geometry.limits import LIMITS, limits_of

from ...state.workspace import Workspace
from ...widgets.basics import note, row, tooltip
from ...widgets.numbers import NumberBox
from .form import Form


class LimitsGroup(Form):
    title = "Material limits"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.rows = {key: self._add_limit(key) for key in LIMITS}

    def summary(self, scenario: Scenario) -> str:
        in_use = []
        for limit in limits_of(scenario.aperture).values():
            relation = "≥" if limit.is_minimum else "≤"
            in_use.append(f"{limit.name.split()[-1]} {relation} {limit.bound:g} {limit.unit}".rstrip())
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
        limit = LIMITS[key]
        check, box = QCheckBox(f"Limit the {limit.name}"), NumberBox(limit.unit, limit.meaning, limit.step)
        check.setToolTip(tooltip(limit.meaning))
        box.show_value(limit.usual)
        check.clicked.connect(lambda on: self.edit("aperture", key, box.value() if on else None))
        box.valueChanged.connect(lambda bound: self.edit("aperture", key, bound))
        self.adopt(box)
        self.add_row(check, row(None, note(limit.unit_in_words, wrap=False), box))
        return check, box
