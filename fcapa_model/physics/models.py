"""The sheet models, each with the rules that it needs. A new one is a class here and a line in `MODELS`."""

import math
from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from ..arrays import Real
from ..errors import CancelCheck, InputError
from ..geometry.base_shape import detail
from ..geometry.quadrature import Rule, gauss_rule, node_count
from ..geometry.surface import span_count
from ..records import Aperture
from .channel import Channel
from .coupled.rules import (
    MOST_CHECK_NODES,
    MOST_SEARCH_NODES,
    ArcOrders,
    ArcRule,
    SpanOrders,
    span_node_count,
    span_rule,
)
from .coupled.sheet import CoupledSheet
from .orders import require_room, solver_order
from .paper_sheet import PaperSheet
from .sheet import Sheet


class SheetModel(Protocol):
    in_watts: bool
    """Whether its budget is the power that goes in, and its current follows the surface."""
    is_slow: bool
    """Whether a new shape takes far longer than new currents, so that a drag cannot wait for it."""
    element_area_power: int
    """A discrete element counts with ζ to this power."""
    rate_tolerance: float
    """The check ends when no user's rate moves by this much from one rule to the next."""

    def sheet(self, channel: Channel, rule: Rule, cancelled: CancelCheck) -> Sheet: ...

    def search_rule(self, aperture: Aperture, channels: Sequence[Channel]) -> Rule:
        """One rule that is good enough to search with each of these channels."""

    def check_rules(self, aperture: Aperture, channel: Channel, control: Real) -> Iterator[tuple[Rule, int]]:
        """Ever finer rules for a surface, each with the number of nodes of the next."""

    def most_check_nodes(self, waves: int, settled: bool) -> float:
        """Once the rates have settled, a finer rule only helps the nulls, and is worth less."""

    def require_room(self, aperture: Aperture, channel: Channel) -> None:
        """Refuse a scene that would not fit in memory."""


class _Paper:
    in_watts = is_slow = False
    element_area_power = 2  # the paper puts ζ in each element's amplitude
    rate_tolerance = 3e-3
    _GROWTH = 1.5

    def sheet(self, channel: Channel, rule: Rule, cancelled: CancelCheck) -> Sheet:
        return PaperSheet(channel, rule, cancelled)

    def search_rule(self, aperture: Aperture, channels: Sequence[Channel]) -> Rule:
        along_u, along_v = zip(*(solver_order(aperture, channel) for channel in channels), strict=True)
        return gauss_rule(aperture, (max(along_u), max(along_v)))

    def check_rules(self, aperture: Aperture, channel: Channel, control: Real) -> Iterator[tuple[Rule, int]]:
        least = math.ceil(detail(aperture) / span_count(aperture))
        along_u, along_v = (math.ceil(self._GROWTH * max(least, n)) for n in solver_order(aperture, channel))
        while True:
            rule = gauss_rule(aperture, (along_u, along_v))
            along_u, along_v = math.ceil(self._GROWTH * along_u), math.ceil(self._GROWTH * along_v)
            yield rule, node_count(aperture, (along_u, along_v))

    def most_check_nodes(self, waves: int, settled: bool) -> float:
        return min(3e6, (1e6 if settled else 1e8) / waves)

    def require_room(self, aperture: Aperture, channel: Channel) -> None:
        require_room(aperture, channel)


class _Coupled:
    in_watts = is_slow = True
    element_area_power = 0
    rate_tolerance = 5e-3
    _GROWTH = 1.2

    def sheet(self, channel: Channel, rule: Rule, cancelled: CancelCheck) -> Sheet:
        return CoupledSheet(channel, rule, cancelled)

    def search_rule(self, aperture: Aperture, channels: Sequence[Channel]) -> Rule:
        return ArcRule(aperture, min(channels, key=lambda one: np.linalg.norm(one.targets_m, axis=1).min()))

    def check_rules(self, aperture: Aperture, channel: Channel, control: Real) -> Iterator[tuple[Rule, int]]:
        orders = ArcOrders(aperture, channel).of(control)
        if span_node_count(self._finer(orders)) > MOST_CHECK_NODES:
            raise InputError(
                "aperture: this surface is too steep for the coupled model to check in memory; "
                "set max_slope, or lower morph_range_wavelengths or control_points"
            )
        while True:
            rule, orders = span_rule(aperture, orders), self._finer(orders)
            yield rule, span_node_count(orders)

    def most_check_nodes(self, waves: int, settled: bool) -> float:
        return 2000 if settled else MOST_CHECK_NODES

    def require_room(self, aperture: Aperture, channel: Channel) -> None:
        steepest = self._steepest(aperture, channel)
        nodes = span_node_count(steepest)
        if nodes <= MOST_SEARCH_NODES and span_node_count(self._finer(steepest)) <= MOST_CHECK_NODES:
            return
        width, height = (size / channel.wavelength_m for size in (aperture.size_x_m, aperture.size_z_m))
        raise InputError(
            f"aperture.model: this sheet of {width:.3g} × {height:.3g} wavelengths needs {nodes:,} points in "
            "the coupled model, more than fit in memory; lower frequency_hz, the size, control_points or "
            "morph_range_wavelengths, set a lower max_slope, or use the paper's model"
        )

    def _steepest(self, aperture: Aperture, channel: Channel) -> SpanOrders:
        """The orders of a tray as deep as the band, or of the slope limit everywhere if that takes fewer."""
        reach = aperture.morph_range_wavelengths * channel.wavelength_m / 2
        orders = ArcOrders(aperture, channel)
        tray = np.pad(np.full((aperture.control_points - 2,) * 2, -reach), 1, constant_values=reach)
        candidates = [max(orders.of(tray), orders.of(-tray), key=span_node_count)]
        if aperture.max_slope is not None:
            candidates.append(orders.for_slopes(aperture.max_slope, aperture.max_slope))
        return min(candidates, key=span_node_count)

    def _finer(self, orders: SpanOrders) -> SpanOrders:
        along_u, along_v = (tuple(math.ceil(self._GROWTH * order) for order in axis) for axis in orders)
        return along_u, along_v


MODELS: dict[str, SheetModel] = {"paper": _Paper(), "coupled": _Coupled()}
