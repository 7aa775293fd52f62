"""The menu bar, and the sheet of shortcuts that is made from it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QMenu, QMessageBox

from fcapa_model import __version__

from .assets import EXAMPLES
from .panels.scene_page import ANALYSES
from .panels.text_table import TextTable
from .panels.widgets import column
from .theme import THEMES
from .views.plot import Plot
from .views.stage import PRESETS

if TYPE_CHECKING:
    from .window import MainWindow

_MOUSE = (
    ("Move a user", "Drag it"),
    ("Move a user up or down", "Shift+drag"),
    ("Abandon a drag", "Esc"),
    ("Turn, pan, zoom the view", "Drag, right-drag, scroll"),
    ("Reset a view", "Double-click"),
    ("Export a plot", "Right-click it"),
)
_ABOUT = (
    f"FCAPA Studio {__version__}\n\nAn implementation of “Flexible Continuous Aperture Arrays” by "
    "K. R. R. Ranasinghe, Z. Wang, G. T. F. de Abreu and E. Björnson."
)


def add(menu: QMenu, text: str, command: Callable[[], Any], keys: str = "") -> QAction:
    action = menu.addAction(text)
    action.setShortcuts([QKeySequence(one) for one in keys.split()])
    action.triggered.connect(lambda: command())
    return action


def add_plot_exports(menu: QMenu, window: MainWindow, plot: Plot) -> None:
    add(menu, "Picture (PNG)…", partial(window.exports.plot_picture, plot))
    add(menu, "Data (CSV)…", partial(window.exports.plot_data, plot))


def build_menus(window: MainWindow) -> None:
    for title, fill in (
        ("&File", _file), ("&Edit", _edit), ("&View", _view), ("&Solver", _solver),
        ("E&xamples", _examples), ("&Help", _help),
    ):  # fmt: skip
        fill(window.menuBar().addMenu(title), window)


def _file(menu: QMenu, window: MainWindow) -> None:
    files, exports = window.files, window.exports
    add(menu, "&New", files.new, "Ctrl+N")
    add(menu, "&Open…", files.open, "Ctrl+O")
    _refilled(menu.addMenu("Open &recent"), partial(_recent, window=window))
    add(menu, "&Save", files.save, "Ctrl+S")
    add(menu, "Save &as…", files.save_as, "Ctrl+Shift+S")
    menu.addSeparator()
    add(menu, "Import &users…", files.import_users, "Ctrl+I")
    add(menu, "Import a &height map…", files.import_height_map)
    menu.addSeparator()
    add(menu, "Export &mesh…", exports.mesh, "Ctrl+E")
    more = menu.addMenu("&Export")
    add(more, "Result for NumPy (NPZ)…", partial(exports.result, ".npz"))
    add(more, "Result for MATLAB (MAT)…", partial(exports.result, ".mat"))
    add(more, "Users and rates (CSV)…", partial(exports.result, ".csv"))
    more.addSeparator()
    add(more, "Picture of the 3D view…", exports.view_picture)
    add(more, "Picture of the window…", exports.window_picture)
    add(more, "Animation of the morph (GIF)…", exports.animation)
    _refilled(more.addMenu("Plots on screen"), partial(_plots, window=window))
    menu.addSeparator()
    add(menu, "&Quit", window.close, "Ctrl+Q")


def _refilled(menu: QMenu, fill: Callable[[QMenu], None]) -> None:
    def refill() -> None:
        for old in menu.findChildren(QMenu):
            old.deleteLater()
        menu.clear()
        fill(menu)

    menu.aboutToShow.connect(refill)


def _recent(menu: QMenu, window: MainWindow) -> None:
    for path in window.preferences.recent:
        add(menu, str(path).replace("&", "&&"), partial(window.files.open, path))
    if menu.isEmpty():
        menu.addAction("No recent files").setEnabled(False)


def _plots(menu: QMenu, window: MainWindow) -> None:
    for plot in window.findChildren(Plot):
        if plot.isVisible():
            add_plot_exports(menu.addMenu(plot.name), window, plot)


def _edit(menu: QMenu, window: MainWindow) -> None:
    stack, users = window.studio.document.undo_stack, window.users
    undo, redo = stack.createUndoAction(menu, "&Undo"), stack.createRedoAction(menu, "&Redo")
    undo.setShortcut(QKeySequence("Ctrl+Z"))
    redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
    menu.addActions([undo, redo])
    menu.addSeparator()
    menu.addActions([users.add, users.remove, users.reshuffle])
    add(menu, "&Paste users", window.files.paste_users, "Ctrl+V")
    menu.addSeparator()
    add(menu, "&Copy as Python", window.exports.copy_as_python, "Ctrl+Shift+C")


def _view(menu: QMenu, window: MainWindow) -> None:
    add(menu, "Scene", window.show_scene, "F2")
    add(menu, "Studies", window.show_studies, "F3")
    menu.addSeparator()
    menu.addAction(window.scene.show_analysis)
    for name in ANALYSES:
        add(menu, f"    {name}", partial(window.show_scene, name))
    menu.addAction(window.scene.pin)
    menu.addSeparator()
    for number, preset in enumerate(PRESETS, 1):
        add(menu, f"{preset} camera", partial(window.scene.look_from, preset), f"Ctrl+{number}")
    menu.addMenu("Show on the surface").addActions(list(window.scene.overlays.values()))
    for action in window.scene.frame.enlarge.values():
        menu.addAction(action)
        action.triggered.connect(lambda: window.show_scene())
    menu.addSeparator()
    group = QActionGroup(menu)
    for name in THEMES:
        action = group.addAction(add(menu, f"{name.capitalize()} theme", partial(window.set_theme, name)))
        action.setCheckable(True)
        action.setChecked(name == window.studio.choices.theme.name)
    add(menu, "Reset layout", partial(_reset_layout, window))


def _reset_layout(window: MainWindow) -> None:
    window.studio.choose(enlarged=None)
    window.reset_layout()


def _solver(menu: QMenu, window: MainWindow) -> None:
    menu.addActions(list(window.transport.commands))
    menu.addSeparator()
    menu.addAction(window.scene.headline.morphing.freeze)


def _examples(menu: QMenu, window: MainWindow) -> None:
    for title, path in EXAMPLES.items():
        add(menu, title, partial(window.files.open, path, as_example=True))


def _help(menu: QMenu, window: MainWindow) -> None:
    add(menu, "&Shortcuts", partial(_show_shortcuts, window), "F1")
    add(menu, "&About", lambda: QMessageBox.about(window, "About", _ABOUT))


def _show_shortcuts(window: MainWindow) -> None:
    actions = [action for menu in window.menuBar().findChildren(QMenu) for action in menu.actions()]
    native = QKeySequence.SequenceFormat.NativeText
    keyed = [
        (
            action.text().replace("&", "").strip("… "),
            ", ".join(keys.toString(native) for keys in action.shortcuts()),
        )
        for action in actions
        if action.shortcuts()
    ]
    rows = [
        *_MOUSE,
        *((text.split()[0] if text.startswith(("Undo", "Redo")) else text, keys) for text, keys in keyed),
    ]
    dialog, table = QDialog(window), TextTable({"Command": "", "Mouse or keys": ""})
    table.show_rows(rows, [""] * len(rows))
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.rejected.connect(dialog.reject)
    dialog.setWindowTitle("Shortcuts")
    dialog.setLayout(column(table, buttons, margin=8))
    dialog.resize(440, 600)
    dialog.finished.connect(dialog.deleteLater)
    dialog.show()
