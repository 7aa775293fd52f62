"""The search over the beams: which starts it climbs, and which streams it turns off."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from ...arrays import Complex, Index, Mask, Real
from ...errors import CancelCheck, InputError
from ..gram import Beams, Design, rates_of
from ..links import of_unit_length
from ..objective import Derivatives, Objective, Rating
from ..span import Span
from ..zero_forcing import zero_forcing_design
from .carrying import Carried, Modes
from .climb import BeamPoint, Climb
from .kinks import with_mixed_slopes
from .starts import Starts

_ROUGH, _ALONG_THE_WAY, _FINE = Climb(3e-4, 30), Climb(1e-4, 12), Climb(1e-8, 300)
_RANKING, _SETTLING = Climb(1e-3, 3), Climb(1e-6, 60)
_HEAT, _FINALISTS = Climb(3e-4, 6), 4
"""Every start gets a few steps, and the best of them go on."""
_DROPS_CLIMBED = 2
_LEVEL_STEP, _MOST_LEVEL_STEPS = 0.1, 30
_IDLE_SHARE, _LEAST_SNR = 1e-3, 1e-150


class Found(NamedTuple):
    """The allocation: beams, with the Gram matrix that they are for."""

    modes: Modes
    point: BeamPoint


@dataclass(frozen=True, eq=False)
class Direct(Objective[Found]):
    is_quick = False
    ranking_climbs: ClassVar[int] = 3
    """How many of a shortlist get a few steps on each surface that is ranked."""
    may_have_kinks: ClassVar[bool] = False

    is_user: Mask
    """(K,). The others have no rate."""
    may_send: Mask
    """(K,): whose stream may have power."""
    cancelled: CancelCheck

    @abstractmethod
    def score(self, snr: Real, shares: Real) -> float:
        """R."""

    def climbed(self, snr: Real, shares: Real) -> float:
        """What is climbed in its place: the same, or a smoother function with nearly the same maxima."""
        return self.score(snr, shares)

    @abstractmethod
    def slopes(self, snr: Real, shares: Real) -> tuple[Real, Real]:
        """Those of `climbed`."""

    def hopeless(self, unreached: Mask) -> str:
        """The refusal where every start is worth −∞. No signal can reach the receivers in `unreached`."""
        return "solver.objective: is −∞ for all the currents that were tried"

    def value_of(self, beams: Beams) -> float:
        return self.score(np.abs(beams.amplitudes) ** 2, beams.shares)

    def design(self, allocation: Found, receivers: Index, count: int) -> Carried:
        return Carried(*allocation, receivers)

    def resumed(self, design: Design, receivers: Index, count: int) -> Found | None:
        if not isinstance(design, Carried) or not np.array_equal(design.receivers, receivers):
            return None
        return Found(design.modes, design.point) if not design.point.shares[~self.may_send].any() else None

    def served(self, allocation: Found) -> Mask:
        return self.is_user & (allocation.point.shares > 0)

    def involved(self, allocation: Found) -> Index:
        return np.arange(len(self.is_user))

    def unit(self, allocation: Found, rates: Real) -> float:
        point = allocation.point
        if point.value == -np.inf:
            return 1.0
        return max(abs(float(np.vdot(point.slopes[0], point.snr))), 0.01 * point.sensitivity, 1e-100)

    def derivatives(self, gram: Complex, allocation: Found, amplitudes: Real) -> Derivatives:
        modes = Modes(gram)
        point = _ALONG_THE_WAY.run(self._carried(modes, allocation), self.cancelled)
        if point.value == -np.inf:
            return Derivatives(self._rating(modes, point), np.zeros_like(gram))
        if self.may_have_kinks:
            point = with_mixed_slopes(point)
        return Derivatives(self._rating(modes, point), modes.by_gram(point))

    def settled(self, gram: Complex, allocation: Found) -> Rating:
        modes = Modes(gram)
        return self._rating(modes, self._finished(self._carried(modes, allocation), _SETTLING))

    def improve(self, gram: Complex, known: Found | None) -> Rating:
        """The known beams, or one new start if that has other streams and leads higher."""
        modes = Modes(gram)
        point = None if known is None else _ROUGH.run(self._carried(modes, known), self.cancelled)
        (start,) = self._starts(modes, point, widely=False)
        if point is None:
            point = start
        elif start.value > point.value or not np.array_equal(start.shares > 0, point.shares > 0):
            point = self._highest([point, _ROUGH.run(start, self.cancelled)])
        if point.value == -np.inf:
            return self.best(gram, known)
        return self._rating(modes, self._finished(point, _SETTLING))

    def best(self, gram: Complex, known: Found | None = None) -> Rating:
        modes = Modes(gram)
        like = self._starts(modes, None, widely=False)[0] if known is None else self._carried(modes, known)
        like = _ROUGH.run(like, self.cancelled)
        starts = self._starts(modes, like, widely=True)
        leaders = sorted((_HEAT.run(start, self.cancelled) for start in starts), key=lambda one: -one.value)
        point = self._highest([like, *(_ROUGH.run(one, self.cancelled) for one in leaders[:_FINALISTS])])
        if point.value == -np.inf:
            raise InputError(self.hopeless(gram.diagonal().real <= _LEAST_SNR))
        point = self._finished(point, _SETTLING)
        while better := self._with_one_less(point):
            point = self._finished(better, _SETTLING)
        return self._rating(modes, self._finished(point, _FINE))

    def best_of(self, gram: Complex, among: Index, shortlist: Sequence[Found]) -> Rating:
        modes = Modes(gram)
        points = sorted((self._carried(modes, one) for one in shortlist), key=lambda point: -point.value)
        climbed = [_RANKING.run(point, self.cancelled) for point in points[: self.ranking_climbs]]
        return self._rating(modes, self._highest([*climbed, points[0]]))

    def shortlist(self, gram: Complex, known: Found) -> list[Found]:
        modes, found = Modes(gram), {self.served(known).tobytes(): known}
        for start in sorted(self._starts(modes, known.point, widely=True), key=lambda start: -start.value):
            if start.value > -np.inf:
                found.setdefault(self.served(Found(modes, start)).tobytes(), Found(modes, start))
        return list(found.values())

    def zero_forced(self, gram: Complex) -> tuple[Beams, bool]:
        span = Span(gram)
        nulling, nulls_all = zero_forcing_design(gram, self.may_send * 1.0)
        vectors = of_unit_length(span.rows.conj().T @ nulling.coefficients)
        start = self._tried(span.rows, vectors / np.sqrt(len(gram)))
        if start.value == -np.inf:
            raise InputError("the aperture cannot separate all users")
        powers_alone = Climb(_FINE.tolerance, _FINE.most_steps, only_powers=True)
        return span.beams(self._finished(self._levelled(start), powers_alone).vectors), nulls_all

    def _rating(self, modes: Modes, point: BeamPoint) -> Rating:
        return Rating(Found(modes, point), rates_of(point.amplitudes) * self.is_user, self._score(point))

    def _score(self, point: BeamPoint) -> float:
        return self.score(point.snr, point.shares) if point.value > -np.inf else -np.inf

    def _highest(self, points: list[BeamPoint]) -> BeamPoint:
        return max(points, key=lambda point: point.value)

    def _carried(self, modes: Modes, known: Found) -> BeamPoint:
        return self._tried(modes.rows, modes.carried(known.modes, known.point.vectors))

    def _tried(self, rows: Complex, vectors: Complex) -> BeamPoint:
        return BeamPoint.of(self, rows, vectors)

    def _finished(self, point: BeamPoint, climb: Climb) -> BeamPoint:
        """Climbed. A stream that does not help only fades in a climb, so it is turned off here."""
        point = climb.run(point, self.cancelled)
        if point.value == -np.inf:
            return point
        for stream in np.flatnonzero(
            (point.shares > 0) & (point.shares < _IDLE_SHARE * point.shares.sum())
        ).tolist():
            without = self._without(point, stream)
            if without.value >= point.value - 1e-9 * point.sensitivity:
                point = without
        if point.is_silent:
            point = self._highest([self._tried(point.rows, 0 * point.vectors), point])
        return point

    def _without(self, point: BeamPoint, stream: int) -> BeamPoint:
        vectors = point.vectors.copy()
        vectors[:, stream] = 0
        return self._tried(
            point.rows, vectors * np.sqrt(point.shares.sum() / (np.linalg.norm(vectors) ** 2 or 1))
        )

    def _with_one_less(self, point: BeamPoint) -> BeamPoint | None:
        """A higher point without one of the streams, if there is one."""
        streams = np.flatnonzero(point.shares).tolist()
        fewer = sorted((self._without(point, k) for k in streams), key=lambda one: -one.value)
        for start in fewer[:_DROPS_CLIMBED] if len(streams) > 1 else ():
            climbed = _ROUGH.run(start, self.cancelled)
            if climbed.value > point.value + _ALONG_THE_WAY.tolerance * point.sensitivity:
                return climbed
        return None

    def _starts(self, modes: Modes, like: BeamPoint | None, widely: bool) -> list[BeamPoint]:
        """With the level and the slopes of `like`. Unless `widely`, only the one that is worth most."""
        reached = self.may_send & (modes.gram.diagonal().real > _LEAST_SNR)
        users, others = np.flatnonzero(reached & self.is_user), np.flatnonzero(reached & ~self.is_user)
        ways = [(others, True), (others, False), (others[:0], False)]
        if like is None or like.value == -np.inf or not like.shares.any():
            first = Starts(modes.span, users, *ways[0], 1.0)
            like = self._levelled(self._tried(modes.rows, first.beams(first.equal())))
        points: list[BeamPoint] = []
        for nulled, with_streams in ways if widely and len(others) else ways[:1]:
            starts = Starts(modes.span, users, nulled, with_streams, like.shares.sum() or 1.0)
            sets = [starts.equal()]
            if len(users) > 1 and like.value > -np.inf:
                sets += starts.good_sets(like, widely, self.cancelled)
            if len(users) > 1:
                sets.append(starts.fair())
            tried = [self._tried(modes.rows, starts.beams(shares)) for shares in sets]
            # Of those that serve the same users, only the highest is kept.
            tried.sort(key=lambda point: point.value)
            points += reversed({(point.shares > 0).tobytes(): point for point in tried}.values())
        return points if widely else [self._highest(points)]

    def _levelled(self, point: BeamPoint) -> BeamPoint:
        """With less power, by tens, for as long as that gains."""
        for _ in range(_MOST_LEVEL_STEPS):
            lower = self._tried(point.rows, point.vectors * np.sqrt(_LEVEL_STEP))
            if lower.value <= point.value or point.is_silent:
                break
            point = lower
        return point
