"""The preview of a table in doubt, under the file commands alone."""

from types import SimpleNamespace

import pytest
from oracle import ROOT
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QWidget

from fcapa_gui.panels.table_dialog import TableDialog
from fcapa_gui.shell.file_commands import FileCommands
from fcapa_gui.shell.preferences import Preferences
from fcapa_gui.state.workspace import Workspace
from fcapa_model import default_scenario, save_scenario

EXPORTS = ROOT / "tests/data/tables/exporters"


@pytest.fixture
def start(qtbot):
    started = []

    def begin(scenario=None, path=None):
        qtbot.addWidget(window := QWidget())
        workspace = Workspace(window, scenario or default_scenario(), path)
        started.append((window, workspace))
        files, problems, notices = FileCommands(window, workspace, Preferences(None)), [], []
        workspace.problem.connect(problems.append)
        workspace.notice.connect(notices.append)
        return SimpleNamespace(files=files, document=workspace.document, problems=problems, notices=notices)

    yield begin
    for _, workspace in started:
        workspace.close()


@pytest.fixture
def in_dialog(monkeypatch):
    """Runs the steps in place of the dialog's event loop."""

    def plan(steps):
        monkeypatch.setattr(TableDialog, "exec", lambda dialog: steps(dialog) or dialog.result())
        return steps

    return plan


def pick(choice, key):
    choice.show_key(key)
    choice.activated.emit(choice.currentIndex())


def test_meanings_and_units_are_chosen_in_a_preview(start, in_dialog, qtbot):
    app = start()

    @in_dialog
    def steps(dialog):
        assert (
            dialog.preview.horizontalHeaderItem(1).text() == "ue_x"
            and dialog.preview.item(2, 1).text() == "1.5"
        )
        assert (
            not dialog.import_button.isEnabled() and dialog.outcome.text() == "Choose a column for x, y, z."
        )
        for place, key in enumerate("xxyz"):
            pick(dialog.meanings[place], key)
        assert dialog.meanings[0].currentText() == "Ignore" and not dialog.units[0].isEnabled()
        pick(dialog.units[1], "cm")
        assert "x in cm, y in m" in dialog.outcome.text()
        qtbot.mouseClick(dialog.import_button, Qt.MouseButton.LeftButton)

    app.files.import_users(EXPORTS / "users_prefixed_names.csv")
    assert app.document.scenario.positions_m.tolist() == [[0.015, 20, -2], [-0.03, 18, 1]]
    assert app.notices[-1].endswith("ignored 'ue_id'")


def test_a_refusal_shows_in_the_preview_and_cancel_changes_nothing(start, in_dialog):
    app, seen = start(), []

    @in_dialog
    def steps(dialog):
        assert [choice.currentData() for choice in dialog.meanings] == ["x", "y", "z", "", "weight"]
        pick(dialog.meanings[3], "noise")
        seen.append((dialog.import_button.isEnabled(), dialog.outcome.text()))
        dialog.reject()

    QApplication.clipboard().setText("x,y,z,<b>noise floor</b> (dBm),weight\n1,20,3,-90,2\n")
    app.files.paste_users()
    assert not seen[0][0] and "cannot be given in dbm" in seen[0][1]
    assert app.document.scenario == default_scenario() and not app.problems


def test_the_heights_need_a_column_and_a_unit(start, in_dialog, answers):
    app = start()

    @in_dialog
    def steps(dialog):
        for place, key in ((3, "x"), (4, "z"), (2, "height")):
            pick(dialog.meanings[place], key)
        assert not dialog.import_button.isEnabled() and "unit of the heights" in dialog.outcome.text()
        pick(dialog.units[2], "m")
        dialog.import_button.click()

    answers.append(EXPORTS / "map_paraview_points.csv")
    app.files.import_height_map()
    assert app.document.scenario.aperture.height_map_m[0] == (0.0016, 0.000225, 0.0001, 0.001225, 0.0036)


def test_a_key_without_effect_is_reported_and_the_file_opens(start, qtbot, tmp_path):
    scenario, path = default_scenario().replace(solver={"target_rate": 4}), tmp_path / "s.toml"
    save_scenario(scenario, path)
    opened, launched = start(), start(scenario, path)
    opened.files.open(path)
    qtbot.waitUntil(lambda: bool(launched.problems))
    assert opened.document.scenario == scenario and opened.problems[-1] == launched.problems[-1]
    assert opened.problems[-1].startswith("s.toml: solver.target_rate has no effect; to use it")
