"""What a solver hands out: a snapshot per iteration, and the checked result."""

from dataclasses import dataclass, field

import numpy as np

from .arrays import Complex, Mask, Real
from .errors import CancelCheck, stop_if
from .physics.channel import Receivers, channel_on_grid
from .physics.quadrature import Order, row_blocks
from .physics.surface import Surface
from .scenario import Scenario
from .solvers.beamforming import Design
from .validation import real_array

_SERVED_FRACTION = 1e-4


def served_users(rates: Real) -> Mask:
    """Algorithm 1 starves a user gradually, so a rate under 10⁻⁴ of the best one counts as none."""
    return rates > _SERVED_FRACTION * rates.max()


@dataclass(frozen=True, eq=False)
class Iteration:
    """A solver's state after one iteration, with rates on the solver's own rule. Index 0 is its start."""

    index: int
    control_points_m: Real = field(repr=False)
    rates: Real = field(repr=False)
    weighted_rate: float
    _design: Design = field(repr=False)
    resume: object = field(default=None, repr=False)
    """Internal: the state of the climb that ended here, for a warm start."""

    @property
    def arpu(self) -> float:
        return float(self.rates.mean())


@dataclass(frozen=True, eq=False)
class Result:
    """A surface and its currents, with every figure integrated on a rule finer than the solver's.

    Rates are in bit/s/Hz. Per-user arrays have length K, in the scenario's order.
    """

    scenario: Scenario = field(repr=False)
    surface: Surface = field(repr=False)
    arpu: float
    """The plain mean of the rates."""
    weighted_rate: float
    rates: Real
    sinr: Real = field(repr=False)
    """Linear, not in dB."""
    powers_a2: Real = field(repr=False)
    """∫|J_k|² ds of each stream."""
    stretch: float
    """Area ÷ footprint."""
    max_slope: float
    """The largest ‖∇g‖."""
    quadrature_error: float
    """The most that any user's rate moved between the two finest rules."""
    gram: Complex = field(repr=False)
    """(K, K): Q[m, i] = ∫ H_m conj(H_i) ds."""
    coefficients: Complex = field(repr=False)
    """(K, K): J_k = Σ_i conj(H_i) C[i, k]."""
    history: tuple[Iteration, ...] = field(repr=False)
    _order: Order = field(repr=False)
    """The rule on which the rates first settled, and so the least for integrating these currents."""

    @property
    def iterations(self) -> int:
        """Iterations after the start, so `history` has one entry more."""
        return len(self.history) - 1

    @property
    def served(self) -> Mask:
        return served_users(self.rates)

    @property
    def fairness(self) -> float:
        """Jain's index of the rates, from 1/K to 1; 0 where nobody has any."""
        if not self.rates.any():
            return 0.0
        rates = self.rates / self.rates.max()
        return float(rates.sum() ** 2 / (len(rates) * (rates**2).sum()))

    @property
    def amplitudes(self) -> Complex:
        """(K, K): the field of stream k (column) at user m (row), in V/m."""
        return self.gram @ self.coefficients

    def channels(self, u: Real, v: Real) -> Complex:
        """H_k on the grid of the axes u and v in metres: (len(u), len(v), K), or (K,) at one point."""
        return self._on_grid(u, v, None)

    def currents(self, u: Real, v: Real) -> Complex:
        """J_k in A/m, shaped like `channels`. Σ_k ∫|J_k|² ds is the scenario's power."""
        return self._on_grid(u, v, self.coefficients)

    def _on_grid(
        self, u: Real, v: Real, coefficients: Complex | None, cancelled: CancelCheck = None
    ) -> Complex:
        count = len(self.rates) if coefficients is None else coefficients.shape[1]
        shape = (*np.shape(u), *np.shape(v), count)
        u, v = real_array("u", u).ravel(), real_array("v", v).ravel()
        receivers, heights = Receivers.of(self.scenario), self.surface.heights(u, v)
        values = np.empty((len(u), len(v), count), complex)
        for rows in row_blocks(len(u), len(v), len(receivers)):
            stop_if(cancelled)
            block = channel_on_grid(receivers, u[rows], v, heights[rows]).transpose(1, 2, 0)
            values[rows] = block if coefficients is None else block.conj() @ coefficients
        return values.reshape(shape)
