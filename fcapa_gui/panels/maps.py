"""What the panels with a heat map share: a worker, and a readout that says when the map is stale."""

import math

from PySide6.QtGui import QHideEvent

from fcapa_model import Result

from ..session import State
from ..studio import Panel, Studio
from ..views.heat_map import HeatMap
from .widgets import note

FOLLOW_GRACE_S = 0.5


class MapPanel(Panel):
    def __init__(self, studio: Studio, plot: HeatMap, readout: str) -> None:
        """`readout` formats a sample's two coordinates and its value."""
        super().__init__(studio)
        self.plot, self.readout, self.worker = plot, note(wrap=False), studio.new_worker()
        self.readout.setMinimumWidth(1)
        self._format = readout
        plot.hovered.connect(self._read_out)

    def begin(self) -> None:
        """Before a new map is asked for."""
        self.plot.restyle(self.studio.choices.theme)
        self.readout.setText("Updating…")

    def is_moving(self) -> bool:
        """Whether another map will be wanted at once, so that a coarse one must do."""
        return self.studio.session.state in (State.PREVIEW, State.PLAYING, State.SOLVING)

    def describe(self, result: Result, stream: int | None, text: str) -> None:
        """Caption a map with `text`, unless its result is stale or its one stream has no power."""
        session = self.studio.session
        if result is not session.shown or not session.is_current:
            text = "Preview" if session.state is State.PREVIEW else "Out of date"
        elif stream is not None and not result.powers_a2[stream]:
            text = f"User {stream + 1} is not served and has no stream"
        self.readout.setText(text)

    def fail(self, message: str) -> None:
        self.plot.image.clear()
        self.readout.setText("Not available")
        self.studio.problem.emit(f"{self.plot.name}: {message}")

    def hideEvent(self, event: QHideEvent) -> None:
        self.worker.cancel()
        self._drawn = ()

    def _read_out(self, x: float, y: float, value: float) -> None:
        if not self.worker.busy and self.studio.session.is_current:
            self.readout.setText(
                "Within a wavelength of the surface"
                if math.isnan(value)
                else self._format.format(x, y, value)
            )
