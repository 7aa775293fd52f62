"""Exported figures, read back from their files."""

import io
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pyqtgraph as pg
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from PIL import Image
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtTest import QTest
from scipy.ndimage import label, uniform_filter
from scipy.spatial import KDTree

from fcapa_gui.pictures import view_picture
from fcapa_gui.pictures.animation import gif_of, meaningful_colours
from fcapa_gui.pictures.page import Page, page_in_pixels
from fcapa_gui.pictures.plot_figure import plot_figure, plot_file
from fcapa_gui.pictures.subjects import ViewSubject
from fcapa_gui.pictures.view_picture import view_file, view_image
from fcapa_gui.shell.screenshots import picture_of
from fcapa_gui.theme import THEMES, colour_table, user_colour
from fcapa_gui.views.plots.plot import Plot
from fcapa_gui.views.plots.study_plot import StudyPlot
from fcapa_gui.views.scene.panes import ExportLayout
from fcapa_model import InputError
from fcapa_model.drawing import plot_rates
from fcapa_model.studies import Study, run_study, summarize
from fcapa_model.studies.curves import draw_study

COLUMN = Page(3.5, 2.6, dpi=120, font_pt=8)
NAME = "$x_1$ <b>"


def svg_texts(data):
    return ["".join(text.itertext()) for text in ElementTree.fromstring(data).findall(".//{*}text")]


def pdf_size_and_text(data):
    with pypdfium2.PdfDocument(data) as document:
        return document[0].get_size(), "".join(document[0].get_textpage().get_text_range().split())


def pixels(app, view, page=COLUMN):
    return np.asarray(view_image(app.stage, view, page), int)


def mapped(app, name):
    panel = app.analysis(name)
    app.until(lambda: panel.plot.table[0] and not panel.worker.busy)
    return panel.plot


def test_a_view_is_the_same_whatever_the_theme_the_selection_and_the_window(app):
    first = {view: pixels(app, view) for view in ("surface", "users")}
    assert first["surface"].shape == (312, 420, 3) and (first["surface"][-1, 0] == 255).all()
    app.command("Dark theme")
    app.workspace.choose(selected=3)
    app.analysis("Section")
    app.solved()
    on_screen = picture_of(app.stage)
    for view, before in first.items():
        assert np.array_equal(pixels(app, view), before)
    assert picture_of(app.stage) == on_screen
    texts = "".join(svg_texts(view_file(app.stage, "users", COLUMN, ".svg")))
    assert "User 1" in texts and "drag" not in texts and "Surface" not in texts


def test_a_views_tiles_transparency_title_range_and_zoom(app, monkeypatch):
    white = pixels(app, "surface")
    clear = view_image(app.stage, "surface", replace(COLUMN, transparent=True))
    assert clear.getpixel((0, 0))[3] == 0 and clear.getpixel((180, 160))[3] == 255
    on_white = Image.alpha_composite(Image.new("RGBA", clear.size, "white"), clear).convert("RGB")
    assert np.abs(np.asarray(on_white, int) - white).max() <= 4

    monkeypatch.setattr(view_picture, "_TILE_PX", 130)
    assert (np.abs(pixels(app, "surface") - white).max(axis=-1) > 30).mean() < 0.002
    monkeypatch.undo()

    size, text = pdf_size_and_text(view_file(app.stage, "surface", COLUMN, ".pdf"))
    assert size == pytest.approx((252, 187), abs=1) and "ARPU" in text and "Current|J|(A/m)" in text
    assert "Linesofequalheight" in text
    ranged = replace(COLUMN, titled=False, colour_range=(4000, 5000))
    texts = svg_texts(view_file(app.stage, "surface", ranged, ".svg"))
    assert "5000" in texts and "ARPU" not in "".join(texts)
    red, _, blue = np.median(pixels(app, "surface", ranged)[140:170, 160:200], axis=(0, 1))
    assert blue > 2 * red, "all of the sheet is below the range"

    camera, spot = app.stage.closeup.camera, np.array([0.2, 0.1, 0.2])
    camera.zoom(6, QPointF(*camera.project(spot)))
    camera.pan(camera.rect.center() - QPointF(*camera.project(spot)))
    with app.stage.exporting(ExportLayout(QRectF(0, 0, 400, 300), 2.0, True, None), enlarged="surface"):
        assert (camera.rect.center() - QPointF(*camera.project(spot))).manhattanLength() < 25


@pytest.mark.parametrize("panel", ["Field", "Pattern"])
def test_the_colour_range_acts_on_whatever_is_shown_among_the_users(app, panel):
    mapped(app, panel)
    app.until(lambda: app.workspace.choices.scene_legend)
    on_screen, ranged = app.workspace.choices.scene_legend, replace(COLUMN, colour_range=(400, 500))
    assert "500" in svg_texts(view_file(app.stage, "users", ranged, ".svg"))
    assert (np.abs(pixels(app, "users", ranged) - pixels(app, "users")).max(axis=-1) > 30).sum() > 20
    assert "500" not in svg_texts(view_file(app.stage, "users", replace(ranged, colour_range=None), ".svg"))
    assert app.workspace.choices.scene_legend == on_screen


@pytest.mark.parametrize("size", [(100, 100), (100, 1500), (2100, 101)])
def test_any_size_is_met_exactly(app, size):
    page = page_in_pixels(*size)
    assert view_image(app.stage, None, replace(page, font_pt=24)).size == size
    assert Image.open(io.BytesIO(plot_file(app.window.scene.plots.arpu, page, ".png"))).size == size


def test_every_plot_has_its_data_and_real_text_on_white(app, result):
    app.command("Dark theme")
    app.document.edit("", users=app.document.users_with(0, name=NAME))
    app.solved()
    app.command("Pin result")
    app.solved()
    live = app.window.scene.plots
    axes = plot_figure(live.arpu, COLUMN).axes[0]
    np.testing.assert_allclose(axes.lines[0].get_ydata(), [row[1] for row in live.arpu.table[1]])
    assert to_hex(axes.lines[0].get_color()) == THEMES["light"].accent
    assert all(0.5 <= line.get_linewidth() <= 1.5 for line in axes.lines)
    for figure in (plot_figure(live.rates, COLUMN), plot_rates(result)):
        bars = figure.axes[0].patches
        np.testing.assert_allclose([bar.get_height() for bar in bars], result.rates)
        assert [to_hex(bar.get_facecolor()) for bar in bars] == [user_colour(k).name() for k in range(8)]
    assert {"Pinned", "Not served"} <= set(svg_texts(plot_file(live.rates, COLUMN, ".svg")))
    assert {"Pinned", "Flat, rigid", "New start"} <= set(svg_texts(plot_file(live.arpu, COLUMN, ".svg")))
    assert b"/Type3" not in (pdf := plot_file(live.convergence, COLUMN, ".pdf")) and b"/FontFile2" in pdf
    axes = plot_figure(live.convergence, COLUMN).axes[0]
    np.testing.assert_allclose(axes.lines[0].get_xydata()[1:], live.convergence.table[1], atol=1e-9)
    np.testing.assert_allclose(np.log10(axes.get_ylim()), live.convergence.plotItem.vb.viewRange()[1])
    assert axes.collections[0].get_offsets()[:, 0].tolist() == [result.iterations]
    with pytest.raises(InputError, match="smaller font"):
        plot_file(live.arpu, Page(1, 1, font_pt=24), ".pdf")

    for name in app.window.scene.pages:
        panel = app.analysis(name)
        app.until(lambda panel=panel: not hasattr(panel, "worker") or not panel.worker.busy)
        for plot in [plot for plot in panel.findChildren(Plot) if plot.isVisible()]:
            size, text = pdf_size_and_text(plot_file(plot, COLUMN, ".pdf"))
            assert size == pytest.approx((252, 187.2), abs=0.1)
            assert plot.getAxis("bottom").labelText.replace(" ", "") in text

    field = mapped(app, "Field")
    assert any(NAME in text for text in svg_texts(plot_file(field, COLUMN, ".svg")))
    assert field.name not in svg_texts(plot_file(field, replace(COLUMN, titled=False), ".svg"))
    image = plot_figure(field, replace(COLUMN, colour_range=(-3, 7))).axes[0].collections[0]
    assert image.get_clim() == (-3, 7)
    np.testing.assert_array_equal(
        image.get_array().filled(np.nan), app.workspace.choices.field_map.decibels.T
    )
    for transparent, corner in ((False, 255), (True, 0)):
        picture = Image.open(io.BytesIO(plot_file(field, replace(COLUMN, transparent=transparent), ".png")))
        assert picture.getpixel((0, 0)) == (255, 255, 255, corner)


def test_a_zoomed_map_keeps_its_range_and_its_users_on_paper(app):
    plot, positions = mapped(app, "Field"), app.scenario.positions_m[:, :2]
    plot.zoom = np.column_stack([positions[0] - 4, positions[0] + 4])
    plot.zoomed.emit()
    app.until(lambda: np.ptp(plot.table[1][:, 0]) < 9 and not app.analysis("Field").worker.busy)
    axes, (low, high) = plot_figure(plot, COLUMN).axes[0], np.transpose(plot.plotItem.vb.viewRange())
    np.testing.assert_allclose([axes.get_xlim(), axes.get_ylim()], np.transpose([low, high]))
    inside, marks = ((low <= positions) & (positions <= high)).all(axis=1), axes.collections[-1]
    assert 0 < inside.sum() < 8
    np.testing.assert_allclose(np.sort(marks.get_offsets(), axis=0), np.sort(positions[inside], axis=0))
    assert to_hex(marks.get_facecolors()[-1]) == user_colour(0).name()
    numbers = [tag.toPlainText() for tag in plot.users.tags if tag.isVisible()]
    assert [text.get_text() for text in axes.texts] == numbers and "1" in numbers

    matrix = mapped(app, "Matrix")
    axes = plot_figure(matrix, COLUMN).axes[0]
    assert axes.get_ylim() == (8.5, 0.5) and [n for n in axes.get_xticks() if 1 <= n <= 8] == [*range(1, 9)]
    matrix.show_nothing()
    with pytest.raises(InputError, match="nothing to export"):
        plot_file(matrix, COLUMN, ".png")


def test_a_scheme_has_one_colour_on_screen_and_on_paper(qtbot):
    study = Study(name="power", values=[0.1, 1], schemes=["mimo", "capa"], drops=1)
    points = summarize(study, run_study(study, workers=1))
    draw_study(published := Figure(), study, points)
    colours = [to_hex(line.get_color()) for line in published.axes[0].lines]
    qtbot.addWidget(plot := StudyPlot())
    for theme in THEMES.values():
        plot.restyle(theme)
        plot.show_points(study, points, "arpu")
        assert [to_hex(line.get_color()) for line in plot_figure(plot, COLUMN).axes[0].lines] == colours
        pens = [
            item.opts["pen"].color() for item in plot.listDataItems() if isinstance(item, pg.PlotDataItem)
        ]
        if theme.name == "light":
            assert [pen.name() for pen in pens] == colours
        else:
            assert min(pen.lightness() for pen in pens) > 80

    with qtbot.waitExposed(plot):
        plot.show()
    QTest.mouseClick(
        plot.viewport(), Qt.MouseButton.LeftButton, pos=plot.mapFromScene(plot.legend_row(0).center())
    )
    figure = plot_figure(plot, COLUMN)
    assert [to_hex(line.get_color()) for line in figure.axes[0].lines] == colours[1:]
    assert [text.get_text() for text in figure.legends[0].get_texts()] == [study.label("capa")]


def test_a_gif_keeps_the_users_colours_and_a_smooth_bar(app):
    app.workspace.choose(overlays=app.workspace.choices.overlays - {"height_map"})
    subject = ViewSubject(app.stage, None)
    frame = view_image(app.stage, None, replace(page_in_pixels(1000, 500), font_pt=7))
    kept = meaningful_colours(8, subject.legends)
    with Image.open(io.BytesIO(gif_of([frame], 100, kept))) as animation:
        after, before = np.asarray(animation.convert("RGB"), int), np.asarray(frame, int)
    assert (after[0, 0] == 255).all() and np.abs(after - before).max() < 25
    on_bar = KDTree(colour_table("glow")[:, :3]).query(before, p=np.inf)[0] <= 1
    patches = label(on_bar)[0]  # the sheet has such pixels too, in smaller patches
    bar = patches == np.bincount(patches.ravel())[1:].argmax() + 1
    assert np.abs(after - before)[bar].max() <= 4 and len(np.unique(after[bar], axis=0)) > 100


def test_a_gifs_shaded_sheet_has_no_bands(app):
    frame = view_image(app.stage, "surface", page_in_pixels(640, 480))
    kept = meaningful_colours(8, ViewSubject(app.stage, "surface").legends)
    with Image.open(io.BytesIO(gif_of([frame], 100, kept))) as animation:
        errors = np.asarray(animation.convert("RGB"), float) - np.asarray(frame, float)
    seen = np.abs(uniform_filter(errors, (4, 4, 1))).max(axis=-1)[120:330, 150:330]
    assert np.percentile(seen, 99) < 4


def test_both_views_get_room_in_one_column(app, answers, tmp_path):
    answers.append(tmp_path / "both.png")
    app.when_asked(lambda dialog: app.choose(dialog.view, 2))
    app.command("Picture of the 3D view")
    with Image.open(tmp_path / "both.png") as picture:
        assert picture.size == (2100, 3165)


def test_the_dialog_previews_what_it_writes_and_refuses_a_falling_range(app, answers, tmp_path):
    plot, exports = mapped(app, "Matrix"), app.window.exports

    def choose(dialog):
        app.choose(dialog.format, ".svg")
        app.choose(dialog.sizing, "page")
        dialog.titled.click()
        dialog.as_on_screen.click()
        dialog.low.setValue(700)
        app.until(lambda: "must rise" in dialog.preview.message)
        assert not dialog.export.isEnabled()
        dialog.high.setValue(900)
        app.until(dialog.export.isEnabled)
        preview = dialog.preview.picture
        assert preview.width() / preview.height() == pytest.approx(1.819, abs=0.01)

    answers.append(tmp_path / "a.svg")
    app.when_asked(choose)
    exports.plot_picture(plot)
    data = (tmp_path / "a.svg").read_bytes()
    assert {"700", "900"} <= set(svg_texts(data)) and plot.name not in svg_texts(data)
    assert float(ElementTree.fromstring(data).get("width")[:-2]) == pytest.approx(181.9 / 25.4 * 72, abs=0.2)

    answers.append(tmp_path / "b.svg")
    app.when_asked(lambda dialog: app.choose(dialog.view, 1))
    app.command("Picture of the 3D view")
    assert "Aperture" in svg_texts((tmp_path / "b.svg").read_bytes())
    assert exports.picture_dialog.page().colour_range is None

    app.document.edit("", radio={"power_a2": 1})
    exports.plot_picture(plot)
    assert "once it is solved" in app.banner
