"""Find what would crash or abort the start, and say what to do about it."""

from __future__ import annotations

import ctypes
import os
import re
import socket
import sys
from importlib.util import find_spec
from pathlib import Path

_PACKAGES = (
    "numpy", "scipy", "pydantic", "PySide6", "pyvista", "pyvistaqt", "pyqtgraph",
    "matplotlib", "PIL", "threadpoolctl", "tomli_w", "filelock", "loky", "openpyxl", "contourpy",
    "markdown_it", "cloudpickle", "psutil",
)  # fmt: skip
_OLDEST_PYTHON = (3, 11)
WITHOUT_A_WINDOW = (
    "Run it from a desktop, over ssh -X, or as `xvfb-run -a python main.py --screenshot out.png`.\n"
    "`fcapa solve` and `fcapa sweep` need no display."
)


def missing_packages() -> str | None:
    if sys.version_info < _OLDEST_PYTHON:
        return "FCAPA Studio needs Python 3.11 or newer. On Debian or Ubuntu, scripts/run sets that up."
    missing = [name for name in _PACKAGES if find_spec(name) is None]
    if not missing:
        return None
    return (
        f"FCAPA Studio needs packages that this Python lacks: {', '.join(missing)}.\n"
        "On Debian or Ubuntu run scripts/run, which installs everything and starts the window.\n"
        "Elsewhere, in the project's folder: python -m pip install .\n"
        "`fcapa solve` and `fcapa sweep` work without PySide6, pyqtgraph, pyvista and pyvistaqt."
    )


def display_problem() -> str | None:
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if platform.startswith(("offscreen", "minimal")):
        return f"QT_QPA_PLATFORM={platform} has no OpenGL for the 3D view. Unset it.\n{WITHOUT_A_WINDOW}"
    if sys.platform != "linux":
        return None
    problems = []
    for name in _platforms(platform):
        problem = _platform_problem(name)
        if problem is None:
            return None
        problems.append(problem)
    return "\n".join([*(problems or ["FCAPA Studio found no display."]), WITHOUT_A_WINDOW])


def _platforms(chosen: str) -> list[str]:
    """Those that Qt will try, until one works."""
    if chosen:
        return [entry.partition(":")[0] for entry in chosen.split(";") if entry]
    variables = {"wayland": "WAYLAND_DISPLAY", "xcb": "DISPLAY"}
    return [name for name, variable in variables.items() if os.environ.get(variable)]


def _platform_problem(name: str) -> str | None:
    if name.startswith("wayland"):
        display = os.environ.get("WAYLAND_DISPLAY", "wayland-0")
        if not _compositor_answers(display):
            return f"FCAPA Studio cannot open the Wayland display {display}; check WAYLAND_DISPLAY."
    if problem := _missing_library(on_x11=name == "xcb"):
        return problem
    if name == "xcb" and not _x_server_answers():
        return f"FCAPA Studio cannot open the display {os.environ.get('DISPLAY')}."
    return None


def _missing_library(on_x11: bool) -> str | None:
    """Qt aborts the whole process over a missing library, so load its own here first."""
    spec = find_spec("PySide6")
    qt = Path(spec.origin).parent / "Qt" if spec and spec.origin else Path()
    bundled = [qt / "lib/libQt6Gui.so.6"]
    system = []
    if on_x11:
        bundled.append(qt / "plugins/platforms/libqxcb.so")
        system.append("libxcb-cursor.so.0")
    for library in system + [str(path) for path in bundled if path.exists()]:
        try:
            ctypes.CDLL(library)
        except OSError as error:
            missing = re.match(r"(lib[\w.-]+?)\.so\.(\d+):", str(error))
            if missing is None:
                return f"Qt cannot be loaded: {error}"
            name, version = missing[1].lower(), missing[2]
            package = f"{name}-{version}" if name[-1].isdigit() else name + version
            return (
                f"Qt needs the system library {missing[1]}.so.{version}. On Debian or Ubuntu:\n"
                f"    sudo apt-get install {package}\n"
                "or run scripts/run, which installs all that is missing."
            )
    return None


def _x_server_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    # Left open: a server such as Xvfb resets when its only client leaves, and then refuses Qt.
    return not xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None)))


def _compositor_answers(display: str) -> bool:
    if "WAYLAND_SOCKET" in os.environ:  # a connection that the compositor has already made for us
        return True
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(os.path.join(os.environ.get("XDG_RUNTIME_DIR", ""), display))
        except OSError:
            return False
    return True
