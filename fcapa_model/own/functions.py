"""A user's function as a scenario or a study keeps it: by its name, or as a copy that can travel."""

import inspect
import pickle
import sys
import traceback
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Self

from ..errors import InputError, ObjectiveError
from .own_files import is_own_file

_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
_LONGEST_NAME, _LONGEST_HEADLINE, _LONGEST_TRACEBACK = 60, 300, 20_000
_IMPORT_REMEDY = (
    "; workers get a copy only of those of your modules that are imported at the top of a file, so move "
    "the import there, or if it is a library, install it for the workers"
)


@dataclass(frozen=True)
class FunctionCopy:
    """A function as it was at one time, which is only data until it is unpacked.

    One that was read from a file has just the name, since no file holds code.
    """

    name: str
    fingerprint: str = ""
    packed: bytes = field(default=b"", compare=False, repr=False)
    python: str = field(default="", compare=False, repr=False)
    """The version that can run the bytecode in `packed`."""
    path: Path | None = field(default=None, compare=False, repr=False)
    """The file that it was loaded from, if any."""

    @classmethod
    def of(cls, function: Callable[..., Any], name: str) -> Self:
        """With the values that the function uses now."""
        from .packing import pack  # cloudpickle is loaded only for own functions

        try:
            packed, fingerprint = pack(function)
        except Exception as error:  # an object's own pickling can raise anything
            raise InputError(
                f"{name} uses a value that cannot be sent to the workers ({error}); "
                "make it inside the function"
            ) from error
        return cls(name, fingerprint, packed, _PYTHON)

    def unpacked(self) -> Callable[..., Any]:
        """A fresh copy, which shares no state with the others."""
        if self.python != _PYTHON:
            raise InputError(f"a worker has Python {_PYTHON}, not {self.python}; {self.name} needs the same")
        try:
            return pickle.loads(self.packed)
        except BaseException as error:  # not even sys.exit() may end a worker
            raise InputError(self.failure(error)) from None

    @cached_property
    def function(self) -> Callable[..., Any]:
        """Unpacked once. It is left behind when the copy travels."""
        return self.unpacked()

    def __getstate__(self) -> dict[str, Any]:
        return vars(replace(self))

    @staticmethod
    def failure(error: BaseException) -> str:
        return describe_failure(error, _IMPORT_REMEDY if isinstance(error, ImportError) else "")


OwnFunction = Callable[..., Any] | FunctionCopy


def name_of(function: object) -> str:
    if isinstance(function, FunctionCopy):
        return function.name
    if hasattr(function, "__name__"):
        return str(function.__name__)
    return name_of(function.func) if isinstance(function, partial) else type(function).__name__


def is_only_a_name(function: object) -> bool:
    return isinstance(function, FunctionCopy) and not function.packed


def require_code(objective: object) -> None:
    """Refuse an objective that came from a file and has not been given its function again."""
    if is_only_a_name(objective):
        name = name_of(objective)
        raise ObjectiveError(
            f"solver.objective: a file holds no code, only the name of the function {name}; give it again "
            f"with --own-objective FILE.py:{name}, or in Python with own_objective={name}"
        )


def present_state(function: OwnFunction) -> Hashable:
    """For the key of a cache: it changes with any value that the function uses."""
    if isinstance(function, FunctionCopy):
        return function
    try:
        return FunctionCopy.of(function, "").fingerprint
    except InputError:
        return object()  # nothing tells when it has changed, so it matches no earlier key


def require_plain_name(name: str, what: str) -> None:
    if not (name.strip() and name.isprintable() and len(name) <= _LONGEST_NAME):
        raise InputError(
            f"{name[:_LONGEST_NAME]!r} cannot name {what}; use 1 to {_LONGEST_NAME} printable characters"
        )


def require_one_argument(function: Callable[..., Any], name: str, argument: str) -> None:
    try:
        inspect.signature(function, follow_wrapped=False).bind(argument)
    except TypeError as error:
        raise InputError(f"{name} must take the {argument} as its one argument ({error})") from None
    except ValueError:  # a compiled function need not tell its arguments
        return


def describe_failure(error: BaseException, remedy: str = "") -> str:
    """A line that says what went wrong and where, then the traceback below the frame that caught it."""
    report = traceback.TracebackException.from_exception(error)
    del report.stack[:1]
    headline = f"{type(error).__name__}: {report}".splitlines()[0][:_LONGEST_HEADLINE].removesuffix(": ")
    if own := [frame for frame in report.stack if is_own_file(frame.filename)]:
        headline += f" ({Path(own[-1].filename).name}, line {own[-1].lineno})"
    text = f"{headline}{remedy}\n{''.join(report.format())[-_LONGEST_TRACEBACK:]}".rstrip()
    return text.encode(errors="backslashreplace").decode()  # a lone surrogate could not be written


def place_of(function: Callable[..., Any]) -> str:
    """Where it is defined, as in " (mine.py, line 3)". Empty for a compiled function."""
    while isinstance(function, partial):
        function = function.func
    function = inspect.unwrap(function)
    code = getattr(function if inspect.isroutine(function) else type(function).__call__, "__code__", None)
    return f" ({Path(code.co_filename).name}, line {code.co_firstlineno})" if code else ""
