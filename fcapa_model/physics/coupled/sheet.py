"""The coupled sheet's Gram matrix, its gradient and its currents. H is (K, N), and A is in `coupling.py`.

X = A⁻¹ Hᴴ        Q = H X        the streams' current moments are X C
dR = tr(S dQ) = 2 Re tr(S dH X) − tr(S Xᴴ dA X)
"""

import weakref
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Complex, Index, Real
from ...errors import CancelCheck, InputError
from ...geometry.quadrature import Order, Rule, gauss_rule, lagrange_weights
from ...geometry.surface import Surface, area_factor, span_count
from ..backplane import backplane_y_m
from ..channel import Channel
from ..line_of_sight import IMPEDANCE
from ..sheet import ShapeGradient
from ..sources import DipoleGrid, Nodes
from .coupling import Coupling, Setting, coupling_of, kernel_times, real_product
from .rules import MOST_SEARCH_NODES, order_for_arc


class CoupledSheet:
    def __init__(
        self, channel: Channel, rule: Rule, cancelled: CancelCheck = None, rough: bool = False
    ) -> None:
        self.rule, self._channel, self._cancelled, self._rough = rule, channel, cancelled, rough
        aperture, wavelength = rule.aperture, channel.wavelength_m
        self._setting = Setting(
            wavelength, aperture.sheet_resistance_ohm, backplane_y_m(aperture, wavelength)
        )
        self._last: tuple[weakref.ref[Coupling], Complex] | None = None

    def gram(self, control: Real) -> Complex:
        return self.gram_of_nodes(Nodes.on(self.rule.fitted_to(control), control, tilted=True))

    def gram_of_nodes(self, nodes: Nodes) -> Complex:
        return _gram(self._whitened(nodes, self._coupling(nodes)))

    def fourier_gram(self, highest: Sequence[int]) -> Complex:
        """With the harmonics' moments B: Q = H B (Bᴴ A B)⁻¹ Bᴴ Hᴴ, where Bᴴ A B = (Lᵀ B)ᴴ (Lᵀ B)."""
        aperture, spans = self.rule.aperture, span_count(self.rule.aperture)
        # A harmonic turns a little faster than κ.
        along_u, along_v = (int(order_for_arc(np.array(2 * np.pi * n / spans))) + 1 for n in highest)
        rule = gauss_rule(aperture, (along_u, along_v))
        if rule.weights.size > MOST_SEARCH_NODES / 2:
            raise InputError(
                "the harmonics' coupling does not fit in memory; lower the frequency or the size"
            )
        waves: list[Complex] = [
            np.exp(2j * np.pi * np.outer(axis, np.arange(-n, n + 1)))
            for axis, n in zip((rule.u / aperture.size_x_m, rule.v / aperture.size_z_m), highest, strict=True)
        ]
        nodes = Nodes.on(rule, np.zeros((aperture.control_points,) * 2), tilted=True)
        coupling, moments = self._coupling(nodes), nodes.areas.reshape(-1, 1) * np.kron(waves[0], waves[1])
        allowed = np.linalg.qr(real_product(np.tril(coupling.lower).T, moments))[0]
        return _gram(allowed.conj().T @ self._whitened(nodes, coupling))

    def sample(self, control: Real) -> "_Sample":
        rule = self.rule.fitted_to(control)
        nodes = Nodes.on(rule, control, tilted=True)
        slopes = rule.slopes(control)
        coupling = self._coupling(nodes)
        rays = self._channel.rays(rule.u, rule.v)
        channel, by_height, by_angle = rays.with_derivatives(nodes.heights, slopes[1])
        whitened = coupling.whiten(channel.conj().T)
        wavenumber = 2 * np.pi / self._channel.wavelength_m
        return _Sample(rule, slopes, coupling, whitened, by_height, by_angle, wavenumber, self._cancelled)

    def among(self, users: Index) -> "CoupledSheet":
        return CoupledSheet(self._channel[users], self.rule, self._cancelled, rough=True)

    def currents(self, control: Real, coefficients: Complex) -> "_Currents":
        nodes = Nodes.on(self.rule, control, tilted=True)
        coupling = self._coupling(nodes)
        moments = coupling.moments(self._whitened(nodes, coupling) @ coefficients)
        return _Currents(self._channel, self._setting, self.rule, control, coefficients, moments)

    def _whitened(self, nodes: Nodes, coupling: Coupling) -> Complex:
        """L⁻¹ Hᴴ. The last is remembered, since a result's currents follow its Gram matrix."""
        if self._last is None or self._last[0]() is not coupling:
            self._last = weakref.ref(coupling), coupling.whiten(nodes.channels(self._channel).conj().T)
        return self._last[1]

    def _coupling(self, nodes: Nodes) -> Coupling:
        return coupling_of(nodes, self._setting, self._rough, self._cancelled)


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
    cancelled: CancelCheck

    @cached_property
    def gram(self) -> Complex:
        return _gram(self.whitened)

    def pull(self, by_gram: Complex) -> ShapeGradient:
        return pull_together([self], [by_gram])


def pull_together(samples: Sequence[_Sample], by_grams: Sequence[Complex]) -> ShapeGradient:
    """The sum of the gradients of samples on one surface, for one pass over κ.

    A node's height and angle enter H, and its row and its column of κ. Its area enters the loss.
    """
    first = samples[0]
    coupling, rule, shape = first.coupling, first.rule, first.rule.weights.shape
    moments = coupling.moments(np.hstack([one.whitened for one in samples]))  # X, (N, ΣK)
    parts = np.hsplit(moments, np.cumsum([len(by_gram) for by_gram in by_grams[:-1]]))
    weighted = np.hstack([part @ by_gram for part, by_gram in zip(parts, by_grams, strict=True)])  # X S

    def through_channel(derivatives: list[Complex]) -> Real:
        return 2 * (weighted * np.vstack(derivatives).T).real.sum(axis=1)

    of_height, of_angle = coupling.pull(weighted, moments, first.cancelled)
    by_height = through_channel([one.channel_by_height for one in samples]) - first.wavenumber * of_height
    by_angle = (through_channel([one.channel_by_angle for one in samples]) - of_angle).reshape(shape)
    # The loss is in proportion to 1/a, so ∂R/∂ln a = loss · (X S Xᴴ)_nn, and a = w ζ^p.
    by_log_area = (coupling.losses * (weighted * moments.conj()).real.sum(axis=1)).reshape(shape)
    (slope_u, slope_v), area = first.slopes, area_factor(*first.slopes)
    by_slope = by_log_area * rule.area_power / (area * area)
    return ShapeGradient(
        through_slopes=rule.pull_slopes(
            by_slope * slope_u, by_slope * slope_v + by_angle / (1 + slope_v * slope_v)
        ),
        through_heights=rule.pull_heights(by_height.reshape(shape)),
        rule=rule,
        by_area=by_log_area / (rule.weights * area**rule.area_power),
    )


@dataclass(frozen=True, eq=False)
class _Currents:
    channel: Channel
    setting: Setting
    rule: Rule
    control: Real
    coefficients: Complex
    moments: Complex
    """(N, K) in A·m, at the rule's nodes."""

    def channels(self, u: Real, v: Real) -> Complex:
        at = Nodes.at(self.rule.aperture, self.control, u, v, tilted=True)
        return at.channels(self.channel).T.reshape(len(u), len(v), len(self.channel))

    def on_grid(self, u: Real, v: Real, streams: list[int], cancelled: CancelCheck = None) -> Complex:
        """A row of A m = Hᴴ C holds at any point: J = η/(2 R_s) · (Hᴴ C − (2π/λ²) Σ κ m)."""
        wavelength = self.channel.wavelength_m
        at = Nodes.at(self.rule.aperture, self.control, u, v, tilted=True)
        sources = self.setting.sources(Nodes.on(self.rule, self.control, tilted=True))
        coupled = kernel_times(self.setting.dipoles(at), sources, self.moments[:, streams], cancelled)
        driven = at.channels(self.channel).conj().T @ self.coefficients[:, streams]
        conductance = IMPEDANCE / (2 * self.rule.aperture.sheet_resistance_ohm)
        currents = np.asarray(conductance * (driven - 2 * np.pi / wavelength**2 * coupled), complex)
        return currents.reshape(len(u), len(v), len(streams))

    def for_display(self, u: Real, v: Real, streams: list[int]) -> Complex:
        """The polynomial through each span's nodes, within a few per cent of the peak."""
        sheet, aperture = self.dipoles((0, 0), streams), self.rule.aperture
        along_u = _span_weights(sheet.nodes.u, u, aperture.size_x_m, span_count(aperture))
        along_v = _span_weights(sheet.nodes.v, v, aperture.size_z_m, span_count(aperture))
        by_stream = along_u.T @ (sheet.moments.transpose(2, 0, 1) / sheet.nodes.areas) @ along_v
        return np.asarray(by_stream.transpose(1, 2, 0), complex)

    def dipoles(self, order: Order, streams: list[int], cancelled: CancelCheck = None) -> DipoleGrid:
        """Always the rule's own: it resolves κ, and so a wave in any direction."""
        nodes = Nodes.on(self.rule, self.control, tilted=True)
        moments = self.moments[:, streams].reshape(*nodes.areas.shape, len(streams))
        return DipoleGrid(Surface(self.rule.aperture, self.control), nodes, moments)


def _span_weights(nodes: Real, points: Real, size_m: float, spans: int) -> Real:
    orders, _ = np.histogram(nodes, spans, (-size_m / 2, size_m / 2))
    return lagrange_weights(points / size_m, tuple(orders.tolist()))


def _gram(whitened: Complex) -> Complex:
    return whitened.conj().T @ whitened
