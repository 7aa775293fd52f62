"""The objective's figure and its gain, with a few lines about them. Its height never changes.

Everything turns grey whenever it is not the present scenario's.
"""

import math
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QWidget

from fcapa_model import Result
from fcapa_model.analysis.power import power_kind
from fcapa_model.solvers.parts import metric_of
from fcapa_model.watts import watts_of

from ..state.metric_texts import dbm_text, gain_text, number_text, watts_text
from ..state.workspace import Workspace
from ..views.panel import Panel
from ..widgets.basics import column, label, note, row, set_colour, tooltip
from ..widgets.elided_label import ElidedLabel
from .caution_lines import CautionLines

_GAIN_TIP = "Against a flat, rigid sheet with the same footprint, power and solver."
_SPLIT_TIP = (
    "The first part is the gain of the frozen shape: the one surface that is best on average for users "
    "anywhere in the region of the random users. Only the second needs a sheet that moves."
)
_HELD_TIP = "What the held shape, with its currents still adapting, gains over a morphing sheet."
_NO_FROZEN_SHAPE = "This scene has no frozen shape to split the gain by; Compare says why."


class BigNumber(QWidget):
    """A large number with its unit, above what it is."""

    def __init__(self) -> None:
        super().__init__()
        self.value, self.unit = label(scale=2.1, bold=True), note(wrap=False)
        self.caption = label()
        self.unit.setAlignment(Qt.AlignmentFlag.AlignBottom)
        self.unit.setContentsMargins(0, 0, 0, 4)
        self.setLayout(column(row(self.value, self.unit, None), self.caption, spacing=0))

    def show_metric(self, value: str, unit: str, caption: str, tip: str, colour: str) -> None:
        self.value.setText(value)
        # A fixed size spares the window a new layout for every number. Only a rare long one widens it.
        metrics = self.value.fontMetrics()
        self.value.setFixedSize(metrics.horizontalAdvance(value) + 2, metrics.height())
        self.unit.setText(unit)
        self.caption.setText(caption)
        self.setToolTip(tooltip(tip))
        set_colour(self.value, colour)


class Headline(Panel):
    def __init__(self, workspace: Workspace, show_summary: Callable[[], None]) -> None:
        super().__init__(workspace)
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.score, self.gain, self.split = BigNumber(), BigNumber(), ElidedLabel()
        self.cautions = CautionLines(workspace, show_summary)
        layout = row(self.score, self.gain, margin=(12, 3, 8, 3), spacing=24)
        layout.addLayout(column(self.split, self.cautions, spacing=0), stretch=1)
        self.setLayout(layout)
        self.score.show_metric("", "", "", "", workspace.choices.theme.text)
        self.setFixedHeight(self.sizeHint().height())

    def draw(self) -> None:
        playback, theme = self.workspace.playback, self.workspace.choices.theme
        shown = playback.shown
        if shown is None:
            return
        metric, is_current = metric_of(shown.scenario), playback.is_current
        score, flat = shown.score, playback.run.flat_score
        self.score.show_metric(*_objective_metric(shown), theme.accent if is_current else theme.muted)
        colour = theme.warning if metric.gain(score, flat) < -0.005 else theme.good
        caption = "Saved over a flat sheet" if metric.lower_is_better else "Gain over a flat sheet"
        self.gain.show_metric(
            gain_text(shown, score, flat), metric.difference_unit, caption, _GAIN_TIP,
            colour if is_current else theme.muted,
        )  # fmt: skip
        self.split.show_text(self._split_text(shown), _HELD_TIP if playback.run.is_held else _SPLIT_TIP)
        set_colour(self.split, theme.text if is_current else theme.muted)

    def _split_text(self, shown: Result) -> str:
        """Nothing until all of it is known, and nothing for an iteration on the way."""
        playback, metric = self.workspace.playback, metric_of(shown.scenario)
        run, score = playback.run, shown.score
        if run.is_held and run.morphing:
            lost = gain_text(shown, score, metric.score(run.morphing))
            return f"The shape is held: {lost} {metric.difference_unit} against morphing."
        if run.is_held:
            return "The shape is held."
        if run.frozen_score is None or math.isnan(run.flat_score) or not playback.is_at_end:
            return ""
        if math.isnan(run.frozen_score):
            return _NO_FROZEN_SHAPE
        having = gain_text(shown, run.frozen_score, run.flat_score)
        changing = gain_text(shown, score, run.frozen_score)
        return f"Of the gain, {having} is from having a shape and {changing} from changing it."


def _objective_metric(result: Result) -> tuple[str, str, str, str]:
    """Its value, unit, name and meaning."""
    metric = metric_of(result.scenario)
    if not metric.is_power:
        return number_text(result.score), metric.unit, metric.name, metric.meaning
    watts, name = watts_of(result.total_power_a2), f"Least {power_kind(result.scenario)} power"
    return watts_text(watts, with_dbm=False), dbm_text(watts), name, metric.meaning
