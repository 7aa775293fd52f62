"""A scenario on one rule, as the solvers see it: Q̃ and its derivative as functions of the control points."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Index, Real, read_only
from ..beamforming.gram import Design, normalized
from ..beamforming.uplink import Uplink
from ..errors import CancelCheck
from ..geometry.quadrature import Rule
from ..physics.sheet import Sample, ShapeGradient, Sheet
from ..scenario import Scenario
from .parts import objective_of, sheet_of, wanted_users
from .result import Iteration, Jump, Result

Recorder = Callable[[Real, Design, Real, object, Jump], None]
"""How a solver reports an iteration: control points, design, rates, what a warm start resumes, any jump."""


def outcome_on(scenario: Scenario, gram: Complex, design: Design) -> tuple[Real, float]:
    """A design's rates on a Gram matrix Q, and the part of the budget that it uses."""
    beams = design.beams(normalized(gram, scenario.snr_scale))
    return beams.rates, float(beams.shares.sum())


def snapshot_of(
    scenario: Scenario,
    index: int,
    control: Real,
    rates: Real,
    used: float,
    design: Design,
    resume: object = None,
    jump: Jump = "",
) -> Iteration:
    """`used` is the part of the budget."""
    wanted = wanted_users(scenario)
    weighted_rate = float(scenario.weights[wanted] @ rates[wanted])
    return Iteration(
        index, read_only(control.copy()), read_only(rates), weighted_rate, design, resume,
        min_rate=float(rates[wanted].min()), total_power_a2=float(used * scenario.radio.power_a2), jump=jump,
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
    """The users that have a weight, on one rule, at the SNR that the search uses."""

    def __init__(self, scenario: Scenario, rule: Rule, cancelled: CancelCheck = None) -> None:
        self.scenario, self.rule, self.cancelled = scenario, rule, cancelled
        self.half_range_m = scenario.morph_range_m / 2
        self.unmorphed: Real = np.zeros(rule.control_shape)
        self.users = wanted_users(scenario)
        self.weights = scenario.weights[self.users]
        self.objective = objective_of(scenario, cancelled)
        self._sheet = sheet_of(scenario, rule, cancelled)
        self._last_used: tuple[bytes, Sheet] = (b"", self._sheet)
        self._everyone = np.arange(len(self.users))
        self._scale = scenario.snr_scale[self.users]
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
        self, index: int, control: Real, design: Design, rates: Real, resume: object, jump: Jump
    ) -> Iteration:
        """`rates` are those of the problem's users at the search's SNR."""
        if (self.search_scale == 1).all():
            rates, used = self.for_everyone(rates), design.shares.sum() if isinstance(design, Uplink) else 1.0
        else:
            gram = self._sheet.gram(control)
            if isinstance(design, Uplink) and (self.search_scale < 1).any():
                design = self._at_true_snr(gram, design)
            rates, used = outcome_on(self.scenario, gram, design)
        return snapshot_of(self.scenario, index, control, rates, used, design, resume, jump)

    def for_everyone(self, values: Real | Complex) -> np.ndarray:
        """Per-user values of the problem's users, with zeros for those without a weight."""
        everyone = np.zeros(len(self.scenario.users), values.dtype)
        everyone[self.users] = values
        return everyone

    def _at_true_snr(self, gram: Complex, design: Uplink) -> Design:
        """More power can separate users whom the search's SNR cannot, so they are chosen again."""
        gram = normalized(gram, self.scenario.snr_scale)[np.ix_(self.users, self.users)]
        shares = self.objective.best(gram, design.shares[self.users])[0]
        return self.objective.design(self.for_everyone(shares), self.users)

    def _sheet_among(self, among: Index) -> Sheet:
        if self._last_used[0] != among.tobytes():
            self._last_used = among.tobytes(), self._sheet.among(self.users[among])
        return self._last_used[1]
