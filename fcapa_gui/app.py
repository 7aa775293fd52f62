"""The application's life: start, signals from the terminal, and the screenshot mode."""

import signal
import sys
import time
from pathlib import Path

from PySide6.QtCore import QStandardPaths, QTimer
from PySide6.QtGui import QOpenGLContext
from PySide6.QtWidgets import QApplication

from fcapa_model import InputError, Scenario

from .pictures import save_picture
from .preflight import NO_OPENGL
from .session import State
from .window import MainWindow

_COSTLY_FIGURES_S = 15
"""How long a screenshot waits for the radiated power, which can take minutes."""


def make_application() -> QApplication:
    application = QApplication(["fcapa-gui"])
    application.setApplicationName("fcapa-studio")
    # Painting takes the interpreter back after every call into Qt; by default it waits 5 ms each time.
    sys.setswitchinterval(0.0005)
    return application


def run(scenario: Scenario, path: str | None, screenshot: str | None) -> int:
    application = make_application()
    if not QOpenGLContext().create():
        print(NO_OPENGL, file=sys.stderr)
        return 1
    home = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppConfigLocation))
    window = MainWindow(scenario, Path(path) if path else None, None if screenshot else home)
    window.show()

    def interrupt(number: int, _: object) -> None:
        window.close_unasked()
        application.exit(128 + number)

    signal.signal(signal.SIGINT, interrupt)
    signal.signal(signal.SIGTERM, interrupt)
    # Python sees a signal only while it runs, so it must run now and then.
    pulse = QTimer(interval=100)
    deadline = time.monotonic() + _COSTLY_FIGURES_S
    pulse.timeout.connect(lambda: screenshot and _is_settled(window, deadline) and application.exit(0))
    pulse.start()
    if screenshot:
        window.studio.session.solve()
    else:
        window.begin()
    try:
        status = application.exec()
        if screenshot and status == 0:
            if window.studio.session.state is State.FAILED:
                raise InputError(f"{path}: {window.studio.session.error}")
            save_picture(window, screenshot)
        return status
    finally:
        window.close_unasked()


def _is_settled(window: MainWindow, deadline: float) -> bool:
    studio = window.studio
    waited = studio.details.radiated is not None or time.monotonic() > deadline
    state = studio.session.state
    return state is State.FAILED or (state is State.SOLVED and waited and not studio.is_dirty)
