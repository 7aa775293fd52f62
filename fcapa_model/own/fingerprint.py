"""A digest of a function and of all that it uses, which is the same in every process.

A pickle's bytes would not do: they hold paths, line numbers, random class ids and the order of sets.
"""

import dis
import hashlib
import re
import sys
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar

import cloudpickle

from .own_files import is_own_file

CachedFunction = type(cache(len))

_PLAIN = (type(None), bool, int, float, complex, str)
_PROTOCOL = 4
_BOOKKEEPING = {
    "__builtins__", "__cached__", "__dict__", "__doc__", "__file__", "__firstlineno__", "__loader__",
    "__module__", "__name__", "__package__", "__path__", "__slotnames__", "__spec__", "__warningregistry__",
    "__weakref__", "_abc_impl",
}  # fmt: skip
"""What Python itself keeps in a module or a class."""
_DERIVED = {
    "__pydantic_complete__", "__pydantic_core_schema__", "__pydantic_parent_namespace__",
    "__pydantic_serializer__", "__pydantic_setattr_handlers__", "__pydantic_validator__", "__signature__",
}  # fmt: skip
"""What pydantic makes from a class's fields and validators, some of it only at the first use."""
_REFERENCES = ("ref", "cls_ref", "schema_ref")
_ADDRESS = re.compile(r"(?<=[\w\]]):\d{7,}")
"""Under those keys pydantic names a class by its address, as in module.Name:94858407799232."""


class Fingerprint:
    """The user's own code counts by its content, and a library's by its name."""

    def __init__(self, own_package: str) -> None:
        """`own_package` counts as the user's even if it is installed."""
        self.own_modules: set[ModuleType] = set()
        """Those that have been met."""
        self._own_package = own_package
        # By id. The object is kept with its digest, or another could take its id.
        self._known: dict[int, tuple[object, bytes]] = {}

    def of(self, value: Any) -> bytes:
        if type(value) in _PLAIN:
            return _digest(ascii(value).encode())
        if type(value) in (bytes, bytearray):
            return _digest(b"bytes ", value)
        if id(value) not in self._known:
            self._known[id(value)] = value, _digest(b"cycle %d" % len(self._known))
            parts = [self.of(part) for part in self._parts(value)]
            self._known[id(value)] = value, _digest(b"parts ", *parts)
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> Iterable[object]:
        kind = type(value)
        if kind in (tuple, list):
            return [kind.__name__, *value]
        if kind is dict:
            return ["dict", *[(key, _without_address(key, item)) for key, item in value.items()]]
        if kind in (set, frozenset):
            return [kind.__name__, *sorted(self.of(member) for member in value)]
        if isinstance(value, CodeType):
            return _code_parts(value)
        if isinstance(value, ModuleType):
            return ["module", _members(value) if self._is_own(value) else value.__name__]
        if isinstance(value, FunctionType | type | CachedFunction) and self._is_in_a_library(value):
            return ["library", value.__module__, value.__qualname__]
        if isinstance(value, FunctionType):
            return _function_parts(value)
        if isinstance(value, type):
            return ["class", value.__name__, value.__bases__, _members(value)]
        if isinstance(value, CachedFunction):
            return ["cached", value.__wrapped__]
        if isinstance(value, cached_property):
            return ["cached property", value.func]
        if isinstance(value, TypeVar):
            return ["type variable", value.__name__, value.__bound__, value.__constraints__]
        return _pickled_parts(value)

    def _is_own(self, module: ModuleType) -> bool:
        package = module.__name__.partition(".")[0]
        # A folder without an __init__.py is a module that has a path but no file.
        places = [getattr(module, "__file__", None), *getattr(module, "__path__", [])]
        own = package in ("__main__", self._own_package) or any(map(is_own_file, places))
        if own:
            self.own_modules.add(module)
        return own

    def _is_in_a_library(self, value: Any) -> bool:
        if value.__module__ == "builtins" and isinstance(value, type):
            return True  # NoneType and others have no name there
        module = sys.modules.get(value.__module__)
        if module is None or self._is_own(module):
            return False
        found: object = module
        for name in value.__qualname__.split("."):
            found = getattr(found, name, None)
        return found is value


def _digest(*pieces: bytes) -> bytes:
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(piece)
    return digest.digest()


def _members(owner: ModuleType | type) -> dict[str, object]:
    skipped = _BOOKKEEPING | _DERIVED
    return {name: member for name, member in sorted(vars(owner).items()) if name not in skipped}


def _without_address(key: object, value: object) -> object:
    is_reference = isinstance(key, str) and key in _REFERENCES and isinstance(value, str)
    return _ADDRESS.sub("", str(value)) if is_reference else value


def _code_parts(code: CodeType) -> list[object]:
    signature = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_varnames
    return [
        "code",
        signature,
        code.co_flags,
        code.co_code,
        code.co_exceptiontable,
        code.co_consts,
        code.co_names,
    ]


def _function_parts(function: FunctionType) -> list[object]:
    steps = list(_instructions(function.__code__))
    names = [step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
    used = {name: function.__globals__[name] for name in names if name in function.__globals__}
    imported = [_own_sources(step.argval) for step in steps if step.opname == "IMPORT_NAME"]
    defaults = function.__defaults__, function.__kwdefaults__
    return ["function", function.__code__, defaults, function.__closure__, vars(function), used, imported]


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    """With those of inner functions, classes and comprehensions."""
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _own_sources(module: str) -> list[bytes]:
    """The files of a module that is imported only once a function runs, unless it is a library."""
    try:
        spec = find_spec(module.partition(".")[0])
    except (ImportError, ValueError):
        return []
    if spec is None:
        return []
    folders = [folder for folder in spec.submodule_search_locations or [] if is_own_file(folder)]
    files = [file for folder in folders for file in sorted(Path(folder).rglob("*.py"))]
    if spec.has_location and is_own_file(spec.origin):
        files.append(Path(str(spec.origin)))
    return [file.read_bytes() for file in files]


def _pickled_parts(value: Any) -> list[object]:
    """What a pickle would rebuild the object from."""
    reducer = cloudpickle.Pickler.dispatch_table.get(type(value))
    recipe = reducer(value) if reducer else value.__reduce_ex__(_PROTOCOL)
    if isinstance(recipe, str):
        return ["named", getattr(value, "__module__", None), recipe]
    return [list(part) if isinstance(part, Iterator) else part for part in recipe]
