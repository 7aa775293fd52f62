"""The small figures of the result on screen, each with its meaning, and every warning in full."""

from PySide6.QtWidgets import QHeaderView

from fcapa_model.solvers.parts import model_of

from ..state.cautions import cautions_about
from ..state.metric_texts import METRICS, metric_texts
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
        return playback.shown, playback.is_current, self.workspace.slow.radiated

    def draw(self) -> None:
        playback, slow, theme = self.workspace.playback, self.workspace.slow, self.workspace.choices.theme
        result = playback.shown
        if result is None:
            return
        is_input = model_of(result.scenario).budget_is_input_power
        of_power = ("efficiency", "current") if is_input else ("radiated", "equal")
        keys = "arpu", "min_rate", "served", "fairness", "stretch", "slope", "bend", *of_power, "error"
        texts = metric_texts(result, slow.radiated, slow.budget)
        self.table.show_rows(
            [(METRICS[key][0], texts[key], METRICS[key][1]) for key in keys], [""] * len(keys)
        )
        self.table.setEnabled(playback.is_current)
        cautions = cautions_about(result, slow.radiated, slow.budget)
        self.cautions.setText("\n".join(f"⚠ {caution.full}" for caution in cautions))
        set_colour(self.cautions, theme.warning if playback.is_current else theme.muted)
        self.footnote.setText(f"Radiated power: {slow.radiated}" if isinstance(slow.radiated, str) else "")
