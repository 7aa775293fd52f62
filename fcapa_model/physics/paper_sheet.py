"""The paper's sheet: a current along z, under a budget on ∫|J|².

Q[m, i] = ∫ H_m conj(H_i) ζ du dv        J_k = Σ_i conj(H_i) C[i, k]
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Index, Real
from ..errors import CancelCheck, InputError, stop_if
from ..geometry.quadrature import (
    Order,
    Rule,
    gauss_legendre,
    gauss_rule,
    node_count,
    order_for_phase,
    row_blocks,
)
from ..geometry.surface import Surface, area_factor
from .channel import Channel, Rays
from .sheet import ShapeGradient
from .sources import DipoleGrid, Nodes

_MOST_DIPOLE_SAMPLES = 12_000_000


class PaperSheet:
    def __init__(self, channel: Channel, rule: Rule, cancelled: CancelCheck = None) -> None:
        self.rule, self._channel, self._cancelled = rule, channel, cancelled
        self._cached_rays: list[tuple[slice, Rays]] | None = None

    def gram(self, control: Real) -> Complex:
        return self._gram(self._blocks(), self.rule.heights(control), self.rule.node_weights(control))

    def gram_of_nodes(self, nodes: Nodes) -> Complex:
        return self._gram(_ray_blocks(self._channel, nodes.u, nodes.v), nodes.heights, nodes.areas)

    def fourier_gram(self, highest: Sequence[int]) -> Complex:
        """The harmonics are orthonormal, so Q is the Gram matrix of the channels' Fourier coefficients."""
        aperture, axes, transforms = self.rule.aperture, [], []
        for size, n in zip((aperture.size_x_m, aperture.size_z_m), highest, strict=True):
            # The harmonic and the channel each turn at most n times; a near user adds a peak.
            nodes, weights = gauss_legendre(order_for_phase(5 * np.pi * n) + 8)
            waves = np.exp(2j * np.pi * np.outer(np.arange(-n, n + 1), nodes))
            axes.append(nodes * size)
            transforms.append(waves * weights * size**0.5)
        (u, v), (along_u, along_v) = axes, transforms
        spectra = np.empty((len(self._channel), len(along_u) * len(along_v)), complex)
        across = np.empty((len(u), len(along_v)), complex)
        for k in range(len(spectra)):
            for rows, rays in _ray_blocks(self._channel[k : k + 1], u, v):
                stop_if(self._cancelled)
                across[rows] = rays.channel(np.zeros((len(u[rows]), len(v)))).reshape(-1, len(v)) @ along_v.T
            spectra[k] = (along_u @ across).ravel()
        return spectra @ spectra.conj().T

    def sample(self, control: Real) -> "_Sample":
        heights, slopes = self.rule.heights(control), self.rule.slopes(control)
        area = area_factor(*slopes)
        weights = self.rule.weights * area**self.rule.area_power
        gram, channels = np.zeros((len(self._channel),) * 2, complex), []
        for rows, rays in self._blocks():
            stop_if(self._cancelled)
            channel, slope = rays.with_derivatives(heights[rows])
            gram += _weighted_gram(channel, weights[rows])
            channels.append((channel, slope))
        return _Sample(self.rule, slopes, area, channels, gram)

    def among(self, users: Index) -> "PaperSheet":
        sheet = PaperSheet(self._channel[users], self.rule, self._cancelled)
        sheet._cached_rays = list(sheet._blocks())
        return sheet

    def currents(self, control: Real, coefficients: Complex) -> "_Currents":
        return _Currents(self._channel, Surface(self.rule.aperture, control), coefficients)

    def _blocks(self) -> Iterable[tuple[slice, Rays]]:
        return self._cached_rays or _ray_blocks(self._channel, self.rule.u, self.rule.v)

    def _gram(self, blocks: Iterable[tuple[slice, Rays]], heights: Real, weights: Real) -> Complex:
        gram = np.zeros((len(self._channel),) * 2, complex)
        for rows, rays in blocks:
            stop_if(self._cancelled)
            gram += _weighted_gram(rays.channel(heights[rows]), weights[rows])
        return gram


@dataclass(frozen=True, eq=False)
class _Sample:
    rule: Rule
    slopes: tuple[Real, Real]
    area: Real
    """ζ at the nodes."""
    channels: list[tuple[Complex, Complex]]
    """H and ∂H/∂y, each (K, nodes), in blocks of the rule's rows."""
    gram: Complex

    def pull(self, by_gram: Complex) -> ShapeGradient:
        """With h the K channels at a node of weight w: dR = Σ w (hᴴ S h · dζ + ζ · 2 Re(hᴴ S ∂h/∂y) · dg)."""
        area_blocks, height_blocks = [], []
        for channel, slope in self.channels:
            mixed = by_gram @ channel
            area_blocks.append(_real_dot(mixed, channel))
            height_blocks.append(_real_dot(mixed, slope))
        by_area = np.concatenate(area_blocks).reshape(self.area.shape)
        by_height = 2 * np.concatenate(height_blocks).reshape(self.area.shape)
        rule, power = self.rule, self.rule.area_power
        by_slope = rule.weights * by_area * power * self.area ** (power - 2)
        return ShapeGradient(
            through_slopes=rule.pull_slopes(by_slope * self.slopes[0], by_slope * self.slopes[1]),
            through_heights=rule.pull_heights(rule.weights * self.area**power * by_height),
            rule=rule,
            by_area=by_area,
        )


@dataclass(frozen=True, eq=False)
class _Currents:
    channel: Channel
    surface: Surface
    coefficients: Complex

    def channels(self, u: Real, v: Real) -> Complex:
        values = self.channel.rays(u, v).channel(self.surface.heights(u, v))
        return values.T.reshape(len(u), len(v), len(self.channel))

    def on_grid(self, u: Real, v: Real, streams: list[int], cancelled: CancelCheck = None) -> Complex:
        heights, coefficients = self.surface.heights(u, v), self.coefficients[:, streams]
        currents = np.empty((len(u), len(v), len(streams)), complex)
        for rows, rays in _ray_blocks(self.channel, u, v):
            stop_if(cancelled)
            block = rays.channel(heights[rows]).conj().T @ coefficients
            currents[rows] = block.reshape(currents[rows].shape)
        return currents

    def for_display(self, u: Real, v: Real, streams: list[int]) -> Complex:
        return self.on_grid(u, v, streams)

    def dipoles(self, order: Order, streams: list[int], cancelled: CancelCheck = None) -> DipoleGrid:
        aperture = self.surface.aperture
        count = node_count(aperture, order)
        if count * (len(streams) + 3) > _MOST_DIPOLE_SAMPLES:
            raise InputError(
                f"this field needs {count:,} points on the surface, more than fit in memory; "
                "lower the frequency or the aperture's size"
            )
        nodes = Nodes.on(gauss_rule(aperture, order), self.surface.control_points_m, tilted=False)
        moments = self.on_grid(nodes.u, nodes.v, streams, cancelled)
        moments *= nodes.areas[:, :, None]
        return DipoleGrid(self.surface, nodes, moments)


def _ray_blocks(channel: Channel, u: Real, v: Real) -> Iterable[tuple[slice, Rays]]:
    """Made one at a time, so that memory does not grow with the grid."""
    return ((rows, channel.rays(u[rows], v)) for rows in row_blocks(len(u), len(v), len(channel)))


def _weighted_gram(channel: Complex, weights: Real) -> Complex:
    return (channel * weights.ravel()) @ channel.conj().T


def _real_dot(one: Complex, other: Complex) -> Real:
    """Re Σ_k conj(one[k, n]) other[k, n]. Seen as floats, real and imaginary parts alternate along n."""
    products = np.einsum("kn,kn->n", one.view(float), other.view(float))
    return products[::2] + products[1::2]
