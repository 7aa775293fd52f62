"""How the 3D view is shared out: a pane for each view, and in it a heading, the scene and the legends."""

from dataclasses import dataclass, replace

from PySide6.QtCore import QMarginsF, QRectF

VIEWS = ("surface", "users")
HEADING_HEIGHT = 28
_SURFACE_SHARE_BESIDE, _SURFACE_SHARE_ABOVE = 0.68, 0.56
_SMALLEST_MAP, _LARGEST_MAP = 56, 300
_SMALLEST_SCENE, _SMALLEST_SCENE_WITH_FOOTER = 170, 120
_SMALLEST_SCENE_WHEN_TIGHT = 280
"""A figure of one column has room for the surface or for its map, and so has a view beside an analysis."""


@dataclass(frozen=True)
class MapPlace:
    rect: QRectF
    room: QRectF
    """The part of `rect` that the title and the axes leave to the map itself."""


@dataclass(frozen=True)
class Pane:
    """The parts do not overlap, and the scene is cut off at its own edge."""

    rect: QRectF
    scene: QRectF
    bars: tuple[QRectF, ...] = ()
    """That of the scene's colours, and then that of the height map if it has others."""
    height_map: MapPlace | None = None
    footer: QRectF | None = None


@dataclass(frozen=True)
class ExportLayout:
    """The stage as an exported picture wants it, in place of the widget's own size."""

    rect: QRectF
    scale: float
    """The picture's pixels in one of the layout's."""
    titled: bool
    colour_range: tuple[float, float] | None


def split_views(whole: QRectF, enlarged: str | None) -> dict[str, QRectF]:
    """The rectangle of each view that is shown."""
    if enlarged:
        return {enlarged: whole}
    if whole.height() > whole.width():
        surface, users = _cut_below(whole, whole.height() * (1 - _SURFACE_SHARE_ABOVE))
    else:
        surface, users = _cut_right(whole, whole.width() * (1 - _SURFACE_SHARE_BESIDE))
    return {"surface": surface, "users": users}


def viewport_of(rect: QRectF, whole: QRectF) -> tuple[float, float, float, float]:
    """As VTK wants it: left, bottom, right and top, in shares of the whole from its lower left corner."""
    bottom, top = ((whole.bottom() - y) / whole.height() for y in (rect.bottom(), rect.top()))
    return rect.left() / whole.width(), bottom, rect.right() / whole.width(), top


def plain_pane(rect: QRectF, with_bar: bool, line: float) -> Pane:
    """The colour bar goes right of a wide scene, and below a narrow one. `line` is the text's height."""
    body = rect.adjusted(0, HEADING_HEIGHT, 0, 0)
    if not with_bar:
        return Pane(rect, body)
    if rect.width() > 1.15 * rect.height():
        scene, bar = _cut_right(body, 5.4 * line)
    else:
        scene, bar = _cut_below(body, _bar_height(line))
    return Pane(rect, scene, (bar,))


def pane_with_map(rect: QRectF, bar_count: int, line: float, is_tight: bool = False) -> Pane | None:
    """The legends go wherever they leave the larger scene. None if there is no room for a map."""
    panes = [_legends_beside(rect, bar_count, line), _legends_below(rect, bar_count, line)]
    least = _SMALLEST_SCENE_WHEN_TIGHT if is_tight else _SMALLEST_SCENE
    roomy = [pane for pane in panes if pane and _shorter_side(pane) >= least]
    return max(roomy, key=_shorter_side, default=None)


def with_footer(pane: Pane, line: float) -> Pane:
    """A line for notes below the scene, if it can spare one."""
    if pane.scene.height() < _SMALLEST_SCENE_WITH_FOOTER:
        return pane
    scene, footer = _cut_below(pane.scene, line + 4)
    return replace(pane, scene=scene, footer=footer)


def _legends_beside(rect: QRectF, bar_count: int, line: float) -> Pane | None:
    body, around = rect.adjusted(0, HEADING_HEIGHT, 0, 0), _map_margins(line, titled=True)
    bar, gap = _bar_height(line), line
    rest = around.top() + around.bottom() + bar_count * bar + gap
    side = min(0.17 * body.width(), body.height() - rest, _LARGEST_MAP)
    if side < _SMALLEST_MAP:
        return None
    scene, column = _cut_right(body, around.left() + side + around.right())
    top = column.center().y() - (side + rest) / 2
    chart = QRectF(column.left(), top + bar + gap, column.width(), around.top() + side + around.bottom())
    bars = tuple(QRectF(column.left(), y, column.width(), bar) for y in (top, chart.bottom())[:bar_count])
    return Pane(rect, scene, bars, MapPlace(chart, chart.marginsRemoved(around)))


def _legends_below(rect: QRectF, bar_count: int, line: float) -> Pane | None:
    body = rect.adjusted(0, HEADING_HEIGHT, 0, 0)
    side = min(max(0.18 * body.height(), _SMALLEST_MAP), _LARGEST_MAP)
    around = _map_margins(line, titled=side > 1.5 * _SMALLEST_MAP)
    bars_height = bar_count * _bar_height(line)
    scene, strip = _cut_below(body, max(around.top() + side + around.bottom(), bars_height))
    chart, rest = _cut_right(strip, strip.width() - around.left() - side - around.right())
    if rest.width() < 9 * line:
        return None
    top, bar = rest.center().y() - bars_height / 2, _bar_height(line)
    bars = tuple(QRectF(rest.left(), top + n * bar, rest.width(), bar) for n in range(bar_count))
    return Pane(rect, scene, bars, MapPlace(chart, chart.marginsRemoved(around)))


def _map_margins(line: float, titled: bool) -> QMarginsF:
    if titled:
        return QMarginsF(4.1 * line, 1.4 * line, 1.3 * line, 2.7 * line)
    return QMarginsF(4.1 * line, 0.5 * line, 1.3 * line, 1.6 * line)


def _bar_height(line: float) -> float:
    return 2 * line + 26


def _shorter_side(pane: Pane) -> float:
    return min(pane.scene.width(), pane.scene.height())


def _cut_right(rect: QRectF, width: float) -> tuple[QRectF, QRectF]:
    width = round(width)
    return rect.adjusted(0, 0, -width, 0), rect.adjusted(rect.width() - width, 0, 0, 0)


def _cut_below(rect: QRectF, height: float) -> tuple[QRectF, QRectF]:
    height = round(height)
    return rect.adjusted(0, 0, 0, -height), rect.adjusted(0, rect.height() - height, 0, 0)
