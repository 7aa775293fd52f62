"""FCAPA beside every baseline, with the scenario's own beamformer unless a row says otherwise."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Real
from ..errors import CancelCheck, InputError
from ..scenario import Scenario
from ..solvers.blas import one_blas_thread
from ..solvers.parts import metric_of, model_of
from ..solvers.performance import Performance
from ..solvers.result import Result
from .schemes import RIGID_RIVALS, SCHEMES, Measured, SolveCache, label_in


@dataclass(frozen=True, eq=False)
class Baseline:
    """One row of a comparison. Where it cannot be computed, the figures are NaN and `note` says why.

    Rates are in bit/s/Hz, `rates` is (K,), `stretch` is area ÷ footprint, and the power is in A².
    """

    scheme: str
    label: str
    beamformer: str
    same_beamformer: bool
    """Whether it is the scenario's own, so that a difference in rate is the aperture's."""
    arpu: float
    weighted_rate: float
    rates: Real = field(repr=False)
    stretch: float
    elements_m: Real | None = field(repr=False)
    """(N, 3) positions of a discrete array's elements."""
    note: str
    min_rate: float = math.nan
    total_power_a2: float = math.nan
    depth_m: float = math.nan
    """Along y, from its rearmost metal, which can be a backplane, to its foremost."""
    material_m2: float = math.nan
    """The area of all its sheets. A backplane counts as one footprint, and an array as its board."""
    score: float = math.nan
    """The objective's figure, as in a `Result`."""


def baseline(name: str, solves: SolveCache) -> Baseline:
    """One scheme's row. Where it cannot be computed, the figures are NaN and the note says why."""
    scheme, scenario = SCHEMES[name], solves.scenario
    try:
        with one_blas_thread():
            measured = scheme.measure(solves)
    except InputError as error:
        unknown = Performance(np.full(len(scenario.users), np.nan), *[math.nan] * 5)
        reason = str(error).partition("\n")[0]
        measured = Measured(unknown, math.nan, note=f"not available: {reason}", depth_m=math.nan)
    own = scenario.solver.method
    return Baseline(
        scheme=name,
        label=label_in(scenario, name),
        beamformer=scheme.beamformer or own,
        same_beamformer=scheme.beamformer in (None, own),
        stretch=measured.stretch,
        elements_m=measured.elements_m,
        note=measured.note,
        depth_m=measured.depth_m,
        material_m2=measured.material_m2,
        **measured.figures._asdict(),
    )


def compare(result: Result, *, cancelled: CancelCheck = None) -> tuple[Baseline, ...]:
    """The result's own row, `fcapa`, followed by every baseline for its scenario."""
    solves = SolveCache(result.scenario, result, cancelled)
    return tuple(baseline(name, solves) for name in compared_schemes(result.scenario))


def compared_schemes(scenario: Scenario) -> list[str]:
    """A scheme that names the scenario's own solver would repeat another's row."""
    in_watts = model_of(scenario).budget_is_input_power
    return [
        name
        for name, scheme in SCHEMES.items()
        if scheme.beamformer != scenario.solver.method and (in_watts or not scheme.needs_watts)
    ]


def best_rigid_rival(solves: SolveCache, known: Sequence[Baseline] = ()) -> Baseline | None:
    """The best of the flat sheet, the one before a plane and the two layers. None in the paper's model.

    Rows that are `known` are not solved again.
    """
    if not model_of(solves.scenario).budget_is_input_power:
        return None
    metric, by_name = metric_of(solves.scenario), {row.scheme: row for row in known}
    rows = [by_name.get(name) or baseline(name, solves) for name in RIGID_RIVALS]
    rows = [row for row in rows if not math.isnan(row.arpu)]
    return max(rows, key=lambda row: metric.gain(row.score, 0.0), default=None)
