import io
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pypdfium2
import pytest
import pyvista
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from oracle import at, scene

from fcapa_model import InputError, drawing, save_mesh, solve
from fcapa_model.studies import Outcome, Study


@pytest.fixture(scope="module")
def oblong():
    users = at((4, 16, 1), name="$\\bad$") + at((-2, 25, 3), weight=2)
    return solve(scene(users=users, size_x_m=0.7, shape="saddle"))


def test_the_mesh_is_the_exported_one_with_its_heights(oblong, tmp_path):
    mesh = drawing.to_pyvista(oblong, unit="mm", resolution=65)
    save_mesh(oblong, tmp_path / "a.vtp", resolution=65)
    saved = pyvista.read(tmp_path / "a.vtp")
    assert np.array_equal(mesh.points, saved.points) and np.array_equal(mesh.faces, saved.faces)
    for name in saved.point_data:
        assert np.array_equal(mesh[name], saved[name])
    x, y, z = np.array(mesh.points).T
    assert np.allclose(mesh["height"], y) and np.allclose(y - mesh["displacement"], (x**2 - z**2) / 1000)
    assert drawing.to_pyvista(oblong).area == pytest.approx(oblong.stretch * 0.35, rel=0.01)


def test_maps_have_x_to_the_right_and_z_up(oblong):
    x, z = 0.35, -0.25
    for figure, expected in (
        (drawing.plot_surface(oblong), 1000 * oblong.surface.heights([x], [z]).item()),
        (drawing.plot_current(oblong), np.linalg.norm(oblong.currents(x, z))),
        (drawing.plot_current(oblong, 0), abs(oblong.currents(x, z)[0])),
    ):
        assert figure.axes[0].collections[0].get_array()[0, -1] == pytest.approx(expected)
        assert figure.axes[0].get_xlim() == (-x, x)
        assert figure._repr_png_().startswith(b"\x89PNG")


def test_rates_and_convergence_go_into_given_axes(oblong):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert drawing.plot_rates(oblong, axes=left) is drawing.plot_convergence(oblong, axes=right) is figure
    figure.draw_without_rendering()  # the name would fail as mathematics
    assert [bar.get_height() for bar in left.patches] == oblong.rates.tolist()
    arpu, weighted = right.lines
    assert list(arpu.get_ydata()) == [step.arpu for step in oblong.history]
    assert list(weighted.get_ydata()) == [step.weighted_rate for step in oblong.history]


def test_convergence_marks_the_jumps(result):
    history = list(result.history)
    history[2] = replace(history[2], jump="users")
    axes = drawing.plot_convergence(replace(result, history=tuple(history))).axes[0]
    marked = {marks.get_label(): marks.get_offsets().tolist() for marks in axes.collections}
    assert marked == {
        "New start": [[result.iterations, history[-1].arpu]],
        "Other users": [[2, history[2].arpu]],
    }
    assert [text.get_text() for text in axes.get_legend().get_texts()] == list(marked)


def test_a_studys_legend_shows_any_name():
    def _mine(scenario):
        return solve(scenario)

    study = Study(name="morph", values=[1], schemes=[_mine], drops=2)
    figure = drawing.plot_study(study, [Outcome(1.0, drop, "_mine", 4.0 + drop, 1.0) for drop in range(2)])
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["_mine"]
    assert list(figure.axes[0].lines[0].get_ydata()) == [4.5]
    with pytest.raises(InputError, match="not one of this study's"):
        drawing.plot_study(study, [Outcome(1.0, 0, "capa", 4.0, 1.0)])


def test_figures_are_saved_without_type_3_fonts(oblong):
    study = Study(name="morph", values=[1], schemes=["capa"], drops=1)
    rates = drawing.plot_rates(oblong)
    for figure in (rates, drawing.plot_study(study, [Outcome(1.0, 0, "capa", 4.0, 1.0)])):
        file = io.BytesIO()
        figure.savefig(file, format="pdf")
        assert b"/Type3" not in file.getvalue() and b"/FontFile2" in file.getvalue()
    with PdfPages(file := io.BytesIO()) as pages:
        pages.savefig(rates)
    assert "Rate (bit/s/Hz)" in pypdfium2.PdfDocument(file.getvalue())[0].get_textpage().get_text_bounded()


def test_bad_arguments_are_refused(oblong):
    with pytest.raises(InputError, match="not Scenario"):
        drawing.plot_surface(oblong.scenario)
    with pytest.raises(InputError, match="from 0 to 1"):
        drawing.plot_current(oblong, 2)
    with pytest.raises(InputError, match="unit"):
        drawing.to_pyvista(oblong, unit="yard")


def test_importing_loads_no_graphics_library():
    code = "import sys, fcapa_model.drawing; print(*{'matplotlib', 'pyvista', 'PySide6'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_the_currents_colours_show_the_bulk_and_not_the_rim():
    result = solve(scene(2, model="coupled", size_x_m=0.25, size_z_m=0.25, morph_range_wavelengths=0))
    picture = drawing.plot_current(result).axes[0].collections[0]
    values, (low, high) = np.asarray(picture.get_array()), picture.get_clim()
    assert values.max() > 3 * high and picture.colorbar.extend == "both"
    shares = np.histogram(values.clip(low, high), 4, (low, high))[0] / values.size
    assert shares.min() > 0.05 and "uniform" not in picture.colorbar.ax.get_ylabel()

    in_db = drawing.plot_current(result, decibels=True).axes[0].collections[0]
    np.testing.assert_allclose(in_db.get_array(), 20 * np.log10(values))
    assert in_db.get_clim() == pytest.approx(20 * np.log10([low, high]))
    assert drawing.plot_current(result, limits=(0, 3)).axes[0].collections[0].get_clim() == (0, 3)
    with pytest.raises(InputError, match="limits: must be two numbers, the lower first"):
        drawing.plot_current(result, limits=(3, 0))


@pytest.mark.parametrize("decibels", [False, True])
def test_a_nearly_uniform_current_is_called_so(decibels):
    result = solve(scene(users=at((3, 20, 2))))
    picture = drawing.plot_current(result, decibels=decibels).axes[0].collections[0]
    assert "Nearly uniform" in picture.colorbar.ax.get_ylabel()
