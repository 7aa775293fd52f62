"""The study of a sheet that misses its shape."""

from dataclasses import dataclass

from ..analysis.schemes import SCHEMES, Bench, Measured, Scheme
from ..analysis.tolerance import rates_with_shape_error
from ..errors import InputError
from ..kept import Kept
from ..scenario import Scenario
from .kind import Kind

_SOLVED: Kept[Scenario, Measured] = Kept(16)
"""A drop's values follow one another, and all have the same solves."""


@dataclass(frozen=True)
class ShapeError(Kind):
    """A value leaves the scenario as it is, and disturbs each scheme's result."""

    offered = tuple(name for name in Kind.offered if name not in SCHEMES or not SCHEMES[name].only_rates)

    def require(self, scheme: str, scenario: Scenario) -> None:
        super().require(scheme, scenario)
        if scheme in SCHEMES and SCHEMES[scheme].only_rates:
            raise InputError(f"{scheme} has no surface to disturb; use {', '.join(self.offered)}")

    def measure(self, scheme: Scheme, bench: Bench, value: float) -> Measured:
        if scheme.plain is None:
            exact = scheme.measure(bench)
        else:
            exact = _SOLVED.get(scheme.plain(bench.scenario), lambda: scheme.measure(bench))
        assert exact.result is not None
        return Measured(
            rates_with_shape_error(exact.result, value, bench.cancelled).mean(axis=0), exact.stretch
        )
