"""A run's iterations as a GIF, with enough surfaces between them for the motion to be smooth."""

import io
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from PySide6.QtGui import QColor

from fcapa_model import Iteration, Result, Scenario, evaluate, result_at
from fcapa_model.arrays import Index, Real
from fcapa_model.drawing.colours import Limits
from fcapa_model.errors import CancelCheck

from ..state.legend import Legend
from ..state.workspace import Choices
from ..theme import PAPER, colour_table, user_colour
from ..views.colouring import CURRENTS, colour
from ..views.scene.closeup import surface_axes

MOST_FRAMES = 40
_LAST_FRAME_MS = 1500
_COLOURS, _MOST_USERS = 256, 24
_BAR_COLOURS, _SHARED_BAR_COLOURS = 104, 32
"""Of a bar that is alone, and of each of several."""
_SHADES, _SHADE_COLOURS = (0.9, 1.06), 16
"""The least and the most light on the sheet, and how many colours of its bar are kept in each."""
_ROUNDS, _ERROR_POWER = 40, 12
_UNSEEN, _COARSEST_GRAIN = 2, 22
"""In any channel: a miss that needs no mixing, and the most by which a colour that is mixed in may miss."""
_PATTERN = np.array([[0, 2], [3, 1]])
Colours = NDArray[np.uint8]


class Frame(NamedTuple):
    result: Result
    name: str


def morph_frames(scenario: Scenario, steps: Sequence[Iteration], cancelled: CancelCheck) -> Iterator[Frame]:
    """Each has its own true currents and figures.

    The band and the limits are convex, so the straight way between two iterations keeps to them.
    Algorithm 1 gets no such surfaces: its currents lag behind the best, which would make the rate flicker.
    """
    shown = np.unique(np.linspace(0, len(steps) - 1, MOST_FRAMES).round().astype(int)).tolist()
    parts = (MOST_FRAMES - 1) // max(len(shown) - 1, 1) if scenario.solver.method == "joint" else 1
    for before, index in zip([0, *shown], shown, strict=False):
        start, end = steps[before].control_points_m, steps[index].control_points_m
        if not np.array_equal(start, end):
            for part in range(1, parts):
                between = evaluate(scenario, start + (end - start) * part / parts, cancelled=cancelled)
                yield Frame(between, f"toward iteration {index}")
        yield Frame(result_at(scenario, steps[: index + 1], cancelled=cancelled), f"iteration {index}")


def common_limits(frames: Sequence[Frame], choices: Choices, user: int) -> Limits | None:
    """One colour scale that holds those of all the frames, unless the choices have fixed it already."""
    if choices.colour_limits or choices.colouring not in CURRENTS:
        return None
    axes = surface_axes(frames[0].result.scenario)
    legends = [colour(choices.colouring, frame.result, user, *axes, choices.decibels)[1] for frame in frames]
    fitted = [legend.limits for legend in legends if legend.colours]
    return (min(low for low, _ in fitted), max(high for _, high in fitted)) if fitted else None


def meaningful_colours(user_count: int, legends: Sequence[Legend]) -> Colours:
    """(N, 3): those that a reader matches by eye, and that must not shift however few pixels have them."""
    named = [QColor(PAPER.base), QColor(PAPER.text), *map(user_colour, range(min(user_count, _MOST_USERS)))]
    bars = sorted({legend.colours for legend in legends if legend.colours})
    count = _BAR_COLOURS if len(bars) < 2 else _SHARED_BAR_COLOURS
    parts = [np.array([(colour.red(), colour.green(), colour.blue()) for colour in named], np.uint8)]
    parts += [_along(bar, count, 1.0) for bar in bars]
    if bars:  # between these two and the bar itself, every shade on the lit sheet can be mixed
        parts += [_along(legends[0].colours or bars[0], _SHADE_COLOURS, shade) for shade in _SHADES]
    return np.concatenate(parts)


def _along(bar: str, count: int, shade: float) -> Colours:
    steps = np.linspace(0, 255, count).round().astype(int)
    return (shade * colour_table(bar)[steps, :3]).clip(0, 255).round().astype(np.uint8)


def gif_of(frames: Sequence[Image.Image], frame_ms: int, kept: Colours) -> bytes:
    """One palette serves all frames, so that nothing flickers. It holds the `kept` colours exactly."""
    counts = np.zeros(1 << 24, np.uint32)
    for frame in frames:
        codes, times = np.unique(_codes(frame), return_counts=True)
        counts[codes] += times.astype(np.uint32)
    used = np.flatnonzero(counts)
    colours = np.stack([used >> 16, used >> 8 & 255, used & 255], axis=1).astype(np.float32)
    # The root keeps the large areas from taking all the colours from the small ones.
    palette = _palette(colours, counts[used].astype(float) ** 0.25, kept)
    mixtures, indexed = _mixtures(palette, colours), []
    for frame in frames:
        turns = _PATTERN[np.arange(frame.height)[:, None] % 2, np.arange(frame.width) % 2]
        indexed.append(Image.fromarray(mixtures[used.searchsorted(_codes(frame)), turns]))
    first, *rest = indexed
    for frame in indexed:
        frame.putpalette(palette.tobytes())
    buffer, durations = io.BytesIO(), [frame_ms] * len(rest) + [_LAST_FRAME_MS]
    first.save(buffer, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    return buffer.getvalue()


def _mixtures(palette: Colours, colours: NDArray[np.float32]) -> Colours:
    """For N colours, (N, 4) rows of the palette whose mean is nearest to each, from dark to light.

    A shaded colour map has far more than 256 colours, which would show as bands. Each pick makes up for
    the error of those before it. In a fixed pattern they hide the bands, and do not shimmer between frames.
    """
    # Pillow's own search for the nearest colour is coarse enough to turn white grey.
    misses, nearest = _nearest(palette, colours)
    picks, owed = [nearest], colours - palette[nearest]
    for _ in range(_PATTERN.size - 1):
        pick = _nearest(palette, colours + owed)[1]
        is_too_far = np.abs(colours - palette[pick]).max(axis=1) > _COARSEST_GRAIN
        picks.append(np.where(is_too_far | (misses <= _UNSEEN), nearest, pick))
        owed += colours - palette[picks[-1]]
    rows = np.column_stack(picks)
    return np.take_along_axis(rows, palette.sum(axis=1)[rows].argsort(axis=1), axis=1).astype(np.uint8)


def _codes(frame: Image.Image) -> NDArray[np.int32]:
    """(rows, columns) of 0xRRGGBB."""
    pixels = np.asarray(frame, np.int32)
    return pixels[..., 0] << 16 | pixels[..., 1] << 8 | pixels[..., 2]


def _nearest(palette: NDArray[Any], colours: NDArray[np.float32]) -> tuple[Real, Index]:
    """Each colour's error in its worst channel, and its row of the palette."""
    from scipy.spatial import KDTree

    return KDTree(palette).query(colours, p=np.inf)


def _palette(colours: NDArray[np.float32], weights: Real, kept: Colours) -> Colours:
    """The kept colours, and then those that are served worst, refined by k-means."""
    centres, errors = list(kept.astype(np.float32)), _nearest(kept, colours)[0]
    while len(centres) < _COLOURS and errors.any():
        centres.append(colours[errors.argmax()])
        errors = np.minimum(errors, np.abs(colours - centres[-1]).max(axis=1))
    palette = np.array(centres, float)
    for _ in range(_ROUNDS):
        errors, owners = _nearest(palette, colours)
        # Large errors pull hardest, or a rare colour would lose its place to a common neighbour.
        pull = weights * errors**_ERROR_POWER
        mass = np.bincount(owners, pull, len(palette))
        sums = np.stack([np.bincount(owners, pull * part, len(palette)) for part in colours.T], axis=1)
        free = (np.arange(len(palette)) >= len(kept)) & (mass > 0)
        palette[free] += (sums[free] / mass[free, None] - palette[free]) / (_ERROR_POWER + 1)  # Newton's step
    return palette.round().astype(np.uint8)
