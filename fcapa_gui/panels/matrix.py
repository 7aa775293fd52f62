"""What each stream does to each user."""

import numpy as np

from fcapa_model.arrays import Real
from fcapa_model.beamforming.roles import ROLES, USER
from fcapa_model.drawing.plots import USER_TICKS

from ..state.legend import Legend
from ..state.workspace import Workspace
from ..views.colouring import in_decibels
from ..views.plots.heat_map import HeatMap
from ..widgets.basics import column
from ..widgets.ticks import tick_text, ticks
from .maps import MapPanel


def _top(decibels: Real) -> float:
    return max(5 * float(np.ceil(np.nanmax(decibels) / 5)), -300)


class Interference(MapPanel):
    def __init__(self, workspace: Workspace) -> None:
        plot = HeatMap("Interference matrix", "Stream", "Receiver")
        super().__init__(workspace, plot, "stream {:.0f} at receiver {:.0f}: {:.1f} dB over the noise")
        plot.invertY(True)
        plot.paper_ticks = USER_TICKS
        self.setLayout(column(self.plot, self.readout, stretch=self.plot, margin=4))

    def inputs(self) -> object:
        return self.workspace.playback.shown, self.workspace.playback.is_current, self.zoom_key()

    def draw(self) -> None:
        result = self.workspace.playback.shown
        if result is None:
            return
        self.begin()
        levels = in_decibels(result.snr.T)
        numbers, top = np.arange(1.0, len(levels) + 1), _top(levels)
        legend = Legend("Power over noise (dB)", "inferno", (min(-top, top - 40), top))
        self.plot.show_values(numbers, numbers, levels, legend, ("stream", "user", "power_over_noise_db"))
        self.plot.frame(np.array([[0.5, len(numbers) + 0.5]] * 2))
        for side, (low, high) in zip(("bottom", "left"), self.plot.plotItem.vb.viewRange(), strict=True):
            seen = numbers[(low <= numbers) & (numbers <= high)].tolist()
            marks = seen if len(seen) <= 12 else ticks(seen[0], seen[-1], 6)
            self.plot.set_ticks(side, [(n, tick_text(n)) for n in marks])
        text = "The diagonal is signal; the rest is interference."
        if not result.scenario.is_user.all():
            others = [
                f"{ROLES[role].glyph} {k}" for k, role in enumerate(result.scenario.roles, 1) if role != USER
            ]
            text = f"At a user, the diagonal is signal. Not users: {', '.join(others)}"
        self.caption(text if self.workspace.playback.is_current else "Updating…")
