"""The sheet models, each with the rules that it needs. A new one is a class here and a line in `MODELS`."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np

from ..arrays import Complex, Real
from ..errors import CancelCheck, InputError
from ..geometry.base_shape import base_extremes, detail
from ..geometry.limits import limits_of
from ..geometry.quadrature import Rule, gauss_rule, node_count
from ..geometry.surface import span_count
from ..records import SHEET_MODELS, Aperture
from .backplane import Backplane, backed, backplane_y_m
from .channel import Channel, wave_count
from .coupled.rules import (
    MOST_CHECK_NODES,
    MOST_SEARCH_NODES,
    ArcOrders,
    ArcRule,
    SpanOrders,
    span_node_count,
    span_rule,
)
from .coupled.sheet import CoupledSheet, pull_together
from .orders import MAX_SOLVER_NODES, MAX_SOLVER_SAMPLES, solver_order
from .paper_sheet import PaperSheet
from .sheet import Sample, ShapeGradient, Sheet
from .sources import Surroundings


class SheetModel(Protocol):
    """All that the rest needs to know of a model. Nothing else compares its name."""

    title: str
    short_title: str
    description: str
    reads: frozenset[str] = frozenset()
    """The keys of `Aperture` that it heeds, of those that not every model does."""
    current_follows_surface: bool
    """Otherwise it flows along z."""
    budget_is_input_power: bool
    """The watts that are radiated, or lost in `sheet_resistance_ohm`. Otherwise the budget is on ∫|J|²."""
    has_mutual_coupling: bool
    """Then a Gram matrix takes the square of the nodes, and a drag cannot wait for a new shape."""
    rewards_area: bool
    """Whether the rate grows with the area, whoever the users are."""
    suits_paper_solver: bool = False
    element_area_power: int
    """A discrete element counts with ζ to this power."""
    rate_tolerance: float
    """The check ends when no user's rate moves by this much from one rule to the next."""

    def surroundings(self, aperture: Aperture, wavelength_m: float) -> Surroundings:
        """What the sheet radiates into. Its Gram matrix must be for the same."""
        return Surroundings()

    def sheet(self, channel: Channel, rule: Rule, cancelled: CancelCheck) -> Sheet: ...

    def pull_all(self, samples: Sequence[Sample], by_grams: Sequence[Complex]) -> list[ShapeGradient]:
        """For samples of one surface: terms that add up to the sum of their gradients."""
        return [sample.pull(by_gram) for sample, by_gram in zip(samples, by_grams, strict=True)]

    def search_rule(self, aperture: Aperture, channels: Sequence[Channel]) -> Rule:
        """One rule that is good enough to search with each of these channels."""

    def check_rules(self, aperture: Aperture, channel: Channel, control: Real) -> Iterator[tuple[Rule, int]]:
        """Ever finer rules for a surface, each with the number of nodes of the next."""

    def most_check_nodes(self, waves: int, settled: bool) -> float:
        """Once the rates have settled, a finer rule only helps the nulls, and is worth less."""

    def require_room(self, aperture: Aperture, channel: Channel) -> None:
        """Refuse a scene that would not fit in memory."""


class PaperModel(SheetModel):
    title, short_title = "Ideal current (the paper)", "Ideal current"
    description = "Ideal: a current along z with no loss, under a budget on ∫|J|²."
    current_follows_surface = budget_is_input_power = has_mutual_coupling = False
    rewards_area = suits_paper_solver = True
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
        nodes, users = node_count(aperture, solver_order(aperture, channel)), wave_count(channel)
        most = min(MAX_SOLVER_NODES, MAX_SOLVER_SAMPLES // users)
        if nodes > most:
            counted = "users" if users == len(channel) else "paths"
            remedy = f"lower frequency_hz, the aperture's size, control_points or the number of {counted}"
            if aperture.shape == "height_map":
                remedy += ", and check the unit of the heights"
            raise InputError(
                f"aperture: the quadrature would need {nodes:,} points, and {most:,} fit in memory with "
                f"{users} {counted}; {remedy}"
            )


class CoupledModel(SheetModel):
    title, short_title = "Coupled, in watts", "Coupled"
    description = "Coupled: a current along the sheet, under a budget on the watts that go in."
    reads = frozenset({"sheet_resistance_ohm", "backplane_gap_wavelengths"})
    current_follows_surface = budget_is_input_power = has_mutual_coupling = True
    rewards_area = False
    element_area_power = 0
    rate_tolerance = 5e-3
    _GROWTH = 1.2

    def surroundings(self, aperture: Aperture, wavelength_m: float) -> Surroundings:
        plane = backplane_y_m(aperture, wavelength_m)
        return Surroundings() if plane is None else Backplane(plane)

    def sheet(self, channel: Channel, rule: Rule, cancelled: CancelCheck) -> Sheet:
        return CoupledSheet(backed(channel, rule.aperture), rule, cancelled)

    def pull_all(self, samples: Sequence[Any], by_grams: Sequence[Complex]) -> list[ShapeGradient]:
        return [pull_together(samples, by_grams)]

    def search_rule(self, aperture: Aperture, channels: Sequence[Channel]) -> Rule:
        return ArcRule(aperture, min(channels, key=lambda one: np.linalg.norm(one.targets_m, axis=1).min()))

    def check_rules(self, aperture: Aperture, channel: Channel, control: Real) -> Iterator[tuple[Rule, int]]:
        orders = ArcOrders(aperture, channel).of(control)
        if span_node_count(self._finer(orders)) > MOST_CHECK_NODES:
            raise InputError(
                "aperture: this surface is too steep for the coupled model to check in memory; "
                "set a material limit, or lower morph_range_wavelengths or control_points"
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
            "morph_range_wavelengths, tighten a material limit, or use the paper's model"
        )

    def _steepest(self, aperture: Aperture, channel: Channel) -> SpanOrders:
        """The orders of a tray as deep as the band, or of the limits' steepest slope if that takes fewer."""
        reach = aperture.morph_range_wavelengths * channel.wavelength_m / 2
        orders = ArcOrders(aperture, channel)
        tray = np.pad(np.full((aperture.control_points - 2,) * 2, -reach), 1, constant_values=reach)
        candidates = [max(orders.of(tray), orders.of(-tray), key=span_node_count)]
        relief = 2 * reach + float(np.ptp(base_extremes(aperture)))
        for limit in limits_of(aperture).values():
            slopes = [limit.steepest(relief, side) for side in (aperture.size_x_m, aperture.size_z_m)]
            if max(slopes) < math.inf:
                candidates.append(orders.for_slopes(*slopes))
        return min(candidates, key=span_node_count)

    def _finer(self, orders: SpanOrders) -> SpanOrders:
        along_u, along_v = (tuple(math.ceil(self._GROWTH * order) for order in axis) for axis in orders)
        return along_u, along_v


MODELS: dict[str, SheetModel] = SHEET_MODELS
MODELS.update(paper=PaperModel(), coupled=CoupledModel())
