import csv
import os
import shutil
import threading

import numpy as np
import pytest
import pyvista
import trimesh
from oracle import ROOT, scene
from PIL import Image
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QLineEdit, QTableWidget, QWidget

from fcapa_gui.assets import EXAMPLE_NOTES, EXAMPLES, START
from fcapa_gui.shell import export_commands
from fcapa_gui.state.playback import State
from fcapa_gui.widgets import prompts
from fcapa_model import default_scenario, load_scenario, save_scenario
from fcapa_model.studies import Study, run_study

REAL_ASK_TO_SAVE = prompts.ask_to_save
TABLES = ROOT / "tests/data/tables"


def status(app):
    return app.window.statusBar().currentMessage()


def start(app, command):
    if command.startswith("Picture"):
        app.when_asked()
    if command.startswith("Animation"):
        app.when_asked(lambda dialog: [side.setValue(200) for side in (dialog.width_px, dialog.height_px)])
    app.command(command)


def export(app, answers, command, path):
    answers.append(path)
    start(app, command)
    app.until(lambda: not app.window.exports.worker.busy)
    assert not app.banner
    return path


def test_save_open_recent_and_the_prompt(app, answers, tmp_path):
    path = tmp_path / "größe.toml"
    app.document.edit("", radio={"power_a2": 1})
    assert app.window.isWindowModified()
    answers.append(None)
    assert not app.window.close()
    answers += ["Save", path]
    app.command("New")
    assert app.scenario == load_scenario(START) and load_scenario(path).radio.power_a2 == 1
    app.command(str(path))
    assert app.solved().scenario.radio.power_a2 == 1 and app.window.windowTitle().startswith("größe.toml")
    app.document.edit("", radio={"power_a2": 2})
    app.command("Save")
    assert load_scenario(path).radio.power_a2 == 2 and not app.window.isWindowModified()
    app.command("Undo")
    answers.append("Discard")
    assert app.window.close() and not list(tmp_path.glob("home/recovery/*"))


@pytest.mark.parametrize(
    ("typed", "saved"),
    [
        ("a", "a.toml"),
        ("2.4GHz", "2.4GHz.toml"),
        ("b.TOML", "b.TOML"),
        pytest.param("a" * 250 + ".4GHz", "a" * 250 + ".4GHz.toml", id="too long"),
    ],
)
def test_the_save_dialog_adds_the_suffix(qapp, tmp_path, typed, saved):
    def answer():
        dialog = QApplication.activeModalWidget()
        dialog.findChild(QLineEdit).setText(typed)
        dialog.accept()

    QTimer.singleShot(0, answer)
    assert prompts.ask_to_save(QWidget(), "", tmp_path / "scenario.toml", "") == tmp_path / saved


def test_a_typed_suffix_of_another_format_chooses_that_format(app, tmp_path, monkeypatch):
    def ask_to_save(*arguments):
        def answer():
            dialog = QApplication.activeModalWidget()
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(tmp_path / "arpu.pdf"))
            dialog.accept()

        QTimer.singleShot(0, answer)
        return REAL_ASK_TO_SAVE(*arguments)

    monkeypatch.setattr(prompts, "ask_to_save", ask_to_save)
    start(app, "Picture (PNG")
    assert [path.name for path in tmp_path.glob("arpu*")] == ["arpu.pdf"]
    assert (tmp_path / "arpu.pdf").read_bytes().startswith(b"%PDF")


def test_a_failed_save_keeps_the_window_and_the_changes(app, answers, tmp_path):
    app.document.edit("", radio={"power_a2": 1})
    answers += ["Save", tmp_path / "missing/a.toml"]
    assert not app.window.close() and "folder does not exist" in app.banner and app.document.modified


def test_dropped_files(app, tmp_path):
    def drop(name):
        data, buttons = QMimeData(), (Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
        data.setUrls([QUrl.fromLocalFile(tmp_path / name)])
        at, handle = app.stage.mapTo(app.window, QPoint(50, 50)), app.window.windowHandle()
        QApplication.sendEvent(handle, QDragEnterEvent(QPointF(at), Qt.DropAction.CopyAction, data, *buttons))
        QApplication.sendEvent(handle, QDropEvent(QPointF(at), Qt.DropAction.CopyAction, data, *buttons))

    before, actors = app.playback.shown, app.actor_count()
    pyvista.Cube().save(tmp_path / "cube.stl")
    drop("cube.stl")
    app.until(lambda: "cube.stl" in app.banner)
    assert app.playback.shown is before and app.playback.is_current and app.actor_count() == actors
    save_scenario(scene(3), tmp_path / "a.toml")
    drop("a.toml")
    app.until(lambda: app.scenario == scene(3))
    (tmp_path / "a.csv").write_text("x,y,z\n1,20,3\n")
    drop("a.csv")
    app.until(lambda: app.scenario.positions_m.tolist() == [[1, 20, 3]])
    shutil.copy(TABLES / "users_pandas_weight.xlsx", tmp_path / "a.XLSX")
    drop("a.XLSX")
    app.until(lambda: [user.weight for user in app.scenario.users] == [2, 1, 0.5])
    assert status(app).startswith(
        "Read a.XLSX: 3 users in rows 2 to 4; columns x, y, z, weight; positions in m"
    )
    assert "*.xlsx" in prompts.TABLES


def test_users_by_menu_and_paste_and_a_height_map(app, answers, tmp_path):
    (tmp_path / "u.tsv").write_text("Z\tY\tX\n1\t20\t3\n", "utf-16")
    answers.append(tmp_path / "u.tsv")
    app.command("Import users")
    assert app.solved().scenario.positions_m.tolist() == [[3, 20, 1]]
    assert status(app) == "Read u.tsv: 1 user in row 2; columns z, y, x; positions in m (no unit stated)"
    QApplication.clipboard().setText("x\ty\tz\n1\tfar\t3")
    app.command("Paste users")
    assert "the clipboard: row 2: y" in app.banner and app.playback.is_current
    QApplication.clipboard().setText("1,5\t20\t3\n2\t21\t0\n")
    app.command("Paste users")
    assert app.solved().scenario.positions_m.tolist() == [[1.5, 20, 3], [2, 21, 0]]
    assert status(app).startswith("Read the clipboard: 2 users in rows 1 to 2; columns x, y, z (no header)")
    (tmp_path / "h.csv").write_text("0,10\n20,30\n")
    answers += [tmp_path / "h.csv", "Millimetres"]
    app.command("Import a height map")
    assert app.solved().scenario.aperture.height_map_m == ((0, 0.01), (0.02, 0.03))
    assert app.group("Sheet").shape.currentText() == "Height map"


def test_a_height_map_that_states_its_unit_or_is_refused_asks_for_none(app, answers):
    answers.append(TABLES / "map_x_row_only.csv")
    app.command("Import a height map")
    assert "could be x coordinates" in app.banner and app.playback.is_current
    answers.append(TABLES / "map_value_units_mm.txt")
    app.command("Import a height map")
    assert app.solved().scenario.aperture.height_map_m[0][0] == 0.00175 and not app.banner
    assert "4 × 4 grid" in status(app) and "0.64 to 6.75 mm (row 2)" in status(app)


@pytest.mark.parametrize(
    ("command", "name"),
    [("Result for NumPy", "a.npz"), ("Picture of the 3D view", "a.png"), ("Save as", "a.toml")],
)
def test_a_success_takes_down_the_banner_of_a_failure(app, answers, tmp_path, command, name):
    answers.append(tmp_path / ("a" * 300 + name))
    start(app, command)
    app.until(lambda: "choose a shorter name" in app.banner and not app.window.exports.worker.busy)
    assert export(app, answers, command, tmp_path / name).exists()


def test_a_studys_export_takes_down_the_banner_of_a_failed_one(app, answers, tmp_path):
    app.window.show_studies()
    tab, study = app.window.studies.content, Study(name="power", values=[0.1], schemes=["capa"], drops=1)
    tab.study, tab.outcomes = study, run_study(study, workers=1)
    tab.draw()
    (tmp_path / "file").touch()
    answers += [tmp_path / "file", tmp_path / "out"]
    tab.export.click()
    app.until(lambda: "cannot be written" in app.banner)
    tab.export.click()
    app.until(lambda: status(app).startswith("Exported the power study"))
    assert not app.banner


def test_the_end_of_an_export_takes_down_only_its_own_banner(app, answers, tmp_path, monkeypatch):
    gate = threading.Semaphore(0)
    monkeypatch.setattr(export_commands, "save_result", lambda *_: gate.acquire(timeout=60))
    QApplication.clipboard().setText("no table")
    for meanwhile, stays in (("Copy as Python", False), ("Paste users", True)):
        answers.append(tmp_path / "a.npz")
        app.command("Result for NumPy")
        app.command(meanwhile)
        assert app.banner
        gate.release()
        app.until(lambda: status(app).startswith("Exported") and not app.window.exports.worker.busy)
        assert bool(app.banner) == stays


def test_examples_open_under_their_names_with_a_note(app, answers, tmp_path):
    assert set(EXAMPLES.values()) == set(ROOT.glob("assets/examples/*"))
    app.window.resize(1280, 720)
    for title, path in EXAMPLES.items():
        app.command(title)
        assert app.solved().scenario == load_scenario(path) and app.document.path is None
        app.playback.stop()  # the frozen shape's training, which would share the status bar
        note = app.window.example_note
        app.until(lambda note=note: note.width() > 1200)
        assert app.window.windowTitle().startswith(title) and note.isVisible() and note.title.text() == title
        # Whole, and not cut short by the window's width.
        assert note.sentences.text() == EXAMPLE_NOTES[title] and len(EXAMPLE_NOTES[title].split(". ")) == 2
    answers.append(tmp_path / "mine.toml")
    app.command("Save")
    app.window.statusBar().clearMessage()
    app.until(lambda: app.window.windowTitle().startswith("mine.toml") and not note.sentences.text())


@pytest.mark.parametrize(
    ("suffix", "solid"), [(".stl", False), (".stl", True), (".obj", False), (".ply", False), (".vtp", False)]
)
def test_the_exported_mesh_is_the_surface_on_screen(app, answers, tmp_path, suffix, solid):
    app.playback.seek(2)
    app.until(lambda: app.playback.state is State.PAUSED)
    dialog = app.window.exports.mesh_dialog
    app.choose(dialog.format, suffix)
    app.choose(dialog.unit, "m")
    dialog.automatic.setChecked(False)
    dialog.resolution.setValue(96)
    dialog.solid.setChecked(solid)
    QTimer.singleShot(0, lambda: QTest.keyClick(dialog.resolution, Qt.Key.Key_Return))
    path = export(app, answers, "Export mesh", tmp_path / f"a{suffix}")
    if solid:
        assert trimesh.load(path).is_volume
        return
    points = pyvista.read(path).points if suffix == ".vtp" else trimesh.load(path).vertices
    np.testing.assert_allclose(np.sort(points[:, 1]), np.sort(app.surface_points()[:, 1]), atol=1e-6)


def test_results_pictures_data_animation_and_script(app, answers, tmp_path, result):
    with np.load(export(app, answers, "Result for NumPy", tmp_path / "a.npz")) as arrays:
        assert np.array_equal(arrays["rates"], result.rates)
    with Image.open(export(app, answers, "Picture of the 3D view", tmp_path / "é.png")) as picture:
        assert picture.size == (2100, 1583) and len(picture.getcolors(10**6)) > 1000
    with Image.open(export(app, answers, "Animation", tmp_path / "a.gif")) as animation:
        assert animation.n_frames == 4 * result.iterations + 1 == 37
    assert app.stage.closeup.result is app.playback.shown
    with Image.open(export(app, answers, "Picture (PNG", tmp_path / "plot.png")) as picture:
        assert picture.size == (2100, 1583)
    for plot, column, last in zip(
        app.window.scene.plots.plots, (1, 0, 2), (result.arpu, result.iterations, 0), strict=True
    ):
        answers.append(tmp_path / "plot.csv")
        app.window.exports.plot_data(plot)
        assert float(list(csv.reader((tmp_path / "plot.csv").read_text().splitlines()))[-1][column]) == last
    app.command("Copy as Python")
    exec(QApplication.clipboard().text(), names := {})
    assert names["result"].arpu == result.arpu


def test_an_export_that_was_asked_for_is_written_before_closing(app, answers, tmp_path):
    answers.append(tmp_path / "a.mat")
    app.command("Result for MATLAB")
    app.window.close()
    assert os.path.getsize(tmp_path / "a.mat") > 10**6


def test_unsaved_work_is_offered_again_but_not_while_its_window_lives(app, open_window, answers, tmp_path):
    app.document.edit("", radio={"power_a2": 1})
    app.until(lambda: list(tmp_path.glob("home/recovery/*.json")))
    second = open_window()
    second.window.files.offer_recovery(second.window.recovery)
    assert second.scenario == default_scenario()
    app.window.close_unasked()
    answers += [None, "Recover"]
    for _ in range(3):
        second.window.files.offer_recovery(second.window.recovery)
    assert second.solved().scenario.radio.power_a2 == 1 and second.document.modified
    assert len(list(tmp_path.glob("home/recovery/*.json"))) == 1


def test_layout_and_theme_are_remembered_and_reset(app, open_window):
    app.command("Dark theme")
    app.analysis("Section")
    app.click(app.window.sidebar.folds["Material limits"].header)
    app.window.scene.beside.setSizes([310, 610])
    app.solved()
    assert app.colour_at(QPointF(3, 100)).max() < 40
    sizes = app.window.scene.beside.sizes()
    app.window.close()
    again = open_window()
    folds = again.window.sidebar.folds
    assert again.workspace.choices.theme.name == "dark" and again.window.scene.beside.sizes() == sizes
    assert again.window.scene.pages["Section"].isVisible()
    assert [title for title, fold in folds.items() if fold.content.isVisible()] == ["Material limits"]
    again.command("Reset layout")
    assert not again.window.scene.analysis.isVisible() and not any(fold.is_open for fold in folds.values())
    again.command("Analysis")
    again.until(lambda: again.window.scene.beside.sizes()[0] > sizes[0])


def test_the_help_sheet_lists_distinct_shortcuts(app):
    app.command("Shortcuts")
    table = app.window.findChild(QDialog).findChild(QTableWidget)
    sheet = {table.item(row, 0).text(): table.item(row, 1).text() for row in range(table.rowCount())}
    assert (sheet["Undo"], sheet["Play"], sheet["Export mesh"]) == ("Ctrl+Z", "F5", "Ctrl+E")
    assert len(set(sheet.values())) == len(sheet) and not app.window.windowIcon().pixmap(32).isNull()
