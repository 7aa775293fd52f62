"""Roles, secrecy, sensing and own objectives in the real window."""

import numpy as np
import pytest
from problems import seeded
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox

from fcapa_gui.assets import EXAMPLES
from fcapa_gui.panels.user_model import RATE, ROLE
from fcapa_gui.shell.screenshots import picture_of
from fcapa_gui.state.playback import State
from fcapa_gui.theme import user_colour
from fcapa_gui.views.scene.text_painter import TextPainter
from fcapa_model import load_scenario, result_at, save_scenario, solve
from fcapa_model.own.functions import FunctionCopy
from fcapa_model.studies import summarize

MINE = """
def efficiency(links):
    return links.rates.sum() / (links.powers_a2.sum() + 0.01)

def broken(links):
    return links.power_a2
"""
SMALL = {"size_x_m": 0.25, "size_z_m": 0.25, "control_points": 5}


def efficiency(links):
    return links.rates.sum() / (links.powers_a2.sum() + 0.01)


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    return tmp_path / "mine.py"


def cell(app, row, place):
    return app.users.model.index(row, place).data()


def test_a_role_is_given_in_the_table_and_secrecy_then_works(open_window):
    app = open_window(seeded(1, 3, aperture=SMALL), solved=True)
    chooser = app.group("Model and objective").objective
    app.choose(chooser, "secrecy")
    app.until(lambda: "right-click one in the table" in app.banner and chooser.currentData() == "sum_rate")

    app.users.table.selectRow(2)
    app.users.roles["eavesdropper"].trigger()
    unaware = app.solved()
    assert (
        cell(app, 2, 0) == "Eavesdropper 3"
        and cell(app, 2, RATE) == f"hears {unaware.overheard_rates[2]:.1f}"
    )
    assert app.users.table.columnWidth(0) >= app.users.table.sizeHintForColumn(0)
    assert not app.caution("not served") and app.summary()["Users served"] == "2 of 2"
    assert "▼ overheard" in app.window.scene.plots.rates.plotItem.titleLabel.text

    app.workspace.pin()
    app.choose(chooser, "secrecy")
    result = app.solved()
    assert result.score == solve(app.scenario).score > unaware.scenario.weights @ unaware.secrecy_rates
    assert app.headline.score.value.text() == app.summary()["Secrecy rate"] == f"{result.score:.2f}"
    assert not app.window.scene.plots.arpu.pinned.isVisible()  # an ARPU is no secrecy rate

    app.users.table.edit(app.users.model.index(1, ROLE))
    app.choose(app.users.table.findChild(QComboBox), "sensing_target")
    assert app.scenario.roles.tolist() == ["user", "sensing_target", "eavesdropper"]
    app.solved()
    app.users.exports.commands[0].trigger()
    users = app.scenario.users
    app.document.undo_stack.undo()
    app.window.files.paste_users()
    assert [user.role for user in app.scenario.users] == [user.role for user in users]


def test_the_eavesdropper_is_drawn_as_a_triangle_and_costs_secrecy_as_it_is_dragged_into_the_beam(
    open_window,
):
    app = open_window(load_scenario(EXAMPLES["An eavesdropper"]), solved=True)
    before, place = app.solved(), app.user_pixel(1)
    colour = np.array(user_colour(1).getRgb()[:3])
    is_marked = [
        np.abs(app.colour_at(place + type(place)(*by))[:3] - colour).max() < 40 for by in ((4, -4), (5, 4))
    ]
    assert is_marked == [True, False]
    inside = app.stage.world.camera.project(before.scenario.positions_m[0] * 0.7)
    app.drag_user(1, (inside[0] - place.x(), inside[1] - place.y()), release=False)
    app.until(lambda: app.playback.state is State.PREVIEW and app.playback.shown.scenario == app.scenario)
    assert app.playback.shown.score < before.score - 3
    QTest.keyClick(app.stage, Qt.Key.Key_Escape)


def test_a_target_shows_the_stream_that_lights_it(open_window):
    app = open_window(load_scenario(EXAMPLES["A sensing target"]), solved=True)
    result = app.solved()
    assert (app.headline.score.unit.text(), cell(app, 1, RATE)) == ("dB", f"{result.score:.1f} dB")
    app.workspace.choose(selected=1)
    pattern = app.analysis("Pattern")
    app.until(lambda: pattern.readout.text().startswith("Peak"))
    assert pattern.plot.heading == "Gain (dBi), User 1"
    assert sorted(point.symbol() for point in pattern.plot.users.marks.points()) == ["o", "s"]
    field = app.analysis("Field")
    app.until(lambda: "at target 2" in field.readout.text())
    assert float(field.readout.text().split()[0]) == pytest.approx(
        result.score + 10 * np.log10(5.6e-3), abs=0.1
    )


def test_an_own_objective_is_chosen_fails_harmlessly_and_is_asked_for_again(
    open_window, answers, mine, tmp_path
):
    app = open_window(seeded(0, 2, aperture=SMALL), solved=True)
    chooser, expected = (
        app.group("Model and objective").objective,
        solve(seeded(0, 2, aperture=SMALL, objective=efficiency)),
    )
    answers += [mine, "broken"]
    app.choose(chooser, "own…")
    app.until(lambda: app.playback.state is State.FAILED)
    assert "no attribute 'power_a2'" in app.banner and "(mine.py, line 6)" in app.banner

    answers += [mine, "efficiency"]
    app.choose(chooser, "own…")
    app.until(lambda: chooser.currentText() == "efficiency")
    assert app.solved().score == expected.score and app.headline.score.caption.text() == "efficiency"
    assert "Power in use" in app.summary()
    app.command("Copy as Python")
    assert "runpy.run_path" in QApplication.clipboard().text()

    answers += [tmp_path / "a.toml", None]
    app.window.files.save()
    app.window.files.open(tmp_path / "a.toml")
    app.until(lambda: "choose Own function…" in app.banner)
    assert app.scenario.users == expected.scenario.users
    answers += ["Choose its file…", mine]
    app.window.files.open(tmp_path / "a.toml")
    assert app.solved().score == expected.score and not app.document.modified and not app.banner


def test_a_study_of_an_own_objective_is_kept_and_resumed(open_window, answers, mine, tmp_path):
    save_scenario(seeded(0, 2, aperture=SMALL, objective=efficiency), tmp_path / "a.toml")
    app = open_window(seeded(0, 1, aperture=SMALL))
    answers += ["Choose its file…", mine]
    app.window.files.open(tmp_path / "a.toml")
    app.solved()
    app.window.show_studies()
    QApplication.processEvents()
    tab = app.window.studies.content
    app.choose(tab.form.name, "resolution")
    tab.form.values.setText("4")
    tab.form.drops.setValue(1)
    app.click(tab.start)
    app.until(lambda: len(tab.outcomes) == 2 and not tab.running)
    assert not any(one.error for one in tab.outcomes) and tab.start.text() == "Show kept run"

    tab.saved_runs.runs.aboutToShow.emit()
    tab.saved_runs.runs.actions()[0].trigger()
    tab.plot.picked.emit(summarize(tab.study, tab.outcomes)[0])
    assert app.solved().score == pytest.approx(tab.outcomes[0].score)


def test_a_function_of_any_size_and_name_stays_readable(open_window):
    def the_energy_efficiency_in_bits_per_joule_with_circuit_power(links):
        return 2e7 * efficiency(links)

    app = open_window(seeded(0, 2, aperture=SMALL), solved=True)
    function = FunctionCopy.of(
        huge := the_energy_efficiency_in_bits_per_joule_with_circuit_power, huge.__name__
    )
    app.document.edit("Objective", solver={"objective": function})
    result, plot = app.solved(), app.window.scene.plots.arpu
    assert 1e9 < result.score < 1e12 and plot.getAxis("left").labelText == " × 10⁹"
    assert plot.scene().sceneRect().height() == plot.height()  # or it would stop repainting
    table = app.analysis("Summary").table
    assert table.columnWidth(2) > table.width() / 4

    app.document.edit(
        "Objective", solver={"objective": FunctionCopy.of(lambda links: -links.powers_a2.sum(), "off")}
    )
    assert not app.solved().total_power_a2
    for name in ("Summary", "Power", "Matrix", "Pattern"):
        app.analysis(name)
        app.until(lambda: app.workspace.slow.radiated is not None)
    assert not app.banner


def test_a_frame_of_an_animation_says_what_reaches_the_target_on_its_own_surface(open_window, monkeypatch):
    app = open_window(load_scenario(EXAMPLES["A sensing target"]), solved=True)
    first, written = result_at(app.scenario, app.solved().history[:1]), []
    assert first.score < app.solved().score - 0.2
    monkeypatch.setattr(TextPainter, "label", lambda _, text, *__, **___: written.append(text))
    with app.stage.showing(first, "Iteration 0"):
        picture_of(app.stage)
    assert f"Target 2 · {first.score:.1f} dB" in written
