"""Where the watts go, each stream's gain, and what an error of the shape costs."""

import math

from fcapa_model import PowerBudget, RadiatedPower, Result
from fcapa_model.analysis.power import nominal_power_a2
from fcapa_model.analysis.tolerance import metric_at_risk, performance_with_shape_error
from fcapa_model.watts import watts_of

from ..state.metric_texts import METRICS, difference_text, metric_texts, number_text, short_title, watts_text
from ..state.worker import JobHandle
from ..state.workspace import Workspace
from ..views.panel import Panel
from ..widgets.basics import column, label, note, row
from ..widgets.numbers import NumberBox
from ..widgets.text_table import TextTable

_ERROR_TIP = "How far the surface misses its shape along y, rms. The currents are kept as they are."
_PAPER_NOTE = "The paper's budget is not a power. Choose the coupled model for efficiency and gain."


class Power(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._worker = workspace.new_worker()
        self._asked: tuple[Result, float] | None = None
        self.table, self.footnote = TextTable({"Figure": "", "Value": ""}, "Power"), note()
        self.error, self.with_error = NumberBox("mm", _ERROR_TIP, 0.5), label(bold=True)
        self.error.show_value(1.0)
        self.error.valueChanged.connect(workspace.mark_dirty)
        self.error.refused.connect(workspace.problem)
        tolerance = row(
            label("Shape error", tip=_ERROR_TIP), self.error, self.with_error, stretch=self.with_error
        )
        self.setLayout(column(self.table, self.footnote, tolerance, stretch=self.table, margin=4))

    def inputs(self) -> object:
        slow = self.workspace.slow
        return slow.subject, slow.radiated, slow.budget, self.error.value()

    def draw(self) -> None:
        slow = self.workspace.slow
        self._ask_for_tolerance(slow.subject)
        if slow.subject is None or not isinstance(slow.radiated, RadiatedPower):
            self.table.show_rows([], [])
            self.footnote.setText(str(slow.radiated or slow.awaited))
            return
        rows = _rows(slow.subject, slow.radiated, slow.budget)
        self.table.show_rows([cells[:2] for cells in rows], [cells[2] for cells in rows])
        self.footnote.setText("Gains are toward the stream's own user." if slow.budget else _PAPER_NOTE)

    def _ask_for_tolerance(self, result: Result | None) -> None:
        asked = (result, self.error.value() / 1000) if result else None
        if asked == self._asked:
            return
        self._asked = asked
        self._worker.cancel()
        self.with_error.setText("…")
        if asked is None:
            return

        def job(handle: JobHandle) -> None:
            metric = metric_at_risk(asked[0].scenario)
            score = metric.score(performance_with_shape_error(*asked, handle.cancelled))
            change = difference_text(score - metric.score(asked[0]), score)
            handle.post(self.with_error.setText, f"{short_title(metric)} {number_text(score)} ({change})")

        self._worker.submit(job, self._fail, doing="Trying errors of the shape")

    def _fail(self, message: str) -> None:
        self.with_error.setText("n/a")
        self.workspace.problem.emit(message.replace("rms_m", "Shape error"))


def _rows(result: Result, radiated: RadiatedPower, budget: PowerBudget | None) -> list[tuple[str, str, str]]:
    """Each figure's name, text and meaning."""
    nominal = watts_of(nominal_power_a2(result))
    texts = metric_texts(result, radiated, budget)
    leaving = (
        "Radiated power",
        watts_text(nominal * radiated.ratio),
        "What leaves the sheet, to both sides.",
    )
    if budget is None:
        first = (
            "Nominal power",
            watts_text(nominal),
            "What this ∫|J|² would radiate from a large flat sheet.",
        )
        return [first, leaving, (METRICS["equal"][0], texts["equal"], METRICS["equal"][1])]
    rows = [("Input power", watts_text(budget.input_w), "Radiated, and lost as heat."), leaving]
    rows += [(METRICS[key][0], texts[key], METRICS[key][1]) for key in ("efficiency", "current")]
    for name, is_user, gain in zip(
        result.scenario.user_names, result.scenario.is_user, budget.gains_dbi, strict=True
    ):
        if math.isnan(gain) and not is_user:
            continue
        text = "not served" if math.isnan(gain) else f"{gain:.1f} dBi".replace("-", "−")
        rows.append((f"Gain, {name}", text, "Over the watts that go into this stream."))
    return rows
