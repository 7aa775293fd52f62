"""A read-only table of text."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from .basics import tooltip
from .table_exports import TableExports


class TextTable(QTableWidget):
    """The first column is a name and takes the spare width. The others are figures."""

    def __init__(self, headers: dict[str, str], name: str = "Table") -> None:
        super().__init__(0, len(headers))
        for place, (title, tip) in enumerate(headers.items()):
            item = QTableWidgetItem(title)
            item.setToolTip(tooltip(tip))
            self.setHorizontalHeaderItem(place, item)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setTabKeyNavigation(False)
        self.horizontalHeader().setHighlightSections(False)
        self.exports = TableExports(self, name)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(0)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)

    def show_rows(self, rows: Sequence[Sequence[str]], tips: Sequence[str]) -> None:
        self.setRowCount(len(rows))
        for line, (cells, tip) in enumerate(zip(rows, tips, strict=True)):
            for place, text in enumerate(cells):
                item = self.item(line, place)
                if item is None:
                    item = QTableWidgetItem()
                    side = Qt.AlignmentFlag.AlignRight if place else Qt.AlignmentFlag.AlignLeft
                    item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
                    self.setItem(line, place, item)
                item.setText(text)
                item.setToolTip(tooltip(tip))
