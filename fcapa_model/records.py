"""The parts of a scenario: each key with its default, unit and range."""

import math
from collections.abc import Hashable, Mapping
from functools import partial
from types import MappingProxyType
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    field_validator,
    model_validator,
)

from .beamforming.catalogue import OBJECTIVES, Chosen
from .beamforming.roles import ROLES, USER
from .own.functions import FunctionCopy, name_of, require_one_argument, require_plain_name
from .validation import Record, known_name, one_of, plain_number

SPEED_OF_LIGHT = 299_792_458.0
MAX_HEIGHT_MAP_SIDE = 256
MAX_PATHS_A_USER = 64

SHEET_MODELS: dict[str, Any] = {}
"""The table `MODELS` of `physics/models.py`. It is filled there, since a model needs these records."""

_ANY_CASE = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)
Shape = Annotated[Literal["paraboloid", "flat", "cylinder", "saddle", "height_map"], _ANY_CASE]
Model = Annotated[str, one_of(SHEET_MODELS)]
Method = Annotated[Literal["joint", "paper"], _ANY_CASE]
RoleName = Annotated[str, one_of(ROLES)]


def _objective(value: Any) -> Chosen:
    """A name, a function, or what a file keeps of one: {"function": its name}."""
    if isinstance(value, Mapping) and list(value) == ["function"] and isinstance(value["function"], str):
        value = FunctionCopy(value["function"])
    if not (callable(value) or isinstance(value, FunctionCopy)):
        return known_name(OBJECTIVES, value, "in Python also a function")
    require_plain_name(name_of(value), "an objective")
    if isinstance(value, FunctionCopy):
        return value
    require_one_argument(value, name_of(value), "links")
    is_hashable = isinstance(value, Hashable)  # a scenario is the key of several caches
    return value if is_hashable else partial(value)


def _saved_objective(chosen: Chosen) -> Any:
    return chosen if isinstance(chosen, str) else {"function": name_of(chosen)}


def _is_row(value: Any) -> bool:
    """Also an array of any library, such as a row of pandas. Its tables would iterate over their names."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, list | tuple) or (hasattr(value, "__array__") and np.ndim(value) == 1)


def _three_entries(value: Any) -> Any:
    if not _is_row(value) or len(value) != 3:
        raise ValueError(f"must be three numbers, [x, y, z] (got {value!r:.60})")
    return tuple(value)


def _real_and_imaginary(value: Any) -> Any:
    if isinstance(value, complex | np.complexfloating):
        return value.real, value.imag
    return _two_entries(value, "[real, imaginary]")


def _two_entries(value: Any, form: str = "[low, high]") -> Any:
    if not _is_row(value) or len(value) != 2:
        raise ValueError(f"must be two numbers, {form} (got {value!r:.60})")
    return tuple(value)


def _plain_truth(value: Any) -> Any:
    return bool(value) if isinstance(value, np.bool_) else value


# Strict, so that neither `true` nor "2,4" passes for a number.
Number = Annotated[float, Field(strict=True), BeforeValidator(plain_number)]
Whole = Annotated[int, Field(strict=True), BeforeValidator(plain_number)]
_Coordinate = Annotated[Number, Field(ge=-1e6, le=1e6)]
_Vector = Annotated[tuple[_Coordinate, _Coordinate, _Coordinate], BeforeValidator(_three_entries)]
_Level = Annotated[Number, Field(ge=1e-40, le=1e30)]
_Height = Annotated[Number, Field(ge=-100, le=100)]
_Interval = Annotated[tuple[_Coordinate, _Coordinate], BeforeValidator(_two_entries)]
_Rate = Annotated[Number, Field(ge=0, le=30)]


class Radio(Record):
    """The carrier, the power and the noise.

    frequency_hz: the carrier frequency.
    power_a2: the budget Σ ∫|J|² ds in A², or in the coupled model the input watts ÷ (η/4 = 94.25 Ω).
    noise_v2_m2: the noise as a squared field strength, for users without their own.
    """

    frequency_hz: Number = Field(default=2.4e9, ge=1e6, le=1e12)
    power_a2: _Level = 0.1
    noise_v2_m2: _Level = 5.6e-3

    @property
    def wavelength_m(self) -> float:
        """λ in free space."""
        return SPEED_OF_LIGHT / self.frequency_hz


class Aperture(Record):
    """The sheet y = g(x, z): centred on the origin, facing +y, and measured in metres.

    size_x_m, size_z_m: the sides of its footprint.
    shape: the base shape, before morphing.
    curvature_per_m: c in g = c (x² + z²), c x² or c (x² − z²).
    morph_range_wavelengths: ξ. The surface stays within ±ξ/2 of the base shape.
    control_points: n, for a spline of n × n points.
    max_slope, max_stretch: material limits on ‖∇g‖ and on area ÷ footprint, or None.
    min_bend_radius_m: the smallest radius to which the material may be bent, or None.
    height_map_m: base heights on an even grid, with rows from −z to +z and columns from −x to +x.
    model: the physics of the current.
    sheet_resistance_ohm: all loss in the coupled model, the feed's too.
    backplane_gap_wavelengths: from an endless metal plane to the rearmost point of the band, or None for no
        plane. Only in the coupled model.
    held_shape_m: (n, n) control points, x first. A solve then keeps this shape, and fits only the currents.
    """

    size_x_m: Number = Field(default=0.5, ge=1e-3, le=100)
    size_z_m: Number = Field(default=0.5, ge=1e-3, le=100)
    shape: Shape = "paraboloid"
    curvature_per_m: Number = Field(default=1.0, ge=-1000, le=1000)
    morph_range_wavelengths: Number = Field(default=2.0, ge=0, le=100)
    control_points: Whole = Field(default=8, ge=4, le=32)
    max_slope: Annotated[Number, Field(gt=0, le=1e6)] | None = None
    max_stretch: Annotated[Number, Field(ge=1, le=1e6)] | None = None
    height_map_m: tuple[tuple[_Height, ...], ...] | None = None
    model: Model = "paper"
    sheet_resistance_ohm: Number = Field(default=2.0, ge=1e-4, le=1e6)
    held_shape_m: tuple[tuple[Number, ...], ...] | None = None
    min_bend_radius_m: Annotated[Number, Field(ge=1e-6, le=1e6)] | None = None
    backplane_gap_wavelengths: Annotated[Number, Field(ge=1e-3, le=1000)] | None = None

    newer_keys = MappingProxyType(
        {
            "model": 2,
            "sheet_resistance_ohm": 2,
            "held_shape_m": 3,
            "min_bend_radius_m": 3,
            "backplane_gap_wavelengths": 3,
        }
    )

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

    @field_validator("held_shape_m")
    @classmethod
    def _fits_the_spline(cls, rows: tuple[tuple[float, ...], ...] | None, others: ValidationInfo) -> Any:
        side = others.data.get("control_points")  # missing where that key is refused itself
        if rows is None or side is None or [len(row) for row in rows] == [side] * side:
            return rows
        widths = " or ".join(map(str, sorted({len(row) for row in rows}))) or "0"
        raise ValueError(
            f"has {len(rows)} rows of {widths} numbers, and control_points = {side} needs {side} rows of "
            f"{side}; change control_points or remove the held shape"
        )

    @model_validator(mode="after")
    def _has_its_height_map(self) -> Self:
        if self.shape == "height_map" and self.height_map_m is None:
            raise ValueError('shape = "height_map" needs height_map_m; add it or choose another shape')
        return self

    @property
    def footprint_m2(self) -> float:
        """The area of the flat sheet."""
        return self.size_x_m * self.size_z_m

    @property
    def has_limits(self) -> bool:
        """Whether any material limit is set. Their keys are those that begin with max_ or min_."""
        return any(bound is not None for key, bound in self if key.startswith(("max_", "min_")))


class Solver(Record):
    """What is optimized, and how.

    method: "joint" for the gradient search, or "paper" for the paper's Algorithm 1.
    paper_iterations: Algorithm 1's fixed count. The joint solver stops by itself.
    objective: "sum_rate", "max_min", "min_power", "secrecy" or "sensing", or your own function from `Links`
        to the number to maximize. A file keeps only that function's name.
    target_rate: in bit/s/Hz, for the least power and for sensing; that of users without their own.
    """

    method: Method = "joint"
    paper_iterations: Whole = Field(default=20, ge=1, le=1000)
    objective: Annotated[Chosen, PlainValidator(_objective), PlainSerializer(_saved_objective)] = "sum_rate"
    target_rate: _Rate | None = None

    newer_keys = MappingProxyType({"objective": 2, "target_rate": 2})

    def oldest_format(self) -> int:
        """Format 2 has the key `objective`, but only three of its values."""
        return super().oldest_format() if self.objective in ("sum_rate", "max_min", "min_power") else 3


class Drops(Record):
    """Where random users come from. A drop is one random placement of them all.

    region_m: (3, 2), the low and the high limit along x, y and z. The default is the paper's.
    paths: how many random scattered paths each user gets.
    scattered_db: the mean power of a user's random paths together, over that of its direct one.
    """

    region_m: tuple[_Interval, ...] = ((-5.0, 5.0), (15.0, 30.0), (-5.0, 5.0))
    paths: Whole = Field(default=0, ge=0, le=MAX_PATHS_A_USER)
    scattered_db: Number = Field(default=0.0, ge=-100, le=60)

    @field_validator("region_m")
    @classmethod
    def _is_a_box(cls, region: tuple[tuple[float, float], ...]) -> Any:
        if len(region) != 3:
            raise ValueError("must be three pairs, [low, high] along x, y and z")
        for axis, (low, high) in zip("xyz", region, strict=True):
            if low > high:
                raise ValueError(f"{axis} runs from {low:g} down to {high:g}; put the lower limit first")
        return region


class Scatterer(Record):
    """A point that gives every user a path which bounces once and keeps its polarization.

    position_m: (x, y, z).
    cross_section_m2: its radar cross-section σ.
    phase_deg: the phase that it adds.
    """

    position_m: _Vector
    cross_section_m2: Number = Field(default=100.0, ge=0, le=1e9)
    phase_deg: Number = Field(default=0.0, ge=-1e6, le=1e6)


class PropagationPath(Record):
    """One of a user's own paths: the channel toward a virtual point, times a complex gain.

    source_m: that point, (x, y, z).
    gain: a complex number, or its real and imaginary parts. A line of sight has the gain 1.
    """

    source_m: _Vector
    gain: Annotated[tuple[_Coordinate, _Coordinate], BeforeValidator(_real_and_imaginary)]


class User(Record):
    """A receiver with one short antenna.

    position_m: (x, y, z), where y is the distance ahead of the sheet.
    weight: its share in the sum rate; only the ratios matter. A user with 0 is never served.
    polarization: its antenna's direction, (x, y, z), of any length.
    name: for tables and plots.
    noise_v2_m2, target_rate: its own, in V²/m² and bit/s/Hz, or None for the scenario's.
    line_of_sight: False if the direct path is blocked.
    paths: its own paths, which stay where they are when it moves.
    role: "user", "eavesdropper" or "sensing_target". Only a user has a rate, a weight and a target rate.
    """

    position_m: _Vector
    weight: Number = Field(default=1.0, ge=0, le=1e30)
    polarization: _Vector = (0.0, 0.0, 1.0)
    name: Annotated[str, Field(strict=True, max_length=200)] | None = None
    noise_v2_m2: _Level | None = None
    target_rate: _Rate | None = None
    line_of_sight: Annotated[bool, Field(strict=True), BeforeValidator(_plain_truth)] = True
    paths: tuple[PropagationPath, ...] = ()
    role: RoleName = USER

    newer_keys = MappingProxyType({"target_rate": 2, "line_of_sight": 2, "paths": 2, "role": 3})

    def name_at(self, number: int) -> str:
        """Its name, or else its role and its number from 1, as in "User 1" or "Eavesdropper 2"."""
        return self.name or f"{ROLES[self.role].short} {number}"

    @field_validator("paths", mode="before")
    @classmethod
    def _are_not_too_many(cls, paths: Any) -> Any:
        if isinstance(paths, list | tuple) and len(paths) > MAX_PATHS_A_USER:
            raise ValueError(f"{len(paths)} is over the limit of {MAX_PATHS_A_USER}; keep the strongest")
        return paths

    @field_validator("polarization")
    @classmethod
    def _has_a_direction(cls, vector: tuple[float, float, float]) -> Any:
        if math.hypot(*vector) < 1e-100:
            raise ValueError("must not be zero; give a direction such as [0, 0, 1]")
        return vector
