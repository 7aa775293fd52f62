"""The sheet of shortcuts, made from the menus."""

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QMainWindow, QMenu

from ..widgets.basics import column
from ..widgets.text_table import TextTable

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
