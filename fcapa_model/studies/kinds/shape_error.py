"""The study of a sheet that misses its shape."""

from dataclasses import dataclass

from ...analysis.schemes import SCHEMES, Measured, Scheme, SolveCache
from ...analysis.tolerance import metric_at_risk, performance_with_shape_error
from ...beamforming.metrics import Metric
from ...cache import LruCache
from ...errors import InputError
from ...scenario import Scenario
from .kind import Kind

_SOLVED: LruCache[Scenario, Measured] = LruCache(16)
"""A drop's values follow one another, and all have the same solves."""


@dataclass(frozen=True)
class ShapeError(Kind):
    """A value leaves the scenario as it is, and disturbs each scheme's result."""

    offered = tuple(name for name in Kind.offered if name not in SCHEMES or not SCHEMES[name].only_rates)

    def require(self, scheme: str, scenario: Scenario) -> None:
        super().require(scheme, scenario)
        if scheme in SCHEMES and SCHEMES[scheme].only_rates:
            raise InputError(f"{scheme} has no surface to disturb; use {', '.join(self.offered)}")

    def measure(self, scheme: Scheme, solves: SolveCache, value: float) -> Measured:
        if scheme.plain is None:
            exact = scheme.measure(solves)
        else:
            exact = _SOLVED.get(
                scheme.plain(solves.scenario, solves.cancelled), lambda: scheme.measure(solves)
            )
        assert exact.result is not None
        figures = performance_with_shape_error(exact.result, value, solves.cancelled)
        return exact._replace(figures=figures, result=None)

    def metric(self, scenario: Scenario) -> Metric:
        return metric_at_risk(scenario)
