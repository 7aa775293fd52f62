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
from .currents import best_allocation
from .held import within_band
from .parts import heeded_receivers, objective_of, sheet_of, solver_rule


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

    Higher is better. R is the weighted rate, log₂(radio.power_a2 ÷ the least power), or else the score.
    The surface must lie in the band, but may break the material limits. The best currents move with the
    surface, but R is stationary in them, so the gradient with their allocation fixed is the whole of it:
    dR = tr(S dQ̃), which the sheet pulls back to the control points.
    """
    control = within_band(scenario, control_points_m)
    objective, heeded = objective_of(scenario), heeded_receivers(scenario)
    with one_blas_thread():
        sample = sheet_of(scenario, solver_rule(scenario)).sample(control)
        gram, allocation = normalized(sample.gram, scenario.snr_scale), best_allocation(scenario, sample.gram)
        beams = objective.design(allocation, heeded, len(gram)).beams(gram)
        value = objective.value_of(beams.heard_by(heeded))

        involved = heeded[objective.involved(allocation)]
        block, by_gram = np.ix_(involved, involved), np.zeros_like(gram)
        by_gram[block] = objective.exact_derivatives(gram[block], allocation).by_gram
        return float(value), sample.pull(normalized(by_gram, scenario.snr_scale)).gradient
