"""The program as `main.py` starts it, but it also answers questions: expressions on standard input."""

import json
import sys

from driver import Driver
from PySide6.QtCore import QSocketNotifier
from PySide6.QtWidgets import QApplication

from fcapa_gui import launch
from fcapa_gui.shell.window import MainWindow


def on_screen(widget, point=None):
    """The X server's pixel at a point of a widget, by default its middle."""
    at = widget.mapToGlobal(widget.rect().center() if point is None else point)
    return [round(at.x() * widget.devicePixelRatioF()), round(at.y() * widget.devicePixelRatioF())]


def begin_and_listen(window):
    names = {"app": Driver(None, window), "window": window, "on_screen": on_screen, "qt": QApplication}

    def answer():
        print(json.dumps(eval(sys.stdin.readline(), names), default=repr), flush=True)

    QSocketNotifier(sys.stdin.fileno(), QSocketNotifier.Type.Read, window).activated.connect(answer)
    begin(window)


if __name__ == "__main__":
    begin, MainWindow.begin = MainWindow.begin, begin_and_listen
    raise SystemExit(launch.main())
