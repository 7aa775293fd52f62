"""The result beside every baseline. Each row fills in as soon as it is known."""

import math

from PySide6.QtGui import QHideEvent, QShowEvent

from fcapa_model import Baseline, Result, Scenario
from fcapa_model.analysis.advice import plane_notes
from fcapa_model.analysis.baselines import compared_schemes
from fcapa_model.analysis.power import power_kind
from fcapa_model.analysis.schemes import SCHEMES, label_in
from fcapa_model.beamforming.metrics import with_unit
from fcapa_model.solvers.parts import metric_of, model_of
from fcapa_model.watts import watts_of

from ..state.metric_texts import gain_text, number_text, short_title, watts_text
from ..state.workspace import Workspace
from ..views.panel import Panel
from ..widgets.basics import Choice, column, label, note, row
from ..widgets.tables import set_headers
from ..widgets.text_table import TextTable

_ELEMENTS = {"": "None"} | {name: scheme.label for name, scheme in SCHEMES.items() if scheme.has_elements}
_WHY_MIMO_LEADS = (
    "Flexible MIMO can lead because the paper gives an element on a slope a gain of ζ², "
    "where the sheet gains ζ. Real elements get neither."
)


class Compare(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.table, self.footnote = TextTable(_headers(workspace.document.scenario), "Baselines"), note()
        self.elements = Choice(
            _ELEMENTS,
            "Show a discrete array's elements in the 3D view.",
            lambda scheme: workspace.choose(elements=scheme),
        )
        chooser = row(label("Elements in 3D"), self.elements, stretch=self.elements)
        self.setLayout(column(self.table, self.footnote, chooser, stretch=self.table, margin=4))

    def inputs(self) -> object:
        slow, scenario = self.workspace.slow, self.workspace.document.scenario
        named_by = scenario.solver, scenario.aperture
        return slow.subject, slow.rows, len(slow.rows_so_far), self.workspace.choices.elements, named_by

    def draw(self) -> None:
        slow, scenario = self.workspace.slow, self.workspace.document.scenario
        self.elements.show_key(self.workspace.choices.elements)
        set_headers(self.table, _headers(scenario))
        rows: list[tuple[str, ...]] = []
        tips = []
        for name in compared_schemes(scenario):
            known = slow.rows_so_far.get(name)
            if known and slow.subject:
                rows.append((_title(name, scenario), *_numbers(known, slow.subject)))
                tips.append(f"{known.label}; {known.beamformer} beamformer. {known.note}")
            else:
                rows.append((_title(name, scenario), *["" if slow.rows else "…"] * 4))
                tips.append("")
        self.table.show_rows(rows, tips)
        if isinstance(slow.rows, tuple):
            self.footnote.setText("\n".join(_footnotes(slow.rows, scenario)))
        else:
            self.footnote.setText(slow.rows or slow.awaited)

    def showEvent(self, event: QShowEvent) -> None:
        self.workspace.slow.want_rows(True)
        super().showEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self.workspace.slow.want_rows(False)
        self.workspace.choose(elements="")


def _headers(scenario: Scenario) -> dict[str, str]:
    metric = metric_of(scenario)
    return {
        "Aperture": "The aperture, with its beamformer where that is not the scenario's.",
        short_title(metric): metric.meaning,
        "FCAPA's gain": with_unit("Positive where FCAPA does better than this row", metric.difference_unit)
        + ".",
        "Depth": "Along y, from the rearmost metal to the foremost.",
        "Material": "The area of all its sheets ÷ the footprint. A backplane counts as one.",
    }


def _title(name: str, scenario: Scenario) -> str:
    scheme = SCHEMES[name]
    if scheme.beamformer:
        return f"* {scheme.label.removeprefix('Rigid CAPA, ').capitalize()}, {scheme.beamformer}"
    return label_in(scenario, name)


def _numbers(one: Baseline, result: Result) -> tuple[str, ...]:
    """The score as the headline writes it, FCAPA's gain as the command line does, and the cost."""
    metric = metric_of(result.scenario)
    if math.isnan(one.arpu):
        return ("n/a",) * 4
    score, gain = number_text(metric.score(one)), gain_text(result, result.score, metric.score(one))
    if metric.is_power:
        score, gain = (
            watts_text(watts_of(one.total_power_a2), with_dbm=False),
            f"{gain} {metric.difference_unit}",
        )
    material = one.material_m2 / result.scenario.aperture.footprint_m2
    return score, "" if one.scheme == "fcapa" else gain, f"{1000 * one.depth_m:.0f} mm", f"{material:.2f}×"


def _footnotes(rows: tuple[Baseline, ...], scenario: Scenario) -> list[str]:
    metric, notes = metric_of(scenario), []
    if metric.is_power:
        notes.append(f"Each has the least {power_kind(scenario)} power that meets the same target rates.")
    if model_of(scenario).has_mutual_coupling:
        same = "loss" if metric.is_power else "watts and loss"
        notes.append(f"All have the same {same}. The arrays are coupled short dipoles.")
        notes += plane_notes(scenario)
    elif any(
        one.scheme == "flexible_mimo" and metric.gain(metric.score(one), metric.score(rows[0])) > 0
        for one in rows
    ):
        notes.append(_WHY_MIMO_LEADS)
    notes.append("* Rigid, and with another beamformer, so that the gain is not the aperture's alone.")
    if any(math.isnan(one.arpu) for one in rows):
        notes.append("Hover over n/a for the reason.")
    return notes
