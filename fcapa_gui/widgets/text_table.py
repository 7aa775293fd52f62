"""A read-only table of text."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget

from .basics import tooltip
from .table_exports import TableExports
from .tables import cell, set_compact_rows, set_headers


class TextTable(QTableWidget):
    """The columns `words` hold words, and the last of them takes the spare width. The others are figures."""

    def __init__(self, headers: dict[str, str], name: str = "Table", words: tuple[int, ...] = (0,)) -> None:
        super().__init__(0, len(headers))
        self._words = words
        set_headers(self, headers)
        set_compact_rows(self)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self.exports = TableExports(self, name)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self.verticalHeader().hide()
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setSectionResizeMode(words[-1], QHeaderView.ResizeMode.Stretch)

    def show_rows(self, rows: Sequence[Sequence[str]], tips: Sequence[str]) -> None:
        self.setRowCount(len(rows))
        for line, (cells, tip) in enumerate(zip(rows, tips, strict=True)):
            for place, text in enumerate(cells):
                side = Qt.AlignmentFlag.AlignLeft if place in self._words else Qt.AlignmentFlag.AlignRight
                item = cell(self, line, place, side)
                item.setText(text)
                item.setToolTip(tooltip(tip))
