"""The search for an array whose elements each move along y: a flexible intelligent metasurface.

Each element's contribution oscillates with its height, so there are very many maxima. After every climb, the
elements that would gain most at some other height jump there, and the climb goes on.
"""

import numpy as np

from ...arrays import Real
from ...beamforming.gram import normalized
from ...geometry.base_shape import base_extremes
from ...physics.backplane import backed
from ...scenario import channel_of, plane_y_m
from .ascent import Ascent
from .reduced import ReducedObjective
from .search import Candidate, Search
from .standoff import heights_before_plane

_TOLERANCE = 1e-4
_ELEMENTS_IN_ALL_STARTS, _MOST_STARTS = 128, 24
"""A small array gets more random starts: its maxima differ more, and its climbs cost less."""
_JUMPS, _PROBES_A_WAVELENGTH, _MOST_PROBES = 4, 8, 33


class ElementSearch(Search):
    def cold(self) -> None:
        problem = self.problem
        if self.begin(problem.unmorphed):
            return
        for control in self._starts():
            point = self._climbed(self.tuned(control, self.best.allocation))
            for _ in range(_JUMPS):
                if (jumped := self._jumped(point)) is None:
                    break
                point = self._climbed(jumped)
            self.offer(self.reselected(point, widely=False) or point)

    def _starts(self) -> list[Real]:
        """A flat array, one in two layers a quarter wavelength apart, and seeded random ones."""
        problem, scenario = self.problem, self.problem.scenario
        reach, base, wavelength = problem.half_range_m, problem.rule.base, scenario.radio.wavelength_m
        height = sum(base_extremes(scenario.aperture)) / 2
        if plane_y_m(scenario) is not None:
            reduced = ReducedObjective([problem], [self.best.allocation])
            height = heights_before_plane(
                scenario.aperture, reach, wavelength, lambda y: reduced.value((y - base).clip(-reach, reach))
            )[0]
        layers = wavelength / 8 * (-1.0) ** np.indices(base.shape).sum(axis=0)
        count = min(_MOST_STARTS, _ELEMENTS_IN_ALL_STARTS // base.size)
        random = np.random.default_rng(0).uniform(-reach, reach, (count, *base.shape))
        return [control.clip(-reach, reach) for control in (height - base, height - base + layers, *random)]

    def _climbed(self, start: Candidate) -> Candidate:
        points = [start]
        Ascent(self.problem, start, points.append).run(_TOLERANCE)
        return max(points, key=lambda point: point.value)

    def _jumped(self, point: Candidate) -> Candidate | None:
        """To first order, and without coupling, an element with the channels h adds hᴴ S h to R."""
        problem, objective, allocation = self.problem, self.objective, point.allocation
        involved = objective.involved(allocation)
        sample, reach = problem.sample(point.control, involved), problem.half_range_m
        found = objective.derivatives(sample.gram, allocation, objective.amplitudes(allocation))
        by_gram = normalized(found.by_gram, sample.scale)
        channel = backed(channel_of(problem.scenario), problem.scenario.aperture)
        rays = channel[problem.receivers[involved]].rays(problem.rule.u, problem.rule.v)

        def worth(control: Real | float) -> Real:
            channels = rays.channel(problem.rule.base + control)
            return (channels.conj() * (by_gram @ channels)).real.sum(axis=0)

        wavelengths = problem.scenario.aperture.morph_range_wavelengths
        probes = np.linspace(-reach, reach, min(_MOST_PROBES, 2 + int(_PROBES_A_WAVELENGTH * wavelengths)))
        gains = np.array([worth(probe) for probe in probes]) - worth(point.control)  # (probes, elements)
        order = np.argsort(-gains.max(axis=0))[: np.count_nonzero(gains.max(axis=0) > 0)]
        while len(order):  # first order holds for only a few elements at once
            control = point.control.copy()
            control.flat[order] = probes[gains.argmax(axis=0)[order]]
            jumped = self.settled(control, allocation)
            if jumped.value > point.value + _TOLERANCE * self.unit(point):
                return jumped
            order = order[: len(order) // 3]
        return None
