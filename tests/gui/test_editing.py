import numpy as np
import oracle
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractSlider, QAbstractSpinBox, QApplication, QComboBox, QLabel

from fcapa_gui.panels import user_model
from fcapa_gui.panels.scene_page import ANALYSES
from fcapa_gui.theme import user_colour
from fcapa_gui.views.colouring import COLOURINGS


def test_every_control_edits_its_field(app):
    controls, sheet = app.essentials, app.group("Sheet")
    model, limits = app.group("Model and objective"), app.group("Material limits")
    for box, text in (
        (controls.morph.box, "1,5"),
        (controls.power.box, "2e-3"),
        (controls.frequency.box, "3.5"),
        (sheet.size_x.box, "0.4"),
        (model.noise, "0.01"),
        (sheet.curvature, "-0.5"),
        (sheet.control_points, "6"),
    ):
        app.type_into(box, text)
    assert app.scenario.aperture.size_z_m == 0.4
    QTest.keyClick(sheet.square, Qt.Key.Key_Space)
    app.type_into(sheet.size_z.box, "0.3")
    app.choose(sheet.shape, "saddle")
    for key, text in (("max_slope", "2"), ("max_stretch", "1.3")):
        check, box = limits.rows[key]
        QTest.keyClick(check, Qt.Key.Key_Space)
        app.until(box.isEnabled)
        app.type_into(box, text)
    assert app.solved().scenario == oracle.scene(
        radio={"power_a2": 2e-3, "frequency_hz": 3.5e9, "noise_v2_m2": 0.01},
        morph_range_wavelengths=1.5,
        size_x_m=0.4,
        size_z_m=0.3,
        curvature_per_m=-0.5,
        control_points=6,
        shape="saddle",
        max_slope=2,
        max_stretch=1.3,
    )


def test_a_refused_value_snaps_back_and_leaves_the_scene(app):
    sheet, before = app.group("Sheet"), app.playback.shown
    app.type_into(sheet.size_x.box, "0")
    app.until(lambda: "Size along x: must be at least" in app.banner)
    assert sheet.size_x.box.text() == "0.5 m" and app.playback.shown is before and app.playback.is_current
    app.choose(app.group("Model and objective").solver, "paper")
    assert app.solved().iterations == 20
    check = app.group("Material limits").rows["max_slope"][0]
    QTest.keyClick(check, Qt.Key.Key_Space)
    assert "Slope limit: Algorithm 1 has no material limits" in app.banner and not check.isChecked()


def test_a_typed_unit_is_converted_or_refused_and_undo_works_from_the_box(app):
    controls = app.essentials
    app.type_into(app.group("Sheet").size_x.box, "20 cm")
    app.type_into(controls.frequency.box, "900mhz")
    assert (app.scenario.aperture.size_x_m, app.scenario.radio.frequency_hz) == (0.2, 900e6)
    app.type_into(controls.power.box, "20 V")
    assert "'20 V' is not a number in A²" in app.banner and controls.power.box.text() == "0.1 A²"
    app.until(app.window.isActiveWindow)
    QTest.keyClick(app.window.windowHandle(), Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert app.solved().scenario.radio.frequency_hz == 2.4e9


def test_a_long_name_does_not_push_a_map_out_of_its_panel(app):
    app.document.edit("", users=app.document.users_with(0, name="A very long name " * 8))
    app.solved()
    pattern = app.analysis("Pattern")
    app.until(lambda: pattern.readout.text().startswith("Peak"))
    assert pattern.plot.plotItem.width() <= pattern.plot.width()


def test_visiting_a_box_does_not_round_its_value(app):
    app.document.edit("", aperture={"size_x_m": 0.05**0.5, "size_z_m": 0.05**0.5})
    app.solved()
    QTest.keyClick(app.group("Sheet").size_x.box, Qt.Key.Key_Return)
    assert app.scenario.aperture.size_x_m == 0.05**0.5


def test_the_table_edits_users_and_shows_their_rates(app):
    table, model = app.users.table, app.users.model
    assert model.index(7, user_model.RATE).data() == "not served"
    for column, text in (
        (0, "Ann"),
        (user_model.X, "-1,25"),
        (user_model.WEIGHT, "3"),
        (user_model.POLARIZATION, "1 0 1"),
        (user_model.NOISE, "0.1"),
    ):
        table.setCurrentIndex(model.index(1, column))
        table.edit(table.currentIndex())
        app.type_into(table.indexWidget(table.currentIndex()), text)
        app.until(lambda: table.state() == table.State.NoState)
    assert app.scenario.users[1].model_dump() == {
        "name": "Ann",
        "position_m": (-1.25, 27.199, 4.128),
        "weight": 3,
        "polarization": (1, 0, 1),
        "noise_v2_m2": 0.1,
    }
    result = app.solved()
    assert model.index(1, user_model.RATE).data() == f"{result.rates[1]:.2f}"
    mark = model.index(1, 0).data(Qt.ItemDataRole.DecorationRole).pixmap(10, 10).toImage()
    assert mark.pixelColor(5, 5) == user_colour(1)
    assert app.window.scene.plots.rates.bars.opts["brushes"][1] == user_colour(1)
    for text, cause in (("abc", "not a number"), ("-1", "must be at least 0")):
        assert not model.setData(model.index(1, user_model.WEIGHT), text) and cause in app.banner
    assert app.playback.shown is result


def test_add_remove_and_reshuffle(app):
    before = app.scenario.users
    app.command("Add user")
    assert len(app.solved().rates) == 9 == app.users.model.rowCount() and app.workspace.selected == 8
    app.command("Remove")
    assert app.solved().scenario.users == before
    app.command("Reshuffle")
    assert (app.solved().scenario.positions_m != oracle.scene().positions_m).any(axis=1).all()


@pytest.mark.parametrize("kind", ["current", "user", "phase", "displacement", "slope", "bend"])
def test_the_colours_are_the_results_own_values(app, kind):
    app.workspace.choose(selected=2)
    app.command(COLOURINGS[kind])
    result = app.solved()
    u, v = oracle.fine_grid(result, 96)
    currents, (heights, *slopes) = result.currents(u, v), oracle.sheet(result, u, v)
    expected = {
        "current": np.sqrt((np.abs(currents) ** 2).sum(axis=-1)),
        "user": np.abs(currents[..., 2]),
        "phase": np.degrees(np.angle(currents[..., 2])),
        "displacement": 1000 * (heights - u[:, None] ** 2 - v**2),
        "slope": np.hypot(*slopes),
        "bend": 1000 / result.surface.curvatures(u, v),
    }[kind]
    np.testing.assert_allclose(app.stage.closeup.surface.mesh["values"], expected.ravel(), atol=1e-3)
    assert app.stage.closeup.surface.mapper.GetScalarRange() == app.stage.closeup.legend.limits


@pytest.mark.parametrize("name", ["<b>x</b>", "$a^$", "=1+1"])
def test_a_name_stays_text(app, name):
    app.document.edit("", users=app.document.users_with(0, name=name))
    pattern = app.analysis("Pattern")
    app.until(lambda: pattern.readout.text().startswith("Peak") and app.playback.is_current)
    assert pattern.plot.plotItem.titleLabel.item.toPlainText() == f"Gain (dBi), {name}"
    assert app.users.model.index(0, 0).data() == name
    assert "<b>" not in app.users.model.index(0, 0).data(Qt.ItemDataRole.ToolTipRole)
    app.document.edit("", users=app.document.users_with(0, position_m=[0, 0, 0]))
    assert name in app.banner
    assert all(label.textFormat() == Qt.TextFormat.PlainText for label in app.window.findChildren(QLabel))


@pytest.mark.parametrize("power", [0.1, 1e-30])
def test_everything_fits_1280_by_720_and_every_input_has_a_tooltip(app, power):
    app.document.edit("", radio={"power_a2": power})
    for name in ANALYSES:
        app.analysis(name)
    for title in app.window.sidebar.folds:
        app.group(title)
    app.solved()
    app.window.show_studies()
    assert app.window.minimumSizeHint().width() <= 1280 and app.window.minimumSizeHint().height() <= 640
    app.window.show_scene()
    QApplication.processEvents()  # Qt lays a changed label out later
    for label in app.window.findChildren(QLabel):
        if label.isVisible() and not label.wordWrap():
            assert label.sizeHint().width() <= label.width(), label.text()
    inputs = [
        one
        for kind in (QAbstractSpinBox, QComboBox, QAbstractSlider)
        for one in app.window.findChildren(kind)
    ]
    assert all(one.toolTip() for one in inputs if not one.inherits("QScrollBar"))
