"""The small figures of the result on screen, each with its meaning, and every warning in full."""

from PySide6.QtWidgets import QHeaderView

from fcapa_model.solvers.parts import model_of

from ..state.cautions import cautions_about
from ..state.figure_texts import FIGURES, figure_texts
from ..state.workspace import Workspace
from ..views.panel import Panel
from ..widgets.basics import column, label, note, set_colour
from ..widgets.text_table import TextTable


class Summary(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.table = TextTable({"Figure": "", "Value": "", "Meaning": ""}, "Summary", words=(0, 2))
        self.table.setWordWrap(True)
        self.table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.cautions, self.footnote = label(wrap=True), note()
        self.setLayout(column(self.table, self.cautions, self.footnote, stretch=self.table, margin=4))

    def inputs(self) -> object:
        playback = self.workspace.playback
        return playback.shown, playback.is_current, self.workspace.costly.radiated

    def draw(self) -> None:
        playback, costly, theme = self.workspace.playback, self.workspace.costly, self.workspace.choices.theme
        result = playback.shown
        if result is None:
            return
        is_input = model_of(result.scenario).budget_is_input_power
        of_power = ("efficiency", "current") if is_input else ("radiated", "equal")
        keys = "arpu", "min_rate", "served", "fairness", "stretch", "slope", *of_power, "error"
        texts = figure_texts(result, costly.radiated, costly.budget)
        self.table.show_rows(
            [(FIGURES[key][0], texts[key], FIGURES[key][1]) for key in keys], [""] * len(keys)
        )
        self.table.setEnabled(playback.is_current)
        cautions = cautions_about(result, costly.radiated, costly.budget)
        self.cautions.setText("\n".join(f"⚠ {caution.full}" for caution in cautions))
        set_colour(self.cautions, theme.warning if playback.is_current else theme.muted)
        self.footnote.setText(
            f"Radiated power: {costly.radiated}" if isinstance(costly.radiated, str) else ""
        )
