"""The selected stream's far-field pattern, and what each stream does to each user."""

import numpy as np

from fcapa_model import Result, far_field_gain
from fcapa_model.arrays import Real

from ..state.legend import Legend
from ..state.worker import Task
from ..state.workspace import Workspace
from ..views.colouring import in_decibels
from ..views.plots.heat_map import HeatMap
from ..widgets.basics import column
from ..widgets.ticks import tick_text, ticks
from .maps import FOLLOW_GRACE_S, MapPanel

_PATTERN_RANGE_DB = 45


def _top(decibels: Real) -> float:
    return max(5 * float(np.ceil(np.nanmax(decibels) / 5)), -300)


class Pattern(MapPanel):
    def __init__(self, workspace: Workspace) -> None:
        plot = HeatMap("Far-field pattern", "Azimuth (°)", "Elevation (°)")
        super().__init__(workspace, plot, "azimuth {:.1f}°, elevation {:.1f}°: {:.1f} dBi")
        self.setLayout(column(self.plot, self.readout, stretch=self.plot, margin=4))

    def inputs(self) -> object:
        return self.workspace.playback.shown, self.workspace.playback.state, self.workspace.selected

    def draw(self) -> None:
        result = self.workspace.playback.shown
        if result is None:
            return
        self.begin()
        user, scenario = self.workspace.selected_in(result), result.scenario
        x, y, z = scenario.positions_m.T
        places = np.degrees([np.arctan2(x, y), np.arctan2(z, np.hypot(x, y))]).T
        beam = np.degrees(
            scenario.radio.wavelength_m / np.array([scenario.aperture.size_x_m, scenario.aperture.size_z_m])
        )
        reach = np.minimum(np.abs(places).max(axis=0) + beam, (max(90, np.abs(places).max()), 90))
        moving = self.is_moving()

        def job(task: Task) -> None:
            for size in (37,) if moving else (37, 131):
                azimuth, elevation = (np.linspace(-one, one, size) for one in reach)
                gain = far_field_gain(
                    result,
                    user,
                    np.radians(azimuth)[:, None],
                    np.radians(elevation),
                    cancelled=task.cancelled,
                )
                task.post(self._show, result, user, azimuth, elevation, in_decibels(gain), places)

        self.worker.submit(job, self.fail, FOLLOW_GRACE_S if moving else 0.0)

    def _show(
        self, result: Result, user: int, azimuth: Real, elevation: Real, gain: Real, places: Real
    ) -> None:
        name = result.scenario.user_names[user]
        top = _top(gain) if result.powers_a2[user] else 0.0
        legend = Legend(f"Gain (dBi), {name}", "inferno", (top - _PATTERN_RANGE_DB, top))
        self.plot.show_values(azimuth, elevation, gain, legend, ("azimuth_deg", "elevation_deg", "gain_dbi"))
        self.plot.show_users(places, result.served)
        self.describe(result, user, f"Peak {gain.max():.1f} dBi. Rings are users not served.")


class Interference(MapPanel):
    def __init__(self, workspace: Workspace) -> None:
        plot = HeatMap("Interference matrix", "Stream", "Receiving user")
        super().__init__(workspace, plot, "stream {:.0f} at user {:.0f}: {:.1f} dB over the noise")
        plot.invertY(True)
        self.setLayout(column(self.plot, self.readout, stretch=self.plot, margin=4))

    def inputs(self) -> object:
        return self.workspace.playback.shown, self.workspace.playback.is_current

    def draw(self) -> None:
        result = self.workspace.playback.shown
        if result is None:
            return
        self.begin()
        levels = in_decibels(np.abs(result.amplitudes.T) ** 2 / result.scenario.noise_v2_m2)
        numbers, top = np.arange(1.0, len(levels) + 1), _top(levels)
        legend = Legend("Power over noise (dB)", "inferno", (min(-top, top - 40), top))
        self.plot.show_values(numbers, numbers, levels, legend, ("stream", "user", "power_over_noise_db"))
        marks = numbers.tolist() if len(numbers) <= 12 else ticks(1, len(numbers), 6)
        for side in ("left", "bottom"):
            self.plot.set_ticks(side, [(n, tick_text(n)) for n in marks])
        current = self.workspace.playback.is_current
        self.readout.setText("The diagonal is signal; the rest is interference." if current else "Updating…")
