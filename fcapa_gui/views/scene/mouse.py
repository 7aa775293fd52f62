"""The mouse in the 3D view: it drags the user or scatterer under it, or else moves the camera."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from fcapa_model.arrays import Real

from ...state.workspace import Workspace
from .camera import Camera
from .world import World

_CLICK_SLACK_PX = 2
_VERTICAL = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier


@dataclass
class _Drag:
    kind: str
    index: int
    pixel: QPointF
    start: Real
    vertical: bool
    moved: bool = False


class MouseLayer(QWidget):
    view_changed = Signal()
    colour_bar_clicked = Signal(QPoint)
    """With the bar's lower left corner on the screen."""

    def __init__(self, parent: QWidget, workspace: Workspace, closeup: Camera, world: World) -> None:
        super().__init__(parent)
        self._workspace, self._closeup, self._world = workspace, closeup, world
        self._drag: _Drag | None = None
        self._camera: Camera | None = None
        self._previous = QPointF()
        self.colour_bar = QRectF()
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        workspace.document.changed.connect(self._drop_if_overtaken)

    @property
    def is_dragging_user(self) -> bool:
        return self._drag is not None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            return
        self._previous = pixel = event.position()
        if self.colour_bar.contains(pixel):
            self.colour_bar_clicked.emit(self.mapToGlobal(self.colour_bar.bottomLeft().toPoint()))
            return
        found = self._world.object_at(pixel) if event.button() == Qt.MouseButton.LeftButton else None
        if found is None:
            self._camera = self._camera_at(pixel)
            return
        self._drag = _Drag(*found, pixel, self._position(*found), bool(event.modifiers() & _VERTICAL))
        self.setCursor(Qt.CursorShape.ClosedHandCursor)
        if self._drag.kind == "user":
            self._workspace.choose(selected=self._drag.index, scatterer=None)
        else:
            self._workspace.choose(scatterer=self._drag.index)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel, vertical = event.position(), bool(event.modifiers() & _VERTICAL)
        if self._drag:
            self._move(self._drag, pixel, vertical)
        elif self._camera:
            turning = event.buttons() == Qt.MouseButton.LeftButton and not vertical
            (self._camera.turn if turning else self._camera.pan)(pixel - self._previous)
            self.view_changed.emit()
        elif self.colour_bar.contains(pixel):
            self.setCursor(Qt.CursorShape.PointingHandCursor)
        else:
            over_one = self._world.object_at(pixel) is not None
            self.setCursor(Qt.CursorShape.OpenHandCursor if over_one else Qt.CursorShape.ArrowCursor)
        self._previous = pixel

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._camera = None
        if self._drag and event.button() == Qt.MouseButton.LeftButton:
            title = f"Move {self._drag.kind}"
            self._end_drag()
            self._workspace.document.commit(title)
            self.view_changed.emit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._world.object_at(event.position()) is not None:
            self.mousePressEvent(event)
        elif camera := self._camera_at(event.position()):
            camera.reset()
            self.view_changed.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        camera = self._camera_at(event.position())
        if camera and not self._drag:
            camera.zoom(1.15 ** (event.angleDelta().y() / 120), event.position())
            self.view_changed.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self._drag and event.key() == Qt.Key.Key_Escape:
            self._end_drag()
            self._workspace.document.abandon()
        else:
            super().keyPressEvent(event)

    def _move(self, drag: _Drag, pixel: QPointF, vertical: bool) -> None:
        document = self._workspace.document
        if vertical != drag.vertical:
            drag.pixel = self._previous
            drag.start = self._position(drag.kind, drag.index)
            drag.vertical = vertical
        drag.moved |= (pixel - drag.pixel).manhattanLength() > _CLICK_SLACK_PX
        if drag.moved:
            position = self._world.dragged(drag.start, pixel - drag.pixel, vertical).tolist()
            if drag.kind == "user":
                document.preview(users=document.users_with(drag.index, position_m=position))
            else:
                document.preview(scatterers=document.scatterers_with(drag.index, position_m=position))

    def _position(self, kind: str, index: int) -> Real:
        scenario = self._workspace.document.scenario
        objects = scenario.users if kind == "user" else scenario.scatterers
        return np.array(objects[index].position_m)

    def _drop_if_overtaken(self) -> None:
        """A shortcut such as undo can change the users in mid-drag."""
        if self._drag and not self._workspace.document.in_gesture:
            self._end_drag()

    def _end_drag(self) -> None:
        self._drag = None
        self.unsetCursor()

    def _camera_at(self, pixel: QPointF) -> Camera | None:
        """None over a heading or a legend."""
        return next((one for one in (self._closeup, self._world.camera) if one.rect.contains(pixel)), None)
