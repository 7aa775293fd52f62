"""The coupled model, watts and tolerances in the real window."""

import numpy as np
import pytest
from oracle import scene
from PySide6.QtCore import QPointF

from fcapa_gui.panels.user_model import NOISE, SINR
from fcapa_gui.state.playback import State
from fcapa_model import arpu_with_shape_error, compare, evaluate, power_budget, solve

SMALL = {"size_x_m": 0.25, "size_z_m": 0.25, "control_points": 5, "max_slope": 1.0}


@pytest.fixture
def coupled(open_window):
    app = open_window(scene(3, **SMALL))
    app.choose(app.group("Model and objective").model, "coupled")
    app.solved()
    return app


def test_the_coupled_model_shows_its_own_figures_and_exports_dipoles(coupled, answers, tmp_path):
    app = coupled
    result = app.solved()
    assert result.arpu == solve(scene(3, model="coupled", **SMALL)).arpu
    panel, budget = app.analysis("Power"), power_budget(result)
    app.until(lambda: "(" in panel.with_error.text() and panel.table.rowCount())
    assert panel.table.item(0, 1).text() == "9.42 W, 39.7 dBm"
    assert panel.table.item(4, 1).text() == f"{budget.gains_dbi[0]:.1f} dBi"
    app.type_into(panel.error, "0.3")
    app.until(lambda: panel.with_error.text().startswith(f"ARPU {arpu_with_shape_error(result, 3e-4):.2f}"))
    figures = app.summary()
    assert figures["Efficiency"] == f"{100 * budget.efficiency:.1f} %" and "Radiated ÷ nominal" not in figures
    assert app.essentials.watts.box.isVisible() and not app.essentials.power.box.isVisible()
    for typed, watts, note in (("2", 2, "33.0 dBm"), ("20 dBm", 0.1, "20.0 dBm"), ("9.42", 9.42, "39.7 dBm")):
        app.type_into(app.essentials.watts.box, typed)
        app.until(lambda note=note: app.essentials.power_note.text() == note)
        assert 30 * np.pi * app.scenario.radio.power_a2 == pytest.approx(watts)
    app.solved()

    before = app.stage.closeup.lines.mesh.n_points
    app.command("Direction of the current")
    app.until(lambda: app.stage.closeup.lines.mesh.n_points > before)
    answers.append(tmp_path / "d.csv")
    app.command("Short dipoles")
    app.until((tmp_path / "d.csv").exists)

    app.type_into(app.group("Model and objective").resistance, "0.01")
    app.solved()
    app.until(lambda: app.workspace.slow.budget)
    app.window.show_scene()
    app.click(app.caution("Superdirective"))
    assert "times the nominal" in app.window.scene.pages["Summary"].content.cautions.text()
    assert app.window.scene.pages["Summary"].isVisible()
    app.choose(app.group("Model and objective").solver, "paper")
    assert "gradient search" in app.banner and app.scenario.solver.method == "joint"


def test_in_a_drag_the_rates_follow_and_the_shape_catches_up(coupled):
    app, first = coupled, coupled.playback.shown.surface.control_points_m
    start = QPointF(app.user_pixel(0).toPoint())
    app.drag_user(0, (40, 15), release=False)
    app.until(
        lambda: (
            app.playback.shown.scenario == app.scenario
            and not np.array_equal(app.playback.shown.surface.control_points_m, first)
        )
    )
    shown = app.playback.shown
    assert app.playback.state is State.PREVIEW
    assert shown.arpu == evaluate(app.scenario, shown.surface.control_points_m).arpu
    app.mouse("release", app.stage, start + QPointF(40, 15))
    assert app.solved().arpu == solve(app.scenario).arpu


def test_power_and_noise_take_watts_and_dbm(app):
    controls, model, table = app.essentials, app.group("Model and objective"), app.users.model
    app.type_into(controls.power.box, "20 dBm")
    assert app.scenario.radio.power_a2 == pytest.approx(0.1 / (30 * np.pi))
    app.type_into(model.noise, "-90 dBm")
    isotropic = 2 * 120 * np.pi * 4 * np.pi / app.scenario.radio.wavelength_m**2
    assert app.scenario.radio.noise_v2_m2 == pytest.approx(1e-12 * isotropic)
    table.setData(table.index(1, NOISE), "2 pW")
    assert app.scenario.users[1].noise_v2_m2 == pytest.approx(2e-12 * isotropic)
    result = app.solved()
    assert controls.power_note.text() == "nominally 100 mW"
    assert controls.noise_note.text() == "makes the noise −90.0 dBm" and "1 pW" in model.noise_note.text()
    assert table.data(table.index(0, SINR)) == f"{10 * np.log10(result.sinr[0]):.1f}"
    app.type_into(controls.power.box, "3 furlongs")
    assert "W or dBm" in app.banner
    app.type_into(controls.frequency.box, "4.8")
    app.until(lambda: controls.noise_note.text() == "makes the noise −96.0 dBm")


def test_a_backplane_is_ticked_drawn_and_explained_and_the_rigid_rival_is_shown(open_window):
    app = open_window(scene(2, **SMALL), solved=True)
    group, closeup = app.group("Model and objective"), app.stage.closeup
    assert not app.headline.rival.isVisible() and not group.backed.isEnabled()
    app.choose(group.model, "coupled")
    result = app.solved()
    rows = {row.scheme: row.arpu for row in compare(result)}
    lost = max(rows["capa_backed"], rows["two_layers"]) - result.arpu
    assert app.headline.rival.isVisible() and app.headline.rival.value.text() == f"−{lost:.2f}"
    app.until(lambda: app.headline.split.whole)
    assert app.headline.split.text() == app.headline.split.whole

    app.click(group.backed)
    app.type_into(group.gap, "0,5")
    assert app.solved().scenario.aperture.backplane_gap_wavelengths == 0.5
    assert closeup.backplane.plate.mesh.points[:, 1] == pytest.approx(
        -1.5 * result.scenario.radio.wavelength_m
    )
    assert app.headline.rival.value.text() == app.headline.gain.value.text()
    app.choose(group.model, "paper")
    assert "Backplane gap: this model's budget" in app.banner
    app.document.edit("", users=app.document.users_with(1, position_m=(0, -9, 0)))
    assert app.solved().rates[1] == 0 and list(app.cautions()) == ["⚠ User 2 is behind the backplane."]
    app.workspace.choose(selected=1)
    field = app.analysis("Field")
    app.until(lambda: "behind the backplane" in field.readout.text())
    app.click(app.group("Model and objective").backed)
    assert app.solved().rates[1] > 0 and not closeup.backplane.plate.actor.GetVisibility()
