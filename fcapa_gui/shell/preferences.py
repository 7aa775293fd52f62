"""What the window remembers between starts."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QSettings

_RECENT_FILES = 8


class Preferences:
    """Without a folder it starts from the defaults and keeps nothing."""

    def __init__(self, folder: Path | None) -> None:
        self._file = folder and QSettings(str(folder / "settings.ini"), QSettings.Format.IniFormat)

    def get(self, key: str, default: Any) -> Any:
        """The default also stands in for a damaged value."""
        if not self._file or not self._file.contains(key):
            return default
        # An INI file holds these as text, and Qt must be told what they were.
        typed = isinstance(default, int | list)
        value = self._file.value(key, default, type(default)) if typed else self._file.value(key)
        return value if isinstance(value, type(default)) else default

    def set(self, key: str, value: Any) -> None:
        if self._file:
            self._file.setValue(key, value)
            self._file.sync()

    @property
    def recent(self) -> list[Path]:
        return [Path(name) for name in self.get("recent", []) if isinstance(name, str)]

    def add_recent(self, path: Path) -> None:
        paths = list(dict.fromkeys([path.resolve(), *self.recent]))
        self.set("recent", [str(one) for one in paths[:_RECENT_FILES]])
