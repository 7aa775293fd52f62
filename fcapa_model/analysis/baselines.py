"""FCAPA beside every baseline, with the scenario's own beamformer unless a row says otherwise."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Complex, Real
from ..beamforming.fractional import bcd_cov
from ..beamforming.gram import normalized, rates_of
from ..beamforming.zero_forcing import zero_forcing_design
from ..errors import CancelCheck, InputError
from ..geometry.quadrature import gauss_rule
from ..geometry.surface import Surface
from ..scenario import Scenario
from ..solvers.frozen import TRAINING_DROPS, frozen_shape
from ..solvers.held import best_design, evaluate, rates_on
from ..solvers.parts import sheet_of
from ..solvers.result import Result
from ..solvers.run import one_blas_thread, optimize, solve
from .apertures import element_rule, fourier_gram


@dataclass(frozen=True, eq=False)
class Baseline:
    """One row of a comparison. Where it cannot be computed, the figures are NaN and `note` says why."""

    scheme: str
    label: str
    beamformer: str
    same_beamformer: bool
    """Whether it is the scenario's own, so that a difference in rate is the aperture's."""
    arpu: float
    weighted_rate: float
    rates: Real = field(repr=False)
    stretch: float
    elements_m: Real | None = field(repr=False)
    """(N, 3) positions of a discrete array's elements."""
    note: str


class _Outcome(NamedTuple):
    rates: Real
    stretch: float = 1.0
    elements_m: Real | None = None
    note: str = ""


def rigid(scenario: Scenario, flat: bool, **aperture: Any) -> Scenario:
    """The scenario on a sheet that cannot morph. Limits go, since there is nothing left for them to bind."""
    aperture |= {"morph_range_wavelengths": 0.0, "max_slope": None, "max_stretch": None, "control_points": 8}
    return scenario.replace(aperture=aperture | ({"shape": "flat", "height_map_m": None} if flat else {}))


def continuous_scenario(scenario: Scenario, scheme: str) -> Scenario | None:
    """The scenario whose plain solve is this scheme, where there is one. Any FCAPA's is its own."""
    if scheme in ("capa", "capa_base", "capa_joint", "capa_base_joint"):
        sheet = rigid(scenario, flat="base" not in scheme)
        return sheet.replace(solver={"method": "joint"}) if scheme.endswith("joint") else sheet
    return scenario if scheme == "fcapa" or scheme not in SCHEMES else None


class Comparison:
    """Computes the rows of one scenario on demand, sharing the solves that they have in common."""

    def __init__(
        self, scenario: Scenario, result: Result | None = None, cancelled: CancelCheck = None
    ) -> None:
        self._scenario, self._cancelled = scenario, cancelled
        self._solved = {} if result is None else {scenario: result}

    def row(self, scheme: str) -> Baseline:
        """Raises `InputError` where the scheme cannot be computed for this scenario."""
        compute = SCHEMES[scheme].compute
        with one_blas_thread():
            if compute:
                return self._baseline(scheme, compute(self))
            plain = continuous_scenario(self._scenario, scheme) or self._scenario
            return self._baseline(scheme, self._continuous(plain))

    def rows(self) -> tuple[Baseline, ...]:
        own = self._scenario.solver.method
        return tuple(
            self._row_or_reason(name) for name, scheme in SCHEMES.items() if scheme.beamformer != own
        )

    def _row_or_reason(self, scheme: str) -> Baseline:
        try:
            return self.row(scheme)
        except InputError as error:
            nothing = np.full(len(self._scenario.users), np.nan)
            return self._baseline(scheme, _Outcome(nothing, math.nan, None, f"not available: {error}"))

    def _baseline(self, scheme: str, outcome: _Outcome) -> Baseline:
        own, (label, beamformer, _) = self._scenario.solver.method, SCHEMES[scheme]
        arpu, weighted_rate = float(outcome.rates.mean()), float(self._scenario.weights @ outcome.rates)
        return Baseline(
            scheme, label, beamformer or own, beamformer in (None, own), arpu, weighted_rate, *outcome
        )

    def _solve(self, scenario: Scenario) -> Result:
        if scenario not in self._solved:
            self._solved[scenario] = solve(scenario, cancelled=self._cancelled)
        return self._solved[scenario]

    def _continuous(self, scenario: Scenario) -> _Outcome:
        result = self._solve(scenario)
        return _Outcome(result.rates, result.stretch)

    def _frozen(self) -> _Outcome:
        control = frozen_shape(self._scenario, self._cancelled)
        result = evaluate(self._scenario, control, cancelled=self._cancelled)
        note = f"the best one shape for {TRAINING_DROPS} other drops from the paper's region"
        return _Outcome(result.rates, result.stretch, note=note)

    def _rigid_bcd(self, flat: bool) -> _Outcome:
        result = self._solve(rigid(self._scenario, flat))
        gram = normalized(result.gram, self._scenario.snr_scale)
        return _Outcome(
            rates_of(gram @ bcd_cov(gram, self._scenario.weights, self._cancelled)), result.stretch
        )

    def _zero_forcing(self) -> _Outcome:
        gram = normalized(self._solve(rigid(self._scenario, True)).gram, self._scenario.snr_scale)
        beamformer, nulls_all = zero_forcing_design(gram, self._scenario.weights)
        note = "" if nulls_all else "the aperture cannot separate all users; the others go unserved"
        return _Outcome(rates_of(gram @ beamformer), note=note)

    def _equal_area(self) -> _Outcome:
        aperture, factor = self._scenario.aperture, math.sqrt(self._solve(self._scenario).stretch)
        sizes = {"size_x_m": aperture.size_x_m * factor, "size_z_m": aperture.size_z_m * factor}
        note = "{size_x_m:.3g} m × {size_z_m:.3g} m".format(**sizes)
        return self._continuous(rigid(self._scenario, True, **sizes))._replace(note=note)

    def _fourier(self) -> _Outcome:
        return _Outcome(self._beamform(fourier_gram(rigid(self._scenario, True), self._cancelled)))

    def _mimo(self) -> _Outcome:
        scenario = rigid(self._scenario, True)
        rule, surface = element_rule(scenario), Surface(scenario.aperture, np.zeros((8, 8)))
        gram = sheet_of(scenario, rule, self._cancelled).gram(surface.control_points_m)
        elements = surface.points(rule.u, rule.v).reshape(-1, 3)
        return _Outcome(self._beamform(gram), 1.0, elements, f"{len(rule.u)} × {len(rule.v)} elements")

    def _flexible_mimo(self) -> _Outcome:
        aperture, rule = self._scenario.aperture, element_rule(self._scenario)
        last = optimize(self._scenario, rule, cancelled=self._cancelled)[-1]
        area = gauss_rule(aperture, (16, 16)).node_weights(last.control_points_m).sum()
        elements = Surface(aperture, last.control_points_m).points(rule.u, rule.v).reshape(-1, 3)
        note = f"{len(rule.u)} × {len(rule.v)} elements, each with a gain of ζ² as in the paper"
        return _Outcome(last.rates, float(area / aperture.footprint_m2), elements, note)

    def _beamform(self, gram: Complex) -> Real:
        return rates_on(self._scenario, gram, best_design(self._scenario, gram, self._cancelled))


class Scheme(NamedTuple):
    label: str
    beamformer: str | None
    """None for the scenario's own."""
    compute: Callable[[Comparison], _Outcome] | None = None
    """None for a plain solve of `continuous_scenario`."""

    @property
    def title(self) -> str:
        return f"{self.label} ({self.beamformer})" if self.beamformer else self.label


SCHEMES = {
    "fcapa": Scheme("FCAPA", None),
    "frozen": Scheme("Frozen shape", None, Comparison._frozen),
    "capa_base": Scheme("Rigid CAPA, base shape", None),
    "capa": Scheme("Rigid CAPA, flat", None),
    "equal_area": Scheme("Flat CAPA of equal area", None, Comparison._equal_area),
    "fourier": Scheme("Fourier method, flat", None, Comparison._fourier),
    "flexible_mimo": Scheme("Flexible MIMO", None, Comparison._flexible_mimo),
    "mimo": Scheme("Conventional MIMO", None, Comparison._mimo),
    "capa_base_joint": Scheme("Rigid CAPA, base shape", "joint"),
    "capa_joint": Scheme("Rigid CAPA, flat", "joint"),
    "capa_base_bcd": Scheme("Rigid CAPA, base shape", "BCD-CoV", lambda rows: rows._rigid_bcd(flat=False)),
    "capa_bcd": Scheme("Rigid CAPA, flat", "BCD-CoV", lambda rows: rows._rigid_bcd(flat=True)),
    "zero_forcing": Scheme("Rigid CAPA, flat", "zero forcing", Comparison._zero_forcing),
}


def compare(result: Result, *, cancelled: CancelCheck = None) -> tuple[Baseline, ...]:
    """The result's own row, `fcapa`, followed by every baseline for its scenario."""
    return Comparison(result.scenario, result, cancelled).rows()
