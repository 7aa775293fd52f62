"""The first view stays calm, its colours show the current's structure, and long work says what it is."""

import threading

import numpy as np
import pytest
from driver import point_on
from oracle import at, moved, rms_between, scene
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QHeaderView,
    QSlider,
)

from fcapa_gui.assets import OPENING_EXAMPLE, START
from fcapa_gui.shell.screenshots import picture_of
from fcapa_gui.state import slow_metrics, solver_run
from fcapa_gui.state.playback import State
from fcapa_gui.theme import user_colour
from fcapa_gui.widgets.elided_label import ElidedLabel
from fcapa_model import evaluate, load_scenario, solve
from fcapa_model.solvers.frozen import frozen_shape


@pytest.fixture
def start(open_window):
    app = open_window(load_scenario(START))
    app.command(OPENING_EXAMPLE)
    app.solved()
    return app


def colour_shares(app):
    """The share of the sheet in each quarter of its colour bar."""
    closeup = app.stage.closeup
    values = np.clip(closeup.surface.mesh["values"], *np.float32(closeup.legend.limits))
    return np.histogram(values, 4, np.float32(closeup.legend.limits))[0] / len(values)


def sheet_size(app):
    return np.ptp(app.stage.closeup.camera.project(app.surface_points()), axis=0)


def test_it_has_few_controls_and_the_sheet_is_the_largest_thing(start):
    window, kinds = start.window, (QAbstractButton, QAbstractSpinBox, QComboBox, QSlider, QAbstractItemView)
    controls = [one for kind in kinds for one in window.findChildren(kind) if one.isVisible()]
    assert len([one for one in controls if not isinstance(one, QHeaderView)]) + window.tabs.count() <= 25
    assert start.stage.closeup.legend.title == "Current |J| (A/m)"
    assert start.headline.score.caption.text() == "Average rate per user (ARPU)"
    sheet, users = (
        sheet_size(start),
        np.ptp(start.stage.world.camera.project(start.stage.world.camera.box), axis=0),
    )
    assert sheet.prod() > 0.09 * 1280 * 720 and sheet.prod() > users.prod()
    start.until(lambda: start.headline.split.whole and window.example_note.width() > 1200)  # no work is named
    assert all(one.text() == one.whole for one in window.findChildren(ElidedLabel) if one.isVisible())
    assert not window.sidebar.scroller.verticalScrollBar().isVisible()

    summaries = [fold.summary.text() for fold in window.sidebar.folds.values()]
    assert summaries[:2] == [
        "0.5 × 0.5 m, paraboloid, 8 points a side",
        "Slope ≤ 1, stretch ≤ 1.1, radius ≥ 0.12 m",
    ]
    start.document.edit("", aperture={"max_slope": None, "min_bend_radius_m": None})
    start.until(lambda: window.sidebar.folds["Material limits"].summary.text() == "Stretch ≤ 1.1")

    panel = start.analysis("Section")
    start.solved()
    assert panel.width() > 500 and panel.height() > 500 and sheet_size(start).min() > 180


def test_the_opening_scene_rewards_the_suggested_drag():
    """In six steps, as a quick drag makes them."""
    scenario = load_scenario(START)
    first = warm = before = solve(scenario)
    steps = []
    for step in range(1, 7):
        now = moved(scenario, 0, (step / 2, 0, 0))
        fresh, warm = solve(now), solve(now, start=warm)
        assert rms_between(fresh, warm) < 0.003
        current = np.linalg.norm(fresh.currents(*[np.linspace(-0.25, 0.25, 21)] * 2), axis=-1)
        assert current.max() > 2 * current.min()
        steps.append(rms_between(fresh, before))
        before = fresh
    assert rms_between(first, fresh) > max(0.015, 2 * max(steps))
    assert fresh.arpu - evaluate(now, first.surface.control_points_m).arpu > 0.1
    assert fresh.arpu - evaluate(now, frozen_shape(now)).arpu > 0.05


def test_the_colours_hold_still_in_a_drag_and_always_show_structure(start):
    closeup, origin = start.stage.closeup, QPointF(start.user_pixel(0).toPoint())
    limits = closeup.legend.limits
    start.mouse("press", start.stage, origin)
    for pixels in (8, 16, 25, 34):
        start.mouse("move", start.stage, origin + QPointF(pixels, 0))
        start.until(lambda: start.playback.shown.scenario == start.scenario)
        assert closeup.legend.limits == limits and colour_shares(start).min() > 0.05
    start.mouse("release", start.stage, origin + QPointF(34, 0))
    start.solved()
    assert closeup.legend.limits != limits and not closeup.legend.remark

    slider = start.essentials.power.slider
    start.drag(slider, point_on(slider, 0.5), (0.4 * slider.width(), 0), release=False)
    start.until(lambda: start.playback.shown.scenario == start.scenario)
    assert closeup.legend.limits[0] > limits[1] and colour_shares(start).min() > 0.05
    start.mouse("release", slider, point_on(slider, 0.9))

    start.document.preview(users=at((3, 20, 2)))
    start.until(lambda: start.playback.shown.scenario == start.scenario)
    assert closeup.legend.remark.startswith("Nearly uniform") and colour_shares(start).max() < 0.7
    small = {"size_x_m": 0.25, "size_z_m": 0.25, "morph_range_wavelengths": 0}
    start.document.reset(scene(2, model="coupled", **small), None)
    start.solved()
    assert colour_shares(start).min() > 0.05 and closeup.legend.beyond[1] and not closeup.legend.remark


def test_a_click_on_the_bar_gives_limits_and_decibels(start):
    closeup, popup = start.stage.closeup, start.window.scene.frame.colours
    fitted, amperes = closeup.legend.limits, np.array(closeup.surface.mesh["values"])
    start.mouse("click", start.stage, start.stage.panes["surface"].bars[0].center())
    start.until(popup.isVisible)
    assert popup.fitted.isChecked() and popup.high.value() == pytest.approx(fitted[1], rel=1e-3)
    start.type_into(popup.low, "5")
    assert "must rise" in popup.problem.text() and start.workspace.choices.colour_limits is None
    start.type_into(popup.high, "7,5")
    start.until(lambda: closeup.surface.mapper.GetScalarRange() == (5, 7.5))
    assert not popup.fitted.isChecked() and closeup.legend.beyond == (True, False)
    QTest.keyClick(popup.decibels, Qt.Key.Key_Space)
    start.until(lambda: "dB" in closeup.legend.title)
    np.testing.assert_allclose(closeup.surface.mesh["values"], 20 * np.log10(amperes), atol=1e-4)
    assert closeup.legend.limits == pytest.approx(20 * np.log10(fitted)) and popup.fitted.isChecked()
    start.type_into(popup.high, "3")
    start.choose(popup.kind, "slope")
    start.until(lambda: closeup.legend.limits == (0, start.playback.shown.max_slope))
    assert not popup.decibels.isEnabled()
    popup.close()


def test_an_examples_note_goes_with_its_users(start):
    note = start.window.example_note.sentences
    start.drag_user(0, (20, 0))
    start.solved()
    assert note.text().startswith("Drag User 1")
    start.command("Reshuffle")
    assert not note.text()
    start.command("Undo")
    assert note.text().startswith("Drag User 1")


def test_a_selected_swatch_keeps_its_colour(start):
    start.workspace.choose(selected=1)
    start.solved()
    table = start.users.table
    cell = table.visualRect(table.model().index(1, 0))
    pixels = np.asarray(picture_of(table.viewport()))[cell.center().y(), : cell.right()]
    assert (pixels == user_colour(1).getRgb()[:3]).all(axis=1).sum() >= 8


def test_jumps_are_marked_on_both_plots_by_iteration(app, result):
    jumps = [step.index for step in result.history if step.jump == "start"]
    plots = app.window.scene.plots
    for plot in (plots.arpu, plots.convergence):
        assert plot.jumps["start"].getData()[0].tolist() == jumps == [result.iterations]
        assert not plot.jumps["users"].isVisible()
    assert "◆ new start" in plots.convergence.plotItem.titleLabel.text
    app.playback.seek(3)
    app.until(lambda: not plots.convergence.jumps["start"].isVisible())
    assert "◆" not in plots.convergence.plotItem.titleLabel.text


def slowed(monkeypatch, module, scheme):
    """One baseline waits until the event is set or it is cancelled."""
    event, baseline = threading.Event(), module.baseline

    def slow(name, solves):
        while name == scheme and not event.wait(0.005) and not solves.cancelled():
            pass
        return baseline(name, solves)

    monkeypatch.setattr(module, "baseline", slow)
    return event


def test_long_work_says_what_it_is_and_stopping_it_leaves_no_gap(start, monkeypatch):
    activity, room = start.window.activity, QRectF(start.stage.geometry())
    slowed(monkeypatch, solver_run, "frozen")
    start.document.edit("", radio={"power_a2": 0.123})
    assert not activity.isVisible()
    start.until(lambda: "Training the frozen shape" in activity.text.text() and activity.isVisible())
    QApplication.processEvents()
    assert activity.text.text().endswith(" s") and QRectF(start.stage.geometry()) == room
    start.click(activity.stop)
    start.until(lambda: not activity.isVisible())
    assert start.playback.state is State.SOLVED and start.headline.split.text() == "" and not start.banner


def test_compare_fills_in_row_by_row(start, monkeypatch):
    gate, slow = slowed(monkeypatch, slow_metrics, "frozen"), start.workspace.slow
    table = start.analysis("Compare").table

    def missing():
        return [
            table.item(n, 0).text() for n in range(table.rowCount()) if table.item(n, 1).text() in ("…", "")
        ]

    start.until(lambda: missing() == ["Frozen shape", "Flexible MIMO", "Moving elements (FIM)"])
    start.until(lambda: "Comparing with Frozen shape" in start.window.activity.text.text())
    start.click(start.window.activity.stop)
    start.until(lambda: "Stopped" in start.analysis("Compare").footnote.text())
    assert missing() == ["Frozen shape", "Flexible MIMO", "Moving elements (FIM)"]
    gate.set()
    start.window.show_scene()
    start.analysis("Compare")
    start.until(lambda: isinstance(slow.rows, tuple))
    assert not missing()
