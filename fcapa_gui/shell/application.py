"""The application's life: its start, its end on a signal, and the runs that only save pictures."""

import sys
import time
from pathlib import Path

from PySide6.QtCore import QStandardPaths, QTimer
from PySide6.QtGui import QSurfaceFormat
from PySide6.QtWidgets import QApplication

from fcapa_model import InputError, Scenario
from fcapa_model.files.disk import write_bytes

from ..assets import OPENING_EXAMPLE
from ..pictures.view_picture import view_file
from ..state.playback import State
from .graphics import explaining_aborts, opengl_problem, surface_format
from .screenshots import PictureRequest, save_picture
from .signals import Signals
from .window import MainWindow

_COSTLY_FIGURES_S = 15
"""How long a screenshot waits for the radiated power and the frozen shape, which can take minutes."""
_PULSE_MS = 100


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
