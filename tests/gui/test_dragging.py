import numpy as np
import oracle
import pytest
from driver import point_on
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from fcapa_gui.state.playback import State
from fcapa_gui.theme import user_colour
from fcapa_model import solve


def test_users_are_drawn_where_the_mouse_finds_them(app):
    for user in (2, 3, 4):
        colour, expected = app.colour_at(app.user_pixel(user)), np.array(user_colour(user).getRgb()[:3])
        assert np.abs(colour - expected).max() < 40


def test_a_drag_moves_the_user_and_changes_the_rate_without_turning_the_camera(app):
    before, start = app.playback.shown, app.user_pixel(3)
    eye = app.stage.world.renderer.GetActiveCamera().GetPosition()
    app.drag_user(3, (-40, -10), release=False)
    app.until(lambda: app.playback.shown.scenario == app.scenario)
    assert app.playback.state is State.PREVIEW and not app.playback.is_current
    assert app.playback.shown.rates[3] != before.rates[3]
    assert app.stage.world.renderer.GetActiveCamera().GetPosition() == eye
    assert (app.user_pixel(3) - start - QPointF(-40, -10)).manhattanLength() < 1

    app.mouse("release", app.stage, start + QPointF(-40, -10))
    assert np.array_equal(app.solved().rates, solve(app.scenario).rates)
    moved = app.scenario.positions_m != before.scenario.positions_m
    assert np.argwhere(moved).tolist() == [[3, 0], [3, 1]]
    assert app.headline.score.value.text() == f"{app.playback.shown.arpu:.2f}"
    assert app.document.undo_stack.count() == 1
    app.command("Undo")
    assert np.array_equal(app.solved().rates, before.rates)
    app.command("Redo")
    assert (app.scenario.positions_m != before.scenario.positions_m).any()


@pytest.mark.parametrize("preset", ["Default", "Top", "Side"])
def test_shift_moves_only_the_height(app, preset):
    app.stage.look_from(preset)
    before = app.scenario.positions_m
    app.drag_user(4, (15, -20), modifier=Qt.KeyboardModifier.ShiftModifier)
    move = app.scenario.positions_m - before
    assert np.argwhere(move).tolist() == [[4, 2]] and 0.3 < move[4, 2] < 8


def test_an_edge_on_view_does_not_fling_the_user(app):
    app.stage.look_from("Side")
    before = app.scenario.positions_m[4]
    app.drag_user(4, (20, 30))
    under_the_mouse = np.hypot(20, 30) * app.stage.world.camera.metres_per_pixel()
    assert np.linalg.norm(app.scenario.positions_m[4] - before) == pytest.approx(under_the_mouse, rel=0.01)


def test_a_click_selects_and_escape_abandons(app):
    before = app.scenario
    app.mouse("click", app.stage, app.user_pixel(5))
    app.until(lambda: app.users.table.currentIndex().row() == 5)
    app.drag_user(5, (30, 0), release=False)
    assert app.scenario != before
    QTest.keyClick(app.stage.layer, Qt.Key.Key_Escape)
    app.mouse("release", app.stage, app.user_pixel(5))
    assert app.solved().scenario == before and app.document.undo_stack.count() == 0


def test_removing_the_user_in_mid_drag_ends_the_drag(app):
    app.drag_user(7, (20, 0), release=False)
    app.command("Remove")
    app.mouse("move", app.stage, QPointF(700, 100))
    app.mouse("release", app.stage, QPointF(700, 100))
    assert len(app.solved().rates) == 7


def test_dragging_the_background_turns_only_that_camera(app):
    before, world, closeup = app.scenario, app.stage.world.camera, app.stage.closeup.camera
    app.drag(app.stage, QPointF(60, 60), (50, 20))
    assert closeup.azimuth != closeup.home[0] and world.azimuth == world.home[0] and app.scenario is before
    app.command("Default camera")
    assert (closeup.azimuth, closeup.elevation) == closeup.home


def test_the_morph_slider_changes_the_mesh_in_place(app):
    before, actors, slider = app.surface_points(), app.actor_count(), app.essentials.morph.slider
    app.drag(slider, point_on(slider, 1 / 3), (slider.width() / 3, 0), release=False)
    app.until(lambda: app.playback.shown.scenario == app.scenario)
    assert np.ptp(app.surface_points()[:, 1]) > 1.5 * np.ptp(before[:, 1])
    app.mouse("release", slider, point_on(slider, 2 / 3))
    result = app.solved()
    assert result.scenario.aperture.morph_range_wavelengths == pytest.approx(4, abs=0.4)
    assert f"{1000 * result.scenario.morph_range_m:.3g} mm" in app.essentials.morph_note.text()
    expected = oracle.sheet(result, *oracle.fine_grid(result, 96))[0]
    np.testing.assert_allclose(app.surface_points()[:, 1], expected.ravel(), atol=1e-6)
    assert app.actor_count() == actors and app.document.undo_stack.count() == 1


def test_a_click_on_the_sliders_track_goes_there(app):
    slider = app.essentials.morph.slider
    app.mouse("click", slider, point_on(slider, 0))
    assert app.solved().scenario.aperture.morph_range_wavelengths == 0
    assert app.document.undo_stack.count() == 1 and not slider.isSliderDown()


def test_the_plot_by_iteration_catches_up_with_a_drag_that_rests(app):
    start, plot = QPointF(app.user_pixel(0).toPoint()), app.window.scene.plots.arpu
    app.mouse("press", app.stage, start)
    for step in (10, 20, 30):
        before = app.scenario
        app.mouse("move", app.stage, start + QPointF(step, 0))
        assert app.scenario != before
        app.until(lambda: app.playback.shown.scenario == app.scenario)
    app.until(lambda: plot.table[1][-1][1] == app.playback.shown.arpu)
    app.mouse("release", app.stage, start + QPointF(30, 0))
    assert app.solved().arpu == plot.table[1][-1][1]
