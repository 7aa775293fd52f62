"""Results for a surface that is given rather than found."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Real, read_only
from ..beamforming.given import Given
from ..errors import CancelCheck, InputError
from ..geometry.limits import point_outside_band, require_within_limits
from ..scenario import Scenario, reads, target_rates
from .blas import one_blas_thread
from .check import result_at
from .currents import only_iteration
from .result import Result

_POWER_TOLERANCE = 1e-3
_RATE_TOLERANCE = 0.01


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
    raise `InputError`. Under min_power and sensing they must meet the targets; min_power has no budget.
    """
    control = within_band(scenario, control_points_m)
    require_within_limits("control_points_m", scenario.aperture, control)
    design = None
    if coefficients is not None:
        given = _matrix("coefficients", coefficients, len(scenario.users), complex)
        design = Given(given / (np.sqrt(scenario.radio.power_a2) * scenario.snr_scale[:, None]))
    with one_blas_thread():
        start = only_iteration(scenario, control, design, cancelled)
        result = result_at(scenario, [start], cancelled=cancelled)
    _refuse_if_beyond(result)
    return result


def within_band(scenario: Scenario, control_points_m: ArrayLike) -> Real:
    """A read-only copy of valid control points."""
    control = _matrix("control_points_m", control_points_m, scenario.aperture.control_points, float)
    if (place := point_outside_band(control, scenario.morph_range_m)) is not None:
        raise InputError(
            f"control_points_m[{place[0]}, {place[1]}]: {control[place]:.6g} m is outside the band of "
            f"±{scenario.morph_range_m / 2:.6g} m; clip the points to ±scenario.morph_range_m / 2"
        )
    return read_only(control)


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
    power, budget = result.total_power_a2, result.scenario.radio.power_a2
    if reads(result.scenario, "target_rate"):
        _require_targets_met(result)
    if reads(result.scenario, "power_a2") and not power <= budget * (1 + _POWER_TOLERANCE):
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
