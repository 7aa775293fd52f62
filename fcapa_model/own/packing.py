"""Pack a function with the user's code and values that it uses, for workers that lack their files."""

import io
import marshal
import sys
from collections.abc import Callable
from functools import cached_property, lru_cache, partial
from types import CodeType
from typing import Any

import cloudpickle
from pydantic import BaseModel

from .fingerprint import CachedFunction, Fingerprint


def pack(function: Callable[..., Any]) -> tuple[bytes, str]:
    """The pickle and the fingerprint. Raises whatever pickling one of the function's values raises."""
    fingerprint = Fingerprint(_package_of(function))
    digest = fingerprint.of(function).hex()
    # Cloudpickle copies a module that it could import only while that module is in its registry.
    registered = cloudpickle.list_registry_pickle_by_value()
    modules = [
        module
        for module in fingerprint.own_modules
        if sys.modules.get(module.__name__) is module and module.__name__ not in registered
    ]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        buffer = io.BytesIO()
        _Pickler(buffer, {module.__name__ for module in fingerprint.own_modules}).dump(function)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return buffer.getvalue(), digest


def _package_of(function: Callable[..., Any]) -> str:
    while isinstance(function, partial):
        function = function.func
    package = (getattr(function, "__module__", None) or "").partition(".")[0]
    return "" if package in ("fcapa_model", *sys.stdlib_module_names) else package


class _Pickler(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO, own_modules: set[str]) -> None:
        super().__init__(file)
        self._own_modules = own_modules

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            # Cloudpickle would drop the file's name, which a traceback needs.
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, CachedFunction) and value.__module__ in self._own_modules:
            # Cloudpickle would only name it.
            return _cached, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, cached_property):
            # Before Python 3.12 it holds a lock, which cannot be pickled.
            return cached_property, (value.func,), {"attrname": value.attrname}
        if isinstance(value, type) and issubclass(value, BaseModel) and value.__module__ in self._own_modules:
            # One that waits for its first use has placeholders, which cannot be unpickled.
            value.model_rebuild(raise_errors=False)
        return super().reducer_override(value)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Callable[..., Any]:
    return lru_cache(**parameters)(function)
