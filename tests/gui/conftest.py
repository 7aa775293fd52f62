import pytest
from driver import Driver
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from fcapa_gui.shell.window import MainWindow
from fcapa_gui.widgets import prompts
from fcapa_model import default_scenario


@pytest.fixture
def answers(monkeypatch):
    """The replies that the dialogs will get, in order. An unexpected dialog fails the test."""
    queue = []
    for name in ("ask", "ask_which", "ask_to_open", "ask_to_save", "ask_folder"):
        monkeypatch.setattr(prompts, name, lambda *_, **__: queue.pop(0))
    yield queue
    assert not queue


@pytest.fixture
def open_window(qtbot, tmp_path, answers, monkeypatch):
    """At the smallest size, where the room is tightest and the pictures are quickest."""
    monkeypatch.setattr("fcapa_gui.shell.window._LARGEST_DEFAULT", (1280, 720))
    windows = []

    def start(scenario=None, solved=False):
        windows.append(window := MainWindow(scenario or default_scenario(), None, tmp_path / "home"))
        driver = Driver(qtbot, window)
        if solved:  # before it is shown, which saves the pictures on the way
            driver.playback.solve()
            driver.solved()
        with qtbot.waitExposed(window):
            window.show()
        window.activateWindow()
        return driver

    yield start
    faults = [fault for window in windows for fault in window.workspace.faults]
    for window in windows:
        window.close_unasked()
        window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not faults


@pytest.fixture
def app(open_window):
    driver = open_window(solved=True)
    driver.solved()
    return driver
