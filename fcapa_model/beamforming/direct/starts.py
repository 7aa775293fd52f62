"""Where a climb over the beams starts: at the uplink's beams for a good set of served users.

The beams have a maximum for each such set. To choose among them, the objective is taken for a weighted sum of
the rates, with its slopes as the weights, and the sum rate's own search names the sets.
"""

import numpy as np

from ...arrays import Complex, Index, Real
from ...errors import CancelCheck
from ..gram import search_scale
from ..links import Links, of_unit_length
from ..max_min import MaxMin
from ..served import ServedSearch
from ..span import Span
from .climb import SILENT_SNR, BeamPoint

_OTHERS_SHARE = 0.1
"""Of the power, for the streams of those who are no users."""
_NULL_DEPTH = 1e4
_LEAST_WEIGHT = 1e-6
_SETS = 5


class Starts:
    """Beams W, (r, K), for the U `users`, with nulls at the receivers `nulled`, at a `level` of the budget.

    With `with_streams`, each of those receivers also gets a stream that the users do not hear.
    """

    def __init__(self, span: Span, users: Index, nulled: Index, with_streams: bool, level: float) -> None:
        rows, self._users, self._level = span.rows, users, level
        self._streams = np.zeros(rows.shape[::-1], complex)
        if with_streams and len(nulled):
            toward = span.receivers(np.ones(len(rows)))[0][:, nulled]
            self._streams[:, nulled] = of_unit_length(toward) * np.sqrt(_OTHERS_SHARE / len(nulled))
        # `quiet` shrinks every part of a beam that the nulled receivers would hear.
        lengths = np.linalg.norm(rows[nulled], axis=1, keepdims=True)
        shunned = np.vstack([rows[nulled] * np.maximum(1, _NULL_DEPTH**0.5 / lengths), np.eye(rows.shape[1])])
        quiet = np.linalg.inv(np.linalg.qr(shunned, mode="r"))
        channels = rows[users] @ quiet
        if len(users):
            # Far below the noise the beams do not depend on the level, and their equations would underflow.
            channels *= np.sqrt(max(level, min(1.0, SILENT_SNR / np.linalg.norm(channels) ** 2)))
            channels *= search_scale(np.linalg.norm(channels, axis=1) ** 2)[:, None]
        self._gram, self._matched = channels @ channels.conj().T, quiet @ channels.conj().T

    def beams(self, shares: Real) -> Complex:
        """For (U,) uplink shares."""
        on, vectors = np.flatnonzero(shares), self._streams.copy()
        if len(on):
            beams = Links.in_span(Span(self._gram[np.ix_(on, on)]), shares[on]).beams()
            powers = beams.shares * (1 - np.linalg.norm(vectors) ** 2)
            directions = of_unit_length(self._matched[:, on] @ beams.coefficients)
            vectors[:, self._users[on]] = directions * np.sqrt(powers)
        return np.sqrt(self._level) * vectors

    def equal(self) -> Real:
        return np.ones(len(self._users)) / max(len(self._users), 1)

    def fair(self) -> Real:
        """The shares for equal rates, where a function with a minimum in it has its kink."""
        return MaxMin(()).optimum(Span(self._gram), None).shares

    def good_sets(self, like: BeamPoint, widely: bool, cancelled: CancelCheck) -> list[Real]:
        """Shares that are good if the objective's slopes by the rates are those at `like`. Best first."""
        # R_k = ln(1 + Σ_j snr[k, j]) − ln(1 + Σ_{j≠k} snr[k, j]), and only the first term has snr[k, k].
        weights = (like.slopes[0].diagonal() * (1 + like.snr.sum(axis=1)))[self._users]
        weights = np.maximum(weights / max(weights.max(), 1e-300), _LEAST_WEIGHT)
        search = ServedSearch(self._gram, weights / weights.sum(), cancelled)
        if not widely:
            return [search.first_guess()]
        sets: dict[bytes, Real] = {}
        for shares in search.shortlist(search.best()[0]):
            sets.setdefault((shares > 0).tobytes(), shares)
        return list(sets.values())[:_SETS]
