"""A stream's true gain over the whole sphere, its main lobe, and the two cuts through that.

    G(n) = 4π U(n) / P_in

In the coupled model P_in is the stream's input, so G averages to its efficiency. The paper's sheet has
no loss, so P_in = ∮ U dΩ, and G is the directivity. Both polarizations count.
"""

import math
from functools import cached_property

import numpy as np

from ..arrays import Real, slices
from ..errors import CancelCheck, InputError, stop_if
from ..solvers.parts import model_of
from ..solvers.result import Result
from ..validation import real_array
from .cuts import Cut, cut_of, in_dbi
from .far_field import PATTERN_MARGIN, FarField, direction_count
from .field import stream_of
from .sources import order_toward, sources_of

_MOST_WAVELENGTHS = 600
_CANDIDATES = 6
_ANGLES_AT_ONCE = 1024
_LEAST_CUT_STEPS = 1440


class Pattern:
    """One stream's gain in dBi, in degrees of azimuth from +y toward +x and of elevation toward +z."""

    def __init__(self, far_field: FarField, input_a2: float, facing_deg: float, cancelled: CancelCheck):
        """Internal: `radiation_pattern` makes one."""
        self._far_field, self._input_a2 = far_field, input_a2
        self.finest_lobe_deg = 180 / far_field.samples.grid.rings
        """No lobe of this sheet is much narrower."""
        gain, azimuth, elevation = self._highest(facing_deg, cancelled)
        self.peak_dbi = 10 * math.log10(gain)
        """Of the main lobe: the highest on the side of the sheet where the stream's user is."""
        self.peak_azimuth_deg, self.peak_elevation_deg = azimuth, elevation
        self.back_lobe_db = -math.inf
        """The highest gain on the other side, over the main lobe's."""
        if not far_field.only_forward:
            self.back_lobe_db = 10 * math.log10(self._highest(180 - facing_deg, cancelled)[0] / gain)

    def gain_dbi(self, azimuth_deg: Real, elevation_deg: Real) -> Real:
        """In dBi on the grid of two axes: (len(azimuth_deg), len(elevation_deg)), or one number for two."""
        azimuths = real_array("azimuth_deg", azimuth_deg)
        elevations = real_array("elevation_deg", elevation_deg)
        return in_dbi(
            self._gain(azimuths.ravel(), elevations.ravel()).reshape(azimuths.shape + elevations.shape)
        )

    @cached_property
    def azimuth_cut(self) -> Cut:
        """Around the z axis, at the main lobe's elevation."""
        angles = self._full_circle()
        return cut_of(
            angles, self._gain(angles, np.array([self.peak_elevation_deg]))[:, 0], self.peak_azimuth_deg
        )

    @cached_property
    def elevation_cut(self) -> Cut:
        """Over the poles, at the main lobe's azimuth. Beyond ±90° it is at the opposite azimuth."""
        angles = self._full_circle()
        return cut_of(
            angles, self._gain(np.array([self.peak_azimuth_deg]), angles)[0], self.peak_elevation_deg
        )

    def __repr__(self) -> str:
        return (
            f"Pattern(peak_dbi={self.peak_dbi:.2f}, peak_azimuth_deg={self.peak_azimuth_deg:.2f}, "
            f"peak_elevation_deg={self.peak_elevation_deg:.2f})"
        )

    def _full_circle(self) -> Real:
        return np.linspace(-180, 180, max(_LEAST_CUT_STEPS, 360 * math.ceil(16 / self.finest_lobe_deg)) + 1)

    def _gain(self, azimuths_deg: Real, elevations_deg: Real) -> Real:
        """Linear, (len(azimuths_deg), len(elevations_deg))."""
        azimuths, elevations = np.radians(azimuths_deg), np.radians(elevations_deg)
        intensity = np.empty((len(azimuths), len(elevations)))
        for columns in slices(len(azimuths), _ANGLES_AT_ONCE):
            for rows in slices(len(elevations), _ANGLES_AT_ONCE):
                intensity[columns, rows] = self._far_field.intensity(elevations[rows], azimuths[columns]).T
        return intensity * (4 * np.pi / self._input_a2)

    def _highest(self, facing_deg: float, cancelled: CancelCheck) -> tuple[float, float, float]:
        """The gain, azimuth and elevation of the highest lobe in the half space around an azimuth.

        Samples half a lobe apart miss a top by less than 2 dB, so the best few of them are climbed.
        """
        from scipy.ndimage import maximum_filter  # slow to import: the window opens without it

        stop_if(cancelled)
        axis = np.linspace(-90, 90, 2 * self._far_field.samples.grid.rings + 1)
        gain = self._gain(facing_deg + axis, axis)
        tops = np.argwhere((gain == maximum_filter(gain, 3)) & (gain > 0.6 * gain.max()))
        climbed = []
        for i, j in tops[np.argsort(-gain[tuple(tops.T)], kind="stable")[:_CANDIDATES]]:
            stop_if(cancelled)
            azimuth, elevation = axis[i], axis[j]
            for shrink in (1, 8, 64):
                steps = np.linspace(-1, 1, 17) * (axis[1] - axis[0]) / shrink
                azimuths, elevations = (azimuth + steps).clip(-90, 90), (elevation + steps).clip(-90, 90)
                near = self._gain(facing_deg + azimuths, elevations)
                row, column = np.unravel_index(near.argmax(), near.shape)
                azimuth, elevation = azimuths[row], elevations[column]
            climbed.append((float(near.max()), math.remainder(facing_deg + azimuth, 360), float(elevation)))
        return max(climbed)


def radiation_pattern(result: Result, stream: int, *, cancelled: CancelCheck = None) -> Pattern:
    """The gain in dBi of one stream, counted from 0. After this call, any direction costs little."""
    scenario, stream = result.scenario, stream_of(result, stream)
    if result.powers_a2[stream] == 0:
        raise InputError(f"stream: {stream} has no power, and so no pattern; choose a user who is served")
    direction_count(result, _MOST_WAVELENGTHS)
    sources = sources_of(result, order_toward(result), [stream], cancelled)
    far_field = FarField(scenario, sources, PATTERN_MARGIN, cancelled)
    has_input = model_of(scenario).budget_is_input_power
    input_a2 = float(result.powers_a2[stream]) if has_input else far_field.radiated()
    forward = scenario.positions_m[stream, 1] >= 0 or far_field.only_forward
    return Pattern(far_field, input_a2, 0.0 if forward else 180.0, cancelled)
