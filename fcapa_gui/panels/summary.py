"""The small figures of the result on screen, each with its meaning, and every warning in full."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView

from fcapa_model import Result
from fcapa_model.beamforming.roles import EAVESDROPPER
from fcapa_model.scenario import own_objective_of
from fcapa_model.solvers.parts import metric_of, model_of

from ..state.cautions import cautions_about
from ..state.metric_texts import METRICS, metric_texts, number_text, reach_texts, short_title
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
        # A scroll bar narrows the meanings after their rows were fitted.
        self.table.horizontalHeader().sectionResized.connect(
            self.table.resizeRowsToContents, Qt.ConnectionType.QueuedConnection
        )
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
        rows = [(METRICS[key][0], texts[key], METRICS[key][1]) for key in keys]
        rows = [*_objective_rows(result), *rows, *_receiver_rows(result)]
        self.table.show_rows(rows, [""] * len(rows))
        self.table.setEnabled(playback.is_current)
        cautions = cautions_about(result, slow.radiated, slow.budget)
        self.cautions.setText("\n".join(f"⚠ {caution.full}" for caution in cautions))
        set_colour(self.cautions, theme.warning if playback.is_current else theme.muted)
        self.footnote.setText(f"Radiated power: {slow.radiated}" if isinstance(slow.radiated, str) else "")


def _objective_rows(result: Result) -> list[tuple[str, str, str]]:
    """What the figures that go with every result leave unsaid."""
    metric = metric_of(result.scenario)
    rows = [] if metric.from_rates else [(short_title(metric), number_text(result.score), metric.meaning)]
    if own_objective_of(result.scenario) is not None:
        rows.append(("Power in use", metric_texts(result)["power"], "It need not be the whole budget."))
    return rows


def _receiver_rows(result: Result) -> list[tuple[str, str, str]]:
    scenario, names = result.scenario, result.scenario.user_names
    rows = [(names[k], *texts) for k, texts in reach_texts(result).items()]
    if EAVESDROPPER in scenario.roles:
        meaning = "Its rate beyond any eavesdropper's, in bit/s/Hz."
        for name, is_user, rate in zip(names, scenario.is_user, result.secrecy_rates, strict=True):
            if is_user:
                rows.append((f"Secrecy, {name}", number_text(rate), meaning))
    return rows
