"""Own schemes and objectives in Python files, for the command line and the window."""

import ast
import contextlib
import sys
from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, TypeVar

from ...errors import CancelCheck, InputError, stop_if
from ...files.disk import naming, read_bytes
from ...interrupts import uninterrupted
from ...own.functions import FunctionCopy, describe_failure, require_one_argument, require_plain_name
from ..own.printing import ignore_print_errors
from ..own.schemes import OwnScheme, own_scheme, require_free_name
from .runner import open_pool

_MODULE = "fcapa_own_scheme"
_POLL_SECONDS = 0.05

_Copy = TypeVar("_Copy", bound=FunctionCopy)


class FunctionFile(NamedTuple):
    path: Path
    function: str


def parse_function_file(text: str) -> FunctionFile:
    """From FILE.py:FUNCTION. The last colon divides them, since a Windows path has one too."""
    path, _, function = text.rpartition(":")
    if not path or not function.isidentifier():
        raise InputError(f"{text!r} is not FILE.py:FUNCTION; write it as mine.py:my_function")
    return FunctionFile(Path(path), function)


def functions_in(path: Path) -> list[str]:
    """The functions that a file defines and that one argument can call. This runs none of its code."""
    arguments = {}
    for node in _parse(path).body:
        match node:
            case ast.FunctionDef(name, takes) | ast.Assign([ast.Name(name)], ast.Lambda(takes)):
                arguments[name] = takes
    return [name for name, takes in arguments.items() if _takes_one(takes)]


def load_scheme(source: FunctionFile, cancelled: CancelCheck = None) -> OwnScheme:
    with naming(source.path):
        require_free_name(source.function)
    return _load(source, own_scheme, cancelled)


def load_objective(source: FunctionFile, cancelled: CancelCheck = None) -> FunctionCopy:
    with naming(source.path):
        require_plain_name(source.function, "an objective")
    return replace(_load(source, _copy_objective, cancelled), path=source.path.resolve())


def _copy_objective(function: Any, name: str) -> FunctionCopy:
    if not callable(function):
        raise InputError(f"{name} is not a function; give one from the links to a number")
    require_one_argument(function, name, "links")
    return FunctionCopy.of(function, name)


def _load(source: FunctionFile, copy: Callable[[Any, str], _Copy], cancelled: CancelCheck) -> _Copy:
    """Run the file in a process of its own: that reads its imports afresh, and can crash or be stopped."""
    _parse(source.path)
    with open_pool(1) as pool:
        with uninterrupted():
            future = pool.submit(_run_file, source.path.resolve(), source.function, copy)
        while not future.done():
            stop_if(cancelled)
            with uninterrupted():
                wait([future], _POLL_SECONDS)
        pool.available()  # raises if the process could not even start
        with naming(source.path):
            if pool.worker_died(future):
                raise InputError("crashed or ended its process as it was run; try it with Python alone")
        try:
            return future.result()
        except InputError as error:
            raise InputError(f"{source.path}: {error}") from None


def _parse(path: Path) -> ast.Module:
    source = read_bytes(path)
    try:
        return ast.parse(source, str(path))
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{path}: is not valid Python: {error}") from None


def _takes_one(arguments: ast.arguments) -> bool:
    positional = len(arguments.posonlyargs) + len(arguments.args)
    has_room = positional > 0 or arguments.vararg is not None
    return has_room and positional - len(arguments.defaults) <= 1 and None not in arguments.kw_defaults


def _run_file(path: Path, function: str, copy: Callable[[Any, str], _Copy]) -> _Copy:
    """Like `python FILE`, but not as `__main__`. The process serves nothing else, so nothing is undone."""
    ignore_print_errors()
    sys.argv = [str(path)]
    sys.path.insert(0, str(path.parent))
    sys.dont_write_bytecode = True  # Python takes a cached module for current after an edit within a second
    module = sys.modules[_MODULE] = ModuleType(_MODULE)
    module.__file__ = str(path)
    try:
        with contextlib.redirect_stdout(sys.stderr):  # the command's own output may be JSON
            exec(compile(read_bytes(path), path, "exec"), vars(module))
    except BaseException as error:  # sys.exit() too
        raise InputError(f"failed as it was run: {describe_failure(error)}") from None
    if function not in vars(module):
        raise InputError(
            f"has no function {function}; it has {', '.join(functions_in(path)) or 'none to use'}"
        )
    return copy(vars(module)[function], function)
