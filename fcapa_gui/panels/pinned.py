"""A pinned result beside the current one."""

import math

from fcapa_model import Scenario

from ..studio import Panel, Studio
from .figures import FIGURES, difference_text, figure_text, figure_texts
from .text_table import TextTable
from .widgets import button, column, note, row

_HEADERS = {"Figure": "", "Pinned": "", "Current": "", "Change": "Current minus pinned."}
_NUMBERS = {"arpu": "arpu", "stretch": "stretch", "slope": "max_slope", "served": "", "fairness": "fairness"}


class Pinned(Panel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.table, self.differences = TextTable(_HEADERS), note()
        self.pin = button("Pin current", "Keep the result on screen to compare with.", studio.pin)
        self.back = button("Go back to it", "Edit the scenario back to the pinned one.", self._restore)
        self.unpin = button("Unpin", "", lambda: studio.choose(pinned=None))
        buttons = row(self.pin, self.back, self.unpin)
        self.setLayout(column(self.table, self.differences, buttons, stretch=self.table, margin=4))

    def inputs(self) -> object:
        return self.studio.choices.pinned, self.studio.session.shown, self.studio.session.is_current

    def draw(self) -> None:
        session, old = self.studio.session, self.studio.choices.pinned
        new = session.shown if session.is_current else None
        self.pin.setEnabled(new is not None)
        self.back.setEnabled(old is not None)
        self.unpin.setEnabled(old is not None)
        if old is None:
            self.table.show_rows([], [])
            self.differences.setText(
                "Pin a result, then change the scenario. The plots mark the pinned one too."
            )
            return
        before, now = figure_texts(old, math.nan, None), figure_texts(new, math.nan, None) if new else {}
        rows, tips = [], []
        for key, field in _NUMBERS.items():
            change = (
                difference_text(getattr(new, field) - getattr(old, field), getattr(old, field))
                if new and field
                else ""
            )
            rows.append((FIGURES[key][0], before[key], now.get(key, "…"), change))
            tips.append(FIGURES[key][1])
        if new and new.scenario.user_names == old.scenario.user_names:
            for name, first, second in zip(old.scenario.user_names, old.rates, new.rates, strict=True):
                rows.append(
                    (name, figure_text(first), figure_text(second), difference_text(second - first, old.arpu))
                )
                tips.append("This user's rate in bit/s/Hz.")
        self.table.show_rows(rows, tips)
        self.differences.setText(_differences(old.scenario, self.studio.document.scenario))

    def _restore(self) -> None:
        if pinned := self.studio.choices.pinned:
            self.studio.document.edit("Go back to the pinned scenario", **dict(pinned.scenario))


def _differences(old: Scenario, new: Scenario) -> str:
    changed = [
        key
        if key == "height_map_m"
        else f"{key} {_plain(value)} → {_plain(getattr(getattr(new, section), key))}"
        for section in ("radio", "aperture", "solver")
        for key, value in getattr(old, section)
        if value != getattr(getattr(new, section), key)
    ]
    changed += ["the users"] * (old.users != new.users)
    return "Changed: " + "; ".join(changed) if changed else "The scenario is the pinned one."


def _plain(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value).lower()
