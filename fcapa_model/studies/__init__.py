"""Monte Carlo sweeps: the paper's studies and your own."""

from .outputs import Point, save_study, summarize
from .runner import run_study
from .settings import STUDIES, Study
from .store import load_study
from .tasks import Outcome

__all__ = ["STUDIES", "Outcome", "Point", "Study", "load_study", "run_study", "save_study", "summarize"]
