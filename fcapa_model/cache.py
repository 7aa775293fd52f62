"""A small cache for work that can be cancelled: `lru_cache` would make the cancel check part of the key."""

from collections.abc import Callable, Hashable
from threading import Lock
from typing import Generic, TypeVar

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


class LruCache(Generic[Key, Value]):
    """The values that were used last, up to a total size; the very last stays whatever its size.

    Two threads that miss at once both make the value, and neither waits.
    """

    def __init__(self, most: float, size: Callable[[Value], float] = lambda _: 1) -> None:
        self._most, self._size, self._lock = most, size, Lock()
        self._values: dict[Key, Value] = {}

    def peek(self, key: Key) -> Value | None:
        with self._lock:
            return self._values.get(key)

    def get(self, key: Key, make: Callable[[], Value], expected_size: float = 0) -> Value:
        """With `expected_size`, room is made before the value is, to keep the peak of memory down."""
        value = self.peek(key)
        if value is None:
            with self._lock:
                self._make_room(expected_size)
            value = make()
        with self._lock:
            self._values.pop(key, None)
            self._make_room(self._size(value))
            self._values[key] = value
        return value

    def _make_room(self, size: float) -> None:
        used = sum(map(self._size, self._values.values()))
        while self._values and used + size > self._most:
            used -= self._size(self._values.pop(next(iter(self._values))))
