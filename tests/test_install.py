"""Both commands work when the project is installed outside its checkout, with only what it declares."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib.metadata import distribution
from pathlib import Path

from oracle import ROOT
from packaging.requirements import Requirement

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
DECLARED = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
WITHOUT_WINDOW = [
    line for line in (ROOT / "scripts/without-window.txt").read_text().splitlines() if line[:1] != "#"
]


def needed_by(requirements):
    """The installed distributions that pip would bring for these, with all of theirs."""
    found, waiting, seen = {}, [Requirement(line) for line in requirements], set()
    while waiting:
        wanted = waiting.pop()
        if wanted in seen:
            continue
        seen.add(wanted)
        package = distribution(wanted.name)
        found[package.name] = package
        for other in map(Requirement, package.requires or []):
            extras = [{"extra": name} for name in ["", *wanted.extras]]
            if not other.marker or any(map(other.marker.evaluate, extras)):
                waiting.append(other)
    return found.values()


class Installation:
    """A new environment with the package, and links to these requirements alone. It has no other commands."""

    def __init__(self, folder, package, requirements):
        self.folder, prefix = folder, folder / "environment"
        venv.create(prefix, symlinks=True)
        self._commands = prefix / "bin"
        self.packages = Path(sysconfig.get_path("purelib", "venv", {"base": prefix}))
        subprocess.run([*PIP, "install", "--no-deps", "--target", self.packages, package], check=True)
        for needed in needed_by(requirements):
            for name in {file.parts[0] for file in needed.files}:
                source, link = needed.locate_file(name), self.packages / name
                if name not in ("..", "__pycache__") and not link.exists():
                    link.symlink_to(source)
        shutil.rmtree(folder / "source")

    def run(self, *words, status=0):
        environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
        environment["PATH"] = str(self._commands)
        done = subprocess.run(
            [self._commands / "python", *words], cwd=self.folder, env=environment,
            capture_output=True, text=True, timeout=120,
        )  # fmt: skip
        assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
        return done

    def command(self, name, *words, status=0):
        return self.run(self.packages / "bin" / name, *words, status=status)

    def check_files_and_solve(self, result):
        code = (
            "from fcapa_gui.assets import *; ICON.stat(); (ASSETS / 'screenshot.png').stat(); "
            "print(START.with_name('paper_default.toml')); print(DOCS)"
        )
        example, manual = map(Path, self.run("-c", code).stdout.splitlines())
        assert example.is_relative_to(self.packages) and manual.is_relative_to(self.packages)
        assert {path.name for path in (ROOT / "docs").rglob("*")} <= {path.name for path in manual.rglob("*")}
        printed = self.command("fcapa", "solve", example, "--json", "--mesh", "a.stl").stdout
        assert json.loads(printed)["arpu"] == result.arpu and (self.folder / "a.stl").exists()


def copy_of_the_source(folder):
    unwanted = shutil.ignore_patterns(".*", "*.egg-info", "build", "__pycache__")
    return shutil.copytree(ROOT, folder / "source", ignore=unwanted)


def test_a_wheel_with_its_declared_dependencies(tmp_path, result):
    subprocess.run([*PIP, "wheel", "--no-deps", "-w", tmp_path, copy_of_the_source(tmp_path)], check=True)
    (wheel,) = tmp_path.glob("*.whl")
    installed = Installation(tmp_path, wheel, DECLARED)
    assert "No module named pytest" in installed.run("-m", "pytest", status=1).stderr
    installed.check_files_and_solve(result)
    installed.command("fcapa-gui", "--screenshot", "a.png")
    assert (tmp_path / "a.png").stat().st_size > 50_000


def test_from_git_without_qt_and_vtk(tmp_path, result):
    assert set(WITHOUT_WINDOW) < set(DECLARED)
    source = copy_of_the_source(tmp_path)
    settings = ["user.name=test", "user.email=test@example.invalid", "commit.gpgsign=false"]
    git = ["git", "-C", source, *(word for setting in settings for word in ("-c", setting))]
    for words in (["init", "-q"], ["add", "."], ["commit", "-qm", "test"]):
        subprocess.run([*git, *words], check=True)
    installed = Installation(tmp_path, f"git+{source.as_uri()}", WITHOUT_WINDOW)
    installed.check_files_and_solve(result)

    sweep = ["sweep", "power", "--values", "1", "--schemes", "capa", "--drops", "1", "--out", "out"]
    assert "Warning" not in installed.command("fcapa", *sweep).stderr
    assert (tmp_path / "out/power.pdf").exists()
    assert "needs PyVista and VTK" in installed.command("fcapa", "solve", "--mesh", "a.vtp", status=2).stderr
    assert "lacks: PySide6, pyvista" in installed.command("fcapa-gui", status=1).stderr
