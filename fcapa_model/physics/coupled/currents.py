"""The coupled sheet's currents, between the nodes too."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Complex, Real
from ...errors import CancelCheck
from ...geometry.quadrature import Order, Rule
from ...geometry.surface import span_count
from ..channel import Channel
from ..line_of_sight import IMPEDANCE
from ..nodes import Nodes
from .coupling import kernel_times
from .kernel import Dipoles


@dataclass(frozen=True, eq=False)
class CoupledCurrents:
    channel: Channel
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
        sources = Nodes.on(self.rule, self.control, tilted=True)
        coupled = kernel_times(
            Dipoles.of(at.points, at.directions, wavelength),
            Dipoles.of(sources.points, sources.directions, wavelength),
            self.moments[:, streams],
            cancelled,
        )
        driven = at.channels(self.channel).conj().T @ self.coefficients[:, streams]
        conductance = IMPEDANCE / (2 * self.rule.aperture.sheet_resistance_ohm)
        currents = np.asarray(conductance * (driven - 2 * np.pi / wavelength**2 * coupled), complex)
        return currents.reshape(len(u), len(v), len(streams))

    def sketch(self, u: Real, v: Real, streams: list[int]) -> Complex:
        """The polynomial through each span's nodes, within a few per cent of the peak."""
        nodes, moments = self.dipoles((0, 0), streams)
        aperture = self.rule.aperture
        along_u = _interpolation(nodes.u / aperture.size_x_m, u / aperture.size_x_m, span_count(aperture))
        along_v = _interpolation(nodes.v / aperture.size_z_m, v / aperture.size_z_m, span_count(aperture))
        by_stream = along_u @ (moments.transpose(2, 0, 1) / nodes.areas) @ along_v.T
        return np.asarray(by_stream.transpose(1, 2, 0), complex)

    def dipoles(
        self, order: Order, streams: list[int], cancelled: CancelCheck = None
    ) -> tuple[Nodes, Complex]:
        """Always the rule's own: it resolves κ, and so a wave in any direction."""
        nodes = Nodes.on(self.rule, self.control, tilted=True)
        return nodes, self.moments[:, streams].reshape(*nodes.areas.shape, len(streams))


def _interpolation(nodes: Real, points: Real, spans: int) -> Real:
    """(points, nodes): Lagrange's weights within each span. Both run from −½ to ½."""
    node_spans, point_spans = (
        np.clip(((x + 0.5) * spans).astype(int), 0, spans - 1) for x in (nodes, points)
    )
    weights = np.zeros((len(points), len(nodes)))
    for span in range(spans):
        own, inside = node_spans == span, point_spans == span
        at_nodes, at_points = (
            np.polynomial.legendre.legvander(2 * ((x + 0.5) * spans - span) - 1, own.sum() - 1)
            for x in (nodes[own], points[inside])
        )
        weights[np.ix_(inside, own)] = at_points @ np.linalg.inv(at_nodes)
    return weights
