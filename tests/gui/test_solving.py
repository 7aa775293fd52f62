import threading

import numpy as np
import pytest
from driver import point_on
from oracle import scene
from PySide6.QtCore import QThread
from PySide6.QtWidgets import QDockWidget

from fcapa_gui.panels.power import Power
from fcapa_gui.panels.section import Section
from fcapa_gui.state import solver_run
from fcapa_gui.state.playback import State
from fcapa_gui.views.scene.stage import Stage
from fcapa_model import compare, radiated_power, result_at, solve


@pytest.fixture
def gate(monkeypatch):
    """Holds every solve until it is set or cancelled."""
    event = threading.Event()

    def held(scenario, **options):
        event.entered.append((scenario, QThread.currentThread()))
        while not event.wait(0.005) and not options["cancelled"]():
            pass
        return solve(scenario, **options)

    event.entered = []
    monkeypatch.setattr(solver_run, "solve", held)
    return event


def test_it_opens_solving_and_the_plots_gain_a_point_with_each_surface(open_window, result):
    app, seen = open_window(), {}
    plots = app.window.scene.plots

    def record():
        if app.playback.shown:
            counts = len(plots.arpu.dots.data), len(plots.convergence.dots.data)
            seen[app.playback.shown.iterations] = counts, app.surface_points().tobytes()

    app.workspace.refresh.connect(record)
    app.playback.set_pace(60)
    app.window.begin()
    app.solved()
    assert len(seen) > 3 and all(counts == (n + 1, n) for n, (counts, _) in seen.items())
    assert len({points for _, points in seen.values()}) == len(seen)
    assert plots.arpu.dots.data["y"][-1] == result.arpu
    assert plots.arpu.flat.value() == solve(scene(shape="flat", morph_range_wavelengths=0)).arpu
    assert np.array_equal(plots.rates.bars.opts["height"], result.rates)


def test_step_scrub_run_pause_and_stop(app, result):
    transport = app.window.transport
    for iteration in range(3):
        transport.step.trigger()
        app.until(
            lambda n=iteration: app.playback.state is State.PAUSED and app.playback.shown.iterations == n
        )
        shown = result_at(result.scenario, result.history[: iteration + 1])
        assert (app.headline.score.value.text(), app.summary()["Stretch"]) == (
            f"{shown.arpu:.2f}",
            f"{shown.stretch:.2f}×",
        )
    app.until(lambda: app.playback.run.finished)
    app.mouse("click", transport.timeline, point_on(transport.timeline, 5 / result.iterations))
    app.until(lambda: app.playback.shown.iterations == 5)
    app.playback.set_pace(1)
    app.click(transport.button)
    app.until(lambda: transport.button.text() == "Pause")
    app.click(transport.button)
    app.until(lambda: app.playback.state is State.PAUSED)
    transport.stop.trigger()
    app.until(lambda: transport.status.text().startswith("Stopped at"))
    app.command("60 iterations a second")
    app.click(transport.button)
    assert app.solved().arpu == result.arpu and transport.status.text() == result.stop_reason


def test_steps_that_outrun_the_solver_are_not_lost(app, gate):
    for _ in range(3):
        app.playback.step()
    gate.set()
    app.until(lambda: app.playback.state is State.PAUSED and app.playback.run.finished)
    assert app.playback.shown.iterations == 2


def test_the_newest_request_wins_and_a_stale_result_is_marked(app, gate, answers):
    old, headline = app.playback.shown, app.headline.score.value
    app.document.edit("", radio={"power_a2": 1})
    app.until(lambda: gate.entered)
    assert gate.entered[0][1] is not QThread.currentThread() and gate.entered[0][1].stackSize() == 8 * 2**20
    assert app.playback.shown is old and not app.playback.is_current and app.workspace.slow.radiated is None
    assert headline.palette().color(headline.foregroundRole()).name() == app.workspace.choices.theme.muted
    app.command("Export mesh")
    assert "no result for this scenario" in app.banner
    for power in (2, 3, 4):
        app.document.edit("", radio={"power_a2": power})
    gate.set()
    assert app.solved().arpu == solve(scene(radio={"power_a2": 4})).arpu


def test_an_idle_window_draws_nothing_and_its_3d_view_cannot_float(app, qtbot):
    app.until(lambda: app.workspace.slow.radiated)
    qtbot.wait(200)
    with qtbot.assertNotEmitted(app.stage.plotter.frameSwapped, wait=500):
        pass
    assert app.window.centralWidget().isAncestorOf(app.stage) and not app.window.findChildren(QDockWidget)


def test_stop_and_close_in_mid_solve(app, gate):
    app.document.edit("", radio={"power_a2": 1})
    app.until(lambda: gate.entered)
    app.window.transport.stop.trigger()
    app.until(lambda: app.window.transport.status.text() == "Stopped, out of date")
    app.window.transport.play.trigger()
    app.until(lambda: len(gate.entered) == 2)
    app.window.close_unasked()
    assert not any(thread.isRunning() for thread in app.window.findChildren(QThread))
    assert app.stage.plotter._closed


def test_a_failure_shows_a_message_and_keeps_the_scene(app, monkeypatch):
    before = app.surface_points()
    with monkeypatch.context() as patch:
        patch.setattr(solver_run, "solve", lambda *_, **__: 1 / 0)
        app.document.edit("", radio={"power_a2": 1})
        app.until(lambda: app.playback.state is State.FAILED)
    assert "ZeroDivisionError" in app.banner and np.array_equal(app.surface_points(), before)
    assert app.users.model.index(0, 1).data() == "…"
    app.document.edit("", aperture={"max_slope": 0.1, "morph_range_wavelengths": 0})
    app.until(lambda: "the flattest has a slope of 0.7071" in app.banner)
    app.command("Undo")
    assert app.solved().scenario.radio.power_a2 == 1 and not app.banner


def test_a_fault_in_drawing_shows_a_message_and_keeps_the_document(app, monkeypatch):
    app.document.edit("", radio={"power_a2": 1})
    scenario = app.solved().scenario
    for owner, method, provoke in (
        (Section, "draw", lambda: app.window.show_analysis("Section")),
        (Power, "__init__", lambda: app.window.show_analysis("Power")),
        (Stage, "draw", lambda: app.window.resize(1300, 740)),
        (Stage, "annotate", app.stage.layer.update),
    ):
        with monkeypatch.context() as patch:
            patch.setattr(owner, method, lambda *_, name=f"{owner.__name__}.{method}": getattr(0, name))
            provoke()
            app.until(lambda name=f"{owner.__name__}.{method}": name in app.banner)
    assert "Your scenario is safe" in app.banner and len(app.workspace.faults) == 4
    app.workspace.faults.clear()
    assert app.scenario == scenario and app.document.modified
    app.command("Undo")
    assert app.solved().scenario.radio.power_a2 == 0.1 and not app.banner


def test_iterations_of_a_large_scene_are_all_checked_in_the_end(open_window, monkeypatch):
    monkeypatch.setattr(solver_run, "_FREE_CHECKING_S", -1e9)
    app = open_window()
    app.playback.set_pace(60)
    app.playback.play()
    assert (
        sorted(app.playback.run.frames) == [] and app.solved().iterations == len(app.playback.run.frames) - 1
    )


def test_slow_metrics_and_baselines_follow_an_edit(app):
    panel = app.analysis("Compare")
    app.document.edit("", aperture={"morph_range_wavelengths": 1})
    result = app.solved()
    app.until(lambda: app.workspace.slow.rows and app.workspace.slow.radiated)
    rows = compare(result)
    assert [panel.table.item(n, 1).text() for n in range(len(rows))] == [f"{row.arpu:.2f}" for row in rows]
    assert [panel.table.item(n, 0).text()[0] != "*" for n in range(len(rows))] == [
        row.same_beamformer for row in rows
    ]
    gains = [float(panel.table.item(n, 2).text().replace("−", "-")) for n in range(1, len(rows))]
    assert gains == [round(result.arpu - row.arpu, 2) for row in rows[1:]]
    assert app.summary()["ARPU at equal power"] == f"{radiated_power(result).arpu_at_equal_power:.2f}"
    meanings = app.analysis("Summary").table
    assert all(meanings.item(n, 2).text().count(".") == 1 for n in range(meanings.rowCount()))
    app.analysis("Compare")
    app.choose(panel.elements, "flexible_mimo")
    app.until(app.stage.closeup.elements.actor.GetVisibility)
    balls = app.stage.closeup.elements.mesh.points.reshape(64, -1, 3)
    expected = next(row for row in rows if row.scheme == "flexible_mimo").elements_m
    np.testing.assert_allclose((balls.max(axis=1) + balls.min(axis=1)) / 2, expected, atol=1e-5)
    app.command("Analysis")
    app.until(lambda: not app.stage.closeup.elements.actor.GetVisibility())
