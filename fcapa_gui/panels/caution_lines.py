"""Two lines for warnings, each with a way out. They keep their room while empty, so the views never shift."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton, QWidget

from fcapa_model import load_scenario
from fcapa_model.geometry.limits import LIMITS

from ..assets import START
from ..state.cautions import Caution, cautions_about
from ..state.workspace import Workspace
from ..views.panel import Panel
from ..widgets.basics import column, note, row, set_colour, tooltip
from ..widgets.elided_label import ElidedLabel

_LINES = 2
_REMEDIES = {
    "serve": ("Serve everyone", "Raise the smallest rate instead, so that all users get the same."),
    "limit": ("Set limits", "Take the material limits of the opening scene."),
    "explain": ("Details", "Open Analysis ▸ Summary."),
}


class CautionLine(QWidget):
    def __init__(self, act: Callable[[str], None]) -> None:
        super().__init__()
        self.text, self.button = ElidedLabel(small=True), QToolButton(autoRaise=True)
        self._remedy = "explain"
        font = note().font()
        font.setUnderline(True)
        self.button.setFont(font)
        self.button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.button.setCursor(Qt.CursorShape.PointingHandCursor)
        self.button.clicked.connect(lambda: act(self._remedy))
        self.button.hide()
        layout = row(self.text, self.button, None)
        layout.setStretchFactor(self.text, 1000)  # up to its own width, so that the button follows it
        self.setLayout(layout)
        self.setFixedHeight(self.text.height() + 4)

    def show_caution(self, caution: Caution | None) -> None:
        self.button.setVisible(caution is not None)
        if caution is None:
            self.text.show_text("")
            return
        self._remedy = caution.remedy
        self.text.show_text(f"⚠ {caution.short}", caution.full)
        self.text.setMaximumWidth(self.text.fontMetrics().horizontalAdvance(self.text.whole) + 4)
        title, tip = _REMEDIES[caution.remedy]
        self.button.setText(title)
        self.button.setToolTip(tooltip(tip))


class CautionLines(Panel):
    def __init__(self, workspace: Workspace, show_summary: Callable[[], None]) -> None:
        super().__init__(workspace)
        self._remedies = {"serve": self._serve_everyone, "limit": self._set_limits, "explain": show_summary}
        self.lines = [CautionLine(lambda remedy: self._remedies[remedy]()) for _ in range(_LINES)]
        self.setLayout(column(*self.lines, spacing=0))

    def inputs(self) -> object:
        playback = self.workspace.playback
        return playback.shown, playback.is_current, self.workspace.slow.radiated

    def draw(self) -> None:
        playback, slow, theme = self.workspace.playback, self.workspace.slow, self.workspace.choices.theme
        cautions = cautions_about(playback.shown, slow.radiated, slow.budget) if playback.shown else []
        if len(cautions) > _LINES:
            last, more = cautions[_LINES - 1], len(cautions) - _LINES
            rest = " ".join(one.short for one in cautions[_LINES:])
            cautions[_LINES - 1] = last._replace(
                short=f"{last.short} (+{more} in Analysis)", full=f"{last.full} {rest}"
            )
        for line, caution in zip(self.lines, [*cautions, *[None] * _LINES], strict=False):
            line.show_caution(caution)
            set_colour(line.text, theme.warning if playback.is_current else theme.muted)

    def _serve_everyone(self) -> None:
        self.workspace.document.edit("Serve everyone", solver={"objective": "max_min", "method": "joint"})

    def _set_limits(self) -> None:
        opening = load_scenario(START).aperture
        limits = {key: getattr(opening, key) for key in LIMITS}
        self.workspace.document.edit("Set limits", aperture=limits, solver={"method": "joint"})
