"""The objective's figure and its gain, with a few lines about them. Its height never changes.

Everything turns grey whenever it is not the present scenario's.
"""

import math
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QToolButton, QWidget

from fcapa_model import Result, load_scenario
from fcapa_model.analysis.power import power_kind
from fcapa_model.geometry.limits import LIMITS
from fcapa_model.solvers.parts import metric_of, model_of
from fcapa_model.watts import watts_of

from ..assets import START
from ..state.cautions import Caution, cautions_about
from ..state.metric_texts import dbm_text, gain_text, number_text, watts_text
from ..state.workspace import Workspace
from ..views.panel import Panel
from ..widgets.basics import column, label, note, row, set_colour, tooltip
from ..widgets.elided_label import ElidedLabel

_GAIN_TIP = (
    "Against a flat, rigid sheet with the same footprint, power and solver. "
    "Before a backplane it stands at its best distance."
)
_RIVAL_TIP = (
    "Against the best of three rigid antennas with the same footprint and watts: that flat sheet, "
    "one a quarter wavelength before a metal plane, and two layers a quarter wavelength apart."
)
_SPLIT_TIP = (
    "The first part is the gain of the frozen shape: the one surface that is best on average for users "
    "anywhere in the region of the random users. Only the second needs a sheet that moves."
)
_HELD_TIP = "What the held shape, with its currents still adapting, gains over a morphing sheet."
_NO_FROZEN_SHAPE = "This scene has no frozen shape to split the gain by; Compare says why."
_LINES = 2
_CAPTION_EMS = 14
"""The name of an own objective can be long."""
_REMEDIES = {
    "serve": ("Serve everyone", "Raise the smallest rate instead, so that all users get the same."),
    "limit": ("Set limits", "Take the material limits of the opening scene."),
    "explain": ("Details", "Open Analysis ▸ Summary."),
}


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
        letters = self.caption.fontMetrics()
        self.caption.setText(
            letters.elidedText(caption, Qt.TextElideMode.ElideRight, _CAPTION_EMS * letters.height())
        )
        self.setToolTip(tooltip(tip))
        set_colour(self.value, colour)


class Headline(Panel):
    def __init__(self, workspace: Workspace, show_summary: Callable[[], None]) -> None:
        super().__init__(workspace)
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.score, self.gain, self.rival = BigNumber(), BigNumber(), BigNumber()
        self.split = ElidedLabel()
        self.cautions = CautionLines(workspace, show_summary)
        layout = row(self.score, self.gain, self.rival, margin=(12, 3, 8, 3), spacing=24)
        layout.addLayout(column(self.split, self.cautions, spacing=0), stretch=1)
        self.setLayout(layout)
        self.score.show_metric("", "", "", "", workspace.choices.theme.text)
        self.rival.hide()
        self.setFixedHeight(self.sizeHint().height())

    def draw(self) -> None:
        playback, theme = self.workspace.playback, self.workspace.choices.theme
        shown = playback.shown
        if shown is None:
            return
        metric, is_current = metric_of(shown.scenario), playback.is_current
        self.score.show_metric(*_objective_metric(shown), theme.accent if is_current else theme.muted)
        word, rival = "Saved" if metric.lower_is_better else "Gain", playback.run.rival
        self._show_gain(self.gain, shown, playback.run.flat_score, f"{word} over a flat sheet", _GAIN_TIP)
        self.rival.setVisible(model_of(shown.scenario).budget_is_input_power)
        score, tip = (
            (metric.score(rival), f"{_RIVAL_TIP} Here it is: {rival.label}.")
            if rival
            else (math.nan, _RIVAL_TIP)
        )
        self._show_gain(self.rival, shown, score, f"{word} over best rigid rival", tip)
        self.split.show_text(self._split_text(shown), _HELD_TIP if playback.run.is_held else _SPLIT_TIP)
        set_colour(self.split, theme.text if is_current else theme.muted)

    def _show_gain(self, number: BigNumber, shown: Result, over: float, caption: str, tip: str) -> None:
        playback, theme, metric = (
            self.workspace.playback,
            self.workspace.choices.theme,
            metric_of(shown.scenario),
        )
        colour = theme.warning if metric.gain(shown.score, over) < -0.005 else theme.good
        text = "…" if math.isnan(over) and playback.run.preview else gain_text(shown, shown.score, over)
        number.show_metric(
            text, metric.difference_unit, caption, tip, colour if playback.is_current else theme.muted
        )

    def _split_text(self, shown: Result) -> str:
        """Nothing until all of it is known, and nothing for an iteration on the way."""
        playback, metric = self.workspace.playback, metric_of(shown.scenario)
        run, score = playback.run, shown.score
        if run.is_held and run.morphing:
            lost = gain_text(shown, score, metric.score(run.morphing))
            saved = " saved" if metric.lower_is_better else ""
            amount = f"{lost} {metric.difference_unit}".rstrip()
            return f"The shape is held: {amount}{saved} against morphing."
        if run.is_held:
            return "The shape is held."
        if run.frozen_score is None or math.isnan(run.flat_score) or not playback.is_at_end:
            return ""
        if math.isnan(run.frozen_score):
            return _NO_FROZEN_SHAPE
        having = gain_text(shown, run.frozen_score, run.flat_score)
        changing = gain_text(shown, score, run.frozen_score)
        if self.rival.isVisibleTo(self):  # which leaves less room
            return f"Over flat: {having} by a shape, {changing} by changing it."
        return f"Of the gain, {having} is from having a shape and {changing} from changing it."


def _objective_metric(result: Result) -> tuple[str, str, str, str]:
    """Its value, unit, name and meaning."""
    metric = metric_of(result.scenario)
    if not metric.is_power:
        return number_text(result.score), metric.unit, metric.name, metric.meaning
    watts, name = watts_of(result.total_power_a2), f"Least {power_kind(result.scenario)} power"
    return watts_text(watts, with_dbm=False), dbm_text(watts), name, metric.meaning


class CautionLine(QWidget):
    def __init__(self, act: Callable[[str], None]) -> None:
        super().__init__()
        self.text, self.button = ElidedLabel(small=True), QToolButton(autoRaise=True)
        self._remedy = "explain"
        font = note().font()
        font.setUnderline(True)
        self.button.setFont(font)
        self.button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.button.setCursor(Qt.CursorShape.PointingHandCursor)
        self.button.clicked.connect(lambda: act(self._remedy))
        self.button.hide()
        layout = row(self.text, self.button, None)
        layout.setStretchFactor(self.text, 1000)  # up to its own width, so that the button follows it
        self.setLayout(layout)
        self.setFixedHeight(self.text.height() + 4)

    def show_caution(self, caution: Caution | None) -> None:
        self.button.setVisible(caution is not None)
        if caution is None:
            self.text.show_text("")
            return
        self._remedy = caution.remedy
        self.text.show_text(f"⚠ {caution.short}", caution.full)
        self.text.setMaximumWidth(self.text.fontMetrics().horizontalAdvance(self.text.whole) + 4)
        title, tip = _REMEDIES[caution.remedy]
        self.button.setText(title)
        self.button.setToolTip(tooltip(tip))


class CautionLines(Panel):
    """Two lines for warnings, each with a way out. They keep their room while empty, so no view shifts."""

    def __init__(self, workspace: Workspace, show_summary: Callable[[], None]) -> None:
        super().__init__(workspace)
        self._remedies = {"serve": self._serve_everyone, "limit": self._set_limits, "explain": show_summary}
        self.lines = [CautionLine(lambda remedy: self._remedies[remedy]()) for _ in range(_LINES)]
        self.setLayout(column(*self.lines, spacing=0))

    def inputs(self) -> object:
        playback = self.workspace.playback
        return playback.shown, playback.is_current, self.workspace.slow.radiated

    def draw(self) -> None:
        playback, slow, theme = self.workspace.playback, self.workspace.slow, self.workspace.choices.theme
        cautions = cautions_about(playback.shown, slow.radiated, slow.budget) if playback.shown else []
        if len(cautions) > _LINES:
            last, more = cautions[_LINES - 1], len(cautions) - _LINES
            rest = " ".join(one.short for one in cautions[_LINES:])
            cautions[_LINES - 1] = last._replace(
                short=f"{last.short} (+{more} in Analysis)", full=f"{last.full} {rest}"
            )
        for line, caution in zip(self.lines, [*cautions, *[None] * _LINES], strict=False):
            line.show_caution(caution)
            set_colour(line.text, theme.warning if playback.is_current else theme.muted)

    def _serve_everyone(self) -> None:
        self.workspace.document.edit("Serve everyone", solver={"objective": "max_min", "method": "joint"})

    def _set_limits(self) -> None:
        opening = load_scenario(START).aperture
        limits = {key: getattr(opening, key) for key in LIMITS}
        self.workspace.document.edit("Set limits", aperture=limits, solver={"method": "joint"})
