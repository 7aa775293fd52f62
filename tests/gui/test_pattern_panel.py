import csv
from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from fcapa_gui.pictures.page import Page
from fcapa_gui.pictures.plot_figure import plot_figure
from fcapa_gui.views.field_plane import FINE
from fcapa_model import Scenario, radiation_pattern, random_users, received_power


def finished(app, name):
    panel = app.analysis(name)
    app.until(lambda: not panel.worker.busy)
    return panel


def solved(open_window, **settings):
    app = open_window(Scenario(**settings))
    app.playback.solve()
    return app, app.solved()


def pixel(plot, place):
    return QPointF(plot.mapFromScene(plot.plotItem.vb.mapViewToScene(QPointF(*place))))


def scroll(plot, place, notches):
    at, turn = pixel(plot, place), QPoint(0, 120 * notches)
    rest = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False
    QApplication.sendEvent(plot.viewport(), QWheelEvent(at, plot.mapToGlobal(at), QPoint(), turn, *rest))


def view_of(plot):
    return np.array(plot.plotItem.vb.viewRange())


def test_the_saved_sphere_is_a_true_gain(app, answers, tmp_path):
    panel = finished(app, "Pattern")
    answers.append(tmp_path / "sphere.csv")
    app.window.exports.plot_data(panel.plot)
    header, *rows = csv.reader((tmp_path / "sphere.csv").read_text("utf-8-sig").splitlines())
    azimuth, elevation, dbi = np.array(rows, float).T
    assert header == ["azimuth_deg", "elevation_deg", "gain_dbi"]
    assert (np.ptp(azimuth), np.ptp(elevation)) == (360, 180)
    weights = np.cos(np.radians(elevation)) * (azimuth < 180)
    assert np.average(10 ** (dbi / 10), weights=weights) == pytest.approx(1, abs=1e-3)
    assert float(panel.readout.text().split()[1]) == pytest.approx(dbi.max(), abs=0.15)


@pytest.mark.parametrize("side", [1, -1])
def test_the_cuts_of_a_uniform_sheet_read_as_in_the_textbook(open_window, side):
    flat = {"shape": "flat", "morph_range_wavelengths": 0, "size_x_m": 1, "size_z_m": 1}
    app, _ = solved(open_window, users=[{"position_m": [0, side * 1e4, 0]}], aperture=flat)
    panel = finished(app, "Pattern")
    for view, sidelobe, middle in (("azimuth", "−13.3", 90 - 90 * side), ("elevation", "−13.4", 0)):
        app.choose(panel.view, view)
        plot = finished(app, "Pattern").cuts[view]
        assert plot.isVisible() and not panel.plot.isVisible()
        heading = plot.plotItem.titleLabel.item.toPlainText()
        assert heading.startswith("User 1: beamwidth 6.3") and heading.endswith(f"sidelobe {sidelobe} dB")
        angles, gains = plot.curve.getData()
        np.testing.assert_allclose(
            np.interp(plot.points.getData()[0], angles, gains), plot.points.getData()[1], atol=0.03
        )
        assert view_of(plot)[0].mean() == pytest.approx(middle, abs=0.01)
        assert plot.table[0][0] == f"{view}_deg" and plot.table[1][:, 2].max() == gains.max()
        axes = plot_figure(plot, Page(3.5, 2.6)).axes[0]
        _, curve, *marks = (line.get_xydata().T for line in axes.lines)
        np.testing.assert_array_equal(curve, [angles, gains])
        np.testing.assert_array_equal(np.hstack(marks), plot.points.getData())
        assert axes.get_xlim() == tuple(view_of(plot)[0]) and axes.get_title() == heading
        scroll(plot, (middle, 0), -20)
        assert np.ptp(view_of(plot)[0]) == pytest.approx(360)


def test_the_lobes_point_along_the_beam_and_go_with_the_panel(app, result):
    app.workspace.choose(selected=4)
    actors, panel, shape = app.actor_count(), finished(app, "Pattern"), app.stage.world.lobes
    points, pattern = np.array(shape.mesh.points), radiation_pattern(result, 4)
    x, y, z = points[np.linalg.norm(points, axis=1).argmax()]
    assert np.degrees([np.arctan2(x, y), np.arctan2(z, np.hypot(x, y))]) == pytest.approx(
        [pattern.peak_azimuth_deg, pattern.peak_elevation_deg], abs=0.01
    )
    assert shape.actor.GetVisibility() and shape.mesh["values"].max() == pytest.approx(pattern.peak_dbi)
    for leave, come_back in (
        (panel.lobes.click, panel.lobes.click),
        (lambda: app.workspace.choose(selected=7), lambda: app.workspace.choose(selected=4)),
        (lambda: app.analysis("Matrix"), lambda: app.analysis("Pattern")),
    ):
        leave()
        app.until(lambda: not shape.actor.GetVisibility())
        assert app.workspace.choices.scene_legend is None
        come_back()
        app.until(shape.actor.GetVisibility)
    assert app.actor_count() == actors


def test_a_zoomed_field_map_is_computed_again_and_says_so(app, result, monkeypatch):
    panel, said = finished(app, "Field"), []
    whole = view_of(panel.plot)
    monkeypatch.setattr(panel.readout, "setText", said.append)
    scroll(panel.plot, app.scenario.positions_m[0, :2], 6)
    finished(app, "Field")
    field, zoomed = app.workspace.choices.field_map, view_of(panel.plot)
    assert said[:2] == ["Updating…", "Refining…"] and "dB at user 1" in said[-1]
    assert (np.ptp(zoomed, axis=1) < np.ptp(whole, axis=1) / 3).all() and field.decibels.shape == (FINE, FINE)
    np.testing.assert_allclose([axis[[0, -1]] for axis in field.axes], zoomed, atol=0.05)
    assert field.decibels[5, 99] == pytest.approx(
        10 * np.log10(received_power(result, field.points[5, 99], stream=0)), abs=0.02
    )

    app.drag(panel.plot.viewport(), pixel(panel.plot, zoomed.mean(axis=1)), (40, 0))
    app.until(lambda: app.workspace.choices.field_map.axes[0][0] < zoomed[0, 0] - 0.1)
    QTest.mouseDClick(panel.plot.viewport(), Qt.MouseButton.LeftButton)
    finished(app, "Field")
    np.testing.assert_allclose(view_of(panel.plot), whole)
    np.testing.assert_allclose(app.workspace.choices.field_map.plane.limits, whole)


@pytest.mark.parametrize("count", [8, 40])
def test_no_number_covers_a_mark_or_another_number(open_window, count):
    app, _ = solved(open_window, users=random_users(count))
    plot, numbered = finished(app, "Pattern").plot, []
    for notches in (0, 6):
        scroll(plot, (0, 0), notches)
        finished(app, "Pattern")
        plot.grab()  # a tag takes its place on the screen when it is painted
        tags = [tag.sceneBoundingRect() for tag in plot.users.tags if tag.isVisible()]
        centres = [plot.plotItem.vb.mapViewToScene(spot.pos()) for spot in plot.users.marks.points()]
        marks = [QRectF(centre - QPointF(4, 4), centre + QPointF(4, 4)) for centre in centres]
        assert len(marks) == count and tags
        for k, tag in enumerate(tags):
            assert not any(map(tag.intersects, marks + tags[:k]))
        numbered.append(len(tags))
        figure = plot_figure(plot, Page(3.5, 2.6))
        figure.draw_without_rendering()
        labels = [text.get_window_extent() for text in figure.axes[0].get_xticklabels()]
        assert len(labels) >= 3 and not any(first.overlaps(second) for first, second in pairwise(labels))
        assert len(figure.axes[0].texts) == len(tags)
    assert numbered[1] > numbered[0] or numbered[1] == count
    assert np.ptp(plot.table[1][:, 0]) == pytest.approx(np.ptp(view_of(plot)[0]))
