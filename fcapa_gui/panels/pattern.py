"""The selected stream's pattern in dBi: a map of the sphere, two cuts, and the lobes in the scene."""

import math
from typing import NamedTuple

import numpy as np

from fcapa_model import Cut, Pattern, Result, radiation_pattern
from fcapa_model.analysis.cuts import FLOOR_DBI
from fcapa_model.analysis.field import angles_toward
from fcapa_model.arrays import Real
from fcapa_model.cache import LruCache
from fcapa_model.scenario import channel_of
from fcapa_model.solvers.result import left_out

from ..state.legend import Legend
from ..state.radiation import Lobes
from ..state.worker import JobHandle
from ..state.workspace import Workspace
from ..views.plots.cut_plot import CutPlot, signed
from ..views.plots.heat_map import HeatMap
from ..widgets.basics import Choice, check_box, column, label, row, tooltip
from .maps import MapPanel

_VIEWS = {
    "sphere": "Whole sphere",
    "users": "Around the users",
    "azimuth": "Azimuth cut",
    "elevation": "Elevation cut",
}
_VIEW_TIP = (
    "The cuts go through the main lobe. Scroll to zoom, drag to pan, double-click to reset. "
    "Rings are users who are not served."
)
_SUMMARY_TIP = (
    "The main lobe's gain, azimuth and elevation, and the highest lobe on the other side of the sheet. "
    "The gain is over the stream's input watts; the paper's sheet has no loss, so it is the directivity."
)
_LOBES_TIP = "Show the pattern around the aperture. Its radius follows the colour bar."
_SPHERE = np.array([[-180.0, 180.0], [-90.0, 90.0]])
_RANGE_DB, _HIGHEST_FLOOR_DBI = 45, -20
"""A narrow beam needs a longer scale, or the rest of the sphere would be black."""
_LEAST_SAMPLES, _MOST_SAMPLES, _SAMPLES_PER_LOBE = 181, 721, 4


class _PatternData(NamedTuple):
    """What the worker hands over. A stream without power has no pattern and no cut."""

    result: Result
    user: int
    view: str
    pattern: Pattern | None
    legend: Legend
    samples: tuple[Real, Real, Real] | None
    """Of a map: azimuths, elevations and gains."""
    cut: Cut | None


class PatternPanel(MapPanel):
    def __init__(self, workspace: Workspace) -> None:
        plot = HeatMap("Far-field pattern", "Azimuth (°)", "Elevation (°)", angles=("bottom", "left"))
        super().__init__(workspace, plot, "azimuth {:.1f}°, elevation {:.1f}°: {:.1f} dBi")
        self.cuts = {"azimuth": CutPlot("Azimuth", "elevation"), "elevation": CutPlot("Elevation", "azimuth")}
        self._plots = self.plot, *self.cuts.values()
        self.view = Choice(_VIEWS, _VIEW_TIP, self._change_view)
        self.lobes = check_box("3D lobes", _LOBES_TIP, checked=True)
        self.lobes.toggled.connect(lambda: workspace.mark_dirty())
        self.readout.setToolTip(tooltip(_SUMMARY_TIP))
        self._patterns: LruCache[tuple[Result, int], Pattern] = LruCache(1)
        self._lobes: LruCache[tuple[Result, int], Lobes] = LruCache(1)
        layout = column(row(label("Show"), self.view, None, self.lobes), *self._plots, self.readout, margin=4)
        for one in self._plots:
            layout.setStretchFactor(one, 1)
        self.setLayout(layout)
        self._change_view("sphere")

    def inputs(self) -> object:
        playback = self.workspace.playback
        chosen = self.view.currentData(), self.lobes.isChecked(), self.zoom_key()
        return playback.shown, playback.state, playback.is_current, self.workspace.selected, chosen

    def draw(self) -> None:
        result = self.workspace.playback.shown
        if result is None:
            return
        self.begin()
        for cut in self.cuts.values():
            cut.restyle(self.workspace.choices.theme)
        user = self.workspace.stream_in(result)
        view, with_lobes = self.view.currentData(), self.lobes.isChecked()
        window = _home(result, view) if self.plot.zoom is None else self.plot.zoom
        positions = result.scenario.positions_m
        title = f"Gain (dBi), {result.scenario.user_names[user]}"

        def job(handle: JobHandle) -> None:
            pattern, lobes, top = None, None, 0.0
            if result.powers_a2[user]:
                pattern = self._patterns.get(
                    (result, user), lambda: radiation_pattern(result, user, cancelled=handle.cancelled)
                )
                top = 5 * math.ceil((pattern.peak_dbi + max(pattern.back_lobe_db, 0)) / 5)
                if with_lobes:
                    lobes = self._lobes.get((result, user), lambda: Lobes.of(pattern, title, top, positions))
            legend = Legend(title, "inferno", (min(top - _RANGE_DB, _HIGHEST_FLOOR_DBI), top))
            samples = None if view in self.cuts else _sampled(pattern, window)
            cut = _cut(pattern, view) if pattern and view in self.cuts else None
            handle.post(self._show, _PatternData(result, user, view, pattern, legend, samples, cut), lobes)

        self.compute(job)

    def fail(self, message: str) -> None:
        super().fail(message)
        for cut in self.cuts.values():
            cut.show_nothing()

    def clear_scene(self) -> None:
        self.workspace.choose(lobes=None)

    def _change_view(self, view: str) -> None:
        for plot in self._plots:
            plot.zoom = None
            plot.hide()
        self.cuts.get(view, self.plot).show()
        self.workspace.mark_dirty()

    def _show(self, data: _PatternData, lobes: Lobes | None) -> None:
        result, user, view, pattern, legend, samples, cut = data
        if samples:
            self.plot.show_values(*samples, legend, ("azimuth_deg", "elevation_deg", "gain_dbi"))
            self.plot.frame(_home(result, view), _SPHERE)
            scenario, selected = result.scenario, self.workspace.selected_in(result)
            self.plot.users.show(_places(scenario.positions_m), scenario.roles, ~left_out(result), selected)
        elif pattern and cut:
            along, held = pattern.peak_azimuth_deg, pattern.peak_elevation_deg
            peak = (along, held, pattern.peak_dbi) if view == "azimuth" else (held, along, pattern.peak_dbi)
            levels, name = (legend.limits[0], legend.limits[1] + 2), result.scenario.user_names[user]
            self.cuts[view].show_cut(cut, name, peak, levels, self.workspace.choices.theme)
        else:
            self.cuts[view].show_nothing()
        if lobes is not self.workspace.choices.lobes:
            self.workspace.choose(lobes=lobes)
        self.describe(result, user, _summary(pattern) if pattern else "")


def _cut(pattern: Pattern, view: str) -> Cut:
    return pattern.azimuth_cut if view == "azimuth" else pattern.elevation_cut


def _places(points_m: Real) -> Real:
    """(N, 2): each point's azimuth and elevation in degrees."""
    return np.degrees(angles_toward(points_m)).T


def _home(result: Result, view: str) -> Real:
    if view != "users":
        return _SPHERE
    # A stream's main lobe can point along one of the paths instead.
    places = _places(np.vstack([result.scenario.positions_m, channel_of(result.scenario).targets_m]))
    aperture = result.scenario.aperture
    beam = np.degrees(result.scenario.radio.wavelength_m / np.array([aperture.size_x_m, aperture.size_z_m]))
    room = np.maximum(2 * beam, 0.15 * np.ptp(places, axis=0))
    window = np.column_stack([places.min(axis=0) - room, places.max(axis=0) + room])
    return np.clip(window, _SPHERE[:, :1], _SPHERE[:, 1:])


def _sampled(pattern: Pattern | None, window: Real) -> tuple[Real, Real, Real]:
    if pattern is None:
        return window[0], window[1], np.full((2, 2), FLOOR_DBI)
    # Whole multiples of 180 steps, so that the sphere is sampled at round angles.
    wanted = 180 * np.ceil(np.ptp(window, axis=1) * _SAMPLES_PER_LOBE / pattern.finest_lobe_deg / 180) + 1
    counts = np.clip(wanted, _LEAST_SAMPLES, (_MOST_SAMPLES, _MOST_SAMPLES // 2 + 1)).astype(int)
    azimuths, elevations = (np.linspace(window[n, 0], window[n, 1], counts[n]) for n in (0, 1))
    return azimuths, elevations, pattern.gain_dbi(azimuths, elevations)


def _summary(pattern: Pattern) -> str:
    back = (
        "No back lobe" if math.isinf(pattern.back_lobe_db) else f"Back lobe {signed(pattern.back_lobe_db)} dB"
    )
    return (
        f"Peak {signed(pattern.peak_dbi)} dBi at {signed(pattern.peak_azimuth_deg)}°, "
        f"{signed(pattern.peak_elevation_deg)}°. {back}."
    )
