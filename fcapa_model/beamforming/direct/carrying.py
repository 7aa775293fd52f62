"""Carry beams from one Gram matrix to a nearby one, and differentiate along the way.

A null must stay a null, so what is kept of a strong mode of Q̃ is the amplitudes that it delivers. A weak mode
would need any power for that, so there the power is kept. With G = U Σ Vᴴ, both are in

    Y = U (I + Σ²/K)^½ Vᴴ W        (K, K)
"""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from ...arrays import Complex, Index
from ..gram import Beams, Design, normalized
from ..span import Span
from .climb import BeamPoint


class Modes:
    """A Gram matrix, with the factors that carry beams to it and from it."""

    def __init__(self, gram: Complex) -> None:
        self.gram, self.span = gram, Span(gram)
        self.rows = self.span.rows
        self._left, sizes, self._right = np.linalg.svd(self.rows, full_matrices=False)
        self._stretch = np.sqrt(1 + sizes**2 / len(gram))[:, None]
        self._ways: WeakKeyDictionary[Modes, Complex] = WeakKeyDictionary()
        """From each source, the matrix that carries its beams here."""

    def __reduce__(self) -> tuple[type["Modes"], tuple[Complex]]:
        return Modes, (self.gram,)  # a result can be pickled, and weak references cannot

    def carried(self, source: "Modes", vectors: Complex) -> Complex:
        """The beams W of `source` here, with the same power in all."""
        if np.array_equal(source.gram, self.gram):
            return vectors
        if source not in self._ways:
            into_y = source._left @ (source._stretch * source._right)
            out_of_y = self._right.conj().T @ (self._left.conj().T / self._stretch)
            self._ways[source] = (out_of_y * self._phases_from(source)) @ into_y
        moved = self._ways[source] @ vectors
        return moved * (np.linalg.norm(vectors) / (np.linalg.norm(moved) or 1.0))

    def by_gram(self, point: BeamPoint) -> Complex:
        """S, while (Q̃ + K I) C is kept and the power is scaled back to the budget.

        S = C diag(ν) Cᴴ + C Rᴴ + R Cᴴ, with R = (I + Q̃/K)⁻¹ (f_snr ∘ A − C diag(ν)). R vanishes at a smooth
        optimum of full rank. At a kink it is still small, so S hardly depends on which side was differenced.
        """
        coefficients = self.span.coefficients(point.vectors)
        priced = coefficients * point.costs
        residual = point.slopes[0] * point.amplitudes - priced
        inside = self._left.conj().T @ residual
        damped = self._left @ (inside / self._stretch**2)
        if len(inside) < len(residual):
            damped += residual - self._left @ inside
        half = (priced / 2 + damped) @ coefficients.conj().T
        return half + half.conj().T

    @cached_property
    def _correlation(self) -> Complex:
        gains = self.gram.diagonal().real
        return normalized(self.gram, np.where(gains > 1e-280, gains, np.inf) ** -0.5)

    def _phases_from(self, source: "Modes") -> Complex:
        """A receiver's distance turns its whole channel. These (K,) turns best explain the change in Q̃.

        They are the least eigenvector of a Laplacian, by one inverse iteration from no turn at all.
        """
        agreement = self._correlation * source._correlation.conj()
        laplacian = np.diag(np.abs(agreement).sum(axis=1) + 1e-9) - agreement
        return np.exp(1j * np.angle(np.linalg.solve(laplacian, np.ones(len(agreement)))))


@dataclass(frozen=True, eq=False)
class Carried(Design):
    """Beams that were found on one Gram matrix, which is that of some `receivers`."""

    modes: Modes
    point: BeamPoint
    receivers: Index

    @property
    def used(self) -> float:
        return float(self.point.shares.sum())

    def beams(self, gram: Complex) -> Beams:
        modes = Modes(gram[np.ix_(self.receivers, self.receivers)])
        return modes.span.beams(modes.carried(self.modes, self.point.vectors)).among_all(gram, self.receivers)
