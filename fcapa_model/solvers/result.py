"""What a solver hands out: a snapshot per iteration, and the checked result."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from ..arrays import Complex, Mask, Real, spread
from ..beamforming.direct.secrecy import secrecy_rates
from ..beamforming.gram import LN2, Design, cross_sinr
from ..beamforming.roles import EAVESDROPPER
from ..geometry.quadrature import Order
from ..geometry.surface import Surface
from ..physics.sheet import SheetCurrents
from ..physics.sources import Nodes
from ..scenario import Scenario
from ..validation import real_array
from .parts import model_of
from .performance import smallest_rate

_SERVED_FRACTION = 1e-4

Jump = Literal["", "start", "users"]
"""Where a step came from, if not from the one before: another starting shape, or other served users."""


def served_users(rates: Real) -> Mask:
    """Algorithm 1 starves a user gradually, so a rate under 10⁻⁴ of the best one counts as none."""
    return rates > _SERVED_FRACTION * rates.max()


@dataclass(frozen=True, eq=False)
class Iteration:
    """A solver's state after one iteration, with rates on the solver's own rule. Index 0 is its start.

    `control_points_m` is (n, n) and `rates` is (K,). Rates are in bit/s/Hz, and the power is in A².
    """

    index: int
    control_points_m: Real = field(repr=False)
    rates: Real = field(repr=False)
    weighted_rate: float
    design: Design = field(repr=False)
    """Internal: what gives this iteration's currents on any Gram matrix."""
    resume: object = field(default=None, repr=False)
    """Internal: the state of the climb that ended here, for a warm start."""
    min_rate: float = math.nan
    total_power_a2: float = math.nan
    jump: Jump = ""
    arpu: float = math.nan
    """The mean of the users' rates."""
    score: float = math.nan
    """The objective's figure, as in a `Result`."""


@dataclass(frozen=True, eq=False)
class Result:
    """A surface and its currents, with every figure integrated on a rule finer than the solver's.

    Rates are in bit/s/Hz. Arrays have an entry for each of the K receivers, in the scenario's order. One
    that is no user has the rate and the SINR 0, and counts in no mean.
    """

    scenario: Scenario = field(repr=False)
    surface: Surface = field(repr=False)
    arpu: float
    """The plain mean of the users' rates."""
    weighted_rate: float
    rates: Real
    sinr: Real = field(repr=False)
    """Linear, not in dB."""
    powers_a2: Real = field(repr=False)
    """Each stream's part of the budget: its ∫|J_k|² ds, or in the coupled model its input watts ÷ (η/4)."""
    stretch: float
    """Area ÷ footprint."""
    max_slope: float
    """The largest ‖∇g‖."""
    quadrature_error: float
    """The most that any user's rate moved between the two finest rules."""
    gram: Complex = field(repr=False)
    """(K, K): Q[m, i] = ∫ H_m conj(H_i) ds, or in the coupled model H A⁻¹ Hᴴ."""
    coefficients: Complex = field(repr=False)
    """(K, K): J_k = Σ_i conj(H_i) C[i, k], or in the coupled model the moments are A⁻¹ Hᴴ C."""
    amplitudes: Complex = field(repr=False)
    """(K, K): Q C, the field of stream k (column) at user m (row), in V/m."""
    history: tuple[Iteration, ...] = field(repr=False)
    sheet_currents: SheetCurrents = field(repr=False)
    """Internal: what `channels` and `currents` ask."""
    settled_order: Order = field(repr=False)
    """Internal: the rule on which the rates first settled, and so the least for integrating the currents."""
    checked_order: Order = field(repr=False)
    """Internal: the rule of the reported figures."""
    stop_reason: str = field(default="", repr=False)
    """Why the solver stopped, in a few words. Empty unless `solve` made this result."""
    score: float = field(default=math.nan, repr=False)
    """The objective's figure: the ARPU, the smallest or the secrecy rate in bit/s/Hz, the least power in dBm,
    the weakest target's illumination in dB, or the value of your own function."""

    @property
    def iterations(self) -> int:
        """Iterations after the start, so `history` has one entry more."""
        return len(self.history) - 1

    @property
    def min_rate(self) -> float:
        """The smallest among the users that have a weight."""
        return smallest_rate(self.scenario, self.rates)

    @property
    def total_power_a2(self) -> float:
        """The budget, or less: min_power and an own objective use only what they need."""
        return float(self.powers_a2.sum())

    @property
    def snr(self) -> Real:
        """(K, K): stream k's power at receiver m (row), over that receiver's noise. Linear."""
        return np.abs(self.amplitudes) ** 2 / self.scenario.noise_v2_m2[:, None]

    @property
    def illumination_db(self) -> Real:
        """(K,): the power of all streams at each receiver, in dB over its noise. −∞ where nothing arrives."""
        with np.errstate(divide="ignore"):
            return 10 * np.log10(self.snr.sum(axis=1))

    @property
    def overheard_rates(self) -> Real:
        """(K,): for an eavesdropper, the highest rate that it gets of any user's stream. 0 for the others."""
        eavesdroppers = np.flatnonzero(self.scenario.roles == EAVESDROPPER)
        best = cross_sinr(self.snr[eavesdroppers])[:, self.scenario.is_user].max(axis=1)
        return spread(np.log1p(best) / LN2, eavesdroppers, len(self.rates))

    @property
    def secrecy_rates(self) -> Real:
        """(K,): how far each user's rate exceeds what any eavesdropper gets of its stream, or else 0."""
        users, roles = np.flatnonzero(self.scenario.is_user), self.scenario.roles
        secret = secrecy_rates(self.snr, users, np.flatnonzero(roles == EAVESDROPPER))
        return spread(secret, users, len(roles))

    @cached_property
    def bend_radius_m(self) -> float:
        """The smallest radius to which the surface is bent anywhere. It is infinite for a plane."""
        return self.surface.bend_radius_m()

    @property
    def served(self) -> Mask:
        """(K,): whether each user has more than 10⁻⁴ of the best rate."""
        return served_users(self.rates)

    @property
    def fairness(self) -> float:
        """Jain's index of the U users' rates, from 1/U to 1; 0 where nobody has any."""
        if not self.rates.any():
            return 0.0
        rates = self.rates[self.scenario.is_user] / self.rates.max()
        return float(rates.sum() ** 2 / (len(rates) * (rates**2).sum()))

    def channels(self, u: Real, v: Real) -> Complex:
        """H_k on the grid of the axes u and v in metres: (len(u), len(v), K), or (K,) at one point."""
        values = self.sheet_currents.channels(*_axes(u, v))
        return values.reshape((*np.shape(u), *np.shape(v), len(self.rates)))

    def currents(self, u: Real, v: Real) -> Complex:
        """J_k in A/m, shaped like `channels`. It flows along `current_directions`."""
        values = self.sheet_currents.on_grid(*_axes(u, v), list(range(len(self.rates))))
        return values.reshape((*np.shape(u), *np.shape(v), len(self.rates)))

    def current_directions(self, u: Real, v: Real) -> Real:
        """Unit vectors, (len(u), len(v), 3): along z, or in the coupled model along the sheet."""
        aperture, control = self.scenario.aperture, self.surface.control_points_m
        nodes = Nodes.at(
            aperture, control, *_axes(u, v), tilted=model_of(self.scenario).current_follows_surface
        )
        return nodes.directions.reshape((*np.shape(u), *np.shape(v), 3))


def left_out(result: Result) -> Mask:
    """(K,): the users who are not served. The other receivers have no rate to miss."""
    return result.scenario.is_user & ~result.served


def _axes(u: Real, v: Real) -> tuple[Real, Real]:
    return real_array("u", u).ravel(), real_array("v", v).ravel()
