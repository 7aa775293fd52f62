"""What all Matplotlib figures share: their style, their legend and their files. It loads no Matplotlib."""

import io
import math
import textwrap
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FONT_PT = 9
TRUETYPE: Any = {"pdf.fonttype": 42, "ps.fonttype": 42}
"""Matplotlib's usual fonts are of Type 3, which IEEE's checker rejects."""
STYLE: Any = TRUETYPE | {
    "font.size": FONT_PT,
    "svg.fonttype": "none",
    "svg.hashsalt": "fcapa",
    "text.usetex": False,
    "text.parse_math": True,
}
GRID: Any = {"color": "0.88", "linewidth": 0.6}
_NO_DATE: Any = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}, ".png": {}}
_LONGEST_LABEL = 48


def text_scale(axes: "Axes") -> float:
    """The size of the axes' text ÷ `FONT_PT`. Lines and markers grow by this factor."""
    return axes.xaxis.label.get_fontproperties().get_size_in_points() / FONT_PT


def plain_text(text: str) -> str:
    """For a user's words: Matplotlib reads $ as mathematics, and hides a label that starts with _."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def add_legend(figure: "Figure", line_length: float = 2.8) -> None:
    """Of the first axes' labels, below the plots, in as many columns as fit. `line_length` is in letters."""
    handles, labels = figure.axes[0].get_legend_handles_labels()
    labels = [textwrap.fill(label.strip(), _LONGEST_LABEL) for label in labels]
    for rows in range(1, len(labels) + 1):
        columns = math.ceil(len(labels) / rows)
        legend = figure.legend(
            handles, [""] * len(labels), ncols=columns, loc="outside lower center", frameon=False,
            fontsize=8 * text_scale(figure.axes[0]), handlelength=line_length, columnspacing=1.2,
            labelspacing=0.3, borderaxespad=0.1,
        )  # fmt: skip
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)  # only now may it start with _
        if columns == 1 or legend.get_window_extent().width <= figure.bbox.width:
            return
        legend.remove()


def figure_file(figure: "Figure", suffix: str, dpi: float = 300, transparent: bool = False) -> bytes:
    """A .png, .pdf or .svg without a date. In the last two, `dpi` is only that of a map's colours."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=suffix[1:], dpi=dpi, transparent=transparent, metadata=_NO_DATE[suffix])
    return buffer.getvalue()


def shortened(name: str, longest: int) -> str:
    return name if len(name) <= longest else name[: longest - 1] + "…"
