"""A scenario on one rule, as the solvers see it: Q̃ and its derivative as functions of the control points."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Index, Real, read_only, spread
from ..beamforming.gram import Design, normalized
from ..beamforming.uplink import Uplink
from ..errors import CancelCheck
from ..geometry.quadrature import Rule
from ..physics.sheet import Sample, ShapeGradient, Sheet
from ..scenario import Scenario
from .parts import heeded_receivers, objective_of, sheet_of
from .performance import Performance, performance, performance_of
from .result import Iteration, Jump, Result

Recorder = Callable[[Real, Design, Real, float, object, Jump], None]
"""How a solver reports an iteration: control points, design, rates, value, what to resume, any jump."""


def performance_on(scenario: Scenario, gram: Complex, design: Design) -> Performance:
    """A design's figures on a Gram matrix Q."""
    return performance_of(scenario, design.beams(normalized(gram, scenario.snr_scale)))


def snapshot_of(
    index: int, control: Real, figures: Performance, design: Design, resume: object = None, jump: Jump = ""
) -> Iteration:
    return Iteration(
        index, read_only(control.copy()), design=design, resume=resume, jump=jump,
        **figures._replace(rates=read_only(figures.rates))._asdict(),
    )  # fmt: skip


@dataclass(frozen=True, eq=False)
class ScaledSample:
    """A sheet's sample in terms of Q̃ = diag(scale) Q diag(scale)."""

    sample: Sample
    scale: Real

    @property
    def gram(self) -> Complex:
        return normalized(self.sample.gram, self.scale)

    def pull(self, by_gram: Complex) -> ShapeGradient:
        return self.sample.pull(normalized(by_gram, self.scale))


class Problem:
    """The receivers that the objective heeds, on one rule, at the SNR that the search uses."""

    def __init__(self, scenario: Scenario, rule: Rule, cancelled: CancelCheck = None) -> None:
        self.scenario, self.rule, self.cancelled = scenario, rule, cancelled
        self.half_range_m = scenario.morph_range_m / 2
        self.unmorphed: Real = np.zeros(rule.control_shape)
        self.receivers, self.count = heeded_receivers(scenario), len(scenario.users)
        self.weights = scenario.weights[self.receivers]
        self.objective = objective_of(scenario, cancelled)
        self._sheet = sheet_of(scenario, rule, cancelled)
        self._last_used: tuple[bytes, Sheet] = (b"", self._sheet)
        self._everyone = np.arange(len(self.receivers))
        self._scale = scenario.snr_scale[self.receivers]
        true_gram = self.gram(self.unmorphed)
        self.search_scale = self.objective.search_scale(true_gram.diagonal().real)
        self._scale *= self.search_scale
        self.base_gram = normalized(true_gram, self.search_scale)

    def sample(self, control: Real, among: Index | None = None) -> ScaledSample:
        """Evaluate a surface for all of the problem's users, or for those at the indices `among`."""
        among = self._everyone if among is None else among
        return ScaledSample(self._sheet_among(among).sample(control), self._scale[among])

    def gram(self, control: Real, among: Index | None = None) -> Complex:
        """Q̃ alone, at half the cost of a sample."""
        among = self._everyone if among is None else among
        return normalized(self._sheet_among(among).gram(control), self._scale[among])

    def warm_control(self, earlier: Result) -> Real:
        """An earlier result's control points, scaled to this morphing range."""
        control, before = earlier.surface.control_points_m, earlier.scenario.morph_range_m / 2
        if control.shape != self.unmorphed.shape or before == 0:
            return self.unmorphed
        return np.clip(control / before, -1, 1) * self.half_range_m

    def snapshot(
        self, index: int, control: Real, design: Design, rates: Real, value: float, resume: object, jump: Jump
    ) -> Iteration:
        """`rates` and `value` are those of the problem's receivers at the search's SNR."""
        if (self.search_scale == 1).all():
            figures = performance(self.scenario, self.for_everyone(rates), design.used, value)
        else:
            gram = self._sheet.gram(control)
            if isinstance(design, Uplink) and (self.search_scale < 1).any():
                design = self._at_true_snr(gram, design)
            figures = performance_on(self.scenario, gram, design)
        return snapshot_of(index, control, figures, design, resume, jump)

    def for_everyone(self, values: Real | Complex) -> np.ndarray:
        """The values of the problem's receivers, with zeros for the others."""
        return spread(values, self.receivers, self.count)

    def _at_true_snr(self, gram: Complex, design: Uplink) -> Design:
        """More power can separate users whom the search's SNR cannot, so they are chosen again."""
        gram = normalized(gram, self.scenario.snr_scale)[np.ix_(self.receivers, self.receivers)]
        shares = self.objective.best(gram, design.shares[self.receivers]).allocation
        return self.objective.design(shares, self.receivers, self.count)

    def _sheet_among(self, among: Index) -> Sheet:
        if self._last_used[0] != among.tobytes():
            self._last_used = among.tobytes(), self._sheet.among(self.receivers[among])
        return self._last_used[1]
