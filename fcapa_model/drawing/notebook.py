"""A figure that shows itself in a notebook, and saves for a paper. Importing this loads Matplotlib."""

from typing import Any

import matplotlib
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from ..figures import TRUETYPE, figure_file


class NotebookFigure(Figure):
    """A plain `Figure` shows only once pyplot has set up a backend, and pyplot could choose Qt."""

    def savefig(self, fname: Any, **options: Any) -> None:
        """With TrueType fonts, except into `PdfPages`, which embeds them later by the caller's settings."""
        with matplotlib.rc_context({} if isinstance(fname, PdfPages) else TRUETYPE):
            super().savefig(fname, **options)

    def _repr_png_(self) -> bytes:
        return figure_file(self, ".png", dpi=120)
