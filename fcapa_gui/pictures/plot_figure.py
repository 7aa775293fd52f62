"""A plot's drawing on a page, with its title and its legend. Importing this loads Matplotlib."""

import warnings

import matplotlib.style
from matplotlib.figure import Figure

from fcapa_model import InputError
from fcapa_model.figures import FONT_PT, STYLE, add_legend, figure_file, plain_text

from ..views.plots.plot import Plot
from .page import Page

_VECTOR_DPI = 300
"""Of a map's picture inside a PDF or an SVG."""
_NO_OFFSET = {"axes.formatter.useoffset": False}


def plot_file(plot: Plot, page: Page, suffix: str) -> bytes:
    """The contents of a .png, .pdf or .svg."""
    dpi = page.dpi if suffix == ".png" else _VECTOR_DPI
    lines = ("axes.linewidth", "xtick.major.width", "ytick.major.width")
    style = dict.fromkeys(lines, 0.8 * page.font_pt / FONT_PT) | {"font.size": page.font_pt}
    # From Matplotlib's defaults, whatever the user's own settings file says.
    with matplotlib.style.context(["default", STYLE, _NO_OFFSET, style]), warnings.catch_warnings():
        # The preview shows a letter that the font lacks as a box.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        warnings.filterwarnings("error", "constrained_layout not applied")
        try:
            return figure_file(plot_figure(plot, page), suffix, dpi, page.transparent)
        except UserWarning:
            raise InputError("The text leaves no room for the plot; choose a smaller font.") from None


def plot_figure(plot: Plot, page: Page) -> Figure:
    """At the page's size, in the style that is in force."""
    if not plot.table[0]:
        raise InputError(f"{plot.name}: there is nothing to export yet")
    # Matplotlib rounds a size down to whole pixels.
    width, height = ((side + 1e-3) / page.dpi for side in page.pixels)
    figure = Figure((width, height), layout="constrained")
    plot.draw_on(axes := figure.add_subplot(), page.colour_range)
    if page.titled:
        # A map's heading is the label of its colour bar.
        title = plot.name if plot.colour_range else plot.heading or plot.name
        axes.set_title(plain_text(title), fontsize="medium", wrap=True)
    add_legend(figure)
    return figure
