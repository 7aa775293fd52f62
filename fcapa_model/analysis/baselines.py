"""FCAPA beside every baseline, with the scenario's own beamformer unless a row says otherwise."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Real
from ..errors import CancelCheck, InputError
from ..scenario import Scenario, is_held
from ..solvers.blas import one_blas_thread
from ..solvers.parts import metric_of, model_of
from ..solvers.result import Result
from .schemes import HELD_LABEL, RIGID_RIVALS, SCHEMES, Measured, SolveCache, placing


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


def baseline(name: str, solves: SolveCache) -> Baseline:
    """One scheme's row. Where it cannot be computed, the figures are NaN and the note says why."""
    scheme, scenario = SCHEMES[name], solves.scenario
    try:
        with one_blas_thread():
            measured = scheme.measure(solves)
    except InputError as error:
        unknown = np.full(len(scenario.users), np.nan)
        measured = Measured(
            unknown, math.nan, math.nan, math.nan, note=f"not available: {error}", depth_m=math.nan
        )
    own = scenario.solver.method
    return Baseline(
        scheme=name,
        label=HELD_LABEL if name == "fcapa" and is_held(scenario) else scheme.label + placing(name, scenario),
        beamformer=scheme.beamformer or own,
        same_beamformer=scheme.beamformer in (None, own),
        arpu=measured.arpu,
        weighted_rate=float(scenario.weights @ measured.rates),
        rates=measured.rates,
        stretch=measured.stretch,
        elements_m=measured.elements_m,
        note=measured.note,
        min_rate=measured.min_rate,
        total_power_a2=measured.total_power_a2,
        depth_m=measured.depth_m,
        material_m2=measured.material_m2,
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


def best_rigid_rival(solves: SolveCache) -> Baseline | None:
    """The best of the flat sheet, the one before a plane and the two layers. None in the paper's model."""
    if not model_of(solves.scenario).budget_is_input_power:
        return None
    metric = metric_of(solves.scenario)
    rows = [row for name in RIGID_RIVALS if not math.isnan((row := baseline(name, solves)).arpu)]
    return max(rows, key=lambda row: metric.gain(metric.score(row), 0.0), default=None)
