"""Anyone's currents, as a design."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complex
from .gram import Beams, Design
from .span import Span

_MOST_CANCELLATION = 1e10


@dataclass(frozen=True, eq=False)
class Given(Design):
    """Coefficients C that stay as they are on every Gram matrix."""

    coefficients: Complex

    def beams(self, gram: Complex) -> Beams:
        """Where C cancels between users who share a channel, Cᴴ Q̃ C is mostly rounding, and Gᴴ C is not."""
        beams = Beams.of(gram, self.coefficients)
        uncancelled = gram.diagonal().real @ np.abs(self.coefficients) ** 2
        if (uncancelled <= _MOST_CANCELLATION * beams.shares).all():
            return beams
        span = Span(gram)
        return span.beams(span.rows.conj().T @ self.coefficients)._replace(coefficients=self.coefficients)
