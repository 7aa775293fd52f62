"""An own scheme: the user's function from a scenario to a `Result`, as a study keeps and runs it."""

from collections.abc import Callable

from ...analysis.schemes import Measured, Scheme, SolveCache
from ...errors import InputError
from ...own.functions import FunctionCopy, name_of, require_one_argument, require_plain_name
from ...scenario import Scenario
from ...solvers.result import Result
from ..kinds.named_schemes import is_built_in
from .verification import verified_result

SchemeFunction = Callable[[Scenario], Result]


class OwnScheme(FunctionCopy):
    @property
    def scheme(self) -> Scheme:
        return Scheme(self.name, method=self._measure)

    def _measure(self, solves: SolveCache) -> Measured:
        # A fresh copy for each drop, so that no drop depends on those that its worker ran before.
        function = self.unpacked()
        try:
            returned = function(solves.scenario)
        except BaseException as error:  # not even sys.exit() may end the worker
            raise InputError(self.failure(error)) from None
        return Measured.of(verified_result(solves.scenario, returned))


def own_scheme(function: SchemeFunction | OwnScheme, name: str | None = None) -> OwnScheme:
    """Copy a function, with the values that it uses now. It keeps its own name unless given another."""
    if isinstance(function, OwnScheme):
        return function
    name = name or name_of(function)
    require_free_name(name)
    if not callable(function):
        raise InputError(f"{name} is not a function; give one from a scenario to a Result")
    require_one_argument(function, name, "scenario")
    return OwnScheme.of(function, name)


def require_free_name(name: str) -> None:
    require_plain_name(name, "a scheme")
    if is_built_in(name):
        raise InputError(f"{name} is the name of a built-in scheme; rename the function")
