import psutil
import pytest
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
    assert app.solved().scenario == app.scenario and tab.running
    app.window.show_studies()
    app.click(tab.cancel)
    done = set(tab.outcomes)
    assert not tab.running and "stopped" in tab.progress.format() and tab.export.isEnabled()
    app.click(tab.start)
    app.until(lambda: tab.outcomes)
    assert done <= set(tab.outcomes)

    app.window.close_unasked()
    assert not any(thread.isRunning() for thread in app.window.findChildren(QThread))
    assert not [child for child in psutil.Process().children() if "spawn_main" in " ".join(child.cmdline())]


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
