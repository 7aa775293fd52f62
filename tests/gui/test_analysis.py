import numpy as np
import oracle
import pytest
from driver import point_on

from fcapa_gui.views.field_plane import COARSE, FINE
from fcapa_model import radiation_pattern


def fine_map(app, panel):
    app.until(lambda: not panel.worker.busy and app.workspace.choices.field_map)
    field = app.workspace.choices.field_map
    assert field.result is app.playback.shown and field.decibels.shape == (FINE, FINE)
    return field


@pytest.mark.parametrize(
    ("plane", "streams"), [("level", "own"), ("side", "all"), ("facing", "all"), ("pair", "own")]
)
def test_the_field_at_the_user_is_that_users_power(app, plane, streams):
    app.document.edit("", users=app.document.users_with(2, polarization=[1, 0, 2]))
    app.workspace.choose(selected=2)
    result, panel = app.solved(), app.analysis("Field")
    app.choose(panel.plane, plane)
    app.choose(panel.streams, streams)
    field = fine_map(app, panel)
    distances = np.linalg.norm(field.points - app.scenario.positions_m[2], axis=-1)
    powers = np.abs(result.amplitudes[2]) ** 2
    expected = 10 * np.log10(powers[2] if streams == "own" else powers.sum())
    assert distances.min() < 1e-9 and field.decibels.flat[distances.argmin()] == pytest.approx(
        expected, abs=0.01
    )
    assert panel.readout.text().startswith(f"{expected:.1f} dB")
    if plane == "pair":
        nearest = np.linalg.norm(field.points - app.scenario.positions_m[0], axis=-1).argmin()
        assert field.decibels.flat[nearest] < expected - 20


def test_the_field_follows_a_drag_coarsely_and_the_plane_moves(app):
    panel = app.analysis("Field")
    height = fine_map(app, panel).points[0, 0, 2]
    app.drag_user(0, (12, 6), release=False)
    app.until(lambda: app.workspace.choices.field_map.result.scenario == app.scenario)
    assert (
        app.workspace.choices.field_map.decibels.shape == (COARSE, COARSE)
        and panel.readout.text() == "Preview"
    )
    app.mouse("release", app.stage, app.user_pixel(0))
    app.solved()
    app.mouse("click", panel.offset, point_on(panel.offset, 0.75))
    assert fine_map(app, panel).points[0, 0, 2] == pytest.approx(height + 5, abs=0.5)
    app.command("Analysis")
    app.until(lambda: not app.stage.world.plane.actor.GetVisibility())


def test_pattern_matrix_and_section_show_the_result(app, result):
    pattern = app.analysis("Pattern")
    app.until(lambda: not pattern.worker.busy)
    azimuth, elevation, gain = pattern.plot.table[1][1234]
    assert gain == pytest.approx(radiation_pattern(result, 0).gain_dbi(azimuth, elevation), abs=0.01)

    powers = 10 ** (app.analysis("Matrix").plot.image.image / 10)
    np.testing.assert_allclose(
        powers.diagonal() / (1 + powers.sum(axis=0) - powers.diagonal()), result.sinr, atol=1e-9
    )

    section = app.analysis("Section")
    section.position.setValue(75)
    app.choose(section.along, "z")
    app.solved()
    z, surface, base, low, high = section.plot.table[1].T / 1000
    np.testing.assert_allclose(surface, oracle.sheet(result, [0.125], z)[0].ravel(), atol=1e-9)
    np.testing.assert_allclose([base, high - low], [0.125**2 + z**2, 0 * z + result.scenario.morph_range_m])


def test_an_unserved_users_panels_say_so(app):
    app.workspace.choose(selected=7, colouring="phase")
    for name in ("Field", "Pattern"):
        panel = app.analysis(name)
        app.until(lambda panel=panel: "User 8 is not served" in panel.readout.text())
    assert app.stage.closeup.legend.title == "User 8 has no current"


def test_a_pinned_result_stays_beside_the_current_one(app, result):
    app.command("Pin result")
    app.document.edit("", aperture={"morph_range_wavelengths": 1})
    now = app.solved()
    assert app.window.scene.plots.arpu.pinned.value() == result.arpu
    panel = app.analysis("Pinned")
    cells = [panel.table.item(0, column).text() for column in (1, 2, 3)]
    assert cells == [f"{result.arpu:.2f}", f"{now.arpu:.2f}", f"−{result.arpu - now.arpu:.2f}"]
    assert panel.differences.text() == "Changed: Morphing range ξ 2 λ → 1 λ"
    app.click(panel.back)
    assert app.solved().arpu == result.arpu
