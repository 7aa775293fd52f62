"""What morphing buys: the gain's two parts, and a held shape."""

from itertools import pairwise

import numpy as np
import oracle
import pytest
from driver import point_on
from oracle import moved, rms_between, scene
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QApplication

from fcapa_gui.assets import START
from fcapa_gui.state.playback import State
from fcapa_model import compare, evaluate, load_scenario, solve
from fcapa_model.analysis.advice import AREA_NOTE
from fcapa_model.scenario import is_held, released


@pytest.fixture
def start(open_window):
    app = open_window(load_scenario(START))
    app.playback.solve()
    app.solved()
    return app


def click_hold(app):
    switch = app.window.transport.hold_switch
    app.mouse("click", switch, QPointF(8, switch.height() / 2))


def test_the_gain_is_split_by_the_frozen_shape_also_during_a_drag_but_not_in_a_replay(start):
    def expected():
        rows = {row.scheme: row.arpu for row in compare(start.playback.shown)}
        having, changing = rows["frozen"] - rows["capa"], rows["fcapa"] - rows["frozen"]
        return f"{having:+.2f} is from having a shape and {round(changing, 2) + 0:+.2f} from changing it"

    start.until(lambda: start.playback.run.frozen_score)
    assert expected() in start.headline.split.text() and not start.cautions()
    start.playback.seek(0)
    start.until(lambda: start.playback.shown.iterations == 0)
    assert start.headline.split.text() == ""
    start.drag_user(0, (30, 0), release=False)
    start.until(lambda: start.playback.shown.scenario == start.scenario)
    assert start.playback.state is State.PREVIEW and expected() in start.headline.split.text()


def test_hold_keeps_the_shape_shows_the_loss_and_exports_what_is_held(start, capsys):
    before, points = start.playback.shown, start.surface_points()
    click_hold(start)
    start.drag_user(0, (34, 0))
    held = start.solved()
    start.until(lambda: start.playback.run.morphing)
    assert held.scenario == start.scenario and held.scenario.users != before.scenario.users
    assert np.array_equal(start.surface_points(), points)
    np.testing.assert_allclose(held.rates, oracle.integrate(held)[0], atol=0.01)
    lost = solve(released(start.scenario)).arpu - held.arpu
    assert lost > 0.1 and f"−{lost:.2f} bit/s/Hz against morphing" in start.headline.split.text()
    assert start.window.transport.status.text().startswith("Shape held")

    start.command("Copy as Python")
    exec(QApplication.clipboard().text(), {})
    assert f"ARPU {held.arpu:.6f}" in capsys.readouterr().out
    panel = start.analysis("Compare")
    start.until(lambda: start.workspace.slow.rows)
    assert [panel.table.item(0, n).text() for n in (0, 1)] == ["FCAPA, shape held", f"{held.arpu:.2f}"]

    click_hold(start)
    assert start.solved().arpu == solve(start.scenario).arpu == pytest.approx(held.arpu + lost)


@pytest.mark.parametrize("pinned_as", ["held", "paused", "solved"])
def test_going_back_to_a_pin_brings_back_its_surface(start, pinned_as):
    if pinned_as == "held":
        click_hold(start)
    start.document.edit("", users=moved(start.scenario, 0, (0, 0, -4.7)).users)
    start.solved()
    if pinned_as == "paused":
        start.playback.seek(1)
        start.until(lambda: start.playback.shown.iterations == 1)
    pinned = start.playback.shown
    start.command("Pin result")
    start.document.edit("", users=moved(start.scenario, 0, (3, 0, 2)).users)
    start.solved()
    click_hold(start)
    start.solved()
    panel = start.analysis("Pinned")
    start.click(panel.back)
    back = start.solved()
    assert np.array_equal(back.surface.control_points_m, pinned.surface.control_points_m)
    assert back.arpu == pytest.approx(pinned.arpu, abs=1e-3)
    assert start.window.transport.hold_switch.isChecked() == (pinned_as != "solved")
    assert ("holds it" in panel.differences.text()) == (pinned_as == "paused")


def test_a_held_shape_is_saved_recovered_and_opened(start, open_window, answers, tmp_path):
    shape = start.playback.shown.surface.control_points_m
    start.document.mark_saved(tmp_path / "held.toml")
    start.command("Hold the shape")
    assert start.document.modified
    start.command("Save")
    assert not start.banner and load_scenario(tmp_path / "held.toml") == start.scenario
    start.document.edit("", users=moved(start.scenario, 0, (3, 0, 0)).users)
    start.window.close_unasked()
    again = open_window()
    answers.append("Recover")
    again.window.files.offer_recovery(again.window.recovery)
    assert np.array_equal(again.solved().surface.control_points_m, shape)
    assert again.scenario == start.scenario and again.window.transport.hold_switch.isChecked()


def test_a_hold_lasts_while_the_shape_fits_and_undo_brings_it_back(start):
    switch, shape = start.window.transport.hold_switch, start.playback.shown.surface.control_points_m
    click_hold(start)
    for change in ({"radio": {"power_a2": 1}}, {"aperture": {"morph_range_wavelengths": 3}}):
        start.document.edit("", **change)
        assert np.array_equal(start.solved().surface.control_points_m, shape) and switch.isChecked()
    held = start.scenario
    for change in (
        {"max_slope": 0.5},
        {"morph_range_wavelengths": 0.5},
        {"size_x_m": 0.6},
        {"control_points": 5},
    ):
        start.document.edit("", aperture=change)
        assert start.solved().iterations > 0 and not switch.isChecked() and not start.banner
        assert "Undo brings it back" in start.window.statusBar().currentMessage()
        start.command("Undo")
        assert start.solved().scenario == held and switch.isChecked()

    slider = start.essentials.morph.slider
    start.drag(slider, point_on(slider, 0.5), (-0.45 * slider.width(), 0), release=False)
    assert not is_held(start.scenario)
    start.mouse("move", slider, point_on(slider, 0.7))
    start.mouse("release", slider, point_on(slider, 0.7))
    assert np.array_equal(start.solved().surface.control_points_m, shape)
    start.document.edit("", radio={"power_a2": -1})
    assert "Transmit power" in start.banner and is_held(start.scenario)


def test_a_release_glides_through_true_surfaces_to_the_fresh_solve(open_window):
    app, seen = open_window(scene(max_stretch=1.2)), []
    app.playback.solve()
    app.solved()
    app.document.preview(users=scene(seed=5).users)
    app.until(lambda: app.playback.shown.scenario == app.scenario)
    seen.append(app.playback.shown)

    def record():
        if app.playback.shown is not seen[-1]:
            seen.append(app.playback.shown)
            assert app.playback.is_current == (app.playback.state is not State.GLIDING)

    app.playback.changed.connect(record)
    app.document.commit("")
    assert app.solved().arpu == solve(app.scenario).arpu
    whole = rms_between(seen[0], seen[-1])
    assert whole > 0.01 and len(seen) > 2
    assert all(rms_between(one, seen[-1]) > rms_between(later, seen[-1]) for one, later in pairwise(seen))
    for frame in seen[1:-1]:
        assert frame.arpu == evaluate(app.scenario, frame.surface.control_points_m).arpu


def test_the_papers_scene_says_that_it_maximizes_area_and_offers_the_limits(app):
    room = app.stage.geometry(), app.headline.geometry()
    assert AREA_NOTE in app.analysis("Summary").cautions.text()
    panel = app.analysis("Compare")
    app.until(lambda: app.workspace.slow.rows)
    assert "Flexible MIMO can lead" in panel.footnote.text()
    app.window.show_scene()
    app.click(app.caution("maximizes area"))
    assert app.solved().stretch < 1.101 and not app.caution("maximizes area")
    app.document.edit("", solver={"objective": "max_min"})
    app.solved()
    assert not app.caution("served") and (app.stage.geometry(), app.headline.geometry()) == room
    for _ in range(2):
        app.command("Undo")
    app.solved()
    assert app.caution("maximizes area")
