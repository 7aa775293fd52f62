"""The best illumination Γ of T targets, while U users keep their SINRs γ: Newton's method on the dual.

With the rows f of G, where Q̃ = G Gᴴ, the users' multipliers q and the targets' μ give

    B = (1 + Σq) I + Σ q_k f_kᴴ f_k − Σ μ_t f_tᴴ f_t        w_k = B⁻¹ f_kᴴ / (f_k B⁻¹ f_kᴴ)

The semidefinite relaxation, which is exact, has Γ = 1 / max Σμ, subject to q, μ ≥ 0, B ⪰ 0 and

    s_k = w_kᴴ B w_k − q_k − q_k / γ_k ≥ 0

Each s_k is concave, so ln Σμ + τ (Σ ln s + Σ ln q + Σ ln μ + ln det B) has one maximum for each barrier τ.
There the beams √(τ/s_k) w_k and the sensing covariance τ B⁻¹ meet every SINR, and come within the factor
1 + τ (2U + T + r) of Γ. Only the K multipliers are unknown, and none of them depends on the level of the SNR.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Complex, Real
from ...errors import CancelCheck, stop_if

_SHRINK = 0.1
_NEAR = 1.0
"""The squared Newton decrement, over τ, at which the barrier can shrink."""
_MOST_STEPS, _HALVINGS = 300, 40
_TO_BOUNDARY = 0.95


class Accuracy(NamedTuple):
    gap: float
    """How far, relatively, the barrier may keep the illumination from its optimum."""
    settled: float
    """The squared Newton decrement, over τ, at which the steps end."""


class Dual:
    """The users are the first U of the `rows`, (K, r), and `sinrs` is (U,)."""

    def __init__(self, rows: Complex, sinrs: Real) -> None:
        (count, rank), self.users, self.sinrs = rows.shape, len(sinrs), sinrs
        # The identity in B is r more rows, so B = stackedᴴ diag(mixing x + fixed) stacked for x = (q, μ).
        self.stacked = np.vstack([rows, np.eye(rank)])
        self.adjoint = self.stacked.conj().T
        self.is_target = np.arange(count) >= self.users
        self.mixing = np.vstack([np.diag(1 - 2.0 * self.is_target), np.tile(~self.is_target, (rank, 1))])
        self.fixed = np.append(np.zeros(count), np.ones(rank))
        self.terms = count + self.users + rank
        """How many logarithms the barrier has."""

    def at(self, multipliers: Real) -> "DualPoint | None":
        """None outside the constraints."""
        from scipy.linalg.lapack import zposv  # slow to import: the window opens without it

        levels = self.mixing @ multipliers + self.fixed
        factor, solved, failed = zposv((self.adjoint * levels) @ self.stacked, self.adjoint)
        if failed:
            return None
        crossed = self.stacked @ solved
        heard = crossed[:, : self.users] / crossed.diagonal()[: self.users].real
        np.fill_diagonal(heard, 0)  # so that q_k need not be subtracted, which would cancel at a high γ
        powers = heard.real**2 + heard.imag**2
        slacks = levels @ powers - multipliers[: self.users] / self.sinrs
        if not (slacks > 0).all():
            return None
        barrier = np.log(slacks).sum() + np.log(multipliers).sum() + 2 * np.log(factor.diagonal().real).sum()
        return DualPoint(self, multipliers, levels, crossed, heard, powers, slacks, float(barrier))

    def maximum(
        self, start: "DualPoint", barrier: float, accuracy: Accuracy, cancelled: CancelCheck
    ) -> "DualPoint":
        """From the first `barrier` down to the one that the accuracy needs."""
        point, last_barrier = start, accuracy.gap / self.terms
        for _ in range(_MOST_STEPS):
            stop_if(cancelled)
            step, gain = point.newton_step(barrier, barrier)
            if barrier <= last_barrier and gain < accuracy.settled * barrier:
                break
            if barrier > last_barrier and gain < _NEAR * barrier:
                # With the curvature of the old barrier, the step follows the maxima instead of overshooting.
                barrier, stiffness = max(barrier * _SHRINK, last_barrier), barrier
                step, gain = point.newton_step(barrier, stiffness)
            if (better := self._along(point, step, gain, barrier)) is None:
                break
            point = better
        return point

    def _along(self, point: "DualPoint", step: Real, gain: float, barrier: float) -> "DualPoint | None":
        length = _TO_BOUNDARY / max(float((-step / point.multipliers).max()), _TO_BOUNDARY)
        for _ in range(_HALVINGS):
            trial = self.at(point.multipliers + length * step)
            # So near the maximum that rounding hides the gain, Newton's step is safe.
            if trial and (
                gain < 1e-3 * barrier or trial.merit(barrier) >= point.merit(barrier) + 0.1 * length * gain
            ):
                return trial
            length /= 2
        return None


@dataclass(frozen=True, eq=False)
class DualPoint:
    """N = K + r counts the stacked rows."""

    dual: Dual
    multipliers: Real
    """x = (q, μ), (K,)."""
    levels: Real
    """(N,): each stacked row's factor in B."""
    crossed: Complex
    """P = stacked B⁻¹ stackedᴴ, (N, N)."""
    heard: Complex
    """(N, U): w_k at each row but its own. The last r rows are w_k itself."""
    powers: Real
    """|heard|²."""
    slacks: Real
    barrier: float
    """The sum of the logarithms."""

    @cached_property
    def bound(self) -> float:
        """1 / Σμ, which no illumination exceeds."""
        return float(1 / self.multipliers[self.dual.users :].sum())

    def log_illumination(self, barrier: float) -> float:
        """ln Γ, extrapolated from the maximum at this barrier to none."""
        return float(np.log(self.bound)) - self.newton_step(0.0, barrier)[1]

    def merit(self, barrier: float) -> float:
        return barrier * self.barrier - float(np.log(self.bound))

    def newton_step(self, barrier: float, stiffness: float) -> tuple[Real, float]:
        """The step, and its first-order gain. `stiffness` is the barrier in the Hessian."""
        by_multiplier, curvature = self._barrier_derivatives
        pull = self.dual.is_target * self.multipliers * self.bound
        gradient = pull + barrier * by_multiplier
        step = np.linalg.solve(np.outer(pull, pull) + stiffness * curvature, gradient)
        return step * self.multipliers, float(gradient @ step)

    @cached_property
    def _barrier_derivatives(self) -> tuple[Real, Real]:
        """The gradient and minus the Hessian, by each multiplier in units of its present value.

        By the levels, with a = heard:   ∂s_k/∂m = |a_mk|²,   ∂ ln det B/∂m = P_mm,   and
        −∂²s_k/∂m∂n = 2 Re(conj(a_mk) P_mn a_nk) − 2 P_kk |a_mk|² |a_nk|²,   −∂² ln det B/∂m∂n = |P_mn|².
        """
        dual, crossed, prices = self.dual, self.crossed, 1 / self.slacks
        own, mixing = crossed.diagonal().real, dual.mixing * self.multipliers
        by_slack = mixing.T @ self.powers  # (K, U)
        pulled = by_slack.copy()
        by_slack[np.diag_indices(dual.users)] -= self.multipliers[: dual.users] / dual.sinrs
        by_slack *= prices
        by_levels = (crossed * (2 * (self.heard.conj() * prices) @ self.heard.T + crossed.conj())).real
        curvature = mixing.T @ by_levels @ mixing + by_slack @ by_slack.T + np.eye(len(pulled))
        curvature -= (pulled * (2 * prices * own[: dual.users])) @ pulled.T
        return by_slack.sum(axis=1) + 1 + own @ mixing, curvature

    def vectors(self) -> Complex:
        """The beams at full power, (r, K). The covariance has at most T large modes, one for each target."""
        count, users = len(self.multipliers), self.dual.users
        beams = np.zeros((len(self.levels) - count, count), complex)
        beams[:, :users] = self.heard[count:] / np.sqrt(self.slacks)
        sizes, modes = np.linalg.eigh(self.crossed[count:, count:])
        kept = (modes * np.sqrt(sizes.clip(min=0)))[:, ::-1][:, : count - users]
        beams[:, users : users + kept.shape[1]] = kept
        return beams / np.linalg.norm(beams)

    def rates(self) -> Real:
        """(U,) in nats, with the whole covariance."""
        count, users = len(self.multipliers), self.dual.users
        reaching = self.powers @ (1 / self.slacks) + self.crossed.diagonal().real
        return np.log1p(1 / self.slacks / (reaching[:users] + reaching[count:].sum()))

    def by_gram(self, barrier: float) -> Complex:
        """S of ln Γ, from dP = λ Eᴴ dQ̃ E with λ = 1 + Σq, Y = diag(q, −μ) and λ E = I − Y P."""
        count, users = len(self.multipliers), self.dual.users
        signed, level, crossed = self.levels[:count], self.levels[-1], self.crossed[:count, :count]
        error = np.eye(count) - signed[:, None] * crossed
        beams = error[:, :users] / crossed.diagonal()[:users].real
        return barrier / level * ((beams / self.slacks) @ beams.conj().T - error * signed)
