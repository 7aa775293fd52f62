"""What a study finds: an outcome for each drop, and a point for each mean."""

from typing import NamedTuple


class Outcome(NamedTuple):
    """One scheme in one drop. A failure has NaN for its figures, and says why in `error`."""

    value: float
    drop: int
    scheme: str
    arpu: float
    stretch: float
    error: str = ""
    history: tuple[float, ...] = ()
    """The ARPU by iteration, in the convergence study."""


class Point(NamedTuple):
    """A mean over drops, with the half-width of its 95 % interval (Student's t; NaN for one drop)."""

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
