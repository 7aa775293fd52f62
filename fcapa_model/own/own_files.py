"""Tell the user's own files from those of Python, of its libraries and of this program."""

import sysconfig
from functools import cache
from pathlib import Path

_NOT_OWN = (Path(sysconfig.get_path("stdlib")).resolve(), Path(__file__).resolve().parents[1])
_LIBRARY_FOLDERS = {"site-packages", "dist-packages"}
_COMPILED = (".so", ".pyd")


@cache
def is_own_file(name: str | None) -> bool:
    """Also for a folder. A compiled module cannot be copied to a worker, so it counts as a library."""
    if name is None or name.endswith(_COMPILED):
        return False
    path = Path(name).resolve()
    return _LIBRARY_FOLDERS.isdisjoint(path.parts) and not any(map(path.is_relative_to, _NOT_OWN))
