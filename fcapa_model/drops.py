"""Random users, with their random paths."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .arrays import Real
from .errors import InputError
from .records import Drops, PropagationPath, User
from .validation import whole_number

Seed = int | tuple[int, ...]

_AZIMUTH, _ELEVATION = np.radians(60), np.radians(30)
"""Random paths leave within these, to either side of boresight."""


def random_users(
    count: int = 8, seed: Seed = 0, drops: Drops | dict[str, Any] | None = None
) -> tuple[User, ...]:
    """Users drawn uniformly from the region of `drops`, to the millimetre, with its random paths.

    The default is the paper's region. With one seed, a larger count keeps the users of a smaller one,
    and more paths keep the positions and the directions of fewer.
    """
    count = whole_number("count", count)
    if count < 0:
        raise InputError(f"count: must be at least 0 (got {count})")
    _check_seed(seed)
    if not isinstance(drops, Drops):
        drops = Drops(**(drops or {}))
    generator, (low, high) = np.random.default_rng(seed), np.array(drops.region_m).T
    positions = generator.uniform(low, high, (count, 3)).round(3)
    if not drops.paths:
        return tuple(User(position_m=position) for position in positions.tolist())
    return tuple(
        User(position_m=position, paths=_random_paths(own, position, drops))
        for position, own in zip(positions, generator.spawn(count), strict=True)
    )


def reshuffled(users: Sequence[User], seed: Seed, drops: Drops) -> tuple[User, ...]:
    """The same users with the positions and the paths of `random_users`."""
    drawn = random_users(len(users), seed, drops)
    return tuple(
        user.replace(position_m=new.position_m, paths=new.paths)
        for user, new in zip(users, drawn, strict=True)
    )


def _random_paths(
    generator: np.random.Generator, position: Real, drops: Drops
) -> tuple[PropagationPath, ...]:
    """At the user's range. A complex Gaussian gain has an exponential power and a uniform phase."""
    sideways, upward, quantile, turn = generator.random((drops.paths, 4)).T
    azimuth, elevation = (2 * sideways - 1) * _AZIMUTH, (2 * upward - 1) * _ELEVATION
    level = np.cos(elevation)
    directions = np.column_stack([level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation)])
    powers = -np.log1p(-quantile) * 10 ** (drops.scattered_db / 10) / drops.paths
    sources, gains = np.linalg.norm(position) * directions, np.sqrt(powers) * np.exp(2j * np.pi * turn)
    return tuple(
        PropagationPath(source_m=source, gain=gain)
        for source, gain in zip(sources.round(3).tolist(), gains.tolist(), strict=True)
    )


def _check_seed(seed: Any) -> None:
    random = np.random
    if seed is None or isinstance(seed, random.Generator | random.BitGenerator | random.SeedSequence):
        return
    for part in seed if np.iterable(seed) else [seed]:
        if whole_number("seed", part) < 0:
            raise InputError(f"seed: must be at least 0 (got {part})")
