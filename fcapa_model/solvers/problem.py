"""A scenario sampled on a rule: the Gram matrix and its derivative as functions of the control points."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Index, Real, read_only
from ..errors import CancelCheck, stop_if
from ..physics.channel import Rays, Receivers, gram_on_rule, node_weights, weighted_gram
from ..physics.quadrature import Rule, row_blocks
from ..physics.surface import area_factor
from ..result import Iteration, Result
from ..scenario import Scenario
from .beamforming import LN2, Design, normalized, rates_of, search_scale, uplink_error

LEAST_WEIGHT = 1e-100
"""A user with no more of the total weight than this is never served."""

Record = Callable[[Real, Design, Real, object], None]
"""How a solver reports an iteration: control points, design, rates, and what a warm start resumes from."""


@dataclass(frozen=True, eq=False)
class Sample:
    """The channels of some users on one surface."""

    rule: Rule
    slopes: tuple[Real, Real]
    area: Real
    """ζ at the nodes."""
    scale: Real
    channels: list[tuple[Complex, Complex]]
    """H and ∂H/∂y, in blocks of the rule's rows."""
    gram: Complex

    def sensitivities(self, by_gram: Complex) -> tuple[Real, Real]:
        """For dR = tr(S dQ̃): hᴴ S h and 2 Re(hᴴ S ∂h/∂y) at each node."""
        by_gram = normalized(by_gram, self.scale)
        density, push = [], []
        for channel, slope in self.channels:
            mixed = (by_gram @ channel).view(float)
            density.append(np.einsum("kn,kn->n", mixed, channel.view(float)))
            push.append(np.einsum("kn,kn->n", mixed, slope.view(float)))
        return self._on_grid(density), 2 * self._on_grid(push)

    def gradient(self, by_gram: Complex, far_field: bool = False) -> Real:
        """∂R/∂(control points). The far-field form leaves out ∂h/∂y, as the paper does."""
        return self.gradient_and_density(by_gram, far_field)[0]

    def gradient_and_density(self, by_gram: Complex, far_field: bool = False) -> tuple[Real, Real]:
        """The gradient, and hᴴ S h: the rate that a unit of area at each node is worth."""
        density, push = self.sensitivities(by_gram)
        rule, power = self.rule, self.rule.area_power
        by_slope = rule.weights * density * power * self.area ** (power - 2)
        gradient = rule.pull_slopes(by_slope * self.slopes[0], by_slope * self.slopes[1])
        if not far_field:
            gradient = gradient + rule.pull_heights(rule.weights * self.area**power * push)
        return gradient, density

    def _on_grid(self, blocks: list[Real]) -> Real:
        products = np.concatenate(blocks)
        return (products[::2] + products[1::2]).reshape(self.area.shape)


class Problem:
    """The users that have a weight, on one rule, at the SNR that the search uses."""

    def __init__(self, scenario: Scenario, rule: Rule, cancelled: CancelCheck = None) -> None:
        self.scenario, self.rule, self.cancelled = scenario, rule, cancelled
        self.half_range_m = scenario.morph_range_m / 2
        self.unmorphed: Real = np.zeros((scenario.aperture.control_points,) * 2)
        weights = scenario.weights
        self.users = np.flatnonzero(weights > LEAST_WEIGHT)
        self.weights = weights[self.users]
        self._receivers = Receivers.of(scenario)[self.users]
        self._rays: tuple[bytes, list[tuple[slice, Rays]]] = (b"", [])
        self._everyone = np.arange(len(self.users))
        self._scale = scenario.snr_scale[self.users]
        true_gram = self.gram(self.unmorphed)
        self.search_scale = search_scale(true_gram.diagonal().real)
        self._scale *= self.search_scale
        self.base_gram = normalized(true_gram, self.search_scale)

    def sample(self, control: Real, among: Index | None = None) -> Sample:
        """Evaluate a surface for all of the problem's users, or for those at the indices `among`."""
        among = self._everyone if among is None else among
        heights, slopes = self.rule.heights(control), self.rule.slopes(control)
        area = area_factor(*slopes)
        weights = self.rule.weights * area**self.rule.area_power
        gram, channels = np.zeros((len(among), len(among)), complex), []
        for rows, rays in self._rays_to(among):
            stop_if(self.cancelled)
            channel, slope = rays.channel_and_slope(heights[rows])
            gram += weighted_gram(channel, weights[rows])
            channels.append((channel, slope))
        scale = self._scale[among]
        return Sample(self.rule, slopes, area, scale, channels, normalized(gram, scale))

    def gram(self, control: Real, among: Index | None = None) -> Complex:
        """Q̃ alone, at half the cost of a sample."""
        among = self._everyone if among is None else among
        heights, weights = self.rule.heights(control), node_weights(self.rule, control)
        gram = np.zeros((len(among), len(among)), complex)
        for rows, rays in self._rays_to(among):
            stop_if(self.cancelled)
            gram += weighted_gram(rays.channel(heights[rows]), weights[rows])
        return normalized(gram, self._scale[among])

    def warm_control(self, earlier: Result) -> Real:
        """An earlier result's control points, scaled to this morphing range."""
        control, before = earlier.surface.control_points_m, earlier.scenario.morph_range_m / 2
        if control.shape != self.unmorphed.shape or before == 0:
            return self.unmorphed
        return np.clip(control / before, -1, 1) * self.half_range_m

    def snapshot(self, index: int, control: Real, design: Design, rates: Real, resume: object) -> Iteration:
        """`rates` are those of the problem's users at the search's SNR."""
        if (self.search_scale == 1).all():
            rates = self.for_everyone(rates)
        else:
            gram = gram_on_rule(Receivers.of(self.scenario), self.rule, control, self.cancelled)
            gram = normalized(gram, self.scenario.snr_scale)
            rates = rates_of(gram @ design.beamformer(gram))
        weighted_rate = float(self.weights @ rates[self.users])
        return Iteration(index, read_only(control.copy()), read_only(rates), weighted_rate, design, resume)

    def for_everyone(self, values: Real | Complex) -> np.ndarray:
        """Per-user values of the problem's users, with zeros for those without a weight."""
        everyone = np.zeros(len(self.scenario.users), values.dtype)
        everyone[self.users] = values
        return everyone

    def _rays_to(self, among: Index) -> list[tuple[slice, Rays]]:
        if self._rays[0] != among.tobytes():
            u, v, receivers = self.rule.u, self.rule.v, self._receivers[among]
            blocks = row_blocks(len(u), len(v), len(among))
            self._rays = among.tobytes(), [(rows, Rays(receivers, u[rows, None], v)) for rows in blocks]
        return self._rays[1]


def uplink_rate(gram: Complex, weights: Real, amplitudes: Real) -> tuple[float, Real, Real, Complex]:
    """The weighted rate R at uplink amplitudes d, each user's rate, ∂R/∂d, and S with dR = tr(S dQ̃)."""
    error = uplink_error(gram, amplitudes)
    own = np.maximum(error.diagonal().real, 1e-300)
    rates = np.log(own) / -LN2
    mixed = np.dot(error * (weights / (own * LN2)), error) * amplitudes
    by_amplitude = 2 * np.einsum("ki,ik->k", mixed, gram).real
    return float(weights @ rates), rates, by_amplitude, mixed * amplitudes[:, None]
