"""The users on a map: a mark for each, and a number beside it wherever that covers no mark or number."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from fcapa_model.arrays import Mask, Real
from fcapa_model.drawing.colours import pale_colour_of_user
from fcapa_model.drawing.plots import draw_users

from ...theme import user_colour
from .plot import Plot

_CROWD, _MOST_TAGS = 16, 60
_ELBOW_ROOM_PX = 20
"""In a crowd, only a user with this much room has a number. Zooming makes room."""
_SIDES = np.array([(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)])
_PT_PER_PX = 0.56


class UserMarks:
    def __init__(self, plot: Plot) -> None:
        self._plot, self._box = plot, plot.plotItem.vb
        # A dark edge shows on a beam's bright colours, and the mark itself on the dark ones.
        self._edges, self.marks = pg.ScatterPlotItem(brush=None), pg.ScatterPlotItem()
        for depth, item in enumerate((self._edges, self.marks), 2):
            item.setZValue(depth)
            plot.addItem(item)
        self.tags: list[pg.TextItem] = []
        self._places: Real = np.zeros((0, 2))
        self._sizes: Real = np.zeros(0)
        self._solid: Mask = np.zeros(0, bool)
        self._ranking: list[int] = []
        self._sides: dict[int, tuple[int, int]] = {}
        """Where each number that is shown stands, to the right and upward."""
        self._box.sigRangeChanged.connect(self._place_tags)
        self._box.sigResized.connect(self._place_tags)

    def show(self, places: Real, solid: Mask, selected: int) -> None:
        """Discs where `solid`, and rings elsewhere. The selected user's is larger, and on top."""
        self._places, self._solid = places, solid
        self._sizes = np.full(len(places), 8.0 if len(places) <= _CROWD else 5.0)
        self._sizes[selected] += 2
        self._ranking = sorted(range(len(places)), key=lambda k: (k != selected, not solid[k]))
        order = self._ranking[::-1]
        self._edges.setData(
            *places[order].T, size=self._sizes[order], pen=pg.mkPen((0, 0, 0, 200), width=3.2)
        )
        self.marks.setData(
            *places[order].T,
            size=self._sizes[order],
            brush=[pg.mkBrush(user_colour(k) if solid[k] else None) for k in order],
            pen=[pg.mkPen("w" if solid[k] else pale_colour_of_user(k), width=1.4) for k in order],
        )
        while len(self.tags) < min(len(places), _MOST_TAGS):
            self.tags.append(tag := pg.TextItem("", "w", fill=(0, 0, 0, 170)))
            font = self._plot.font()
            font.setPointSizeF(0.85 * font.pointSizeF())
            tag.setFont(font)
            tag.textItem.document().setDocumentMargin(1)
            tag.setZValue(1)
            self._plot.addItem(tag)
        self._place_tags()

    def draw_on(self, axes: Any) -> None:
        """On paper, with the same numbers on the same sides."""
        draw_users(axes, self._places, self._solid, _PT_PER_PX * self._sizes, self._sides)

    def _place_tags(self) -> None:
        self._sides = {}
        (left, right), (low, high) = self._box.viewRange()
        room = QRectF(0, 0, self._box.width(), self._box.height())
        pixels = (self._places - (left, high)) / (right - left, low - high) * (room.width(), room.height())
        reaches = self._sizes / 2 + 2
        taken = [QRectF(x - r, y - r, 2 * r, 2 * r) for (x, y), r in zip(pixels, reaches, strict=True)]
        for tag in self.tags:
            tag.hide()
        for tag, k in zip(self.tags, self._ranking, strict=False):
            tag.setText(str(k + 1), pale_colour_of_user(k))
            size, (x, y) = tag.textItem.boundingRect().size(), pixels[k]
            half, gap = np.array([size.width(), size.height()]) / 2, reaches[k] + 0.1
            # Away from the other users, so that it is plain whose number it is.
            away = pixels[k] - pixels
            gaps = np.linalg.norm(away, axis=1, keepdims=True)
            if len(pixels) > _CROWD and k != self._ranking[0] and (gaps < _ELBOW_ROOM_PX).sum() > 1:
                continue
            away = (away / (gaps + 1) ** 3).sum(axis=0)
            sides = _SIDES[np.argsort(-(_SIDES @ away) / np.linalg.norm(_SIDES, axis=1), kind="stable")]
            for side in sides if room.contains(x, y) else ():
                place = QRectF(*((x, y) + (half + gap) * side - half), *(2 * half))
                if room.contains(place) and not any(map(place.intersects, taken)):
                    taken.append(place)
                    self._sides[k] = side[0], -side[1]
                    tag.setAnchor(((x - place.left()) / size.width(), (y - place.top()) / size.height()))
                    tag.setPos(*self._places[k])
                    tag.show()
                    break
