"""Monte Carlo sweeps: the paper's studies and your own."""

from .catalogue import STUDIES
from .outcomes import Outcome, Point
from .outputs import save_study
from .runner import run_study
from .settings import Study
from .store import load_study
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
