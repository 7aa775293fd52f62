"""Results for a surface that is given rather than found."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complex, Real, read_only
from ..beamforming.fractional import Currents, Fractional
from ..beamforming.gram import Design, normalized, search_scale
from ..errors import CancelCheck, InputError, stop_if
from ..scenario import Scenario, target_rates
from .check import result_at
from .paper import UPDATES_PER_ITERATION
from .parts import objective_of, sheet_of, solver_rule, wanted_users
from .problem import outcome_on, snapshot_of
from .result import Result
from .run import one_blas_thread

# How far past a limit, relatively, the solvers' own grids can leave a surface.
_BAND_TOLERANCE, _SLOPE_TOLERANCE, _STRETCH_TOLERANCE, _POWER_TOLERANCE = 1e-9, 5e-3, 1e-3, 1e-3
_RATE_TOLERANCE = 0.01


@dataclass(frozen=True, eq=False)
class _Given:
    """Currents that stay as they are on every rule."""

    normalized: Complex

    def beamformer(self, gram: Complex) -> Complex:
        return self.normalized


def evaluate(
    scenario: Scenario,
    control_points_m: ArrayLike,
    coefficients: ArrayLike | None = None,
    *,
    cancelled: CancelCheck = None,
) -> Result:
    """The checked result of anyone's surface: (n, n) displacements from the base shape, x first.

    The currents are the best that the scenario's solver finds, or J_k = Σ_i conj(H_i) C[i, k] for the
    (K, K) `coefficients` C. A surface outside the band or the limits, or currents over the budget,
    raise `InputError`. Under min_power there is no budget, and the currents must meet the targets.
    """
    control = within_band(scenario, control_points_m)
    with one_blas_thread():
        gram = sheet_of(scenario, solver_rule(scenario), cancelled).gram(control)
        design: Design
        if coefficients is None:
            design = best_design(scenario, gram, cancelled)
        else:
            given = _matrix("coefficients", coefficients, len(scenario.users), complex)
            design = _Given(given / (np.sqrt(scenario.radio.power_a2) * scenario.snr_scale[:, None]))
        start = snapshot_of(scenario, 0, control, *outcome_on(scenario, gram, design), design)
        result = result_at(scenario, [start], cancelled=cancelled)
    _refuse_if_beyond(result)
    return result


def within_band(scenario: Scenario, control_points_m: ArrayLike) -> Real:
    """A read-only copy of valid control points."""
    control = _matrix("control_points_m", control_points_m, scenario.aperture.control_points, float)
    reach = scenario.morph_range_m / 2
    if np.abs(control).max() > reach * (1 + _BAND_TOLERANCE):
        i, j = np.unravel_index(np.abs(control).argmax(), control.shape)
        raise InputError(
            f"control_points_m[{i}, {j}]: {control[i, j]:.6g} m is outside the band of ±{reach:.6g} m; "
            "clip the points to ±scenario.morph_range_m / 2"
        )
    return read_only(control)


def best_design(scenario: Scenario, gram: Complex, cancelled: CancelCheck = None) -> Design:
    """What the scenario's solver reaches on a Gram matrix Q that it cannot change."""
    weights, gram = scenario.weights, normalized(gram, scenario.snr_scale)
    wanted = wanted_users(scenario)
    scale = search_scale(gram.diagonal().real)
    searched = normalized(gram, scale)
    if scenario.solver.method == "joint":
        objective, shares = objective_of(scenario, cancelled), np.zeros(len(weights))
        shares[wanted] = objective.best(searched[np.ix_(wanted, wanted)])[0]
        return objective.design(shares, wanted)
    matched = np.zeros_like(gram)
    matched[wanted, wanted] = 1
    currents = Currents(searched, weights, matched)
    for _ in range(UPDATES_PER_ITERATION * scenario.solver.paper_iterations - 1):
        stop_if(cancelled)
        currents = currents.updated(searched)
    return Fractional(currents.next.a, currents.next.b, scale)


def _matrix(name: str, values: ArrayLike, side: int, kind: type) -> np.ndarray:
    try:
        matrix = np.asarray(values)
    except ValueError:
        raise InputError(f"{name}: the rows differ in length; give a {side} × {side} array") from None
    if matrix.dtype.kind not in ("iufc" if kind is complex else "iuf"):
        raise InputError(f"{name}: must hold {'' if kind is complex else 'real '}numbers, not {matrix.dtype}")
    if matrix.shape != (side, side):
        raise InputError(f"{name}: this scenario needs the shape ({side}, {side}), not {matrix.shape}")
    if not np.isfinite(matrix).all():
        raise InputError(f"{name}: has a value that is NaN or infinite")
    return matrix.astype(kind)


def _refuse_if_beyond(result: Result) -> None:
    aperture, budget = result.scenario.aperture, result.scenario.radio.power_a2
    for name, value, limit, tolerance in (
        ("slope", result.max_slope, aperture.max_slope, _SLOPE_TOLERANCE),
        ("stretch", result.stretch, aperture.max_stretch, _STRETCH_TOLERANCE),
    ):
        if limit is not None and value > limit * (1 + tolerance):
            raise InputError(
                f"control_points_m: the surface's {name} is {value:.4g}, over aperture.max_{name} = "
                f"{limit:g}; flatten it or raise the limit"
            )
    power = result.total_power_a2
    if result.scenario.solver.objective == "min_power":
        _require_targets_met(result)
    elif not power <= budget * (1 + _POWER_TOLERANCE):
        raise InputError(
            f"coefficients: the currents use {power:.4g} A², over radio.power_a2 = {budget:g}; "
            f"multiply them by {np.sqrt(budget / power):.4g} or less"
        )


def _require_targets_met(result: Result) -> None:
    targets = target_rates(result.scenario)
    short = targets - result.rates - _RATE_TOLERANCE * np.minimum(targets, 1)
    if not short.max() <= 0:
        k = int(short.argmax())
        raise InputError(
            f"coefficients: {result.scenario.user_names[k]} gets {result.rates[k]:.4g} bit/s/Hz, under its "
            f"target_rate of {targets[k]:g}; give its stream more power"
        )
