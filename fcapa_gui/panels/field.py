"""The field map's panel."""

from dataclasses import replace

import numpy as np

from fcapa_model import User
from fcapa_model.arrays import Real
from fcapa_model.beamforming.roles import ROLES

from ..state.radiation import FieldMap
from ..state.worker import JobHandle
from ..state.workspace import Workspace
from ..views.extent import extent
from ..views.field_plane import COARSE, FINE, PLANES, field_maps, plane_through
from ..views.plots.heat_map import HeatMap
from ..widgets.basics import Choice, column, label, row
from ..widgets.numbers import Slider
from .maps import MapPanel

_STREAMS = {"own": "The user's stream", "all": "All streams"}
_PLANE_TIP = "The plane through the selected user. Scroll to zoom, drag to pan, double-click to reset."
_STREAM_TIP = "The selected user's own stream, or the sum of all. Another receiver shows its strongest one."
_ON_THE_PLANE_M = 1e-3
_OFFSET_STEPS = 100


class Field(MapPanel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(
            workspace, HeatMap("Field map", "x (m)", "y (m)"), "{:.2f}, {:.2f} m: {:.1f} dB V²/m²"
        )
        self.plane = Choice(PLANES, _PLANE_TIP, self._turned)
        self.other = Choice({}, "The second user on the plane, which also holds the aperture.", self._turned)
        self.other.setMaximumWidth(110)
        self.streams = Choice(_STREAMS, _STREAM_TIP, self._changed)
        self.offset = Slider("Move the plane away from the selected user.", _OFFSET_STEPS)
        self.offset.setRange(-_OFFSET_STEPS, _OFFSET_STEPS)
        self.offset.valueChanged.connect(self._changed)
        self.offset.sliderReleased.connect(self._changed)
        self.offset_text = label()
        self.offset_text.setFixedWidth(self.fontMetrics().horizontalAdvance("+88.88 m"))
        choices = row(label("Plane"), self.plane, self.other, None, label("Power of"), self.streams)
        moving = row(label("Offset"), self.offset, self.offset_text, stretch=self.offset)
        self.setLayout(column(choices, moving, self.plot, self.readout, stretch=self.plot, margin=4))

    def inputs(self) -> object:
        playback = self.workspace.playback
        chosen = (
            self.plane.currentData(),
            self.other.currentData(),
            self.streams.currentData(),
            self.offset.value(),
            self.zoom_key(),
        )
        return playback.shown, playback.is_current, self.is_moving(), self.workspace.selected, chosen

    def draw(self) -> None:
        result = self.workspace.playback.shown
        if result is None:
            return
        self.begin()
        user = self.workspace.selected_in(result)
        kind = self.plane.currentData()
        stream = self.workspace.stream_in(result) if self.streams.currentData() == "own" else None
        names = dict(enumerate(result.scenario.user_names))
        self.other.set_titles({k: name for k, name in names.items() if k != user} or names)
        self.other.setVisible(kind == "pair")
        position = self.offset.value() if abs(self.offset.value()) > 2 else 0  # a notch at the user
        offset = position / _OFFSET_STEPS * float(np.ptp(extent(result.scenario)[:, 1])) / 3
        self.offset_text.setText(f"{offset:+.2f} m")
        plane = plane_through(result.scenario, kind, user, self.other.currentData(), offset)
        whole, moving = plane.limits, self.is_moving()
        if self.plot.zoom is not None:
            plane = replace(plane, limits=_within(self.plot.zoom, whole))

        def job(handle: JobHandle) -> None:
            for field in field_maps(
                result, plane, user, stream, (COARSE,) if moving else (COARSE, FINE), handle.cancelled
            ):
                handle.post(self._show, field, user, stream, whole)

        self.compute(job)

    def clear_scene(self) -> None:
        self.workspace.choose(field_map=None)

    def is_moving(self) -> bool:
        return self.offset.isSliderDown() or super().is_moving()

    def _changed(self, *_: object) -> None:
        self.workspace.mark_dirty()

    def _turned(self, _: object) -> None:
        self.plot.zoom = None
        self.workspace.mark_dirty()

    def _show(self, field: FieldMap, user: int, stream: int | None, whole: Real) -> None:
        scenario = field.result.scenario
        self.plot.set_labels(*field.plane.labels)
        self.plot.show_values(
            *field.axes, field.decibels, field.legend, (*field.plane.labels, "power_db_v2_m2")
        )
        self.plot.frame(whole)
        places, distances = field.plane.coordinates(scenario.positions_m)
        self.plot.users.show(places, scenario.roles, distances < _ON_THE_PLANE_M, user)
        self.workspace.choose(field_map=field)
        text = "Rings are users off the plane."
        low, high = field.plane.limits.T
        if len(field.decibels) < FINE:
            text = "Coarse while it moves" if self.is_moving() else "Refining…"
        elif distances[user] < _ON_THE_PLANE_M and ((low <= places[user]) & (places[user] <= high)).all():
            at = tuple(
                np.abs(axis - place).argmin() for axis, place in zip(field.axes, places[user], strict=True)
            )
            role = ROLES[scenario.users[user].role].short.lower()
            text = f"{field.decibels[at]:.1f} dB at {role} {user + 1}".replace("-", "−")
            text += _left_out(scenario.users[user]) or ". Rings are off the plane."
        self.describe(field.result, stream, text)


def _left_out(user: User) -> str:
    """Why the map's value at a user is not what that user receives, if it is not."""
    if user.line_of_sight:
        return ", without its own paths." if user.paths else ""
    return ", unblocked and without its own paths." if user.paths else ", if it were not blocked."


def _within(zoom: Real, whole: Real) -> Real:
    """The zoomed range, moved back into a plane that has shrunk. The plot does the same."""
    sizes = np.minimum(np.ptp(zoom, axis=1), np.ptp(whole, axis=1))
    low = np.clip(zoom[:, 0], whole[:, 0], whole[:, 1] - sizes)
    return np.column_stack([low, low + sizes])
