"""What `fcapa solve` prints."""

import math
import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..analysis.advice import AREA_NOTE, bend_radius_text, maximizes_area, superdirective_note
from ..analysis.baselines import Baseline
from ..analysis.power import PowerBudget, RadiatedPower, power_kind
from ..analysis.precision import precision_note
from ..beamforming.metrics import ARPU
from ..files.exports.results import summary
from ..geometry.limits import LIMITS
from ..solvers.parts import metric_of
from ..solvers.result import Result
from ..watts import watts_of
from .streams import printable


class Report(NamedTuple):
    result: Result
    radiated: RadiatedPower | None
    budget: PowerBudget | None
    rows: Sequence[Baseline]
    shape_error: tuple[float, float] | None = None
    """The error in mm, and the ARPU with it."""


def as_json(report: Report) -> dict[str, Any]:
    result, radiated, budget, rows, shape_error = report
    figures = summary(result) | {"names": result.scenario.user_names, "stop_reason": result.stop_reason}
    if math.isinf(result.bend_radius_m):
        figures["bend_radius_m"] = None  # JSON has no infinity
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
        figures["gains_dbi"] = [None if math.isnan(gain) else gain for gain in budget.gains_dbi.tolist()]
    if shape_error:
        figures["arpu_with_shape_error"] = shape_error[1]
    if rows:
        figures["compare"] = {
            row.scheme: {key: getattr(row, key) for key in ("label", "beamformer", "same_beamformer", "note")}
            | {
                key: None if math.isnan(row.arpu) else getattr(row, key)
                for key in ("arpu", "weighted_rate", "stretch", "min_rate", "total_power_a2")
            }
            for row in rows
        }
    return figures


def as_text(report: Report) -> str:
    result, radiated, budget, rows, shape_error = report
    figures = [
        *_objective_figures(result),
        ("ARPU", f"{result.arpu:.3f} bit/s/Hz"),
        ("weighted rate", f"{result.weighted_rate:.3f} bit/s/Hz"),
        ("stretch", f"{result.stretch:.3f}"),
        ("largest slope", f"{result.max_slope:.3f}"),
        ("smallest bend radius", bend_radius_text(result)),
        ("users served", f"{result.served.sum()} of {len(result.rates)}"),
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
        figures.append(
            (f"ARPU with {shape_error[0]:g} mm rms of shape error", f"{shape_error[1]:.3f} bit/s/Hz")
        )
    users = [["user", "rate", "SINR (dB)", *(["power (W)", "gain (dBi)"] if budget else ["power (A^2)"])]]
    for k, name in enumerate(result.scenario.user_names):
        sinr = f"{10 * np.log10(result.sinr[k]):z.1f}" if result.served[k] else "not served"
        shown = name if name.isprintable() else repr(name)
        power = [f"{result.powers_a2[k]:.4g}"]
        if budget:
            power = [f"{watts_of(result.powers_a2[k]):.4g}", f"{budget.gains_dbi[k]:.1f}".replace("nan", "")]
        users.append([shown, f"{result.rates[k]:.3f}", sinr, *power])
    tables = [_table(figures), _table(users)]
    if maximizes_area(result):
        tables.append(f"{AREA_NOTE}\nSet {' or '.join(LIMITS)} under [aperture] in the scenario.")
    if note := precision_note(result):
        tables.append(note)
    if budget and budget.superdirective:
        tables.append(superdirective_note(budget))
    if rows:
        metric = metric_of(result.scenario)
        title = metric.label if metric.is_power else metric.title
        lines = [("scheme", "beamformer", title, "FCAPA's gain", "stretch", "")]
        for row in rows:
            beamformer = row.beamformer if row.same_beamformer else f"{row.beamformer} *"
            gain = metric.gain(result.score, metric.score(row))
            numbers = f"{metric.score(row):.3f}", f"{gain:+z.3f}", f"{row.stretch:.2f}"
            if math.isnan(row.arpu):
                numbers = "n/a", "n/a", "n/a"
            lines.append((row.label, beamformer, *numbers, row.note))
        tables.append(_table(lines) + "\n* another beamformer: the gain is not the aperture's alone")
    return "\n\n".join(tables)


def _objective_figures(result: Result) -> list[tuple[str, str]]:
    """Nothing where the ARPU, which is always given, is the objective's figure."""
    metric, power = metric_of(result.scenario), result.total_power_a2
    if metric.is_power:
        return [
            (metric.name.lower(), f"{watts_of(power):.4g} W {power_kind(result.scenario)} ({power:.4g} A^2)")
        ]
    return [] if metric is ARPU else [(metric.title.lower(), f"{result.score:.3f} {metric.unit}")]


def _table(rows: Sequence[Sequence[str]]) -> str:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    rows = [[printable(cell, encoding) for cell in row] for row in rows]  # spelling changes the widths
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
