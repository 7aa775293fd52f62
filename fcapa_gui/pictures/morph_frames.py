"""The surfaces of an animation: a run's iterations, and enough between them for the motion to be smooth."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fcapa_model import Iteration, Result, Scenario, evaluate, result_at
from fcapa_model.drawing.colours import Limits
from fcapa_model.errors import CancelCheck

from ..state.workspace import Choices
from ..views.colouring import CURRENTS, colour
from ..views.scene.closeup import surface_axes

MOST_FRAMES = 40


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
