import json
import shutil
from pathlib import Path

import pytest
from processes import workers_of
from PySide6.QtCore import QThread

from fcapa_model.studies import load_study, run_study, summarize


def start(app, values, drops):
    app.window.show_studies()
    tab = app.window.studies.content
    app.choose(tab.form.name, "morph")
    tab.form.values.setText(values)
    tab.form.drops.setValue(drops)
    app.until(tab.start.isVisible)
    app.click(tab.start)
    return tab


def test_a_study_fills_in_exports_and_opens_a_drop(app, answers, tmp_path):
    before, tab = app.scenario, start(app, "0, 3", 3)
    app.until(lambda: not tab.running)
    assert sorted(tab.outcomes) == sorted(run_study(tab.study, workers=1))
    answers.append(tmp_path / "out")
    app.click(tab.export)
    app.until(lambda: "Exported" in app.window.statusBar().currentMessage())
    assert load_study(tmp_path / "out/morph.json") == tab.study and (tmp_path / "out/morph.pdf").exists()

    app.mouse("click", tab.plot, tab.plot.mapFromScene(tab.plot.pixel_of(0, 1)))
    result = app.solved()
    assert app.stage.isVisible() and result.scenario.aperture.morph_range_wavelengths == 3
    assert result.arpu in [
        outcome.arpu for outcome in tab.outcomes if (outcome.scheme, outcome.value) == ("fcapa", 3)
    ]
    app.command("Undo")
    assert app.scenario == before


def test_the_scene_stays_usable_and_a_cancelled_study_resumes(app):
    tab = start(app, "1, 2", 5000)
    app.until(lambda: tab.plot.table[1])
    app.window.show_scene()
    app.drag_user(3, (-20, 0))
    assert workers_of()
    assert app.solved().scenario == app.scenario and tab.running
    app.window.show_studies()
    app.click(tab.cancel)
    done = set(tab.outcomes)
    assert not tab.running and "stopped" in tab.progress.format() and tab.export.isEnabled()
    assert tab.start.text() == "Resume study"
    tab.form.seed.setValue(1)
    assert tab.start.text() == "Run study"
    tab.form.seed.setValue(0)
    app.click(tab.start)
    assert "kept run" in app.window.statusBar().currentMessage()
    app.until(lambda: tab.outcomes)
    assert done <= set(tab.outcomes)

    app.window.close_unasked()
    assert not any(thread.isRunning() for thread in app.window.findChildren(QThread))
    assert not workers_of()


@pytest.mark.parametrize(
    ("values", "message"), [("a few", "not a list of numbers"), ("-1", "cannot be used")]
)
def test_bad_values_are_refused(app, values, message):
    assert not start(app, values, 1).running and message in app.banner


OWN_FILE = """
import numpy as np
import fcapa_model as fcapa

def ridge(scenario):
    return 0.25 * scenario.morph_range_m * np.eye(8)

def mine(scenario):
    return fcapa.evaluate(scenario, ridge(scenario))
"""


def add_own(app, answers, *replies):
    app.window.show_studies()
    form = app.window.studies.content.form
    app.until(form.add_own.isVisible)
    answers += replies
    app.click(form.add_own)
    return form


def test_an_own_scheme_runs_and_its_file_is_read_again_for_each_run(app, answers, tmp_path):
    path = tmp_path / "mine.py"
    path.write_text(OWN_FILE)
    add_own(app, answers, path, "mine")
    before, tab = app.scenario, start(app, "1", 1)
    app.until(lambda: not tab.running)
    names = {}
    exec(OWN_FILE, names)
    (own,) = [outcome for outcome in tab.outcomes if outcome.scheme == "mine"]
    assert own.arpu == pytest.approx(names["mine"](tab.study.scenario_of(1, 0)).arpu) and not app.banner
    tab.plot.picked.emit(summarize(tab.study, [own])[0])
    assert app.scenario == before and "It is not opened" in app.window.statusBar().currentMessage()

    path.write_text(OWN_FILE.replace("0.25", "1 / 0"))
    app.click(tab.start)
    app.until(lambda: not tab.running)
    assert "ZeroDivisionError: division by zero (mine.py, line 6)" in app.banner

    kept = list(tab.outcomes)
    path.write_text("def mine(:")
    app.click(tab.start)
    app.until(lambda: not tab.running)
    assert "is not valid Python" in app.banner and tab.outcomes == kept


@pytest.mark.parametrize(
    ("source", "message"),
    [("raise SystemExit", "has no function of one argument"), ("def capa(scenario): ...", "built-in scheme")],
)
def test_a_file_without_a_usable_function_is_refused(app, answers, tmp_path, source, message):
    (tmp_path / "mine.py").write_text(source)
    assert not add_own(app, answers, tmp_path / "mine.py").own_files() and message in app.banner


def test_intervals_stand_apart_inside_the_plot_and_the_legend_switches_curves(app):
    tab = start(app, "1, 3", 3)
    app.until(lambda: not tab.running)
    plot, (low, high) = tab.plot, tab.plot.plotItem.vb.viewRange()[1]
    bars = [series.bars.getData() for series in plot._series]
    assert len({x[0] for x, _ in bars}) == len(tab.study.schemes) == 8
    assert all(low < y.min() and y.max() < high for _, y in bars)
    first = summarize(tab.study, tab.outcomes)[0]
    assert bars[0][1][:2] == pytest.approx([first.arpu_mean + side * first.arpu_ci95 for side in (-1, 1)])

    before, top = app.scenario, plot._series[6]
    row = plot.mapFromScene(plot.legend_row(6).center())
    app.mouse("click", plot, row)
    assert not top.line.isVisible() and not top.bars.isVisible() and plot._series[0].line.isVisible()
    assert plot.plotItem.vb.viewRange()[1][1] < high and app.scenario == before
    app.mouse("click", plot, plot.mapFromScene(plot.legend_row(6).center()))
    assert top.line.isVisible() and top.bars.isVisible()


def open_kept(app, tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "data/kept_run", tmp_path / "home/studies/old")
    (tmp_path / "home/studies/torn").mkdir()
    (tmp_path / "home/studies/torn/morph.journal").write_text("{")
    app.window.show_studies()
    tab = app.window.studies.content
    tab.saved_runs.runs.aboutToShow.emit()
    (entry,) = tab.saved_runs.runs.actions()
    assert "Morph: 3 drops, 2 schemes, 8 users, release 1.0.0" in entry.text()
    entry.trigger()
    return tab


def test_a_run_of_release_1_0_opens_and_exports_its_differences(app, answers, tmp_path):
    tab = open_kept(app, tmp_path)
    assert not tab.running and len(tab.outcomes) == 12 and tab.progress.format() == "6 of 6, finished"
    assert (tab.form.name.currentData(), tab.form.values.text(), tab.form.drops.value()) == (
        "morph",
        "0, 2",
        3,
    )

    app.choose(tab.versus, "capa")
    rates = {
        name: [o.arpu for o in tab.outcomes if (o.scheme, o.value) == (name, 2)] for name in tab.study.schemes
    }
    gain = (sum(rates["fcapa"]) - sum(rates["capa"])) / 3
    assert tab.plot._series[0].line.getData()[1][1] == pytest.approx(gain)
    assert tab.plot.heading.startswith("Minus Rigid CAPA, flat") and tab.plot.table[0][3] == "arpu_difference"

    answers.append(tmp_path / "out")
    app.click(tab.export)
    app.until(lambda: "Exported" in app.window.statusBar().currentMessage())
    row = (tmp_path / "out/morph_differences.csv").read_text().splitlines()[-1].split(",")
    assert row[:3] == ["2", "fcapa", "capa"] and float(row[3]) == pytest.approx(gain)
    assert json.loads((tmp_path / "out/morph.json").read_text())["version"] == "1.0.0"


def test_a_plot_is_marked_only_by_a_change_that_its_study_would_see(app, tmp_path):
    tab, aperture = open_kept(app, tmp_path), app.scenario.aperture
    moved = app.document.users_with(0, position_m=(2, 20, 0), name="Gate")
    app.document.edit("Move", users=moved, aperture=aperture.replace(morph_range_wavelengths=5))
    app.solved()
    assert not tab.changed.isVisible()
    app.document.edit("Limit", aperture=aperture.replace(max_slope=1))
    app.until(tab.changed.isVisible)
    assert tab.changed.text().endswith("since this run: Slope limit none → 1")
    app.command("Undo")
    app.until(lambda: not tab.changed.isVisible())
