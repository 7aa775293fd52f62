import json
import os
import re
import subprocess
import sys
import time

import pytest
import trimesh
from oracle import ROOT, at, scene

import fcapa_model.drawing
from fcapa_model import load_scenario, solve
from fcapa_model.cli import main

EXAMPLE = str(ROOT / "assets/examples/paper_default.toml")


def test_json_and_mesh(result, tmp_path, capsys):
    assert (
        main(["solve", EXAMPLE, "--json", "--mesh", str(tmp_path / "a.stl"), "--mesh-resolution", "17"]) == 0
    )
    printed = capsys.readouterr()
    figures = json.loads(printed.out)
    for key in (
        "arpu",
        "weighted_rate",
        "stretch",
        "max_slope",
        "iterations",
        "fairness",
        "quadrature_error",
    ):
        assert figures[key] == getattr(result, key)
    assert figures["rates"] == result.rates.tolist()
    assert trimesh.load(tmp_path / "a.stl").extents[[0, 2]] == pytest.approx([500, 500])
    assert "× 500 mm" in printed.err


def test_text_marks_the_unserved_and_other_beamformers(capsys):
    assert main(["solve", "--compare", "--radiated"]) == 0
    text = capsys.readouterr().out
    for line in (r"User 8 +0\.000 +not served", r"flat +BCD-CoV \*", r"radiated / nominal power +1\.458"):
        assert re.search(line, text)


def test_tables_replace_the_users_and_the_shape(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "s.toml").write_text("[radio]\npower_a2 = 1\n")
    (tmp_path / "u.csv").write_text("x;y;z\n1,5;20;0\n")
    (tmp_path / "h.csv").write_text("0,10\n10,0\n")
    assert (
        main(
            [
                "solve",
                "s.toml",
                "--users",
                "u.csv",
                "--height-map",
                "h.csv",
                "--height-unit",
                "mm",
                "--json",
                "--compare",
            ]
        )
        == 0
    )
    figures, heights = json.loads(capsys.readouterr().out), [[0, 0.01], [0.01, 0]]
    expected = solve(
        scene(users=at([1.5, 20, 0]), radio={"power_a2": 1}, shape="height_map", height_map_m=heights)
    )
    assert figures["arpu"] == figures["compare"]["fcapa"]["arpu"] == expected.arpu


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve nowhere.toml", "nowhere.toml: cannot be read"),
        ("solve stiff.toml", "stiff.toml: aperture.max_slope: no surface"),
        ("solve --mesh a.step", "a.step: unknown file type"),
        ("solve --mesh missing/a.stl", "folder does not exist"),
        ("solve --mesh-thickness 2", "--mesh: is missing"),
        ("sweep --out o", "NAME: is missing"),
        ("sweep power --out o --drops 0", "drops: must be at least 1"),
        ("sweep power --out o --values a", "not a list of numbers"),
        ("sweep power --out o --values 0,5 1,5", "could be decimal"),
        ("sweep frequency --out o --values 2.4", "values are in Hz"),
        ("sweep users --out o --values 2.5", "whole number"),
        ("sweep power --out o --schemes capo", "'capo' is unknown"),
        ("sweep power --out o --workers 0", "workers"),
        ("sweep power --out stiff.toml", "cannot be written"),
        pytest.param("sweep power --out " + "o" * 300, "cannot be written (File name too long)", id="long"),
        pytest.param(
            "sweep power --overwrite --out " + "o" * 300, "File name too long", id="long, overwrite"
        ),
        (f"sweep power --out {'a' * 300}", "choose a shorter name"),
        ("sweep --out o --rerun stiff.toml", "not a study's record"),
    ],
)
def test_bad_input_exits_with_2(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    fcapa_model.save_scenario(scene(max_slope=0.1, morph_range_wavelengths=0), "stiff.toml")
    assert main(arguments.split()) == 2
    printed = capsys.readouterr()
    assert message in printed.err and not printed.out
    assert [path.name for path in tmp_path.iterdir()] == ["stiff.toml"]


def test_any_refusal_by_the_system_is_a_message(monkeypatch, capsys):
    monkeypatch.setattr("fcapa_model.cli.solve.run", lambda _: os.stat("/dev/null/a"))
    assert main(["solve"]) == 2
    assert capsys.readouterr().err == "fcapa: /dev/null/a: Not a directory\n"


def run_buffered(command, **streams):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONUNBUFFERED"}
    return subprocess.run([sys.executable, *command.split()], env=environment, cwd=ROOT, text=True, **streams)


@pytest.mark.parametrize("command", ["-m fcapa_model solve", "-m fcapa_model --version", "main.py --help"])
def test_output_that_cannot_be_written(command):
    with open("/dev/full", "w") as full:
        done = run_buffered(command, stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 2
    assert done.stderr.partition(": ")[2] == "standard output cannot be written (No space left on device)\n"

    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as closed_pipe:
        done = run_buffered(command, stdout=closed_pipe, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (1, "")


def test_a_sweep_finishes_although_it_can_print_nothing(tmp_path):
    command = f"-m fcapa_model sweep power --values 1 --schemes capa --drops 1 --out {tmp_path}"
    with open("/dev/full", "w") as full:
        assert run_buffered(command, stdout=full, stderr=full).returncode == 2
    assert json.loads((tmp_path / "power.json").read_text())["complete"] and (tmp_path / "power.png").exists()


def test_the_model_loads_no_qt_vtk_or_matplotlib(tmp_path):
    script = (
        "import sys, fcapa_model.cli as cli;"
        "cli.main(['solve', '--compare', '--radiated', '--mesh', 'a.stl']);"
        "sys.exit(str({'PySide6', 'vtkmodules', 'matplotlib', 'fcapa_gui'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=tmp_path)
    assert done.stderr.endswith("set()\n")


def test_a_legacy_console_does_not_crash_it(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    assert b"Flexible MIMO" in subprocess.check_output(
        [sys.executable, "-m", "fcapa_model", "solve", "--compare"], cwd=ROOT
    )


@pytest.mark.parametrize("path", sorted(ROOT.glob("assets/examples/*.toml")), ids=lambda path: path.stem)
def test_examples_solve(path):
    assert solve(load_scenario(path)).arpu > 5


def test_the_manuals_python_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    manual = (ROOT / "docs/python.md").read_text("utf-8")
    blocks = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    names = {"__name__": "__main__"}
    for block in blocks:
        exec(block, names)
    assert names["result"].arpu > 5
    for name in (*fcapa_model.__all__, *fcapa_model.studies.__all__, *fcapa_model.drawing.__all__):
        assert f"`{name}" in manual


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_long_solve_shows_its_progress_on_a_terminal_alone(monkeypatch, capsys, is_terminal):
    def slow_solve(scenario, on_iteration, cancelled):
        return solve(scenario, on_iteration=on_iteration, cancelled=lambda: time.sleep(0.02) or cancelled())

    monkeypatch.setattr("fcapa_model.cli.progress._QUIET_S", 0.01)
    monkeypatch.setattr("fcapa_model.cli.solve.solve", slow_solve)
    monkeypatch.setattr("fcapa_model.cli.streams.Stream.isatty", lambda _: is_terminal)
    assert main(["solve", "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["arpu"] > 10
    if is_terminal:
        assert re.search(r"Solving: 00:0\d, iteration \d+, ARPU \d+\.\d{3} bit/s/Hz so far", printed.err)
        assert printed.err.endswith(" \r")  # wiped, for the results
    else:
        assert not printed.err
