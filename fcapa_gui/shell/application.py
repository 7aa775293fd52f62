"""The application's life: its check of OpenGL, its start, its end, and the runs that only save pictures."""

import contextlib
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QMessageLogContext, QStandardPaths, QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QOpenGLContext, QSurfaceFormat
from PySide6.QtWidgets import QApplication

from fcapa_model import InputError, Scenario
from fcapa_model.files.disk import write_bytes

from ..assets import OPENING_EXAMPLE
from ..pictures.view_picture import view_file
from ..state.playback import State
from .preflight import WITHOUT_A_WINDOW
from .screenshots import PictureRequest, save_picture
from .signals import Signals
from .window import MainWindow

_COSTLY_FIGURES_S = 15
"""How long a screenshot waits for the radiated power and the frozen shape, which can take minutes."""
_PULSE_MS = 100
_OLDEST_OPENGL = (3, 2)


def make_application() -> QApplication:
    # Before the application exists, or on macOS the contexts that it makes cannot share with ours.
    QSurfaceFormat.setDefaultFormat(surface_format())
    with explaining_aborts():
        application = QApplication(["fcapa-gui"])
    application.setApplicationName("fcapa-studio")
    # Painting takes the interpreter back after every call into Qt; by default it waits 5 ms each time.
    sys.setswitchinterval(0.0005)
    return application


def run(scenario: Scenario, path: str | None, request: PictureRequest, signals: Signals) -> int:
    application = make_application()
    if problem := opengl_problem():
        print(problem, file=sys.stderr)
        return 1
    if signals.exit_status:
        return signals.exit_status
    home = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppConfigLocation))
    window = MainWindow(
        scenario, Path(path) if path else None, None if request else home, None if path else OPENING_EXAMPLE
    )
    window.show()
    deadline = time.monotonic() + (_COSTLY_FIGURES_S if request.screenshot else 0)

    def end_if_due() -> None:
        """This can run under a dialog. It only ends the event loops; the window closes once all have."""
        if signals.exit_status:
            if dialog := application.activeModalWidget():
                dialog.close()  # the system's own dialogs have loops that Qt cannot end
            application.exit(signals.exit_status)
        elif request and _is_settled(window, deadline):
            application.exit(0)

    pulse = QTimer(interval=_PULSE_MS)
    pulse.timeout.connect(end_if_due)
    pulse.start()
    try:
        if request:
            window.workspace.playback.solve()
        else:
            window.begin()
        status = application.exec()
        if request and status == 0:
            if window.workspace.playback.state is State.FAILED:
                raise InputError(f"{path}: {window.workspace.playback.error}")
            _deliver(window, request)
        return status
    finally:
        window.close_unasked()


def _deliver(window: MainWindow, request: PictureRequest) -> None:
    if request.screenshot:
        save_picture(window, request.screenshot)
    if request.picture:
        write_bytes(
            request.picture, view_file(window.scene.stage, "surface", request.page, request.picture_suffix)
        )


def _is_settled(window: MainWindow, deadline: float) -> bool:
    workspace = window.workspace
    run = workspace.playback.run
    known = workspace.slow.radiated is not None and (run.morphing or run.frozen_score is not None)
    waited = known or time.monotonic() > deadline
    state = workspace.playback.state
    return state is State.FAILED or (state is State.SOLVED and waited and not workspace.is_dirty)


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
