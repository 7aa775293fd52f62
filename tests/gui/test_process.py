"""The program as a user starts it, with the X server's own mouse and keyboard."""

import json
import os
import signal
import socket
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest
from oracle import ROOT, scene
from PIL import Image, ImageGrab

from fcapa_gui.shell import preflight
from fcapa_gui.theme import user_colour
from fcapa_model import default_scenario, load_scenario, save_scenario

MAIN = [sys.executable, str(ROOT / "main.py")]
BALL = "on_screen(app.stage, app.user_pixel(3))"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    return tmp_path / "fcapa-studio"


@pytest.fixture
def path(tmp_path):
    save_scenario(default_scenario(), tmp_path / "a.toml")
    return tmp_path / "a.toml"


class Program(subprocess.Popen):
    def ask(self, expression):
        """Its value in the running program; `answering.py` has the names that it may use."""
        print(expression, file=self.stdin, flush=True)
        return json.loads(self.stdout.readline())

    def until(self, expression):
        return eventually(lambda: self.ask(expression))

    def ends_cleanly(self, status):
        self.wait(60)
        assert (self.returncode, self.stderr.read()) == (status, "")


@pytest.fixture
def launch(path):
    programs = []

    def start(script="tests/gui/answering.py", **environment):
        environment = os.environ | {"PYTHONPATH": f"{ROOT}{os.pathsep}{ROOT / 'tests'}"} | environment
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        programs.append(Program([sys.executable, ROOT / script, path], env=environment, text=True, **pipes))
        return programs[-1]

    yield start
    for program in programs:
        program.kill()
        program.communicate()


def solved(program):
    program.until("app.playback.state.name == 'SOLVED' and not app.workspace.is_dirty")
    return program


def edited(program):
    """With a ninth user, which no file has."""
    program.ask("app.users.add.trigger()")
    return program


def kept(home):
    (copy,) = home.glob("recovery/*.json")
    return json.loads(copy.read_text())["scenario"]


def eventually(probe):
    deadline = time.monotonic() + 60
    while not (found := probe()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def xdotool(*words):
    subprocess.run(["xdotool", *map(str, words)], check=True)


def shows_ball(x, y, scale):
    """Whether the screen has the fourth user's colour there."""
    reach = round(4 * scale)
    patch = ImageGrab.grab((x - reach, y - reach, x + reach, y + reach), xdisplay=os.environ["DISPLAY"])
    difference = np.abs(np.asarray(patch.convert("RGB"), int) - user_colour(3).getRgb()[:3]).max(axis=-1)
    return (difference < 24).mean() > 0.3


def take_ball(program, scale=1):
    """Drag the fourth user 60 pixels to the left, and hold it there."""
    x, y = program.ask(BALL)
    eventually(lambda: shows_ball(x, y, scale))
    xdotool("mousemove", x, y, "mousedown", 1, "mousemove", x - 20, y, "mousemove", x - 60, y)
    eventually(lambda: shows_ball(x - 60, y, scale))


def type_into(program, box, text):
    """No Return: leaving the box, or saving, enters the value."""
    xdotool("mousemove", *program.ask(f"on_screen({box})"), "click", 1)
    program.until(f"{box}.hasFocus()")
    xdotool("key", "ctrl+a", "type", text)
    program.until(f"{box}.text().startswith({text!r})")


@pytest.mark.parametrize("scale", [1.5, 2])
def test_dragging_and_typing_at_a_display_scale_in_a_german_locale(launch, path, scale):
    german = {"LC_ALL": "de_DE.UTF-8", "LANG": "de_DE.UTF-8"}
    program = solved(launch(QT_SCALE_FACTOR=str(scale), **german))
    take_ball(program, scale)
    xdotool("mouseup", 1)
    type_into(program, "app.essentials.power.box", "0.02")
    type_into(program, "app.essentials.frequency.box", "3,5")
    xdotool("key", "ctrl+s", "key", "ctrl+q")
    assert program.wait(60) == 0 and "Traceback" not in program.stderr.read()
    after = load_scenario(path)
    assert np.argwhere(after.positions_m != default_scenario().positions_m).tolist() == [[3, 0], [3, 1]]
    assert (after.radio.power_a2, after.radio.frequency_hz) == (0.02, 3.5e9)


@pytest.mark.parametrize(
    ("number", "library"), [(signal.SIGINT, "numpy"), (signal.SIGTERM, "vtk"), (signal.SIGINT, "libGLX_mesa")]
)
def test_a_signal_during_the_start(launch, number, library):
    program = launch("main.py")
    process = psutil.Process(program.pid)
    eventually(lambda: any(library in mapped.path for mapped in process.memory_maps()))
    program.send_signal(number)
    program.ends_cleanly(128 + number)


def test_a_signal_in_the_middle_of_a_render_and_more_until_the_end(launch, home):
    program = edited(launch())
    program.until("app.stage.plotter.isValid()")
    interrupt = f"lambda *_: __import__('signal').raise_signal({signal.SIGINT:d})"
    observer = f"app.stage.world.renderer.AddObserver('EndEvent', {interrupt})"
    program.ask(f"{observer}, app.stage.plotter.grabFramebuffer()")
    while program.poll() is None:
        program.send_signal(signal.SIGTERM)
        time.sleep(0.005)
    program.ends_cleanly(130)
    assert len(kept(home)["users"]) == 9


def test_a_signal_in_mid_drag_keeps_the_drag(launch, home):
    program = solved(launch())
    take_ball(program)
    position = program.ask("app.scenario.users[3].position_m")
    program.send_signal(signal.SIGTERM)
    try:
        program.ends_cleanly(143)
    finally:
        xdotool("mouseup", 1)
    assert kept(home)["users"][3]["position_m"] == position != list(default_scenario().users[3].position_m)


def test_unsaved_work_survives_a_kill_and_then_a_signal_under_the_question_about_it(launch, home):
    program = edited(launch())
    eventually(lambda: list(home.glob("recovery/*.json")))
    program.kill()
    program.wait()
    program = launch()
    assert "Recover" in program.until("qt.activeModalWidget() and qt.activeModalWidget().text()")
    program.send_signal(signal.SIGINT)
    program.ends_cleanly(130)
    assert len(kept(home)["users"]) == 9


def test_a_signal_ends_a_study_finishes_an_export_and_keeps_what_was_being_typed(launch, home, tmp_path):
    program, mesh = solved(launch()), tmp_path / "a.stl"
    program.ask("window.show_studies(), window.studies.content.start.click(), window.show_scene()")
    program.until("window.studies.content.outcomes")
    type_into(program, "app.essentials.power.box", "0.02")
    workers = psutil.Process(program.pid).children()
    write = f"__import__('fcapa_model').save_mesh(app.playback.shown, {str(mesh)!r}, resolution=400)"
    program.ask(f"window.exports.worker.submit(lambda _: {write}, print, must_finish=True)")
    program.send_signal(signal.SIGINT)
    program.ends_cleanly(130)
    assert kept(home)["radio"]["power_a2"] == 0.02
    assert mesh.stat().st_size == 84 + 50 * 2 * 399**2
    eventually(lambda: all(has_ended(worker) for worker in workers))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_screenshot_and_picture_solve_and_exit(tmp_path, home):
    pictures = ["--screenshot", tmp_path / "ä.png", "--picture", tmp_path / "b.png", "--size", "3000x2400"]
    subprocess.run([*MAIN, *pictures], check=True, timeout=120)
    with Image.open(tmp_path / "b.png") as picture:
        assert picture.size == (3000, 2400) and len(picture.getcolors(10**7)) > 5000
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
        ([], [], {"MESA_GL_VERSION_OVERRIDE": "2.1"}, 1, "OpenGL 3.2, and this display offers only 2.1"),
        (
            [],
            [],
            {"DISPLAY": "", "QT_QPA_PLATFORM": "", "WAYLAND_DISPLAY": "gone"},
            1,
            "Wayland display gone",
        ),
        ([], [], {"QT_QPA_PLATFORM": "xbc"}, 1, "cannot use the display"),
        ([], ["--picture", "a.png", "--size", "3000"], {}, 2, "--size: must be a width and a height"),
        ([], ["--picture", "a.png", "--size", "0x2400"], {}, 2, "--size: each side must be 100 to 12000"),
        ([], ["--picture", "a.tiff"], {}, 2, "a.tiff: unknown file type"),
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
def test_a_missing_library_gets_its_install_command_on_x11_only(monkeypatch, tmp_path, library, package):
    def load(name):
        if "xcb" in name:
            raise OSError(f"{library}: cannot open shared object file")

    monkeypatch.setattr(preflight.ctypes, "CDLL", load)
    monkeypatch.delenv("QT_QPA_PLATFORM", raising=False)
    assert f"apt-get install {package}\n" in preflight.display_problem()
    monkeypatch.setenv("WAYLAND_DISPLAY", "wayland-0")
    with socket.socket(socket.AF_UNIX) as compositor:
        compositor.bind(str(tmp_path / "wayland-0"))
        compositor.listen()
        assert preflight.display_problem() is None and "QT_QPA_PLATFORM" not in os.environ
    # Its socket is left behind, and Qt would fall back to X11.
    assert f"apt-get install {package}\n" in preflight.display_problem()
