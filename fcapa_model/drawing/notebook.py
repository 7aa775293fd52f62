"""A figure that shows itself in a notebook. Importing this loads Matplotlib."""

import io

from matplotlib.figure import Figure


class NotebookFigure(Figure):
    """A plain `Figure` shows only once pyplot has set up a backend, and pyplot could choose Qt."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=120)
        return buffer.getvalue()
