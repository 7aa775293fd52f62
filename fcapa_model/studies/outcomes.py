"""What a study finds: an outcome for each drop, and a point for each mean.

Both are released as tuples that a program may unpack. So the score, which is the figure of the study's
objective, is an attribute beside their fields. For the sum rate it is the ARPU, and is not stored.
"""

from typing import Any, NamedTuple, Self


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
    """One scheme in one drop. A failure has NaN for its figures, and says why in `error`.

    `value` is in the study's SI unit, `drop` counts from 0, and `arpu` is in bit/s/Hz.
    """

    _scores: tuple[float, ...] = ()

    def with_scores(self, scores: tuple[float, ...]) -> Self:
        """A copy with these `scores`."""
        scored = self._replace()
        scored._scores = scores
        return scored

    def _replace(self, /, **changes: Any) -> Self:  # type: ignore[override]
        """Keeps the score. With a shorter `history` it keeps the scores of those iterations."""
        changed = super()._replace(**changes)
        steps = len(changed.history)
        changed._scores = self._scores[:steps] if steps else self._scores[-1:]
        return changed

    __replace__ = _replace  # for `copy.replace`

    @property
    def has_scores(self) -> bool:
        """False for the sum rate, and for a new outcome that was made from just the fields of another."""
        return len(self._scores) == len(self.arpus)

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
        """The objective's figure, as in a `Result`."""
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
        """A copy with this `score_mean` and `score_ci95`."""
        scored = self._replace()
        scored._score = mean, ci95
        return scored

    def _replace(self, /, **changes: Any) -> Self:  # type: ignore[override]
        """Keeps the score."""
        changed = super()._replace(**changes)
        changed._score = self._score
        return changed

    __replace__ = _replace  # for `copy.replace`

    @property
    def score_mean(self) -> float:
        """Of the objective's figure."""
        return self.arpu_mean if self._score is None else self._score[0]

    @property
    def score_ci95(self) -> float:
        """The half-width of that mean's interval."""
        return self.arpu_ci95 if self._score is None else self._score[1]
