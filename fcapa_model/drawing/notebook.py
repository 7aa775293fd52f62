"""A figure that shows itself in a notebook, and saves for a paper. Importing this loads Matplotlib."""

import io
from typing import Any

import matplotlib
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from ..studies.figures import TRUETYPE


class NotebookFigure(Figure):
    """A plain `Figure` shows only once pyplot has set up a backend, and pyplot could choose Qt."""

    def savefig(self, fname: Any, **options: Any) -> None:
        """With TrueType fonts, except into `PdfPages`, which embeds them later by the caller's settings."""
        with matplotlib.rc_context({} if isinstance(fname, PdfPages) else TRUETYPE):
            super().savefig(fname, **options)

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=120)
        return buffer.getvalue()
