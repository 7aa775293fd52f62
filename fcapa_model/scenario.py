"""The input to everything: the one home of each default, unit and limit."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, field_validator, model_validator

from .arrays import Real
from .errors import InputError
from .physics.base_shape import distances_to_band
from .physics.channel import SPEED_OF_LIGHT, peak_gain
from .physics.quadrature import require_room, solver_order
from .validation import Record, plain_number, whole_number

FORMAT = 1
MAX_USERS = 256
MAX_HEIGHT_MAP_SIDE = 256
MAX_SNR_DB = 250.0
USER_REGION_M = ((-5.0, 5.0), (15.0, 30.0), (-5.0, 5.0))
"""The paper's user region: (low, high) along x, y and z."""

_ANY_CASE = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)
Shape = Annotated[Literal["paraboloid", "flat", "cylinder", "saddle", "height_map"], _ANY_CASE]
Method = Annotated[Literal["joint", "paper"], _ANY_CASE]


def _three_entries(value: Any) -> Any:
    is_sequence = isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)
    if not is_sequence or len(value) != 3:
        raise ValueError(f"must be three numbers, [x, y, z] (got {value!r:.60})")
    return tuple(value)


# Strict, so that neither `true` nor "2,4" passes for a number.
Number = Annotated[float, Field(strict=True), BeforeValidator(plain_number)]
Whole = Annotated[int, Field(strict=True), BeforeValidator(plain_number)]
_Coordinate = Annotated[Number, Field(ge=-1e6, le=1e6)]
_Vector = Annotated[tuple[_Coordinate, _Coordinate, _Coordinate], BeforeValidator(_three_entries)]
_Level = Annotated[Number, Field(ge=1e-40, le=1e30)]
_Height = Annotated[Number, Field(ge=-100, le=100)]


class Radio(Record):
    frequency_hz: Number = Field(default=2.4e9, ge=1e6, le=1e12)
    power_a2: _Level = 0.1
    noise_v2_m2: _Level = 5.6e-3

    @property
    def wavelength_m(self) -> float:
        return SPEED_OF_LIGHT / self.frequency_hz


class Aperture(Record):
    size_x_m: Number = Field(default=0.5, ge=1e-3, le=100)
    size_z_m: Number = Field(default=0.5, ge=1e-3, le=100)
    shape: Shape = "paraboloid"
    curvature_per_m: Number = Field(default=1.0, ge=-1000, le=1000)
    morph_range_wavelengths: Number = Field(default=2.0, ge=0, le=100)
    control_points: Whole = Field(default=8, ge=4, le=32)
    max_slope: Annotated[Number, Field(gt=0, le=1e6)] | None = None
    max_stretch: Annotated[Number, Field(ge=1, le=1e6)] | None = None
    height_map_m: tuple[tuple[_Height, ...], ...] | None = None
    """Heights on an even grid over the whole aperture: rows from −z to +z, columns from −x to +x."""

    @field_validator("height_map_m")
    @classmethod
    def _is_a_grid(cls, rows: tuple[tuple[float, ...], ...] | None) -> Any:
        if rows is not None:
            widths = {len(row) for row in rows}
            if len(widths) > 1:
                raise ValueError("every row must have the same number of heights")
            if not all(2 <= side <= MAX_HEIGHT_MAP_SIDE for side in (len(rows), *widths)):
                raise ValueError(f"must have 2 to {MAX_HEIGHT_MAP_SIDE} rows and columns")
        return rows

    @model_validator(mode="after")
    def _has_its_height_map(self) -> Self:
        if self.shape == "height_map" and self.height_map_m is None:
            raise ValueError('shape = "height_map" needs height_map_m; add it or choose another shape')
        return self

    @property
    def footprint_m2(self) -> float:
        return self.size_x_m * self.size_z_m

    @property
    def has_limits(self) -> bool:
        return self.max_slope is not None or self.max_stretch is not None


class Solver(Record):
    method: Method = "joint"
    paper_iterations: Whole = Field(default=20, ge=1, le=1000)
    """Algorithm 1's fixed count. The joint solver stops by itself."""


class User(Record):
    position_m: _Vector
    weight: Number = Field(default=1.0, ge=0, le=1e30)
    polarization: _Vector = (0.0, 0.0, 1.0)
    name: Annotated[str, Field(strict=True, max_length=200)] | None = None
    noise_v2_m2: _Level | None = None

    @field_validator("polarization")
    @classmethod
    def _has_a_direction(cls, vector: tuple[float, float, float]) -> Any:
        if math.hypot(*vector) < 1e-100:
            raise ValueError("must not be zero; give a direction such as [0, 0, 1]")
        return vector


class Scenario(Record):
    """One problem to solve. Frozen; `replace` makes an edited copy."""

    format: Whole = Field(default=FORMAT, ge=1, le=FORMAT)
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
        require_room(self, solver_order(self))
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
