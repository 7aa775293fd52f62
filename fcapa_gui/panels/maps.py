"""What the panels with a heat map share: a worker, its zoom, and a readout that says when it is stale."""

import math
from collections.abc import Callable

from PySide6.QtGui import QHideEvent

from fcapa_model import Result
from fcapa_model.scenario import behind_plane

from ..state.playback import State
from ..state.worker import JobHandle
from ..state.workspace import Workspace
from ..views.panel import Panel
from ..views.plots.heat_map import HeatMap
from ..widgets.basics import note

_FOLLOW_GRACE_S = 0.5


class MapPanel(Panel):
    def __init__(self, workspace: Workspace, plot: HeatMap, readout: str) -> None:
        """`readout` formats a sample's two coordinates and its value."""
        super().__init__(workspace)
        self.plot, self.readout, self.worker = plot, note(wrap=False), workspace.new_worker()
        self.readout.setMinimumWidth(1)
        self._format, self._caption = readout, ""
        plot.hovered.connect(self._read_out)
        plot.left.connect(lambda: self.readout.setText(self._caption))
        plot.zoomed.connect(workspace.mark_dirty)

    def zoom_key(self) -> object:
        """For `inputs`: a zoomed map is computed again, for just what is in view."""
        return None if self.plot.zoom is None else self.plot.zoom.tolist()

    def caption(self, text: str) -> None:
        """What the readout says while the mouse is off the map."""
        self._caption = text
        self.readout.setText(text)

    def begin(self) -> None:
        """Before a new map is asked for."""
        self.plot.restyle(self.workspace.choices.theme)
        self.caption("Updating…")

    def compute(self, job: Callable[[JobHandle], None]) -> None:
        self.worker.submit(
            job,
            self.fail,
            _FOLLOW_GRACE_S if self.is_moving() else 0.0,
            doing=f"Computing the {self.plot.name.lower()}",
            on_stop=lambda: self.caption("Stopped before it had finished"),
        )

    def is_moving(self) -> bool:
        """Whether another map will be wanted at once, so that a coarse one must do."""
        return self.workspace.playback.state in (State.PREVIEW, State.PLAYING, State.SOLVING)

    def describe(self, result: Result, stream: int | None, text: str) -> None:
        """Caption a map with `text`, unless its result is stale or its one stream has no power."""
        playback = self.workspace.playback
        if result is not playback.shown or not playback.is_current:
            text = "Preview" if playback.state is State.PREVIEW else "Out of date"
        elif stream is not None and behind_plane(result.scenario)[stream]:
            text = f"{result.scenario.user_names[stream]} is behind the backplane and has no stream"
        elif stream is not None and not result.powers_a2[stream]:
            text = f"{result.scenario.user_names[stream]} is not served and has no stream"
        self.caption(text)

    def clear_scene(self) -> None:
        """Take out of the 3D view whatever this panel shows there."""

    def fail(self, message: str) -> None:
        self.plot.show_nothing()
        self.caption("Not available")
        self.workspace.problem.emit(f"{self.plot.name}: {message}")
        self.clear_scene()

    def hideEvent(self, event: QHideEvent) -> None:
        self.worker.cancel()
        self._drawn = ()
        self.clear_scene()

    def _read_out(self, x: float, y: float, value: float) -> None:
        if not self.worker.busy and self.workspace.playback.is_current:
            self.readout.setText(
                "Too near the surface or a scatterer, or behind a backplane"
                if math.isnan(value)
                else self._format.format(x, y, value).replace("-", "−")
            )
