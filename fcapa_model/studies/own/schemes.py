"""An own scheme: the user's function from a scenario to a `Result`, as a study keeps and runs it."""

import inspect
import pickle
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from ...analysis.schemes import Measured, Scheme, SolveCache
from ...errors import InputError
from ...scenario import Scenario
from ...solvers.result import Result
from ..kinds.named_schemes import is_built_in
from .own_files import is_own_file
from .verification import verified_result

SchemeFunction = Callable[[Scenario], Result]

_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
_LONGEST_NAME, _LONGEST_HEADLINE, _LONGEST_TRACEBACK = 60, 300, 20_000
_IMPORT_REMEDY = (
    "; workers get a copy only of those of your modules that are imported at the top of a file, so move "
    "the import there, or if it is a library, install it for the workers"
)


@dataclass(frozen=True)
class OwnScheme:
    """A copy of the function as it was at one time. It is only data until a worker measures with it."""

    name: str
    fingerprint: str
    packed: bytes = field(compare=False, repr=False)
    python: str = field(compare=False, repr=False)
    """The version that can run the bytecode in `packed`."""

    @property
    def scheme(self) -> Scheme:
        return Scheme(self.name, method=self._measure)

    def _measure(self, solves: SolveCache) -> Measured:
        if self.python != _PYTHON:
            raise InputError(
                f"a worker has Python {_PYTHON}, not {self.python}; an own scheme needs the same"
            )
        try:
            # A fresh copy for each drop, so that no drop depends on those that its worker ran before.
            returned = pickle.loads(self.packed)(solves.scenario)
        except BaseException as error:  # not even sys.exit() may end the worker
            remedy = _IMPORT_REMEDY if isinstance(error, ImportError) else ""
            raise InputError(describe_failure(error, remedy)) from None
        return Measured.of(verified_result(solves.scenario, returned))


def own_scheme(function: SchemeFunction | OwnScheme, name: str | None = None) -> OwnScheme:
    """Copy a function, with the values that it uses now. It keeps its own name unless given another."""
    from .packing import pack  # cloudpickle is loaded only for own schemes

    if isinstance(function, OwnScheme):
        return function
    name = name or _name_of(function)
    require_free_name(name)
    _require_one_argument(function, name)
    try:
        packed, fingerprint = pack(function)
    except Exception as error:  # an object's own pickling can raise anything
        raise InputError(
            f"{name} uses a value that cannot be sent to the workers ({error}); make it inside the function"
        ) from error
    return OwnScheme(name, fingerprint, packed, _PYTHON)


def require_free_name(name: str) -> None:
    if not (name.strip() and name.isprintable() and len(name) <= _LONGEST_NAME):
        raise InputError(f"{name!r:.70} cannot name a scheme; use 1 to {_LONGEST_NAME} printable characters")
    if is_built_in(name):
        raise InputError(f"{name} is the name of a built-in scheme; rename the function")


def describe_failure(error: BaseException, remedy: str = "") -> str:
    """A line that says what went wrong and where, then the traceback below the frame that caught it."""
    report = traceback.TracebackException.from_exception(error)
    del report.stack[:1]
    headline = f"{type(error).__name__}: {report}".splitlines()[0][:_LONGEST_HEADLINE].removesuffix(": ")
    if own := [frame for frame in report.stack if is_own_file(frame.filename)]:
        headline += f" ({Path(own[-1].filename).name}, line {own[-1].lineno})"
    text = f"{headline}{remedy}\n{''.join(report.format())[-_LONGEST_TRACEBACK:]}".rstrip()
    return text.encode(errors="backslashreplace").decode()  # a lone surrogate could not be written


def _name_of(function: object) -> str:
    if hasattr(function, "__name__"):
        return str(function.__name__)
    return _name_of(function.func) if isinstance(function, partial) else type(function).__name__


def _require_one_argument(function: SchemeFunction, name: str) -> None:
    if not callable(function):
        raise InputError(f"{name} is not a function; give one from a scenario to a Result")
    try:
        inspect.signature(function, follow_wrapped=False).bind("scenario")
    except TypeError as error:
        raise InputError(f"{name} must take the scenario as its one argument ({error})") from None
    except ValueError:  # a compiled function need not tell its arguments
        return
