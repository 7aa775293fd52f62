"""What is painted over each 3D view: its heading, legends, axes, labels and the selected user's paths."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QRegion

from fcapa_model import Result, Scenario
from fcapa_model.analysis.paths import path_strengths
from fcapa_model.arrays import Mask, Real
from fcapa_model.beamforming.roles import USER

from ...state.metric_texts import decibel_text, reach_texts
from ...state.workspace import Choices, Workspace
from ...theme import Theme, user_colour
from ...widgets.ticks import tick_text
from ..role_marks import role_shape
from .axes import paint_axes
from .camera import Camera
from .closeup import CloseUp
from .legends import paint_colour_bar, paint_height_map
from .panes import Pane
from .text_painter import RIGHTWARD, UPWARD, TextPainter
from .world import CROWD, SCATTERER_PX, World, user_radius_px

_LABELLED_USERS = 60
_RANGE_DB = 30.0
_THINNEST_PX, _THICKEST_PX = 0.6, 3.6
_LABELLED = 6
"""Of the strongest paths."""
_ALONG = (0.65, 0.75, 0.55, 0.85, 0.45, 0.35)
"""Where on a line its label may stand, best first: all lines crowd together at the aperture."""


def paint_frame(painter: QPainter, pane: Pane, theme: Theme, heading: list[str], kept_free: float) -> None:
    """Blank all but the scene, and write the heading, with `kept_free` pixels to its right."""
    painter.setClipRegion(QRegion(pane.rect.toRect()) - QRegion(pane.scene.toRect()))
    painter.fillRect(pane.rect, QColor(theme.base))
    _write_parts(
        TextPainter(painter, pane.rect.adjusted(10, 7, -kept_free - 4, 0), theme), heading, theme.text
    )


def annotate_surface(
    painter: QPainter, pane: Pane, closeup: CloseUp, choices: Choices, clickable: bool
) -> None:
    """On screen the surface's colour bar is `clickable`, and its title shows that."""
    theme, relief, legend = choices.theme, closeup.relief, closeup.legend
    if relief and legend:
        titled = legend._replace(title=f"{legend.title} ▾") if clickable else legend
        for rect, one in zip(pane.bars, (titled, relief.legend), strict=False):
            paint_colour_bar(TextPainter(painter, rect, theme), one)
        if pane.height_map:
            paint_height_map(TextPainter(painter, pane.height_map.rect, theme), pane.height_map.room, relief)
    writer = TextPainter(painter, pane.scene, theme)
    if legend and legend.remark:
        remark = writer.fitted(legend.remark, pane.scene.width() - 12)
        writer.write(remark, pane.scene.topLeft() + QPointF(10, 0), theme.warning)
    paint_axes(writer, closeup.camera)
    _label_band(
        writer,
        closeup.camera,
        closeup.band.limits if "band" in choices.overlays else None,
        closeup.backplane.corners,
    )
    if pane.footer and (contours := contour_note(closeup)):
        footer = TextPainter(painter, pane.footer.adjusted(10, 0, -4, 0), theme)
        _write_parts(footer, [contours.capitalize()], theme.muted)


def contour_note(closeup: CloseUp) -> str:
    """What the lines on the sheet are, if it has any."""
    if closeup.relief is None or not len(closeup.relief.contours):
        return ""
    return f"lines of equal height, every {tick_text(closeup.relief.step_mm)} mm"


def _label_band(writer: TextPainter, camera: Camera, limits: Real | None, plane: Real | None) -> None:
    """Each limit's name goes by an outer corner, on the side away from the other limit.

    The name of a backplane takes the place of the back limit's, which would lie on it.
    """
    forward = camera.axes[:2, 1] * (1, -1)  # +y on the screen
    outward = RIGHTWARD if abs(forward[1]) > 0.8 else UPWARD
    labels = [] if plane is None else [("backplane", camera.project(plane.reshape(4, 3)), -forward)]
    if limits is not None:
        back, front = camera.project(limits).reshape(2, -1, 2)
        if np.abs(front - back).max() < 8:
            labels.append(("limits ±ξ/2", front, RIGHTWARD / 2))
        else:
            labels = [*(labels or [("limit −ξ/2", back, -forward)]), ("limit +ξ/2", front, forward)]
    for text, pixels, away in labels:
        corner = pixels[(pixels @ (outward + away)).argmax()]
        writer.label(
            text,
            corner,
            writer.theme.muted if text == "backplane" else writer.theme.band,
            toward=outward + away / 3,
        )


def _write_parts(writer: TextPainter, parts: list[str], colour: str) -> None:
    """One line of as many parts as fit."""
    room = writer.rect.width()
    while len(parts) > 1 and writer.metrics.horizontalAdvance(" · ".join(parts)) > room:
        parts = parts[:-1]
    writer.write(writer.fitted(" · ".join(parts), room), writer.rect.topLeft(), colour)


def annotate_users(
    painter: QPainter,
    pane: Pane,
    world: World,
    workspace: Workspace,
    result: Result | None,
    served: Mask,
    ringed: bool,
) -> None:
    """The selected user's paths are drawn. The selection is `ringed` on screen, and not on paper."""
    choices, scenario, selected = workspace.choices, workspace.document.scenario, workspace.selected
    theme, project, names = choices.theme, world.camera.project, scenario.user_names
    if choices.scene_legend and pane.bars:
        paint_colour_bar(TextPainter(painter, pane.bars[0], theme), choices.scene_legend)
    writer = TextPainter(painter, pane.scene, theme)
    paint_axes(writer, world.camera)
    strengths = paint_paths(writer, world, scenario, selected)
    for x, y in project(world.scatterer_positions):
        writer.keep_clear(QRectF(x - SCATTERER_PX, y - SCATTERER_PX, 2 * SCATTERER_PX, 2 * SCATTERER_PX))
    if len(names) == len(world.positions):
        pixels = project(world.positions)
        _mark_others(painter, scenario.roles, pixels, theme)
        remarks = dict.fromkeys(np.flatnonzero(~served).tolist(), "not served")
        remarks |= {k: short for k, (short, _) in (reach_texts(result) if result else {}).items()}
        _mark_users(writer, names, remarks, pixels, served, selected if ringed else None)
    mark_scatterers(writer, world, choices.scatterer if ringed else None)
    if not choices.lobes:  # it would cover them
        writer.label("Aperture", project(np.zeros(3)), theme.text)
    for strength in strengths:
        writer.label_over(*strength)
    if world.region is not None:
        corner = np.array([world.region[0, 0], *world.region[1, 1:]])
        writer.label("User region", project(corner), theme.accent, always=False)


def _mark_others(painter: QPainter, roles: Iterable[str], pixels: Real, theme: Theme) -> None:
    for k, role in enumerate(roles):
        if role != USER:
            shape = role_shape(role, QPointF(*pixels[k]), user_radius_px(len(pixels)))
            painter.fillPath(shape, user_colour(k))
            painter.strokePath(shape, QPen(QColor(theme.text), 1))


def _mark_users(
    writer: TextPainter,
    names: Sequence[str],
    remarks: Mapping[int, str],
    pixels: Real,
    served: Mask,
    selected: int | None,
) -> None:
    painter, ink = writer.painter, QColor(writer.theme.text)
    reach = user_radius_px(len(names)) + 3
    for x, y in pixels:
        writer.keep_clear(QRectF(x - reach, y - reach, 2 * reach, 2 * reach).adjusted(2, 2, -2, -2))
    if selected is not None:
        painter.setPen(QPen(ink, 1.5))
        painter.drawEllipse(QPointF(*pixels[selected]), reach + 0.5, reach + 0.5)
    arm = 0.57 * user_radius_px(len(names))
    painter.setPen(QPen(ink, arm / 3))
    for x, y in pixels[~served]:
        painter.drawLines([QLineF(x - arm, y - side, x + arm, y + side) for side in (arm, -arm)])
    crowd = len(names) > CROWD
    for k in sorted(range(len(names)), key=lambda k: (k != selected, not served[k]))[:_LABELLED_USERS]:
        name = writer.fitted(names[k], 110) + (f" · {remarks[k]}" if k in remarks else "")
        writer.label(str(k + 1) if crowd and k != selected else name, pixels[k], user_colour(k), not crowd)


class PathLabel(NamedTuple):
    """It stands on its own line, since beside it there may be another."""

    text: str
    pixels: Real
    """(n, 2): its places, best first."""
    colour: str | QColor


def paint_paths(writer: TextPainter, world: World, scenario: Scenario, user: int) -> list[PathLabel]:
    """A line is as thick as its path is strong. Returns the strengths to write.

    A user's own path is known only by where it leaves for, so it is a dashed ray that ends in a ring.
    """
    own = scenario.users[user]
    if own.line_of_sight and not own.paths and not scenario.scatterers:
        return []
    paths, painter = path_strengths(scenario, user), writer.painter
    centre, end = world.camera.project(np.array([(0, 0, 0), own.position_m]))
    if not own.line_of_sight:
        painter.setPen(QPen(QColor(writer.theme.muted), 1, Qt.PenStyle.DotLine))
        painter.drawLine(QLineF(*centre, *end))
    labels = []
    for path in sorted(paths, key=lambda path: -path.decibels):
        strength = max(0.0, 1 + path.decibels / _RANGE_DB)
        colour, corner = user_colour(user), world.camera.project(_inside(path.point_m, world.camera.box))
        colour.setAlphaF(0.35 + 0.45 * strength)
        style = Qt.PenStyle.DashLine if path.kind == "own" else Qt.PenStyle.SolidLine
        painter.setPen(QPen(colour, _THINNEST_PX + strength * (_THICKEST_PX - _THINNEST_PX), style))
        stops = (centre, corner, end) if path.kind == "scatterer" else (centre, corner)
        painter.drawPolyline([QPointF(*pixel) for pixel in stops])
        if path.kind == "own":
            painter.setPen(QPen(colour, 1.2))
            painter.drawEllipse(QPointF(*corner), 3, 3)
        labels.append(PathLabel(decibel_text(path.decibels), _places_on(stops), user_colour(user)))
    if not own.line_of_sight:
        labels.insert(0, PathLabel("blocked", _places_on((centre, end)), writer.theme.muted))
    return labels[:_LABELLED]


def mark_scatterers(writer: TextPainter, world: World, selected: int | None) -> None:
    pixels = world.camera.project(world.scatterer_positions)
    if selected is not None and selected < len(pixels):
        writer.painter.setPen(QPen(QColor(writer.theme.text), 1.2, Qt.PenStyle.DotLine))
        writer.painter.drawEllipse(QPointF(*pixels[selected]), SCATTERER_PX + 4, SCATTERER_PX + 4)
    for n, pixel in enumerate(pixels):
        writer.label(f"Scatterer {n + 1}", pixel, writer.theme.muted, always=n == selected or len(pixels) < 5)


def _places_on(stops: tuple[Real, ...]) -> Real:
    return np.array([start + part * (end - start) for start, end in pairwise(stops) for part in _ALONG])


def _inside(point: Real, box: Real) -> Real:
    """The point, or where the ray to it from the aperture leaves the box."""
    outside = point != point.clip(*box)
    return point * (point.clip(*box)[outside] / point[outside]).min(initial=1.0)
