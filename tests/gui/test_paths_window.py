"""Scatterers, paths, drops and objectives in the real window."""

import numpy as np
import pytest
from oracle import at, scene
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from fcapa_gui.assets import EXAMPLES
from fcapa_gui.panels.user_model import TARGET
from fcapa_gui.state.metric_texts import score_text
from fcapa_gui.state.playback import State
from fcapa_gui.views.scene.text_painter import TextPainter
from fcapa_model import load_scenario, solve


@pytest.fixture
def pair(open_window):
    app = open_window(scene(2, control_points=4))
    app.playback.solve()
    app.solved()
    return app


def test_a_scatterer_is_added_dragged_edited_removed_and_brought_back(pair):
    app, fold = pair, pair.window.sidebar.reflections
    assert not fold.isVisible()
    app.command("Add scatterer")
    first = app.solved()
    assert fold.scatterers.isVisible() and fold.scatterers.table.rowCount() == 1

    (added,), users = app.scenario.scatterers, app.scenario.users
    start = QPointF(QPointF(*app.stage.world.camera.project(np.array(added.position_m))).toPoint())
    app.drag(app.stage, start, (20, -8), release=False)
    app.until(lambda: app.playback.state is State.PREVIEW and app.playback.shown.scenario == app.scenario)
    app.mouse("release", app.stage, start + QPointF(20, -8))
    (moved,) = app.scenario.scatterers
    assert moved.position_m[:2] != added.position_m[:2] and app.scenario.users == users
    assert first.arpu != app.solved().arpu == solve(app.scenario).arpu

    table = fold.scatterers.table
    table.item(0, 3).setText("2,5")
    assert app.scenario.scatterers == (moved.replace(cross_section_m2=2.5),)
    table.item(0, 0).setText("far")
    assert "not a number" in app.banner and float(table.item(0, 0).text()) == moved.position_m[0]
    app.until(app.window.isActiveWindow)
    QTest.keyClick(app.stage.layer, Qt.Key.Key_Delete)
    assert not app.scenario.scatterers and app.scenario.users == users
    for _ in range(3):
        app.command("Undo")
    assert app.scenario.scatterers == (added,)


def test_blocking_and_importing_paths(pair, answers, tmp_path):
    app, tab = pair, pair.group("Reflections").paths
    app.mouse("click", tab.blocked, QPointF(8, tab.blocked.height() / 2))
    assert not app.solved().served[0] and "No path" in tab.footnote.text()
    assert app.caution("1 of 2 users is not served").text() == "Details"

    (tmp_path / "p.csv").write_text("user,x,y,z,gain_db,phase_deg\n1,-9,15,0,0,0\n1,9,15,0,-12,0\n")
    answers.append(tmp_path / "p.csv")
    app.command("Import paths")
    assert app.solved().served[0] and "stay put" in tab.footnote.text()
    assert [tab.table.item(line, 1).text() for line in range(2)] == ["0 dB", "−12 dB"]
    paths = app.scenario.users[0].paths
    app.drag_user(0, (15, 5))
    assert app.scenario.users[0].paths == paths
    app.click(tab.clear)
    assert not app.scenario.users[0].paths


def test_the_drops_make_and_reshuffle_users(pair):
    app, drops = pair, pair.group("Random users")
    app.type_into(drops.region[0][0], "8")
    app.type_into(drops.region[0][1], "9")
    app.type_into(drops.paths, "2")
    app.type_into(drops.count, "3")
    app.click(drops.make)
    made = app.scenario.users
    app.command("Reshuffle")
    for users in (made, app.scenario.users):
        assert [(8 <= user.position_m[0] <= 9, len(user.paths)) for user in users] == [(True, 2)] * 3
    assert app.scenario.users != made and drops.isVisible()


def test_serve_everyone_and_the_least_power(app):
    headline, plots, tab = app.headline, app.window.scene.plots, app.group("Model and objective")
    assert app.caution("1 of 8 users is not served").text() == "Serve everyone"
    app.click(app.caution("not served"))
    result = app.solved()
    assert result.served.all() and not app.caution("not served") and tab.objective.currentData() == "max_min"
    assert headline.score.value.text() == f"{result.min_rate:.2f}"
    assert headline.score.caption.text() == "Smallest rate of any user"

    app.choose(tab.objective, "min_power")
    app.until(tab.target.isEnabled)
    app.type_into(tab.target, "6")
    model = app.users.model
    model.setData(model.index(2, TARGET), "1,5")
    result = app.solved()
    flat = solve(app.scenario.replace(aperture={"shape": "flat", "morph_range_wavelengths": 0}))
    watts = 30 * np.pi * result.total_power_a2
    assert result.rates[:3] == pytest.approx([6, 6, 1.5]) and not app.essentials.power.box.isEnabled()
    assert headline.score.value.text() == f"{watts:.3g} W"
    assert headline.score.caption.text() == "Least nominal power"
    assert score_text(result) == f"{watts:.3g} W nominal"
    saved = f"{10 * np.log10(flat.total_power_a2 / result.total_power_a2):+.2f}"
    assert (headline.gain.value.text(), headline.gain.unit.text()) == (saved, "dB")
    header, rows = plots.arpu.table
    assert header[1] == "power_dbm" and rows[-1][1] == pytest.approx(10 * np.log10(1000 * watts))
    panel = app.analysis("Compare")
    app.until(lambda: app.workspace.slow.rows)
    assert panel.table.item(0, 1).text() == headline.score.value.text()
    assert [panel.table.item(3, n).text() for n in (0, 2)] == ["Rigid CAPA, flat", f"{saved} dB"]
    assert "least nominal power" in panel.footnote.text() and "same watts" not in panel.footnote.text()

    app.document.edit("Stack the users", users=at((1, 20, 0), (1, 20, 0)))
    app.until(lambda: app.playback.state is State.FAILED)
    assert "User 1 and User 2" in app.banner


def test_the_field_map_says_when_a_user_gets_another_value(pair):
    app = pair
    app.command("Add scatterer")
    result, field = app.solved(), app.analysis("Field")
    app.choose(field.streams, "all")
    received = 10 * np.log10((np.abs(result.amplitudes[0]) ** 2).sum())
    app.until(lambda: field.readout.text().startswith(f"{received:.1f} dB at user 1. Rings"))
    app.document.edit("Block", users=app.document.users_with(0, line_of_sight=False))
    app.until(lambda: "at user 1, if it were not blocked" in field.readout.text())


def test_the_pattern_around_the_users_holds_a_beam_toward_a_scatterer(pair):
    pair.command("Around an obstacle")
    result, panel = pair.solved(), pair.analysis("Pattern")
    pair.choose(panel.view, "users")
    pair.until(lambda: panel.readout.text().startswith("Peak"))
    x, y, _ = result.scenario.scatterers[0].position_m
    left, right = panel.plot.plotItem.vb.viewRange()[0]
    assert -90 < left < np.degrees(np.arctan2(x, y)) < right < 90


@pytest.mark.parametrize("height", [-4, 1])
def test_a_paths_label_stands_on_its_own_line_above_or_below_another(open_window, monkeypatch, height):
    scenario, corner = load_scenario(EXAMPLES["Around an obstacle"]), (0.5, 11, height)
    app = open_window(scenario.replace(scatterers=[scenario.scatterers[0].replace(position_m=corner)]))
    middles, write = {}, TextPainter.write

    def note(self, text, corner, colour):
        size = np.array([self.metrics.horizontalAdvance(text), self.metrics.height()])
        middles[text] = np.array(corner.toTuple()) + size / 2
        write(self, text, corner, colour)

    monkeypatch.setattr(TextPainter, "write", note)
    app.playback.solve()
    app.solved()
    app.until(lambda: {"blocked", "0 dB"} <= set(middles))
    points = np.array([(0, 0, 0), corner, scenario.users[0].position_m])
    centre, bend, user = app.stage.world.camera.project(points)

    def off(text, start, end):
        return np.linalg.norm(np.linspace(start, end, 2000) - middles[text], axis=1).min()

    assert off("blocked", centre, user) < 1 and min(off("0 dB", centre, bend), off("0 dB", bend, user)) < 1
