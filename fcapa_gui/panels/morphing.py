"""What morphing buys: the gain in its two parts, the Freeze switch, and a word on an extreme design."""

import math

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QCheckBox, QSizePolicy

from fcapa_model import Result, load_scenario
from fcapa_model.analysis.advice import AREA_NOTE, maximizes_area, superdirective_note
from fcapa_model.analysis.goals import goal_of
from fcapa_model.solvers.parts import wanted_users

from ..assets import START
from ..state.figure_texts import gain_text
from ..state.workspace import Workspace
from ..views.panel import Panel
from ..widgets.basics import button, column, holder, label, note, row, set_colour, tooltip

_SPLIT_TIP = (
    "The first part is the gain of the frozen shape: the one surface that is best on average for users "
    "anywhere in the region of the drops. Only the second needs a sheet that moves."
)
_HELD_TIP = "What the held shape, with its currents still adapting, gains over a morphing sheet."
_SERVE_TIP = "The best sum leaves a user out. Raise the smallest rate instead, so that all get the same."
_FREEZE_TIP = "Hold the present shape while the users move, and see the rate that this loses (F4)."


class Morphing(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        start = load_scenario(START).aperture
        self._limits = {"max_slope": start.max_slope, "max_stretch": start.max_stretch}
        self.line = label()
        # Its text changes with every frame of a drag, which must not lay the window out again.
        self.line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.freeze = QAction("Freeze the shape", self, checkable=True, shortcut=QKeySequence("F4"))
        self.freeze.triggered.connect(workspace.playback.freeze)
        self.switch = QCheckBox("Freeze")
        self.switch.setToolTip(tooltip(_FREEZE_TIP))
        self.switch.clicked.connect(self.freeze.trigger)
        self.offer = button(
            "Set limits", "Limit the slope and the stretch as in the opening scene.", self._limit
        )
        self.offer.setFont(note().font())
        self.area_note = note(AREA_NOTE)
        self.area = holder(row(self.area_note, self.offer, stretch=self.area_note))
        self.area.hide()
        self.warning = note()
        self.warning.hide()
        self.serve = button("Serve everyone", _SERVE_TIP, self._serve_everyone)
        self.serve.setFont(note().font())
        self.serve.setFixedHeight(self.switch.sizeHint().height())
        self.serve.hide()
        first = row(self.line, self.serve, self.switch, stretch=self.line)
        self.setLayout(column(first, self.area, self.warning))

    def draw(self) -> None:
        playback, theme = self.workspace.playback, self.workspace.choices.theme
        for control in (self.freeze, self.switch):
            control.setChecked(playback.held is not None)
            control.setEnabled(playback.can_freeze)
        self.line.setText(self._text())
        self.line.setToolTip(tooltip(_HELD_TIP if playback.run.held else _SPLIT_TIP))
        set_colour(self.line, theme.text if playback.is_current else theme.muted)
        # Only a settled result changes this, so that the view keeps its size during a drag.
        if playback.is_current and playback.run.finished:
            final = playback.run.frames[len(playback.run.steps) - 1]
            self.serve.setVisible(_leaves_one_out(final))
            self.area.setVisible(maximizes_area(final) and not playback.held)
            self.offer.setVisible(final.scenario.aperture.replace(**self._limits) != final.scenario.aperture)
        costly = self.workspace.costly
        if costly.radiated is not None:
            warns = costly.budget is not None and costly.budget.superdirective
            self.warning.setVisible(warns)
            self.warning.setText(superdirective_note(costly.budget) if costly.budget else "")
        set_colour(self.warning, theme.muted if costly.radiated is None else theme.warning)

    def _text(self) -> str:
        run, shown = self.workspace.playback.run, self.workspace.playback.shown
        if shown is None:
            return ""
        goal = goal_of(shown.scenario)
        score = goal.score(shown)
        if run.held:
            lost = "…" if run.morphing is None else gain_text(shown, score, goal.score(run.morphing))
            return f"The shape is held: {lost} {goal.difference_unit} against morphing."
        if run.frozen_score is None:
            having = changing = "…"
        elif math.isnan(run.frozen_score):
            return "This scene has no frozen shape to split the gain by; Compare says why."
        else:
            having = gain_text(shown, run.frozen_score, run.flat_score)
            changing = gain_text(shown, score, run.frozen_score)
        return (
            f"Of the gain, {having} is from having a shape and {changing} from changing it for these users."
        )

    def _serve_everyone(self) -> None:
        self.workspace.document.edit("Serve everyone", solver={"objective": "max_min", "method": "joint"})

    def _limit(self) -> None:
        self.workspace.document.edit("Set limits", aperture=self._limits, solver={"method": "joint"})


def _leaves_one_out(result: Result) -> bool:
    """Whether another objective would serve more: no objective reaches a user that has no path."""
    wanted = wanted_users(result.scenario)
    can_be_served = bool(result.gram.diagonal().real[wanted].all())
    return (
        result.scenario.solver.objective == "sum_rate" and can_be_served and not result.served[wanted].all()
    )
