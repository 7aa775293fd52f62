"""A pinned result beside the current one."""

import math

from fcapa_model import Scenario

from ..state.figure_texts import FIGURES, difference_text, figure_text, figure_texts
from ..state.workspace import Workspace
from ..views.panel import Panel
from ..widgets.basics import button, column, note, row
from ..widgets.text_table import TextTable

_HEADERS = {"Figure": "", "Pinned": "", "Current": "", "Change": "Current minus pinned."}
_NUMBERS = {"arpu": "arpu", "stretch": "stretch", "slope": "max_slope", "served": "", "fairness": "fairness"}


class Pinned(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.table, self.differences = TextTable(_HEADERS), note()
        self.pin = button("Pin current", "Keep the result on screen to compare with.", workspace.pin)
        self.back = button("Go back to it", "Edit the scenario back to the pinned one.", self._restore)
        self.unpin = button("Unpin", "", lambda: workspace.choose(pinned=None))
        buttons = row(self.pin, self.back, self.unpin)
        self.setLayout(column(self.table, self.differences, buttons, stretch=self.table, margin=4))

    def inputs(self) -> object:
        return (
            self.workspace.choices.pinned,
            self.workspace.playback.shown,
            self.workspace.playback.is_current,
        )

    def draw(self) -> None:
        playback, old = self.workspace.playback, self.workspace.choices.pinned
        new = playback.shown if playback.is_current else None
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
        self.differences.setText(_differences(old.scenario, self.workspace.document.scenario))

    def _restore(self) -> None:
        if pinned := self.workspace.choices.pinned:
            self.workspace.document.edit("Go back to the pinned scenario", **dict(pinned.scenario))


def _differences(old: Scenario, new: Scenario) -> str:
    changed = [
        key
        if key == "height_map_m"
        else f"{key} {_plain(value)} → {_plain(getattr(getattr(new, section), key))}"
        for section in ("radio", "aperture", "solver")
        for key, value in getattr(old, section)
        if value != getattr(getattr(new, section), key)
    ]
    if old.users != new.users:
        changed.append("the users")
    return "Changed: " + "; ".join(changed) if changed else "The scenario is the pinned one."


def _plain(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value).lower()
