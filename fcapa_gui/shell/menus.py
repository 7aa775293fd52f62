"""The menu bar, and the sheet of shortcuts that is made from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtGui import QActionGroup, QKeySequence
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QMainWindow, QMenu, QMessageBox

from fcapa_model import __version__

from ..assets import EXAMPLE_NOTES, EXAMPLES
from ..panels.scene_page import ANALYSES, ScenePage
from ..panels.sidebar import Sidebar
from ..panels.transport import Transport
from ..state.playback import DEFAULT_PACE
from ..state.workspace import Workspace
from ..theme import THEMES
from ..views.plots.plot import Plot
from ..widgets.basics import column, make_action
from ..widgets.table_exports import TableExports
from ..widgets.text_table import TextTable
from .export_commands import ExportCommands
from .file_commands import FileCommands
from .preferences import Preferences

_PACES = (1, 2, 4, 8, 15, 30, 60)
"""Iterations a second."""
_ABOUT = (
    f"FCAPA Studio {__version__}\n\nAn implementation of “Flexible Continuous Aperture Arrays” by "
    "K. R. R. Ranasinghe, Z. Wang, G. T. F. de Abreu and E. Björnson."
)
_MOUSE = (
    ("Move a user", "Drag it"),
    ("Move a user up or down", "Shift+drag"),
    ("Abandon a drag", "Esc"),
    ("Turn, pan, zoom the view", "Drag, right-drag, scroll"),
    ("Change the colours and their scale", "Click the colour bar"),
    ("Reset a view", "Double-click"),
    ("Export a plot or a table", "Right-click it"),
    ("Copy a whole table", "Ctrl+A, Ctrl+C"),
)


@dataclass(frozen=True)
class WindowParts:
    """What the menus act on."""

    window: QMainWindow
    workspace: Workspace
    preferences: Preferences
    files: FileCommands
    exports: ExportCommands
    sidebar: Sidebar
    scene: ScenePage
    transport: Transport
    show_scene: Callable[[], None]
    show_analysis: Callable[..., None]
    show_studies: Callable[[], None]
    show_stage: Callable[[], None]
    set_theme: Callable[[str], None]
    reset_layout: Callable[[], None]


def add(menu: QMenu, text: str, command: Callable[[], Any], keys: str = "", tip: str = "") -> None:
    menu.addAction(make_action(menu, text, command, keys, tip))


def _add_options(menu: QMenu, titles: Mapping[Any, str], choose: Callable[[Any], None], first: Any) -> None:
    """Entries of which just one is ticked."""
    group = QActionGroup(menu)
    for key, title in titles.items():
        action = group.addAction(make_action(menu, title, partial(choose, key)))
        action.setCheckable(True)
        action.setChecked(key == first)
    menu.addActions(group.actions())


def add_plot_exports(menu: QMenu, exports: ExportCommands, plot: Plot) -> None:
    add(menu, "Picture (PNG, PDF, SVG)…", partial(exports.plot_picture, plot))
    add(menu, "Data (CSV)…", partial(exports.plot_data, plot))


def build_menus(parts: WindowParts) -> None:
    for title, fill in (
        ("&File", _file), ("&Edit", _edit), ("&View", _view), ("&Solver", _solver),
        ("E&xamples", _examples), ("&Help", _help),
    ):  # fmt: skip
        fill(parts.window.menuBar().addMenu(title), parts)


def _file(menu: QMenu, parts: WindowParts) -> None:
    files, exports = parts.files, parts.exports
    add(menu, "&New", files.new, "Ctrl+N")
    add(menu, "&Open…", files.open, "Ctrl+O")
    _refilled(menu.addMenu("Open &recent"), partial(_recent, parts=parts))
    add(menu, "&Save", files.save, "Ctrl+S")
    add(menu, "Save &as…", files.save_as, "Ctrl+Shift+S")
    menu.addSeparator()
    add(menu, "Import &users…", files.import_users, "Ctrl+I")
    add(menu, "Import &paths…", files.import_paths)
    add(menu, "Import a &height map…", files.import_height_map)
    menu.addSeparator()
    add(menu, "Export &mesh…", exports.mesh, "Ctrl+E")
    more = menu.addMenu("&Export")
    add(more, "Result for NumPy (NPZ)…", partial(exports.result, ".npz"))
    add(more, "Result for MATLAB (MAT)…", partial(exports.result, ".mat"))
    add(more, "Users and rates (CSV)…", partial(exports.result, ".csv"))
    add(more, "Users' own paths (CSV)…", exports.paths)
    add(more, "Short dipoles (CSV)…", exports.dipoles)
    more.addSeparator()
    add(more, "Picture of the 3D view…", exports.view_picture, "Ctrl+Shift+E")
    add(more, "Picture of the window…", exports.window_picture)
    add(more, "Animation of the morph (GIF)…", exports.animation)
    _refilled(more.addMenu("Plots on screen"), partial(_plots, parts=parts))
    _refilled(more.addMenu("Tables on screen"), partial(_tables, parts=parts))
    menu.addSeparator()
    add(menu, "&Quit", parts.window.close, "Ctrl+Q")


def _refilled(menu: QMenu, fill: Callable[[QMenu], None]) -> None:
    def refill() -> None:
        for old in menu.findChildren(QMenu):
            old.deleteLater()
        menu.clear()
        fill(menu)

    menu.aboutToShow.connect(refill)


def _recent(menu: QMenu, parts: WindowParts) -> None:
    for path in parts.preferences.recent:
        add(menu, str(path).replace("&", "&&"), partial(parts.files.open, path))
    if menu.isEmpty():
        menu.addAction("No recent files").setEnabled(False)


def _plots(menu: QMenu, parts: WindowParts) -> None:
    for plot in parts.window.findChildren(Plot):
        if plot.isVisible():
            add_plot_exports(menu.addMenu(plot.name), parts.exports, plot)


def _tables(menu: QMenu, parts: WindowParts) -> None:
    for exports in parts.window.findChildren(TableExports):
        if exports.table.isVisible():
            menu.addMenu(exports.name).addActions(exports.commands)


def _edit(menu: QMenu, parts: WindowParts) -> None:
    stack, users = parts.workspace.document.undo_stack, parts.sidebar.users
    undo, redo = stack.createUndoAction(menu, "&Undo"), stack.createRedoAction(menu, "&Redo")
    undo.setShortcut(QKeySequence("Ctrl+Z"))
    redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
    menu.addActions([undo, redo])
    menu.addSeparator()
    menu.addActions([users.add, users.remove, users.reshuffle])
    menu.addMenu("R&ole").addActions(list(users.roles.values()))
    add(menu, "Add scatterer", parts.sidebar.add_scatterer)
    add(menu, "&Paste users", parts.files.paste_users, "Ctrl+V")
    menu.addSeparator()
    add(menu, "&Copy as Python", parts.exports.copy_as_python, "Ctrl+Shift+C")


def _view(menu: QMenu, parts: WindowParts) -> None:
    add(menu, "Scene", parts.show_scene, "F2")
    add(menu, "Analysis", partial(_toggle_analysis, parts), "F9")
    for name in ANALYSES:
        add(menu, f"    {name}", partial(parts.show_analysis, name))
    add(menu, "Studies", parts.show_studies, "F3")
    menu.addSeparator()
    add(menu, "Pin result", parts.workspace.pin, "Ctrl+P")
    menu.addSeparator()
    menu.addActions(parts.scene.frame.menu.actions())
    for action in parts.scene.frame.enlarge.values():
        action.triggered.connect(lambda: parts.show_stage())
    menu.addSeparator()
    themes = {name: f"{name.capitalize()} theme" for name in THEMES}
    _add_options(menu, themes, parts.set_theme, parts.workspace.choices.theme.name)
    add(menu, "Reset layout", partial(_reset_layout, parts))


def _toggle_analysis(parts: WindowParts) -> None:
    if parts.scene.analysis.isVisible():
        parts.show_scene()
    else:
        parts.show_analysis()


def _reset_layout(parts: WindowParts) -> None:
    parts.workspace.choose(enlarged=None)
    parts.reset_layout()


def _solver(menu: QMenu, parts: WindowParts) -> None:
    menu.addActions(list(parts.transport.commands))
    paces = {pace: f"{pace} iteration{'s' if pace > 1 else ''} a second" for pace in _PACES}
    _add_options(menu.addMenu("Speed of play"), paces, parts.workspace.playback.set_pace, DEFAULT_PACE)
    menu.addSeparator()
    menu.addAction(parts.transport.hold)


def _examples(menu: QMenu, parts: WindowParts) -> None:
    menu.setToolTipsVisible(True)
    for title, path in EXAMPLES.items():
        add(menu, title, partial(parts.files.open, path, example=title), tip=EXAMPLE_NOTES[title])


def _show_manual(window: QMainWindow) -> None:
    from .manual import Manual

    manual = window.findChild(Manual) or Manual(window)
    manual.show()
    manual.raise_()
    manual.activateWindow()


def _help(menu: QMenu, parts: WindowParts) -> None:
    add(menu, "&Manual", partial(_show_manual, parts.window), "Shift+F1")
    add(menu, "&Shortcuts", partial(show_shortcuts, parts.window), "F1")
    add(menu, "&About", lambda: QMessageBox.about(parts.window, "About", _ABOUT))


def show_shortcuts(window: QMainWindow) -> None:
    rows, native = list(_MOUSE), QKeySequence.SequenceFormat.NativeText
    for action in (action for menu in window.menuBar().findChildren(QMenu) for action in menu.actions()):
        if keys := ", ".join(one.toString(native) for one in action.shortcuts()):
            text = action.text().replace("&", "").strip("… ")
            rows.append((text.split()[0] if text.startswith(("Undo", "Redo")) else text, keys))
    dialog, table = QDialog(window), TextTable({"Command": "", "Mouse or keys": ""}, "Shortcuts")
    table.show_rows(rows, [""] * len(rows))
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.rejected.connect(dialog.reject)
    dialog.setWindowTitle("Shortcuts")
    dialog.setLayout(column(table, buttons, margin=8))
    dialog.resize(440, 600)
    dialog.finished.connect(dialog.deleteLater)
    dialog.show()
