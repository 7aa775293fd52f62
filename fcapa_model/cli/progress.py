"""A line on the terminal that says what a long solve is doing, and goes once it is done."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..beamforming.metrics import Metric
from ..solvers.result import Iteration

_QUIET_S = 1.0


class Progress:
    def __init__(self, line: Any) -> None:
        self._line = line

    def begin(self, work: str) -> None:
        self._line.set_description_str(work, refresh=False)
        self._line.set_postfix_str("", refresh=False)

    def show_iteration(self, metric: Metric, step: Iteration) -> None:
        best = f"{metric.title} {metric.text(step.score)} {metric.unit}".rstrip()
        self._line.set_postfix_str(f"iteration {step.index}, {best} so far", refresh=False)

    def tick(self) -> bool:
        """It serves as the library's `cancelled`, which is called many times a second."""
        self._line.update(0)
        return False


@contextmanager
def progress() -> Iterator[Progress]:
    """Nothing is written unless standard error is a terminal."""
    from tqdm import tqdm

    options = {"delay": _QUIET_S, "mininterval": 0.2, "miniters": 0, "leave": False}
    with tqdm(bar_format="{desc}: {elapsed}{postfix}", disable=not sys.stderr.isatty(), **options) as line:
        yield Progress(line)
