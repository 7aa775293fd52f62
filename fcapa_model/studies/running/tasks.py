"""The unit of work: every scheme for one value and one drop."""

import math

from ...analysis.schemes import SolveCache
from ...errors import InputError
from ...scenario import Scenario
from ...solvers.blas import one_blas_thread
from ...version import __version__
from ..outcomes import Outcome
from ..settings import Study


def run_task(study: Study, value: float, drop: int, version: str) -> list[Outcome]:
    if version != __version__:
        raise InputError(f"a worker has FCAPA Studio {__version__}, not {version}; install the same on all")
    outcomes = []
    caches: dict[Scenario, SolveCache] = {}
    for name in study.schemes:
        try:
            scheme, scenario = study.scheme(name), study.scenario_of(value, drop, name)
            solves = caches.setdefault(scenario, SolveCache(scenario, None, None))
            with one_blas_thread():
                measured = study.kind.measure(scheme, solves, value)
                history = study.kind.history(scheme, solves)
            arpus = tuple(step.arpu for step in history)
            outcome = Outcome(value, drop, name, measured.figures.arpu, measured.stretch, "", arpus)
            if not study.scores_are_arpus:
                outcome = outcome.with_scores(tuple(map(study.metric.score, history or [measured.figures])))
            if not math.isfinite(outcome.arpu):
                raise ArithmeticError("the rate is not finite")
            if not math.isfinite(outcome.score):
                raise InputError(f"{study.metric.title} is {outcome.score} with this scheme's currents")
        except Exception as error:  # one bad drop must not end a long sweep; it is counted and reported
            reason = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            outcome = Outcome(value, drop, name, math.nan, math.nan, reason)
        outcomes.append(outcome)
    return outcomes
