"""The selected user's paths and the scatterers' names, painted over the view of the users."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPen

from fcapa_model import Scenario
from fcapa_model.analysis.paths import path_strengths
from fcapa_model.arrays import Real

from ...state.metric_texts import decibel_text
from ...theme import user_colour
from .text_painter import TextPainter
from .world import SCATTERER_PX, World

_RANGE_DB = 30.0
_THINNEST_PX, _THICKEST_PX = 0.6, 3.6
_LABELLED = 6
"""Of the strongest paths."""
_ALONG = (0.65, 0.75, 0.55, 0.85, 0.45, 0.35)
"""Where on a line its label may stand, best first: all lines crowd together at the aperture."""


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
