"""What a study finds: an outcome for each drop, and a point for each mean.

Both are released as tuples that a program may unpack. So the score, which is the figure of the study's
objective, is an attribute beside their fields. For the sum rate it is the ARPU.
"""

from typing import NamedTuple, Self


class _OutcomeFields(NamedTuple):
    value: float
    drop: int
    scheme: str
    arpu: float
    stretch: float
    error: str = ""
    history: tuple[float, ...] = ()
    """The ARPU by iteration, in the convergence study."""


class Outcome(_OutcomeFields):
    """One scheme in one drop. A failure has NaN for its figures, and says why in `error`."""

    _scores: tuple[float, ...] = ()

    def with_scores(self, scores: tuple[float, ...]) -> Self:
        scored = self._replace()
        scored._scores = scores
        return scored

    @property
    def arpus(self) -> tuple[float, ...]:
        """By iteration where the study keeps them, or else just the last."""
        return self.history or (self.arpu,)

    @property
    def scores(self) -> tuple[float, ...]:
        """Like `arpus`."""
        return self._scores or self.arpus

    @property
    def score(self) -> float:
        return self.scores[-1]


class _PointFields(NamedTuple):
    value: float
    scheme: str
    arpu_mean: float
    arpu_ci95: float
    drops: int
    """How many are in the mean."""
    failed: int
    stretch_mean: float
    stretch_ci95: float
    iteration: int | None = None
    """In the convergence study. A solver that has stopped keeps its last ARPU."""


class Point(_PointFields):
    """A mean over drops, with the half-width of its 95 % interval (Student's t; NaN for one drop)."""

    _score: tuple[float, float] | None = None

    def with_score(self, mean: float, ci95: float) -> Self:
        scored = self._replace()
        scored._score = mean, ci95
        return scored

    @property
    def score_mean(self) -> float:
        return self.arpu_mean if self._score is None else self._score[0]

    @property
    def score_ci95(self) -> float:
        return self.arpu_ci95 if self._score is None else self._score[1]
