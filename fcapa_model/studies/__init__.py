"""Monte Carlo sweeps: the paper's studies and your own."""

from .kinds.catalogue import STUDIES
from .outcomes import Outcome, Point
from .running.runner import run_study
from .saving.outputs import save_study
from .saving.store import load_study
from .settings import Study
from .summary import paired_differences, summarize

__all__ = [
    "STUDIES",
    "Outcome",
    "Point",
    "Study",
    "load_study",
    "paired_differences",
    "run_study",
    "save_study",
    "summarize",
]
