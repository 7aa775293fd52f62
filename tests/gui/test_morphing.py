from itertools import pairwise

import numpy as np
import oracle
import pytest
from oracle import moved, rms_between, scene
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QApplication

from fcapa_gui.assets import START
from fcapa_gui.state.playback import State
from fcapa_model import compare, evaluate, load_scenario, solve
from fcapa_model.analysis.advice import AREA_NOTE


@pytest.fixture
def start(open_window):
    app = open_window(load_scenario(START))
    app.playback.solve()
    app.solved()
    return app


def strip_of(app):
    return app.window.scene.headline.morphing


def click_freeze(app):
    switch = strip_of(app).switch
    app.mouse("click", switch, QPointF(8, switch.height() / 2))


def test_the_gain_is_split_by_the_frozen_shape_also_during_a_drag(start):
    def expected():
        rows = {row.scheme: row.arpu for row in compare(start.playback.shown)}
        having, changing = rows["frozen"] - rows["capa"], rows["fcapa"] - rows["frozen"]
        return f"{having:+.2f} is from having a shape and {round(changing, 2) + 0:+.2f} from changing it"

    start.until(lambda: start.playback.run.frozen_score)
    assert expected() in strip_of(start).line.text() and not strip_of(start).area.isVisible()
    start.drag_user(0, (40, 0), release=False)
    start.until(lambda: start.playback.shown.scenario == start.scenario)
    assert start.playback.state is State.PREVIEW and expected() in strip_of(start).line.text()


def test_freeze_holds_the_shape_shows_the_loss_and_exports_what_is_held(start, capsys):
    before, points = start.playback.shown, start.surface_points()
    click_freeze(start)
    start.drag_user(0, (60, 0))
    held = start.solved()
    start.until(lambda: start.playback.run.morphing)
    assert held.scenario == start.scenario != before.scenario
    assert np.array_equal(start.surface_points(), points)
    np.testing.assert_allclose(held.rates, oracle.integrate(held)[0], atol=0.01)
    lost = solve(start.scenario).arpu - held.arpu
    assert lost > 0.005 and f"−{lost:.2f} bit/s/Hz against morphing" in strip_of(start).line.text()
    assert start.window.transport.status.text() == "Shape held"

    start.command("Copy as Python")
    exec(QApplication.clipboard().text(), {})
    assert f"ARPU {held.arpu:.6f}" in capsys.readouterr().out
    panel = start.analysis("Compare")
    start.until(lambda: start.workspace.costly.rows)
    assert [panel.table.item(0, n).text() for n in (0, 1)] == ["FCAPA, shape held", f"{held.arpu:.2f}"]

    click_freeze(start)
    assert start.solved().arpu == solve(start.scenario).arpu


@pytest.mark.parametrize("pinned_as", ["held", "paused", "solved"])
def test_going_back_to_a_pin_brings_back_its_surface(start, pinned_as):
    if pinned_as == "held":
        click_freeze(start)
    start.document.edit("", users=moved(start.scenario, 0, (0, 0, -4.7)).users)
    start.solved()
    if pinned_as == "paused":
        start.playback.seek(1)
        start.until(lambda: start.playback.shown.iterations == 1)
    pinned = start.playback.shown
    start.command("Pin result")
    start.document.edit("", users=moved(start.scenario, 0, (3, 0, 2)).users)
    start.solved()
    click_freeze(start)
    start.solved()
    panel = start.analysis("Pinned")
    start.click(panel.back)
    back = start.solved()
    assert np.array_equal(back.surface.control_points_m, pinned.surface.control_points_m)
    assert back.arpu == pytest.approx(pinned.arpu, abs=1e-3)
    frozen = pinned_as != "solved"
    assert strip_of(start).switch.isChecked() == frozen == ("freezes it" in panel.differences.text())


def test_saving_says_that_a_held_shape_is_not_in_the_file(start, tmp_path):
    start.document.mark_saved(tmp_path / "held.toml")
    start.command("Save")
    assert not start.banner
    click_freeze(start)
    start.solved()
    start.command("Save")
    assert "not the frozen shape" in start.banner and load_scenario(tmp_path / "held.toml") == start.scenario


def test_freeze_ends_when_the_sheet_or_the_document_changes(start):
    click_freeze(start)
    start.document.edit("", radio={"power_a2": 1})
    assert start.solved().iterations == 0 and strip_of(start).switch.isChecked()
    start.document.edit("", aperture={"max_slope": 0.5})
    assert start.solved().max_slope < 0.501 and not strip_of(start).switch.isChecked()
    assert "Freeze is off" in start.window.statusBar().currentMessage()
    click_freeze(start)
    start.document.reset(moved(start.scenario, 0, (3, 0, 0)), None)
    assert start.solved().arpu == solve(start.scenario).arpu and start.playback.held is None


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
    strip = strip_of(app)
    assert strip.area.isVisible() and strip.area_note.text() == AREA_NOTE
    panel = app.analysis("Compare")
    app.until(lambda: app.workspace.costly.rows)
    assert "Flexible MIMO can lead" in panel.footnote.text()
    app.click(strip.offer)
    assert app.solved().stretch < 1.201 and not strip.area.isVisible()
    app.command("Undo")
    app.solved()
    assert strip.area.isVisible()
