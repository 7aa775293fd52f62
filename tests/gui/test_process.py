"""The program as a user starts it, with the X server's own mouse and keyboard."""

import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from oracle import ROOT, scene
from PIL import Image, ImageGrab

from fcapa_gui import preflight
from fcapa_gui.theme import user_colour
from fcapa_model import default_scenario, load_scenario, save_scenario

MAIN = [sys.executable, str(ROOT / "main.py")]


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    return tmp_path / "fcapa-studio"


@pytest.fixture
def launch():
    processes = []

    def start(*arguments, **environment):
        processes.append(
            subprocess.Popen(
                [*MAIN, *map(str, arguments)], env=os.environ | environment, stderr=subprocess.PIPE, text=True
            )
        )
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.communicate()


def eventually(probe):
    deadline = time.monotonic() + 60
    while not (found := probe()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


def xdotool(*words):
    subprocess.run(["xdotool", *map(str, words)], check=True)


def find_ball(scale):
    """The screen pixel of the fourth user: the topmost patch of its colour right of the table."""
    screen = np.asarray(ImageGrab.grab(xdisplay=os.environ["DISPLAY"]).convert("RGB"), int)
    matching = np.abs(screen - user_colour(3).getRgb()[:3]).max(axis=-1) < 24
    size = round(5 * scale)
    matching[:, : round(400 * scale)] = False
    rows, columns = np.nonzero(
        np.lib.stride_tricks.sliding_window_view(matching, (size, size)).all(axis=(2, 3))
    )
    # Its bar in the plot below is far larger, and proves that the solver has answered.
    return len(rows) > 200 and rows[-1] - rows[0] > 60 * scale and (columns[0] + size, rows[0] + size)


@pytest.mark.parametrize("scale", [1.5, 2])
def test_dragging_and_typing_at_a_display_scale_in_a_german_locale(launch, tmp_path, scale):
    path, before = tmp_path / "a.toml", default_scenario()
    save_scenario(before, path)
    german = {"LC_ALL": "de_DE.UTF-8", "LANG": "de_DE.UTF-8"}
    process = launch(path, QT_SCALE_FACTOR=str(scale), **german)
    x, y = eventually(lambda: find_ball(scale))
    xdotool(
        "mousemove",
        x,
        y,
        "mousedown",
        1,
        "mousemove",
        x - 20,
        y,
        "sleep",
        0.2,
        "mousemove",
        x - 60,
        y,
        "mouseup",
        1,
    )
    eventually(lambda: (at := find_ball(scale)) and abs(at[0] - (x - 60)) + abs(at[1] - y) < 4 * scale)
    for line, text in ((78, "0.02"), (104, "3,5")):
        xdotool(
            "mousemove", round(280 * scale), round(line * scale), "click", 1, "sleep", 0.2, "key", "ctrl+a"
        )
        xdotool("type", text)  # no Return: leaving the box, or saving, enters the value
    xdotool("key", "ctrl+s", "key", "ctrl+q")
    assert process.wait(60) == 0 and "Traceback" not in process.stderr.read()
    after = load_scenario(path)
    assert np.argwhere(after.positions_m != before.positions_m).tolist() == [[3, 0], [3, 1]]
    assert (after.radio.power_a2, after.radio.frequency_hz) == (0.02, 3.5e9)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_ends_it_and_unsaved_work_survives(launch, home, number):
    process = launch()
    x, y = eventually(lambda: find_ball(1))
    xdotool("mousemove", x, y, "click", 1, "sleep", 0.5, "key", "ctrl+u")
    (copy,) = eventually(lambda: list(home.glob("recovery/*.json")))
    process.send_signal(number)
    assert process.wait(60) == (-number if number == signal.SIGKILL else 128 + number)
    assert (
        not process.stderr.read().count("Thread")
        and len(json.loads(copy.read_text())["scenario"]["users"]) == 9
    )


def test_screenshot_solves_and_exits(tmp_path, home):
    subprocess.run([*MAIN, "--screenshot", tmp_path / "ä.png"], check=True, timeout=120)
    with Image.open(tmp_path / "ä.png") as picture:
        assert picture.width >= 1280 and len(picture.getcolors(10**7)) > 5000
    assert not home.exists()


@pytest.mark.parametrize(
    ("flags", "arguments", "environment", "status", "message"),
    [
        (["-S"], [], {}, 1, "scripts/run"),
        ([], [], {"DISPLAY": "", "QT_QPA_PLATFORM": ""}, 1, "found no display"),
        ([], [], {"DISPLAY": "no display"}, 1, "cannot open the display"),
        ([], [], {"QT_QPA_PLATFORM": "offscreen"}, 1, "no OpenGL"),
        ([], [], {"QT_XCB_GL_INTEGRATION": "none"}, 1, "needs OpenGL"),
        ([], ["missing.toml"], {}, 2, "missing.toml: cannot be read"),
        ([], ["stiff.toml", "--screenshot", "a.png"], {}, 2, "stiff.toml: aperture.max_slope"),
        ([], ["--screenshot", "missing/a.png"], {}, 2, "folder does not exist"),
    ],
)
def test_it_says_what_to_do_instead_of_crashing(tmp_path, flags, arguments, environment, status, message):
    save_scenario(scene(max_slope=0.1, morph_range_wavelengths=0), tmp_path / "stiff.toml")
    command = [sys.executable, *flags, MAIN[1], *arguments]
    done = subprocess.run(
        command, env=os.environ | environment, cwd=tmp_path, capture_output=True, text=True, timeout=120
    )
    assert done.returncode == status and message in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("library", "package"),
    [("libxcb-cursor.so.0", "libxcb-cursor0"), ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0")],
)
def test_a_missing_library_gets_its_install_command_on_x11_only(monkeypatch, library, package):
    def load(name):
        if "xcb" in name:
            raise OSError(f"{library}: cannot open shared object file")

    monkeypatch.setattr(preflight.ctypes, "CDLL", load)
    monkeypatch.delenv("QT_QPA_PLATFORM", raising=False)
    assert f"apt-get install {package}\n" in preflight.display_problem()
    monkeypatch.setenv("WAYLAND_DISPLAY", "wayland-0")
    assert preflight.display_problem() is None and "QT_QPA_PLATFORM" not in os.environ
