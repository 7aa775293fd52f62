"""The unit of work: every scheme for one value and one drop."""

import math
from typing import NamedTuple

from ..analysis.baselines import Comparison
from ..errors import CancelCheck, Cancelled, InputError
from ..solvers.check import result_at
from ..solvers.run import solve
from ..version import __version__
from .settings import CONVERGENCE, Study, other_range


class Outcome(NamedTuple):
    """One scheme in one drop. A failure has NaN for its figures, and says why in `error`."""

    value: float
    drop: int
    scheme: str
    arpu: float
    stretch: float
    error: str = ""
    history: tuple[float, ...] = ()
    """The ARPU by iteration, in the convergence study."""


def run_task(
    study: Study, value: float, drop: int, version: str, cancelled: CancelCheck = None
) -> list[Outcome]:
    if version != __version__:
        raise InputError(f"a worker has FCAPA Studio {__version__}, not {version}; install the same on all")
    outcomes, comparison = [], None
    for scheme in study.schemes:
        try:
            if study.name == CONVERGENCE or other_range(scheme) is not None:
                scenario = study.scenario_of(value, drop, scheme)
                result = solve(scenario, cancelled=cancelled)
                steps = range(1, len(result.history) + 1) if study.name == CONVERGENCE else ()
                history = tuple(
                    result_at(scenario, result.history[:n], cancelled=cancelled).arpu for n in steps
                )
                outcome = Outcome(value, drop, scheme, result.arpu, result.stretch, "", history)
            else:
                comparison = comparison or Comparison(study.scenario_of(value, drop), cancelled=cancelled)
                row = comparison.row(scheme)
                outcome = Outcome(value, drop, scheme, row.arpu, row.stretch)
            if not math.isfinite(outcome.arpu):
                raise ArithmeticError("the rate is not finite")
        except Cancelled:
            raise
        except Exception as error:  # one bad drop must not end a long sweep; it is counted and reported
            reason = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            outcome = Outcome(value, drop, scheme, math.nan, math.nan, reason)
        outcomes.append(outcome)
    return outcomes
