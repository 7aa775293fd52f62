"""What `fcapa solve` prints."""

import math
import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..analysis.advice import (
    AREA_NOTE,
    bend_radius_text,
    maximizes_area,
    plane_notes,
    superdirective_note,
)
from ..analysis.baselines import Baseline
from ..analysis.power import PowerBudget, RadiatedPower, power_kind
from ..analysis.precision import precision_note
from ..analysis.tolerance import metric_at_risk
from ..beamforming.metrics import ARPU
from ..beamforming.roles import EAVESDROPPER, USER
from ..files.exports.results import summary
from ..geometry.limits import LIMITS
from ..scenario import behind_plane_note, own_objective_of
from ..solvers.parts import metric_of
from ..solvers.performance import Performance
from ..solvers.result import Result
from ..watts import watts_of
from .streams import printable

_ROW_WORDS = ("label", "beamformer", "same_beamformer", "note")
_ROW_FIGURES = (
    "arpu",
    "weighted_rate",
    "stretch",
    "min_rate",
    "total_power_a2",
    "depth_m",
    "material_m2",
    "score",
)


class Report(NamedTuple):
    result: Result
    radiated: RadiatedPower | None
    budget: PowerBudget | None
    rows: Sequence[Baseline]
    shape_error: tuple[float, Performance] | None = None
    """The error in mm, and the figures with it."""
    rivals: tuple[Baseline, Baseline] | None = None
    """In the coupled model: the flat sheet, and the best rigid antenna."""


def as_json(report: Report) -> dict[str, Any]:
    result, radiated, budget, rows, shape_error, rivals = report
    figures = summary(result) | {"names": result.scenario.user_names, "stop_reason": result.stop_reason}
    if maximizes_area(result):
        figures["note"] = AREA_NOTE
    if note := precision_note(result):
        figures["precision_note"] = note
    if radiated:
        figures |= {"radiated_ratio": radiated.ratio, "arpu_at_equal_power": radiated.arpu_at_equal_power}
    if budget:
        figures |= {
            key: getattr(budget, key) for key in ("input_w", "efficiency", "current_ratio", "superdirective")
        }
        figures["gains_dbi"] = budget.gains_dbi.tolist()
    if rivals:
        flat, best = (_gain(result, row) for row in rivals)
        figures |= {"gain_over_flat": flat, "gain_over_rigid_rival": best, "rigid_rival": rivals[1].scheme}
    if hidden := behind_plane_note(result.scenario):
        figures["backplane_note"] = hidden
    if shape_error:
        for metric in (ARPU, metric_at_risk(result.scenario)):
            figures[f"{metric.column}_with_shape_error"] = float(metric.score(shape_error[1]))
    if rows:
        figures["compare"] = {
            row.scheme: {key: getattr(row, key) for key in (*_ROW_WORDS, *_ROW_FIGURES)} for row in rows
        }
    return {key: _finite(value) for key, value in figures.items()}


def _finite(value: Any) -> Any:
    """JSON has neither infinity nor NaN."""
    if isinstance(value, dict):
        return {key: _finite(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_finite(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_text(report: Report) -> str:
    result, radiated, budget, rows, shape_error, rivals = report
    figures = [
        *_objective_figures(result),
        ("ARPU", f"{result.arpu:.3f} bit/s/Hz"),
        ("weighted rate", f"{result.weighted_rate:.3f} bit/s/Hz"),
        *_gain_figures(result, rivals),
        ("stretch", f"{result.stretch:.3f}"),
        ("largest slope", f"{result.max_slope:.3f}"),
        ("smallest bend radius", bend_radius_text(result)),
        ("users served", f"{result.served.sum()} of {result.scenario.is_user.sum()}"),
        ("Jain's fairness", f"{result.fairness:.3f}"),
        ("quadrature error", f"{result.quadrature_error:.1e} bit/s/Hz"),
        ("iterations", f"{result.iterations} ({result.scenario.solver.method} solver)"),
        ("why it stopped", result.stop_reason),
    ]
    if radiated:
        figures.append(("radiated / nominal power", f"{radiated.ratio:.3f}"))
        figures.append(("ARPU at equal radiated power", f"{radiated.arpu_at_equal_power:.3f} bit/s/Hz"))
    if budget:
        figures.append(("input power", f"{budget.input_w:.4g} W"))
        figures.append(("radiation efficiency", f"{100 * budget.efficiency:.1f} %"))
        figures.append(("squared current / nominal", f"{budget.current_ratio:.3g}"))
    if shape_error:
        for metric in dict.fromkeys((ARPU, metric_at_risk(result.scenario))):
            name = f"{metric.title} with {shape_error[0]:g} mm rms of shape error"
            figures.append((name, f"{metric.text(metric.score(shape_error[1]))} {metric.unit}"))
    tables = [_table(figures), *_receiver_tables(result, budget)]
    if maximizes_area(result):
        tables.append(f"{AREA_NOTE}\nSet {' or '.join(LIMITS)} under [aperture] in the scenario.")
    tables += filter(None, [behind_plane_note(result.scenario), precision_note(result)])
    if budget and budget.superdirective:
        tables.append(superdirective_note(budget))
    if rows:
        metric = metric_of(result.scenario)
        title = metric.label if metric.is_power else metric.title
        lines: list[tuple[str, ...]] = [
            ("scheme", "beamformer", title, "FCAPA's gain", "stretch", "depth (mm)", "material (m^2)", "")
        ]
        for row in rows:
            beamformer = row.beamformer if row.same_beamformer else f"{row.beamformer} *"
            numbers = [metric.text(row.score), metric.text(_gain(result, row), "+"), f"{row.stretch:.2f}"]
            numbers += [f"{1000 * row.depth_m:.0f}", f"{row.material_m2:.3g}"]
            if math.isnan(row.arpu):
                numbers = ["n/a"] * len(numbers)
            lines.append((row.label, beamformer, *numbers, row.note))
        tables.append(_table(lines) + "\n* another beamformer: the gain is not the aperture's alone")
    if rivals:
        tables.append("\n".join(plane_notes(result.scenario)))
    return "\n\n".join(tables)


def _receiver_tables(result: Result, budget: PowerBudget | None) -> list[str]:
    """One of the users, and one of any other receivers, with what reaches them."""
    scenario = result.scenario
    secrecy_rates, levels, overheard = result.secrecy_rates, result.illumination_db, result.overheard_rates
    has_eavesdroppers = EAVESDROPPER in scenario.roles
    of_power = ["power (W)", "gain (dBi)"] if budget else ["power (A^2)"]
    users = [["user", "rate", "SINR (dB)", *of_power, *(["secrecy rate"] if has_eavesdroppers else [])]]
    others = [["other receiver", "role", "overhears", "illumination (dB)", f"own stream's {of_power[0]}"]]
    for k, (name, role) in enumerate(zip(scenario.user_names, scenario.roles.tolist(), strict=True)):
        shown = name if name.isprintable() else repr(name)
        power = f"{watts_of(result.powers_a2[k]) if budget else result.powers_a2[k]:.4g}"
        if role != USER:
            rate = f"{overheard[k]:.3f}" if role == EAVESDROPPER else ""
            others.append([shown, role, rate, f"{levels[k]:z.1f}", power])
            continue
        sinr = f"{10 * np.log10(result.sinr[k]):z.1f}" if result.served[k] else "not served"
        users.append([shown, f"{result.rates[k]:.3f}", sinr, power])
        if budget:
            users[-1].append(f"{budget.gains_dbi[k]:.1f}".replace("nan", ""))
        if has_eavesdroppers:
            users[-1].append(f"{secrecy_rates[k]:.3f}")
    return [_table(rows) for rows in (users, others) if len(rows) > 1]


def _gain(result: Result, row: Baseline) -> float:
    return metric_of(result.scenario).gain(result.score, row.score)


def _gain_figures(result: Result, rivals: tuple[Baseline, Baseline] | None) -> list[tuple[str, str]]:
    if rivals is None:
        return []
    metric = metric_of(result.scenario)
    flat, best = (
        "n/a"
        if math.isnan(row.arpu)
        else f"{metric.text(_gain(result, row), '+')} {metric.difference_unit}".rstrip()
        for row in rivals
    )
    return [
        ("gain over a flat sheet", flat),
        ("gain over the best rigid rival", f"{best} ({rivals[1].label})"),
    ]


def _objective_figures(result: Result) -> list[tuple[str, str]]:
    """Nothing where the ARPU, which is always given, is the objective's figure."""
    metric, power = metric_of(result.scenario), result.total_power_a2
    used = f"{watts_of(power):.4g} W {power_kind(result.scenario)} ({power:.4g} A^2)"
    if metric.is_power:
        return [(metric.name.lower(), used)]
    if own_objective_of(result.scenario) is not None:
        return [(metric.title, metric.text(result.score)), ("power in use", used)]
    return [] if metric is ARPU else [(metric.title.lower(), f"{metric.text(result.score)} {metric.unit}")]


def _table(rows: Sequence[Sequence[str]]) -> str:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    rows = [[printable(cell, encoding) for cell in row] for row in rows]  # spelling changes the widths
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
