"""Own schemes from files, and the manual's page on them."""

import re
import subprocess
import sys

import numpy as np
import pytest
from oracle import ROOT
from PIL import Image
from sweeps import dask_address, table

import fcapa_model as fcapa
from fcapa_model.cli import main

MINE = """
import fcapa_model as fcapa
import shapes

def mine(scenario):
    return fcapa.evaluate(scenario, shapes.ridge(scenario))

def broken(scenario):
    return 1 / 0

if __name__ == "__main__":
    raise SystemExit("not to be run")
"""
SHAPES = """
import numpy as np

def ridge(scenario):
    return 0.25 * scenario.morph_range_m * np.eye(8)
"""
SWEEP = ["sweep", "morph", "--values", "1", "--drops", "2", "--schemes", "capa", "--workers", "1"]
OWN = ["--own-scheme", "code/mine.py:mine"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "code").mkdir()
    (tmp_path / "code/mine.py").write_text(MINE)
    (tmp_path / "code/shapes.py").write_text(SHAPES)
    return tmp_path


def test_a_file_runs_reruns_on_dask_and_does_not_resume_once_changed(folder, capsys, caplog):
    assert main([*SWEEP, *OWN, "--out", "first"]) == 0
    assert [row["scheme"] for row in table("first/morph.csv")] == ["capa", "mine"]

    rerun = ["sweep", "--rerun", "first/morph.json", "--out", "again"]
    assert main(rerun) == 2 and "--own-scheme FILE.py:mine" in capsys.readouterr().err
    with dask_address() as address:
        assert main([*rerun, *OWN, "--scheduler", address]) == 0
    assert table("again/morph_drops.csv") == table("first/morph_drops.csv")
    assert "has changed" not in caplog.text

    (folder / "code/shapes.py").write_text(SHAPES.replace("0.25", "0.35"))
    assert main([*SWEEP, *OWN, "--out", "first"]) == 2
    assert "another version of mine" in capsys.readouterr().err


def test_an_exception_is_a_failed_drop_with_its_traceback(folder, capsys):
    assert main([*SWEEP, "--own-scheme", "code/mine.py:broken", "--out", "out"]) == 1
    assert "ZeroDivisionError: division by zero (mine.py, line 9)" in capsys.readouterr().err
    rows = [(row["scheme"], "return 1 / 0" in row["error"]) for row in table("out/morph_drops.csv")]
    assert sorted(rows) == [("broken", True)] * 2 + [("capa", False)] * 2


@pytest.mark.parametrize(
    ("flag", "source", "message"),
    [
        ("a.py", "", "is not FILE.py:FUNCTION"),
        ("absent.py:mine", "", "absent.py"),
        ("a.py:capa", "", "name of a built-in scheme"),
        ("a.py:mine", "def mine(:", "is not valid Python"),
        ("a.py:mine", "def other(scenario): ...", "has no function mine; it has other"),
        ("a.py:mine", "\nraise KeyError('oops')", "KeyError: 'oops' (a.py, line 2)"),
        ("a.py:mine", "import os; os._exit(1)", "crashed or ended its process"),
    ],
)
def test_a_bad_file_is_refused_before_anything_is_written(folder, capsys, flag, source, message):
    (folder / "a.py").write_text(source)
    assert main([*SWEEP, "--own-scheme", flag, "--out", "out"]) == 2
    assert message in capsys.readouterr().err and not (folder / "out").exists()


def tutorial(section="algorithm"):
    """The text of one of the page's sections, and its blocks of Python."""
    sections = (ROOT / "docs/own-algorithm.md").read_text("utf-8").split("\n## Your own ")
    (page,) = (text for text in sections if text.startswith(section))
    return page, re.findall(r"```python\n(.*?)```", page, re.DOTALL)


@pytest.mark.parametrize("example", ["paper_default", "start"])
def test_the_pages_algorithm_gains_what_its_table_says(example):
    page, blocks = tutorial()
    names = {}
    exec(blocks[0], names)
    scenario = fcapa.load_scenario(ROOT / f"assets/examples/{example}.toml")
    side = scenario.aperture.control_points
    base = fcapa.evaluate(scenario, np.zeros((side, side))).arpu
    mine, best = names["projected_gradient"](scenario).arpu, fcapa.solve(scenario).arpu
    assert base + 0.05 < mine <= best + 1e-3
    (row,) = (line for line in page.splitlines() if line.startswith("|") and f"{example}.toml" in line)
    assert [float(cell) for cell in row.split("|")[2:5]] == pytest.approx([base, mine, best], abs=0.01)


def test_the_pages_algorithm_runs_in_a_study_of_the_opening_scene(folder):
    (folder / "mine.py").write_text(tutorial()[1][0], "utf-8")
    options = "--own-scheme mine.py:projected_gradient --schemes capa_base --values 2 --drops 3 --out out"
    scene = str(ROOT / "assets/examples/start.toml")
    assert main(["sweep", "morph", "--scenario", scene, *options.split()]) == 0
    means = {row["scheme"]: float(row["arpu_mean"]) for row in table("out/morph.csv")}
    assert means["projected_gradient"] > means["capa_base"] + 0.02


def test_the_page_runs_as_a_script_and_as_a_command(folder):
    page, blocks = tutorial()
    no_qt = "import sys; assert not any(name.startswith(('PySide', 'PyQt')) for name in sys.modules)"
    (folder / "page.py").write_text("\n".join([*blocks, no_qt]), "utf-8")
    subprocess.run([sys.executable, "-W", "error", "page.py"], check=True)
    means = {row["scheme"]: float(row["arpu_mean"]) for row in table("comparison/morph.csv")[-3:]}
    assert means["capa"] + 1 < means["projected_gradient"] < means["fcapa"]
    for name in ("surface.png", "comparison.png"):
        with Image.open(name) as picture:
            assert picture.width >= 500

    (folder / "mine.py").write_text(blocks[0], "utf-8")
    (command,) = re.findall(r"```sh\nfcapa (.*?)```", page, re.DOTALL)
    assert main(command.split()) == 0
    assert table("sweep/morph.csv") == table("comparison/morph.csv")


def test_the_pages_objective_runs_as_a_script_and_as_a_command(folder, capsys):
    page, blocks = tutorial("objective")
    (folder / "page.py").write_text(
        "\n".join(blocks).replace("drops=10", "drops=1").replace("[2, 4, 6]", "[2]"), "utf-8"
    )
    subprocess.run([sys.executable, "-W", "error", "page.py"], check=True)
    means = {row["scheme"]: float(row["score_mean"]) for row in table("efficiency/users.csv")}
    assert means["fcapa"] > means["capa"] > means["mimo"] and (folder / "efficiency.png").exists()

    (folder / "green.py").write_text(blocks[0], "utf-8")
    (command,) = re.findall(r"```sh\nfcapa (.*?)```", page, re.DOTALL)
    assert main(command.split()) == 0
    assert re.search(r"scheme +beamformer +energy_efficiency", capsys.readouterr().out)
