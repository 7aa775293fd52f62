"""Colours: the two themes, each user's colour, and the colour maps."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from fcapa_model.drawing.colours import BLUE, GREY, ORANGE, colour_of_user

# From hollow to crest. It is light throughout, so that dark contours and soft shadows show on all of it.
_RELIEF = ("#3d56b2", "#3f8fd2", "#6cc6dc", "#c4ead9", "#fdf0c2", "#fbbf77", "#f08050", "#cc4140")
_OWN_MAPS = {"relief": _RELIEF, "earth": ("#1d1210", "#4f2c22", "#94573a", "#d9a877", "#fdf6e9")}
_GLOW_FROM = 0.24
"""The map "glow" is viridis from here on: no shadow would show on its darkest part."""


@dataclass(frozen=True)
class Theme:
    name: str
    window: str
    base: str
    button: str
    text: str
    muted: str
    disabled: str
    line: str
    faint: str
    accent: str
    good: str
    warning: str
    band: str
    """The limits of the band, and nothing else in the view of the surface."""


THEMES = {
    "light": Theme(
        "light",
        window="#f2f4f7",
        base="#ffffff",
        button="#f8f9fb",
        text="#1b2330",
        muted="#667085",
        disabled="#9aa4b3",
        line="#b4bdca",
        faint="#e1e6ed",
        accent=BLUE,
        good="#157f45",
        warning=ORANGE,
        band="#a8489c",
    ),
    "dark": Theme(
        "dark",
        window="#21262e",
        base="#14181e",
        button="#262c36",
        text="#e6eaf0",
        muted="#97a2b3",
        disabled="#727d8f",
        line="#525d6e",
        faint="#2c333e",
        accent="#5ea2ff",
        good="#4cc98a",
        warning="#f5a556",
        band="#d58ccb",
    ),
}


PAPER = replace(THEMES["light"], text="#000000", muted=GREY)
"""For exported pictures, whichever theme the window has."""
_DARKEST_ON_DARK = 0.32


def user_colour(index: int) -> QColor:
    return QColor(colour_of_user(index))


def legible(colour: str, theme: Theme) -> str:
    """A colour that was chosen for paper. One that a dark ground would swallow is lightened, in its hue."""
    paper = QColor(colour)
    brightness = 0.30 * paper.redF() + 0.59 * paper.greenF() + 0.11 * paper.blueF()
    if theme.name != "dark" or brightness >= _DARKEST_ON_DARK:
        return paper.name()
    # The darker it was the lighter it becomes, so that navy stays apart from blue, and black from grey.
    return QColor.fromHslF(paper.hslHueF(), paper.hslSaturationF(), 0.92 - brightness).name()


@cache
def colour_table(name: str) -> NDArray[np.uint8]:
    """(256, 4) RGBA for "glow", for one of `_OWN_MAPS` or for one of pyqtgraph's colour maps."""
    if name == "glow":
        return np.asarray(pg.colormap.get("viridis").getLookupTable(_GLOW_FROM, 1, 256, alpha=True), np.uint8)
    colours = pg.ColorMap(None, _OWN_MAPS[name]) if name in _OWN_MAPS else pg.colormap.get(name)
    return np.asarray(colours.getLookupTable(nPts=256, alpha=True), np.uint8)


def apply_theme(theme: Theme) -> None:
    """Colour the whole application. Views that paint themselves follow `Choices.theme`."""
    role, palette = QPalette.ColorRole, QPalette(QColor(theme.button), QColor(theme.window))
    for roles, colour in (
        ((role.Base, role.ToolTipBase, role.HighlightedText), theme.base),
        ((role.AlternateBase,), theme.window),
        ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText), theme.text),
        ((role.PlaceholderText,), theme.muted),
        ((role.Highlight, role.Link, role.Accent), theme.accent),
    ):
        for one in roles:
            palette.setColor(one, QColor(colour))
    for one in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, one, QColor(theme.disabled))
    if QApplication.style().name().lower() != "fusion":
        QApplication.setStyle("Fusion")
    QApplication.setPalette(palette)
    # Fusion outlines a check box in a darker shade of the window, which a dark theme cannot show.
    palette.setColor(role.Base, QColor(theme.line if theme.name == "dark" else theme.base))
    QApplication.setPalette(palette, "QCheckBox")  # type: ignore[call-overload, arg-type]
