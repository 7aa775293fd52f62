"""What a solver hands out: a snapshot per iteration, and the checked result."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from ..arrays import Complex, Mask, Real
from ..beamforming.gram import Design
from ..geometry.quadrature import Order
from ..geometry.surface import Surface
from ..physics.sheet import SheetCurrents
from ..physics.sources import Nodes
from ..scenario import Scenario
from ..validation import real_array
from .parts import metric_of, model_of, wanted_users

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

    @property
    def arpu(self) -> float:
        """The mean of the (K,) `rates`, in bit/s/Hz."""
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

    @property
    def iterations(self) -> int:
        """Iterations after the start, so `history` has one entry more."""
        return len(self.history) - 1

    @property
    def min_rate(self) -> float:
        """The smallest among the users that have a weight."""
        return float(self.rates[wanted_users(self.scenario)].min())

    @property
    def total_power_a2(self) -> float:
        """The budget, or under min_power the least power that meets the targets."""
        return float(self.powers_a2.sum())

    @property
    def score(self) -> float:
        """The objective's figure: the ARPU or the smallest rate in bit/s/Hz, or the least power in dBm."""
        return metric_of(self.scenario).score(self)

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
        """Jain's index of the rates, from 1/K to 1; 0 where nobody has any."""
        if not self.rates.any():
            return 0.0
        rates = self.rates / self.rates.max()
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


def _axes(u: Real, v: Real) -> tuple[Real, Real]:
    return real_array("u", u).ravel(), real_array("v", v).ravel()
