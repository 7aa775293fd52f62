"""What the panels with a heat map share: a worker, and a readout that says when the map is stale."""

import math

from PySide6.QtGui import QHideEvent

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
