"""A pinned result beside the current one."""

import math

from fcapa_model import Result
from fcapa_model.analysis.power import chooses_its_power
from fcapa_model.solvers.parts import metric_of

from ..state.differences import differences
from ..state.metric_texts import METRICS, difference_text, metric_texts, number_text, reach_texts, short_title
from ..state.workspace import Workspace
from ..views.panel import Panel
from ..widgets.basics import button, column, note, row
from ..widgets.text_table import TextTable

_HEADERS = {"Figure": "", "Pinned": "", "Current": "", "Change": "Current minus pinned."}
_NUMBERS = {
    "arpu": "arpu",
    "min_rate": "min_rate",
    "stretch": "stretch",
    "slope": "max_slope",
    "served": "",
    "fairness": "fairness",
}


class Pinned(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.table, self.differences = TextTable(_HEADERS, "Pinned"), note()
        self.pin = button("Pin current", "Keep the result on screen to compare with.", workspace.pin)
        self.back = button(
            "Go back to it", "Bring back the pinned scenario and its surface.", workspace.go_back_to_pinned
        )
        self.unpin = button("Unpin", "", lambda: workspace.choose(pinned=None))
        buttons = row(self.pin, self.back, self.unpin)
        self.setLayout(column(self.table, self.differences, buttons, stretch=self.table, margin=4))

    def inputs(self) -> object:
        return (
            self.workspace.choices.pinned,
            self.workspace.choices.pinned_is_solved,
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
        before, now = metric_texts(old), metric_texts(new) if new else {}
        rows, tips = [], []
        for key, field in _NUMBERS.items():
            change = ""
            if new and field:
                change = difference_text(getattr(new, field) - getattr(old, field), getattr(old, field))
            rows.append((METRICS[key][0], before[key], now.get(key, "…"), change))
            tips.append(METRICS[key][1])
        if any(chooses_its_power(one.scenario) for one in (old, new) if one):
            rows.insert(0, ("Power in use", before["power"], now.get("power", "…"), _power_change(old, new)))
            tips.insert(0, "The input in the coupled model, and nominal in the paper's.")
        metric = metric_of(old.scenario)
        if new and metric.from_rates is None and metric == metric_of(new.scenario):
            change = difference_text(new.score - old.score, old.score)
            rows.insert(0, (short_title(metric), number_text(old.score), number_text(new.score), change))
            tips.insert(0, metric.meaning)
        if new:
            earlier = self.workspace.pinned_rates(new)
            for name, first, second in zip(new.scenario.user_names, earlier, new.rates, strict=True):
                if not math.isnan(first):
                    change = difference_text(second - first, old.arpu)
                    rows.append((name, number_text(first), number_text(second), change))
                    tips.append("This user's rate in bit/s/Hz. Only users of both results have a row.")
            then = reach_texts(old)
            places = self.workspace.document.identity.rows_in(old.scenario.users, new.scenario.users)
            for k, (reach, _) in reach_texts(new).items():
                if (place := places[k]) is not None and place in then:
                    rows.append((new.scenario.user_names[k], then[place][0], reach, ""))
                    tips.append("What reaches this receiver, as in the table of users.")
        self.table.show_rows(rows, tips)
        changed = differences(old.scenario, self.workspace.document.scenario)
        lines = ["Changed: " + "; ".join(changed) if changed else "The scenario is the pinned one."]
        if not self.workspace.choices.pinned_is_solved:
            lines.append("The pinned shape is an early iteration. Going back holds it.")
        self.differences.setText("\n".join(lines))


def _power_change(old: Result, new: Result | None) -> str:
    if new is None or not (old.total_power_a2 and new.total_power_a2):
        return ""
    return f"{difference_text(10 * math.log10(new.total_power_a2 / old.total_power_a2), 1.0)} dB"
