"""What an algorithm of one's own climbs on: a surface's Gram matrix, and the objective with its gradient.

Both use the solvers' quadrature rule. In the paper's model it is the same for every surface. In the coupled
model it grows with the slopes, so the value has steps of a few thousandths of a bit.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complex, Real
from ..beamforming.gram import normalized
from ..scenario import Scenario
from .blas import one_blas_thread
from .currents import best_shares
from .held import within_band
from .parts import objective_of, sheet_of, solver_rule, wanted_users
from .problem import outcome_on


def gram_matrix(scenario: Scenario, control_points_m: ArrayLike) -> Complex:
    """Q, (K, K), of the surface with these (n, n) displacements, which must lie in the band.

    For the coefficients C, user m receives stream k with the amplitude (Q C)[m, k] in V/m, and the
    currents use tr(Cᴴ Q C) of `radio.power_a2`.
    """
    control = within_band(scenario, control_points_m)
    with one_blas_thread():
        return sheet_of(scenario, solver_rule(scenario)).gram(control)


def value_and_gradient(scenario: Scenario, control_points_m: ArrayLike) -> tuple[float, Real]:
    """The objective R with the joint solver's best currents, and ∂R/∂control_points_m, (n, n) per metre.

    R is the weighted rate, the smallest rate, or log₂(radio.power_a2 ÷ the least power): higher is better.
    The surface must lie in the band, but may break the material limits. The best uplink shares q move
    with the surface, but R is stationary in them, so the gradient at fixed q is the whole of it:
    dR = tr(S dQ̃), which the sheet pulls back to the control points.
    """
    control = within_band(scenario, control_points_m)
    objective, wanted = objective_of(scenario), wanted_users(scenario)
    with one_blas_thread():
        sample = sheet_of(scenario, solver_rule(scenario)).sample(control)
        gram, shares = normalized(sample.gram, scenario.snr_scale), best_shares(scenario, sample.gram)
        rates, used = outcome_on(scenario, sample.gram, objective.design(shares, wanted))
        value = objective.value(rates[wanted], shares[wanted] * (used / shares.sum()))

        served = np.flatnonzero(shares[wanted])  # the objective counts among the wanted users
        users = wanted[served]
        block = np.ix_(users, users)
        by_gram = np.zeros_like(gram)
        by_gram[block] = objective.derivatives(gram[block], served, np.sqrt(shares[users])).by_gram
        return float(value), sample.pull(normalized(by_gram, scenario.snr_scale)).gradient
