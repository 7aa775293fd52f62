"""The joint solver's search for a sheet that only its band confines."""

from .. import endings
from ..result import Result
from .ascent import Ascent
from .search import Candidate, Search
from .starts import folds

_FINE, _ROUGH = 1e-5, 3e-4
_STARTS_CLIMBED = 3
_ALTERNATIONS = 6


class FreeSearch(Search):
    def cold(self) -> str:
        """Returns why it stopped."""
        problem = self.problem
        if stop_reason := self.begin(problem.unmorphed):
            return stop_reason
        Ascent(problem, self.best, self.offer).creep()
        self._climb(self.best, _ROUGH)
        sets = self.good_sets()
        patterns = folds(len(problem.unmorphed)) * problem.half_range_m
        for start in self.ranked(list(patterns), sets)[:_STARTS_CLIMBED]:
            with self.from_another_start():
                self._climb(self.tuned(start.control, start.allocation), _ROUGH)
        converged = False
        for turn in range(_ALTERNATIONS):
            better = self.reselected(self.best, widely=turn == 0)
            if turn and not better:
                return endings.CONVERGED if converged else endings.OUT_OF_STEPS
            converged = self._climb(better or self.best, _FINE)
        return endings.OUT_OF_STEPS

    def warm(self, earlier: Result) -> None:
        self.offer(self.carried_over(earlier, self.problem.warm_control(earlier)))
        if self.problem.half_range_m > 0:
            self._climb(self.best, _ROUGH)

    def _climb(self, start: Candidate, tolerance: float) -> bool:
        self.offer(start)
        return Ascent(self.problem, start, self.offer).run(tolerance)
