"""What the 3D view needs of the display, and the checks that only Qt itself can make."""

import contextlib
import os
import sys
from collections.abc import Iterator

from PySide6.QtCore import QMessageLogContext, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QOpenGLContext, QSurfaceFormat

from .preflight import WITHOUT_A_WINDOW

_OLDEST_OPENGL = (3, 2)


def surface_format() -> QSurfaceFormat:
    """What VTK asks for in QVTKRenderWindowAdapter::defaultFormat. It smooths edges in its own buffers."""
    wanted = QSurfaceFormat()
    wanted.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)  # Wayland may otherwise give OpenGL ES
    wanted.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    wanted.setVersion(*_OLDEST_OPENGL)
    wanted.setSwapBehavior(QSurfaceFormat.SwapBehavior.DoubleBuffer)
    wanted.setRedBufferSize(8)
    wanted.setGreenBufferSize(8)
    wanted.setBlueBufferSize(8)
    wanted.setAlphaBufferSize(8)
    wanted.setDepthBufferSize(8)
    wanted.setStencilBufferSize(0)
    wanted.setSamples(0)
    return wanted


def opengl_problem() -> str | None:
    """Qt settles for an older context than it was asked for, and VTK crashes in that."""
    context = QOpenGLContext()
    if context.create():
        major, minor = context.format().majorVersion(), context.format().minorVersion()
        if context.isOpenGLES():
            offered = f"only OpenGL ES {major}.{minor}"
        elif (major, minor) < _OLDEST_OPENGL:
            offered = f"only {major}.{minor}"
        else:
            return None
    else:
        offered = "none that is as new"
    return (
        f"FCAPA Studio needs OpenGL 3.2, and this display offers {offered}.\n"
        "Update the graphics driver, or on Debian and Ubuntu:\n"
        "    sudo apt-get install libgl1-mesa-dri libglx-mesa0"
    )


@contextlib.contextmanager
def explaining_aborts() -> Iterator[None]:
    """Qt aborts the process if it can use no display, whatever the cause. Exit with a message instead."""

    def show(kind: QtMsgType, _: QMessageLogContext, message: str) -> None:
        print(message.strip(), file=sys.stderr, flush=True)
        if kind == QtMsgType.QtFatalMsg:
            print(
                "FCAPA Studio cannot use the display; check DISPLAY, WAYLAND_DISPLAY and QT_QPA_PLATFORM.",
                WITHOUT_A_WINDOW, sep="\n", file=sys.stderr, flush=True,
            )  # fmt: skip
            os._exit(1)

    qInstallMessageHandler(show)
    try:
        yield
    finally:
        qInstallMessageHandler(None)
