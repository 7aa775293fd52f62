"""Both commands work when the project is installed outside its checkout."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from oracle import ROOT

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_installed_commands(tmp_path, result, route):
    source, target = tmp_path / "source", tmp_path / "installed"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "*.egg-info", "build", "__pycache__"))
    if route == "wheel":
        subprocess.run([*PIP, "wheel", "--no-deps", "--wheel-dir", tmp_path, source], check=True)
        (package,) = tmp_path.glob("*.whl")
    else:
        git = [
            "git",
            "-C",
            source,
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.invalid",
            "-c",
            "commit.gpgsign=false",
        ]
        for words in (["init", "-q"], ["add", "."], ["commit", "-qm", "test"]):
            subprocess.run([*git, *words], check=True)
        package = f"git+{source.as_uri()}"
    subprocess.run([*PIP, "install", "--no-deps", "--target", target, package], check=True)
    shutil.rmtree(source)

    # Without `site` the checkout's editable install is out of reach, while its dependencies are not.
    options = {
        "cwd": tmp_path,
        "env": os.environ | {"PYTHONPATH": f"{target}{os.pathsep}{sysconfig.get_path('purelib')}"},
    }
    python = [sys.executable, "-S"]
    code = "from fcapa_gui.assets import *; ICON.stat(); print(START.with_name('paper_default.toml'), end='')"
    example = subprocess.check_output([*python, "-c", code], text=True, **options)
    assert example.startswith(str(target))
    code = "from fcapa_gui.assets import *; (ASSETS / 'screenshot.png').stat(); print(DOCS, end='')"
    manual = Path(subprocess.check_output([*python, "-c", code], text=True, **options))
    assert manual.is_relative_to(target)
    assert {path.name for path in (ROOT / "docs").rglob("*")} <= {path.name for path in manual.rglob("*")}
    printed = subprocess.check_output([*python, target / "bin/fcapa", "solve", example, "--json"], **options)
    assert json.loads(printed)["arpu"] == result.arpu
    subprocess.run(
        [*python, target / "bin/fcapa-gui", "--screenshot", "a.png"], check=True, timeout=120, **options
    )
    assert (tmp_path / "a.png").stat().st_size > 50_000
