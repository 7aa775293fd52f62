"""The coupled sheet's Gram matrix and its gradient. H is (K, N), and A is in `coupling.py`.

X = A⁻¹ Hᴴ        Q = H X        the streams' current moments are X C
dR = tr(S dQ) = 2 Re tr(S dH X) − tr(S Xᴴ dA X)
"""

import weakref
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Complex, Index, Real
from ...errors import CancelCheck
from ...geometry.quadrature import Rule
from ...geometry.surface import area_factor
from ..channel import Channel
from ..nodes import Nodes
from ..sheet import Pull
from .coupling import Coupling, coupling_of, real_product
from .currents import CoupledCurrents


class CoupledSheet:
    def __init__(self, channel: Channel, rule: Rule, cancelled: CancelCheck = None) -> None:
        self.rule, self._channel, self._cancelled = rule, channel, cancelled
        self._last: tuple[weakref.ref[Coupling], Complex] | None = None

    def gram(self, control: Real) -> Complex:
        return self.gram_of_nodes(Nodes.on(self.rule.fitted_to(control), control, tilted=True))

    def gram_of_nodes(self, nodes: Nodes) -> Complex:
        return _gram(self._whitened(nodes, self._coupling(nodes)))

    def projected_gram(self, control: Real, basis: Complex) -> Complex:
        """With the moments B = a · basis: Q = H B (Bᴴ A B)⁻¹ Bᴴ Hᴴ, where Bᴴ A B = (Lᵀ B)ᴴ (Lᵀ B)."""
        nodes = Nodes.on(self.rule, control, tilted=True)
        coupling = self._coupling(nodes)
        allowed = np.linalg.qr(real_product(np.tril(coupling.lower).T, nodes.areas.reshape(-1, 1) * basis))[0]
        return _gram(allowed.conj().T @ self._whitened(nodes, coupling))

    def sample(self, control: Real) -> "_Sample":
        rule = self.rule.fitted_to(control)
        nodes = Nodes.on(rule, control, tilted=True)
        slopes = rule.slopes(control)
        coupling = self._coupling(nodes, derivatives=True)
        rays = self._channel.rays(rule.u, rule.v)
        channel, by_height, by_angle = rays.tilted_and_slopes(nodes.heights, slopes[1])
        whitened = coupling.whiten(channel.conj().T)
        wavenumber = 2 * np.pi / self._channel.wavelength_m
        return _Sample(rule, slopes, coupling, whitened, by_height, by_angle, wavenumber)

    def among(self, users: Index) -> "CoupledSheet":
        return CoupledSheet(self._channel[users], self.rule, self._cancelled)

    def currents(self, control: Real, coefficients: Complex) -> CoupledCurrents:
        nodes = Nodes.on(self.rule, control, tilted=True)
        coupling = self._coupling(nodes)
        moments = coupling.moments(self._whitened(nodes, coupling) @ coefficients)
        return CoupledCurrents(self._channel, self.rule, control, coefficients, moments)

    def _whitened(self, nodes: Nodes, coupling: Coupling) -> Complex:
        """L⁻¹ Hᴴ. The last is remembered, since a result's currents follow its Gram matrix."""
        if self._last is None or self._last[0]() is not coupling:
            self._last = weakref.ref(coupling), coupling.whiten(nodes.channels(self._channel).conj().T)
        return self._last[1]

    def _coupling(self, nodes: Nodes, derivatives: bool = False) -> Coupling:
        resistance = self.rule.aperture.sheet_resistance_ohm
        return coupling_of(nodes, self._channel.wavelength_m, resistance, derivatives, self._cancelled)


@dataclass(frozen=True, eq=False)
class _Sample:
    rule: Rule
    slopes: tuple[Real, Real]
    coupling: Coupling
    whitened: Complex
    """L⁻¹ Hᴴ, (N, K)."""
    channel_by_height: Complex
    channel_by_angle: Complex
    """∂H/∂y and ∂H/∂θ, (K, N), where θ = arctan g_v."""
    wavenumber: float

    @cached_property
    def gram(self) -> Complex:
        return _gram(self.whitened)

    def pull(self, by_gram: Complex) -> Pull:
        """A node's height and angle enter H, and its row and its column of κ. Its area enters the loss."""
        coupling, rule, shape = self.coupling, self.rule, self.rule.weights.shape
        moments = coupling.moments(self.whitened)  # X, (N, K)
        weighted = moments @ by_gram  # X S

        def by_node(of_channel: Complex, of_kernel: Real, scale: float) -> Real:
            coupled = scale * coupling.strength * real_product(of_kernel, moments).conj()
            return 2 * (weighted * (of_channel.T - coupled)).real.sum(axis=1).reshape(shape)

        by_height = by_node(self.channel_by_height, coupling.by_height, self.wavenumber)
        by_angle = by_node(self.channel_by_angle, coupling.by_angle, 1.0)
        # The loss is in proportion to 1/a, so ∂R/∂ln a = loss · (X S Xᴴ)_nn, and a = w ζ^p.
        by_log_area = (coupling.losses * (weighted * moments.conj()).real.sum(axis=1)).reshape(shape)
        (slope_u, slope_v), area = self.slopes, area_factor(*self.slopes)
        by_slope = by_log_area * rule.area_power / (area * area)
        return Pull(
            through_slopes=rule.pull_slopes(
                by_slope * slope_u, by_slope * slope_v + by_angle / (1 + slope_v * slope_v)
            ),
            through_heights=rule.pull_heights(by_height),
            rule=rule,
            area_worth=by_log_area / (rule.weights * area**rule.area_power),
        )


def _gram(whitened: Complex) -> Complex:
    return whitened.conj().T @ whitened
