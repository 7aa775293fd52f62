"""The shape can be read: what is drawn is measured on the rendered pixels."""

import numpy as np
import pytest
from oracle import scene
from PIL import Image
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from scipy.ndimage import maximum_filter, minimum_filter

from fcapa_gui.pictures.animation import gif_of, meaningful_colours
from fcapa_gui.pictures.subjects import ViewSubject
from fcapa_gui.shell.screenshots import picture_of
from fcapa_gui.state.legend import Legend
from fcapa_gui.theme import colour_table, user_colour
from fcapa_gui.views.scene.axes import box_in_view
from fcapa_gui.views.scene.legends import map_area
from fcapa_gui.views.scene.panes import pane_with_map, plain_pane, with_footer
from fcapa_gui.views.scene.relief import Relief

# For each preset, the directions in space of the screen's right and up.
SCREEN_AXES = {
    "Front": [(-1, 0, 0), (0, 0, 1)],
    "Side": [(0, 1, 0), (0, 0, 1)],
    "Top": [(1, 0, 0), (0, 1, 0)],
}


def picture(app):
    app.solved()
    return np.asarray(picture_of(app.stage), float)


def colours_at(app, pixels):
    x, y = (np.asarray(pixels) * app.stage.devicePixelRatioF()).astype(int).T
    return picture(app)[y, x]


def scroll(app, at, notches):
    buttons, keys, phase = (
        Qt.MouseButton.NoButton,
        Qt.KeyboardModifier.NoModifier,
        Qt.ScrollPhase.NoScrollPhase,
    )
    event = QWheelEvent(at, at, QPoint(), QPoint(0, 120 * notches), buttons, keys, phase, False)
    QApplication.sendEvent(app.stage.layer, event)


def lab(rgb):
    """sRGB from 0 to 255 as CIELAB, in which a distance of about 2 can just be seen."""
    unit = rgb / 255
    linear = np.where(unit > 0.04045, ((unit + 0.055) / 1.055) ** 2.4, unit / 12.92)
    matrix = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
    xyz = linear @ matrix.T / matrix.sum(axis=1)
    x, y, z = np.moveaxis(np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116), -1, 0)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=-1)


def place_on_bar(colours, legend):
    """What a reader gets by finding the nearest colour on the bar: from 0 to 1."""
    bar = lab(colour_table(legend.colours)[:, :3].astype(float))
    return np.linalg.norm(lab(colours)[:, None] - bar, axis=-1).argmin(axis=1) / 255


def seen_samples(app):
    """The pixels and the values of the surface's points that no other part of it hides or borders on."""
    closeup, camera = app.stage.closeup, app.stage.closeup.camera
    dense = closeup.result.surface.points(*[np.linspace(-0.25, 0.25, 500)] * 2).reshape(-1, 3)
    nearest = np.full(app.stage.size().toTuple(), np.inf)
    np.minimum.at(
        nearest, tuple(camera.project(dense).astype(int).T), np.linalg.norm(dense - camera.eye, axis=1)
    )
    inner = np.arange(96 * 96).reshape(96, 96)[3:-3:2, 3:-3:2].ravel()
    points = np.array(closeup.surface.mesh.points, float)[inner]
    pixels, depths = camera.project(points), np.linalg.norm(points - camera.eye, axis=1)
    at = tuple(pixels.astype(int).T)
    seen = (minimum_filter(nearest, 7)[at] > depths - 0.02) & (maximum_filter(nearest, 3)[at] < depths + 0.02)
    return pixels[seen], np.array(closeup.surface.mesh["values"])[inner][seen]


def test_the_lit_surface_keeps_the_colours_of_its_bar_and_still_shows_depth(app):
    app.workspace.choose(overlays=frozenset(), enlarged="surface")
    for colouring in ("height", "current", "displacement", "slope"):
        app.workspace.choose(colouring=colouring)
        app.solved()
        QApplication.processEvents()
        (pixels, values), legend = seen_samples(app), app.stage.closeup.legend
        drawn, true = colours_at(app, pixels), legend.colours_of(values).astype(float)
        distances = np.linalg.norm(lab(drawn) - lab(true), axis=1)
        misread = np.abs(place_on_bar(drawn, legend) - np.interp(values, legend.limits, (0, 1)))
        shading = drawn.sum(axis=1) / true.sum(axis=1)
        print(
            colouring,
            len(pixels),
            distances.mean(),
            distances.max(),
            misread.mean(),
            misread.max(),
            np.percentile(shading, [5, 95]),
        )
        assert len(pixels) > 200
        assert distances.mean() < 5 and distances.max() < 11
        assert misread.mean() < 0.02 and misread.max() < 0.08
        assert np.ptp(np.percentile(shading, [5, 95])) > 0.12


def test_contours_lie_on_the_sheet_at_round_heights_and_are_seen(app):
    app.stage.look_from("Front")
    closeup = app.stage.closeup
    points = closeup.relief.positions(closeup.relief.contours)[::25].mean(axis=1)
    heights = [app.playback.shown.surface.heights(x, z).item() for x, _, z in points]
    np.testing.assert_allclose(points[:, 1], heights, atol=1.5e-3)
    ends = 1000 * closeup.relief.positions(closeup.relief.contours)[..., 1]
    np.testing.assert_allclose(ends, 20 * (ends / 20).round(), atol=1e-3)
    sheet = 1000 * app.surface_points()[:, 1]
    levels = [level for level in range(-200, 300, 20) if sheet.min() < level < sheet.max()]
    assert np.unique(ends.round()).tolist() == levels and len(levels) > 10

    lined = colours_at(app, closeup.camera.project(points))
    app.window.scene.frame.overlays["contours"].trigger()
    plain = colours_at(app, closeup.camera.project(points))
    assert (np.abs(lined - plain).max(axis=1) > 15).mean() > 0.9


def test_a_plateau_on_a_level_has_no_contours():
    x, z = np.meshgrid(*[np.linspace(-1, 1, 20)] * 2, indexing="ij")
    y = 0.02 + 1e-17 * np.random.default_rng(0).normal(size=x.shape)
    relief = Relief(np.stack([x, y, z], axis=-1), Legend("", "relief", (-200, 200)))
    assert relief.step_mm == 20 and len(relief.contours) == 0


def test_every_overlay_switches_and_the_band_is_where_its_limits_are(app):
    first, closeup, actors = picture(app), app.stage.closeup, app.actor_count()
    for key, action in app.window.scene.frame.overlays.items():
        app.command(action.text())
        assert (picture(app) != first).any(axis=-1).sum() > 150, key
        assert action.isChecked() == (key in ("grid", "current"))
        app.command(action.text())
        assert np.array_equal(picture(app), first), key
    assert app.actor_count() == actors
    x, y, z = np.array(closeup.band.lines.mesh.points).T
    np.testing.assert_allclose(np.abs(y - x**2 - z**2), app.scenario.morph_range_m / 2, atol=1e-6)
    np.testing.assert_allclose(np.maximum(np.abs(x), np.abs(z)), 0.25)

    app.document.edit("", aperture={"morph_range_wavelengths": 0, "shape": "flat"})
    picture(app)
    assert not closeup.band.lines.actor.GetVisibility() and len(closeup.relief.contours) == 0


def test_the_height_map_reads_true_and_faces_as_the_front_view_does(app):
    ramp = [[0.0, 0.06], [0.02, 0.08]]  # highest toward +x, and then toward +z
    aperture = {"shape": "height_map", "height_map_m": ramp, "morph_range_wavelengths": 0, "size_z_m": 0.3}
    app.document.edit("", aperture=aperture)
    app.stage.look_from("Front")
    app.solved()
    closeup, pane = app.stage.closeup, app.stage.panes["surface"]
    area = map_area(pane.height_map.room, closeup.relief)
    assert area.height() / area.width() == pytest.approx(0.6)
    shares = np.random.default_rng(0).uniform(0.05, 0.95, (200, 2))
    pixels = (area.left(), area.top()) + shares * (area.width(), area.height())
    read_mm = 80 * place_on_bar(colours_at(app, pixels), closeup.relief.legend)
    assert np.median(np.abs(read_mm - (1 - shares) @ (60, 20))) < 1
    highest, lowest = closeup.camera.project(closeup.relief.points[[-1, 0], [-1, 0]])
    assert (highest < lowest).all()


def test_a_drag_swings_the_users_arrow_and_leaves_the_scales_alone(open_window):
    app = open_window(scene(3, max_stretch=1.2))
    app.playback.solve()
    before, closeup = app.solved(), app.stage.closeup
    steady = closeup.relief.legend, closeup.relief.step_mm, closeup.camera.project(np.eye(3)).tolist()
    app.drag_user(0, (-25, -20), release=False)
    app.until(lambda: app.playback.shown.scenario == app.scenario)
    assert np.abs(app.playback.shown.surface.control_points_m - before.surface.control_points_m).max() > 1e-3
    assert (
        closeup.relief.legend,
        closeup.relief.step_mm,
        closeup.camera.project(np.eye(3)).tolist(),
    ) == steady
    tips, users = closeup.directions.tips, app.scenario.positions_m
    cosines = (tips * users).sum(axis=1) / np.linalg.norm(tips, axis=1) / np.linalg.norm(users, axis=1)
    np.testing.assert_allclose(cosines, 1)
    assert all(closeup.camera.rect.contains(QPointF(*pixel)) for pixel in closeup.camera.project(tips))
    app.mouse("release", app.stage, app.user_pixel(0))


@pytest.mark.parametrize("preset", SCREEN_AXES)
def test_a_square_on_view_reads_true_and_takes_the_mouse(app, preset):
    users = [{"position_m": position} for position in ([-4, 16, -4.59], [1, 22, 1], [4, 29, 4])]
    app.document.edit("", users=users)
    app.solved()
    app.stage.look_from(preset)
    camera, screen = app.stage.world.camera, np.array(SCREEN_AXES[preset]) * [[1], [-1]]

    def assert_reads_true(user):
        """Its ball is drawn where the axes put its coordinates, however far it is from them."""
        corner = box_in_view(camera)[0]
        offset = screen @ (app.scenario.positions_m[user] - corner) / camera.metres_per_pixel()
        drawn = colours_at(app, [camera.project(corner) + offset])[0]
        assert np.abs(drawn - user_colour(user).getRgb()[:3]).max() < 40

    for user in range(3):
        assert_reads_true(user)
    at, scale = app.user_pixel(1), camera.metres_per_pixel()
    scroll(app, at, 5)
    assert camera.metres_per_pixel() == pytest.approx(scale / 1.15**5)
    assert (app.user_pixel(1) - at).manhattanLength() < 1e-6
    empty = camera.rect.topLeft() + QPointF(5, 5)
    app.drag(app.stage, empty, (12, 8), modifier=Qt.KeyboardModifier.ShiftModifier)
    assert (app.user_pixel(1) - at - QPointF(12, 8)).manhattanLength() < 1e-6
    assert all(camera.rect.contains(QPointF(*pixel)) for pixel in camera.project(box_in_view(camera)))
    assert_reads_true(1)

    before = app.scenario.positions_m
    app.drag_user(1, (24, -16))
    move = app.scenario.positions_m - before
    np.testing.assert_allclose(move[1], (24, -16) @ screen * camera.metres_per_pixel(), atol=1e-3)
    assert np.count_nonzero(move) == 2 and app.workspace.selected == 1
    QTest.mouseDClick(app.stage.layer, Qt.MouseButton.LeftButton, pos=empty.toPoint())
    assert camera.is_square_on and camera.metres_per_pixel() == pytest.approx(scale)


def test_of_two_users_in_line_the_mouse_takes_the_one_in_front(app):
    app.document.edit("", users=[{"position_m": [1, y, 2]} for y in (16, 28)])
    app.solved()
    app.stage.look_from("Front")
    app.mouse("click", app.stage, app.user_pixel(0))
    assert app.workspace.selected == 1


def test_either_view_can_be_enlarged_alone_and_back(app):
    scene, stage = app.window.scene, app.stage
    first, sizes, hidden_user = picture(app), scene.above.sizes(), app.user_pixel(3)
    assert not scene.frame.both_button.isVisible()
    for view in ("surface", "users"):
        camera = (stage.closeup if view == "surface" else stage.world).camera
        scale = camera.metres_per_pixel()
        app.command(f"Enlarge the {view}")
        app.until(lambda: stage.height() > len(first))
        assert camera.metres_per_pixel() < scale / 1.4 and stage.panes[view].rect == QRectF(stage.rect())
        if view == "surface":
            assert stage.world.object_at(hidden_user) is None
        else:
            assert np.abs(app.colour_at(app.user_pixel(3)) - user_colour(3).getRgb()[:3]).max() < 40
        app.click(scene.frame.both_button)
        app.until(lambda: scene.above.sizes() == sizes)
        assert np.array_equal(picture(app), first)
    app.command("Enlarge the users")
    app.until(lambda: list(stage.panes) == ["users"])
    app.command("Reset layout")
    app.until(lambda: scene.above.sizes() == sizes)
    assert len(stage.panes) == 2 and scene.plots.isVisible()


def test_closing_with_a_view_enlarged_keeps_the_layout(app, open_window):
    app.window.scene.above.setSizes([350, 250])
    sizes = app.window.scene.above.sizes()
    app.command("Enlarge the surface")
    app.until(lambda: not app.window.scene.plots.isVisible())
    app.window.close()
    again = open_window()
    assert again.window.scene.above.sizes() == sizes and len(again.stage.panes) == 2


def test_a_zoomed_surface_stays_out_of_the_legends_and_the_heading(app):
    for overlays in (app.workspace.choices.overlays, frozenset()):
        app.workspace.choose(overlays=overlays)
        app.command("Default camera")
        before, scene = picture(app), app.stage.panes["surface"].scene
        scroll(app, scene.center(), 12)
        after, scale = picture(app), app.stage.devicePixelRatioF()
        rows, columns = np.nonzero((after != before).any(axis=-1))
        changed = QRectF(
            QPointF(columns.min(), rows.min()) / scale, QPointF(columns.max(), rows.max()) / scale
        )
        assert scene.contains(changed) and changed.right() > scene.right() - 2
        edge = app.colour_at(QPointF(scene.right() - 2, scene.center().y()))
        assert tuple(edge) != QColor(app.workspace.choices.theme.base).getRgb()[:3]


def test_an_animation_keeps_the_colours_of_the_view(app, tmp_path):
    frame = picture_of(app.stage)
    (tmp_path / "a.gif").write_bytes(
        gif_of([frame], 100, meaningful_colours(8, ViewSubject(app.stage, None).legends))
    )
    with Image.open(tmp_path / "a.gif") as animation:
        assert np.abs(np.asarray(animation.convert("RGB"), float) - frame).max() < 25


def test_the_parts_of_a_pane_never_overlap():
    for width in range(180, 1900, 67):
        for height in range(200, 1100, 53):
            rect = QRectF(0, 0, width, height)
            panes = [plain_pane(rect, True, 15), pane_with_map(rect, 1, 15), pane_with_map(rect, 2, 15)]
            assert all(panes) or min(width, height) < 370
            for pane in (with_footer(pane, 15) for pane in panes if pane):
                chart = pane.height_map and pane.height_map.rect
                parts = [part for part in (pane.scene, pane.footer, chart, *pane.bars) if part]
                parts = [part.adjusted(0.01, 0.01, -0.01, -0.01) for part in parts]
                assert all(rect.contains(part) for part in parts)
                assert not any(a.intersects(b) for n, a in enumerate(parts) for b in parts[:n])
