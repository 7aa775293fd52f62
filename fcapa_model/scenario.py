"""The whole input, with the checks that span its parts."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from .arrays import Real
from .errors import InputError
from .geometry.base_shape import distances_to_band
from .physics.channel import Channel
from .physics.line_of_sight import LineOfSight, peak_gain
from .physics.models import MODELS
from .records import Aperture, Radio, Solver, User, Whole
from .validation import Record, whole_number

FORMAT = 2
MAX_USERS = 256
MAX_SNR_DB = 250.0
USER_REGION_M = ((-5.0, 5.0), (15.0, 30.0), (-5.0, 5.0))
"""The paper's user region: (low, high) along x, y and z."""


class Scenario(Record):
    """One problem to solve. Frozen; `replace` makes an edited copy."""

    format: Whole = Field(default=1, ge=1, le=FORMAT)
    """The oldest file format that holds this scenario, whichever was given."""
    radio: Radio = Field(default_factory=Radio)
    aperture: Aperture = Field(default_factory=Aperture)
    solver: Solver = Field(default_factory=Solver)
    users: tuple[User, ...]

    @model_validator(mode="before")
    @classmethod
    def _is_within_reach(cls, values: Any) -> Any:
        """Refuse early what would otherwise give a flood of lesser errors."""
        if isinstance(values, dict):
            version, users = values.get("format"), values.get("users")
            if isinstance(version, int) and version > FORMAT:
                raise ValueError(
                    f"format: {version} is newer than this program reads ({FORMAT}); update FCAPA Studio"
                )
            if isinstance(users, list | tuple) and len(users) > MAX_USERS:
                raise ValueError(f"users: {len(users)} is over the limit of {MAX_USERS}; remove some")
        return values

    @model_validator(mode="after")
    def _can_be_solved(self) -> Self:
        if not self.users:
            raise ValueError("users: there are none; add at least one, with position_m = [x, y, z]")
        if not any(user.weight > 0 for user in self.users):
            raise ValueError("users: every weight is zero; give at least one user a positive weight")
        if self.solver.method == "paper" and self.aperture.has_limits:
            limit = "max_slope" if self.aperture.max_slope is not None else "max_stretch"
            raise ValueError(
                f"aperture.{limit}: the paper solver has no material limits; "
                "use the joint solver or remove the limit"
            )
        if self.solver.method == "paper" and self.aperture.model != "paper":
            raise ValueError(
                "solver.method: the paper solver works only with the paper's model, and aperture.model is "
                f'"{self.aperture.model}"; use the joint solver'
            )
        wavelength = self.radio.wavelength_m
        distances = distances_to_band(self.aperture, self.morph_range_m, self.positions_m, wavelength)
        if distances.min() < wavelength:
            k = int(distances.argmin())
            raise ValueError(
                f"users[{k + 1}].position_m: {self.user_names[k]} is {distances[k]:.3g} m from the volume "
                f"that the surface can reach; the channel model needs one wavelength ({wavelength:.3g} m), "
                "so move the user away or reduce the morphing range"
            )
        snr = self.snr_scale**2 * peak_gain(wavelength, distances) * self.aperture.footprint_m2
        if snr.max() > 10 ** (MAX_SNR_DB / 10):
            raise ValueError(
                f"radio.power_a2: the SNR would reach {10 * np.log10(snr.max()):.0f} dB, and double "
                f"precision ends near {MAX_SNR_DB:.0f} dB; lower the power or raise noise_v2_m2"
            )
        MODELS[self.aperture.model].require_room(self.aperture, channel_of(self))
        return self

    @model_validator(mode="after")
    def _in_the_oldest_format(self) -> Self:
        parts: list[Record] = [self, self.radio, self.aperture, self.solver, *self.users]
        is_new = any(part.new_keys_in_use() for part in parts)
        object.__setattr__(self, "format", 2 if is_new else 1)
        return self

    @property
    def morph_range_m(self) -> float:
        """ξ in metres: the full width of the band."""
        return self.aperture.morph_range_wavelengths * self.radio.wavelength_m

    @property
    def user_names(self) -> tuple[str, ...]:
        return tuple(user.name or f"User {k}" for k, user in enumerate(self.users, 1))

    @property
    def positions_m(self) -> Real:
        """(K, 3)."""
        return np.array([user.position_m for user in self.users])

    @property
    def polarizations(self) -> Real:
        """(K, 3) unit vectors."""
        vectors = np.array([user.polarization for user in self.users])
        return vectors / np.sqrt((vectors**2).sum(axis=1, keepdims=True))

    @property
    def weights(self) -> Real:
        """(K,), scaled to sum to 1."""
        weights = np.array([user.weight for user in self.users])
        return weights / weights.sum()

    @property
    def noise_v2_m2(self) -> Real:
        """(K,): each user's own noise, or else the radio's."""
        return np.array([user.noise_v2_m2 or self.radio.noise_v2_m2 for user in self.users])

    @property
    def snr_scale(self) -> Real:
        """(K,) √P / σ_k, which turns a channel H_k into the normalized h_k."""
        return np.sqrt(self.radio.power_a2 / self.noise_v2_m2)


def channel_of(scenario: Scenario) -> Channel:
    return LineOfSight(scenario.positions_m, scenario.polarizations, scenario.radio.wavelength_m)


def random_users(count: int = 8, seed: int | tuple[int, ...] = 0) -> tuple[User, ...]:
    """Users drawn uniformly from the paper's region, to the millimetre.

    With one seed, a larger count keeps the users of a smaller one.
    """
    count = whole_number("count", count)
    if count < 0:
        raise InputError(f"count: must be at least 0 (got {count})")
    _check_seed(seed)
    low, high = np.array(USER_REGION_M).T
    positions = np.random.default_rng(seed).uniform(low, high, (count, 3)).round(3)
    return tuple(User(position_m=position) for position in positions.tolist())


def _check_seed(seed: Any) -> None:
    random = np.random
    if seed is None or isinstance(seed, random.Generator | random.BitGenerator | random.SeedSequence):
        return
    for part in seed if np.iterable(seed) else [seed]:
        if whole_number("seed", part) < 0:
            raise InputError(f"seed: must be at least 0 (got {part})")


def reshuffled(users: Sequence[User], seed: int | tuple[int, ...]) -> tuple[User, ...]:
    """The same users at the positions of `random_users`."""
    drawn = random_users(len(users), seed)
    return tuple(user.replace(position_m=new.position_m) for user, new in zip(users, drawn, strict=True))


def default_scenario() -> Scenario:
    """The paper's defaults with eight seeded users."""
    return Scenario(users=random_users())
