"""The three plots under the 3D view, which advance with it."""

import math
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QTimer
from PySide6.QtGui import QColor

from fcapa_model import Result
from fcapa_model.arrays import Real
from fcapa_model.beamforming.roles import ROLES
from fcapa_model.drawing.plots import JUMP_MARKS, RATE_MARKS, draw_changes, draw_convergence, draw_rates
from fcapa_model.solvers.parts import metric_of, objective_of
from fcapa_model.solvers.result import left_out

from ...state.metric_texts import short_title
from ...state.playback import State
from ...state.solver_run import Run
from ...state.workspace import Workspace
from ...theme import PAPER, Theme, user_colour
from ...widgets.basics import row
from ...widgets.ticks import power_of_ten, short_ticks, tick_text, ticks
from ..panel import Panel
from .plot import DASHED, SYMBOLS, Plot

_SMALLEST_CHANGE = 1e-9
_DRAG_PACE_MS = 300
"""In a drag the two plots by iteration are redrawn only this often. They would take a seventh of a frame."""


class _ByIteration(Plot):
    def __init__(self, name: str, y_label: str) -> None:
        super().__init__(name, "Iteration", y_label)
        self.set_heading(name)
        self.curve, self.dots = pg.PlotCurveItem(), pg.ScatterPlotItem(size=6, pen=None)
        self.addItem(self.curve)
        self.addItem(self.dots)
        self.jumps = {}
        for jump, (marker, _, _) in JUMP_MARKS.items():
            self.jumps[jump] = pg.ScatterPlotItem(symbol=SYMBOLS[marker], size=11)
            self.addItem(self.jumps[jump])

    def _show(
        self, run: Run, x: range, y: list[float], limits: tuple[float, float], colour: str
    ) -> list[str]:
        """Returns the key to the marks of the steps that did not continue the one before."""
        theme, key = self.theme or PAPER, []
        for jump, (_, glyph, name) in JUMP_MARKS.items():
            marked = [(n, value) for n, value in zip(x, y, strict=True) if run.steps[n].jump == jump]
            self.jumps[jump].setVisible(bool(marked))
            if marked:
                self.jumps[jump].setData(pos=np.array(marked), brush=theme.warning, pen=theme.base)
                key.append(f"{glyph} {name}")
        self.curve.setData(np.array(x), np.array(y), pen=pg.mkPen(colour, width=1.6))
        self.dots.setData(np.array(x), np.array(y), brush=colour)
        last = max(len(run.steps) - 1, 5)
        self.set_ticks("bottom", [(n, tick_text(n)) for n in ticks(0, last, 5)])
        self.set_limits((-0.03 * last, 1.03 * last), limits)
        return key


class ArpuPlot(_ByIteration):
    def __init__(self) -> None:
        super().__init__("ARPU by iteration", "bit/s/Hz")
        self.flat, self.pinned = (
            pg.InfiniteLine(angle=0, label=text, labelOpts={"position": place})
            for text, place in (("flat, rigid", 0.99), ("pinned", 0.6))
        )
        for line in (self.flat, self.pinned):
            self.addItem(line)
            line.hide()

    def show_run(self, run: Run, last: int, pinned: Result | None, colour: str) -> None:
        metric = metric_of(run.scenario)
        self.name = f"{short_title(metric)} by iteration"
        self.set_heading(self.name)
        rates = [metric.score(step) for step in run.rated_steps(last)]
        self.table = (
            ("iteration", metric.column, f"flat_{metric.column}"),
            [(n, rate, run.flat_score) for n, rate in enumerate(rates)],
        )
        levels = [metric.score(step) for step in run.steps]
        final, pinned_score = levels[-1], math.nan
        if pinned and (metric.from_rates or metric_of(pinned.scenario) == metric):
            pinned_score = metric.score(pinned)
        jumps = [step.jump for step in run.steps[: last + 1]]
        self.drawing = partial(
            draw_convergence,
            values=rates,
            jumps=jumps,
            label=metric.label,
            flat=run.flat_score,
            pinned=pinned_score,
        )
        for line, level in ((self.flat, run.flat_score), (self.pinned, pinned_score)):
            line.setVisible(math.isfinite(level))
            if math.isfinite(level):
                line.setValue(level)
                # The label goes on the side that the curve does not end on.
                line.label.anchors = [(1, 0.15 if final > level else 0.85)] * 2
                line.label.updatePosition()
                levels.append(level)
        low, high = min(levels), max(levels)
        pad = 0.3 * (high - low) or 0.05 * abs(high) or 1
        # A label beyond the lowest or the highest line needs more room.
        low, high = (
            level + side * pad * (2 if level in (run.flat_score, pinned_score) else 1)
            for level, side in ((low, -1), (high, 1))
        )
        marks, factor = short_ticks(ticks(low, high, 5))
        self.set_ticks("left", marks)
        self.set_labels("Iteration", metric.unit + factor)
        self._show(run, range(len(rates)), rates, (low, high), colour)

    def _use_theme(self, theme: Theme) -> None:
        for line, colour in ((self.flat, theme.muted), (self.pinned, theme.warning)):
            line.setPen(colour, style=DASHED)
            line.label.setColor(colour)
        super()._use_theme(theme)


class ConvergencePlot(_ByIteration):
    def __init__(self) -> None:
        super().__init__("Change per iteration", "bit/s/Hz")

    def show_run(self, run: Run, last: int, colour: str) -> None:
        metric = metric_of(run.scenario)
        column, values = metric.column, [metric.score(step) for step in run.steps]
        if objective_of(run.scenario).is_weighted_rate:
            column, values = "weighted_rate", [step.weighted_rate for step in run.steps]
        changes = np.abs(np.diff(values))
        self.set_labels("Iteration", metric.difference_unit)
        self.table = ("iteration", f"{column}_change"), list(enumerate(changes[:last].tolist(), 1))
        floor = _SMALLEST_CHANGE * min(1.0, abs(values[-1]) or 1.0)
        changes, jumps = np.maximum(changes, floor), [step.jump for step in run.steps[: last + 1]]
        self.drawing = partial(draw_changes, changes=changes[:last], jumps=jumps, unit=metric.difference_unit)
        powers = np.log10(changes)
        low, high = (math.floor(powers.min()), math.ceil(powers.max())) if len(powers) else (-3, 0)
        decades = range(high, low - 1, -math.ceil((high - low + 1) / 5))
        self.set_ticks("left", [(n, power_of_ten(n)) for n in decades])
        key = self._show(run, range(1, last + 1), powers[:last].tolist(), (low - 0.3, high + 0.3), colour)
        self.set_heading(self.name, key=", ".join(key))


class RatesPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Rate per user", "User", "bit/s/Hz")
        self.bars = pg.BarGraphItem(x=[0], height=[0], width=0.7, pen=pg.mkPen(None))
        self.unserved = pg.ScatterPlotItem(symbol="x", size=11, pen=None)
        self.pinned = pg.ScatterPlotItem(symbol="d", size=11)
        self.others = pg.ScatterPlotItem(size=11, pen=None)
        for item in (self.bars, self.unserved, self.others, self.pinned):
            self.addItem(item)

    def show_result(
        self, result: Result, top: float, pinned_rates: Real, current: bool, theme: Theme
    ) -> None:
        numbers, roles = np.arange(1, len(result.rates) + 1), result.scenario.roles
        crosses, others = np.flatnonzero(left_out(result)), np.flatnonzero(~result.scenario.is_user)
        overheard = result.overheard_rates[others]
        self.table = (
            ("user", "name", "rate"),
            list(zip(numbers.tolist(), result.scenario.user_names, result.rates.tolist(), strict=True)),
        )
        self.drawing = partial(draw_rates, result=result, pinned=pinned_rates)
        was_pinned = np.isfinite(pinned_rates)
        key = ["× not served"] if len(crosses) else []
        key += [f"{ROLES[role].glyph} {name}" for role, name in RATE_MARKS.items() if role in roles]
        if was_pinned.any():
            key.append("◆ pinned")
        self.set_heading(self.name, key=", ".join(key))
        colours = [_faded(user_colour(k), current) for k in range(len(numbers))]
        earlier = pinned_rates[was_pinned]
        top = 1.08 * max(top, *earlier, *overheard, 1e-300)
        self.bars.setOpts(x=numbers, height=result.rates, brushes=colours)
        self.others.setData(
            others + 1, overheard.clip(min=0.04 * top), brush=[pg.mkBrush(colours[k]) for k in others],
            symbol=[SYMBOLS[ROLES[roles[k]].marker] for k in others],
        )  # fmt: skip
        self.unserved.setSize(min(11, max(4, 200 // len(numbers))))
        self.unserved.setData(
            crosses + 1, np.full(len(crosses), 0.06 * top), brush=[pg.mkBrush(colours[k]) for k in crosses]
        )
        self.pinned.setData(numbers[was_pinned], earlier, brush=theme.warning, pen=theme.base)
        marks = numbers.tolist() if len(numbers) <= 10 else ticks(1, len(numbers), 6)
        self.set_ticks("bottom", [(n, tick_text(n)) for n in marks])
        self.set_ticks("left", [(n, tick_text(n)) for n in ticks(0, top, 4)])
        self.set_limits((0.4, len(numbers) + 0.6), (0, top))


class LivePlots(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.arpu, self.convergence, self.rates = self.plots = ArpuPlot(), ConvergencePlot(), RatesPlot()
        self._later = QTimer(self, singleShot=True, interval=_DRAG_PACE_MS)
        self._later.timeout.connect(self._draw_iterations)
        self._in_drag = False
        self.setLayout(row(*self.plots, spacing=4))
        for plot in self.plots:
            plot.getAxis("left").setWidth(4 * self.fontMetrics().height())
            plot.getAxis("bottom").setHeight(2.3 * self.fontMetrics().height())

    def inputs(self) -> object:
        playback = self.workspace.playback
        return (
            playback.shown,
            len(playback.run.steps),
            len(playback.run.frames),
            playback.is_current,
            self.workspace.choices.pinned,
        )

    def draw(self) -> None:
        playback, choices = self.workspace.playback, self.workspace.choices
        for plot in self.plots:
            plot.restyle(choices.theme)
        if playback.shown is None:
            return
        was_in_drag, self._in_drag = self._in_drag, playback.state is State.PREVIEW
        if not (was_in_drag and self._in_drag):
            self._draw_iterations()
        elif not self._later.isActive():
            self._later.start()
        top = max(step.rates.max() for step in playback.run.steps)
        earlier = self.workspace.pinned_rates(playback.shown)
        self.rates.show_result(playback.shown, top, earlier, playback.is_current, choices.theme)

    def _draw_iterations(self) -> None:
        playback, choices = self.workspace.playback, self.workspace.choices
        self._later.stop()
        if playback.shown is None:
            return
        run, last = playback.run, playback.shown.iterations
        colour = choices.theme.accent if playback.is_current else choices.theme.muted
        self.arpu.show_run(run, last, choices.pinned, colour)
        self.convergence.show_run(run, last, colour)


def _faded(colour: QColor, current: bool) -> QColor:
    colour.setAlphaF(1.0 if current else 0.6)
    return colour
