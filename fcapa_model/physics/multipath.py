"""Channels that are sums of paths. Each path is a line of sight toward some point x, times a gain γ:

    H_k(s) = [line of sight] H(r_k, û_k; s) + Σ_p γ_kp H(x_kp, û_k; s)

A scatterer at p, with the cross-section σ and the phase φ, gives every user a path with x = p and
γ = √(σ/4π) e^{jφ} e^{−jk‖r_k − p‖} / ‖r_k − p‖.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Complex, Index, Real, slices
from ..records import Scatterer, User
from .channel import Rays
from .line_of_sight import LineOfSight

_TARGETS_AT_ONCE = 24


def scatterer_positions(scatterers: Sequence[Scatterer]) -> Real:
    """(S, 3)."""
    return np.array([one.position_m for one in scatterers]).reshape(-1, 3)


def scatterer_gains(scatterers: Sequence[Scatterer], receivers_m: Real, wavelength_m: float) -> Complex:
    """γ, (receivers, S)."""
    distances = np.linalg.norm(receivers_m[:, None] - scatterer_positions(scatterers), axis=-1)
    amplitudes = np.sqrt([one.cross_section_m2 / (4 * np.pi) for one in scatterers])
    phases = np.radians([one.phase_deg for one in scatterers])
    return amplitudes * np.exp(1j * (phases - 2 * np.pi / wavelength_m * distances)) / distances


def multipath(
    users: Sequence[User], polarizations: Real, scatterers: Sequence[Scatterer], wavelength_m: float
) -> "Multipath":
    owners, points, own_gains = [], [], []
    for k, user in enumerate(users):
        direct = [(user.position_m, (1.0, 0.0))] if user.line_of_sight else []
        for point, gain in direct + [(path.source_m, path.gain) for path in user.paths]:
            owners.append(k)
            points.append(point)
            own_gains.append(complex(*gain))
    if not owners:  # a channel needs a target to size its rules by, so a path with no gain stands in
        owners, points, own_gains = [0], [users[0].position_m], [0j]
    gains = np.zeros((len(users), len(owners)), complex)
    gains[owners, range(len(owners))] = own_gains
    targets, directions, columns = [np.array(points)], [polarizations[owners]], [gains]

    # H is linear in û, so all users share a scatterer's field along each axis that any of them receives.
    shared = scatterer_gains(scatterers, np.array([user.position_m for user in users]), wavelength_m)
    for axis in np.flatnonzero(polarizations.any(axis=0)):
        targets.append(scatterer_positions(scatterers))
        directions.append(np.tile(np.eye(3)[axis], (len(scatterers), 1)))
        columns.append(shared * polarizations[:, axis, None])
    return Multipath(LineOfSight(np.vstack(targets), np.vstack(directions), wavelength_m), np.hstack(columns))


class _Group(NamedTuple):
    """A few targets, with the users that they reach. Work by groups grows with the paths alone."""

    targets: LineOfSight
    users: Index
    gains: Complex


@dataclass(frozen=True, eq=False)
class Multipath:
    targets: LineOfSight
    """Toward the P points."""
    gains: Complex
    """(K, P), mostly zeros."""

    def __len__(self) -> int:
        return len(self.gains)

    def __getitem__(self, chosen: Index | slice) -> "Multipath":
        gains = self.gains[chosen]
        used = np.flatnonzero(gains.any(axis=0)) if gains.any() else np.arange(1)
        return Multipath(self.targets[used], gains[:, used])

    def in_front_of(self, plane_y_m: float, users_y_m: Real) -> "Multipath":
        """Without the paths toward a point behind that plane, and with none for a user there."""
        reached = np.outer(users_y_m > plane_y_m, self.targets_m[:, 1] > plane_y_m)
        return Multipath(self.targets, self.gains * reached)

    @property
    def wavelength_m(self) -> float:
        return self.targets.wavelength_m

    @property
    def targets_m(self) -> Real:
        return self.targets.positions_m

    def rays(self, u: Real, v: Real) -> "_Rays":
        return _Rays(
            [(group, group.targets.rays(u, v)) for group in self._groups], (len(self), len(u) * len(v))
        )

    @cached_property
    def _groups(self) -> list[_Group]:
        groups = []
        for part in slices(len(self.targets), _TARGETS_AT_ONCE):
            users = np.flatnonzero(self.gains[:, part].any(axis=1))
            groups.append(_Group(self.targets[part], users, self.gains[users, part]))
        return groups


class _Rays:
    def __init__(self, groups: Sequence[tuple[_Group, Rays]], shape: tuple[int, int]) -> None:
        self._groups, self._shape = groups, shape

    def channel(self, heights: Real, tilts: Real | None = None) -> Complex:
        return self._summed(lambda rays: [rays.channel(heights, tilts)], 1)[0]

    def with_derivatives(self, heights: Real, tilts: Real | None = None) -> list[Complex]:
        return list(
            self._summed(lambda rays: rays.with_derivatives(heights, tilts), 2 if tilts is None else 3)
        )

    def _summed(self, evaluate: Callable[[Rays], Sequence[Complex]], count: int) -> Complex:
        """(count, K, points), from `count` arrays (targets, points) of each group."""
        sums = np.zeros((count, *self._shape), complex)
        for group, rays in self._groups:
            for total, part in zip(sums, evaluate(rays), strict=True):
                total[group.users] += group.gains @ part
        return sums
