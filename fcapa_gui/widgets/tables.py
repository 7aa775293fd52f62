"""What all tables share."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QTableView, QTableWidget, QTableWidgetItem

from .basics import tooltip


def set_compact_rows(table: QTableView) -> None:
    """Low rows without a grid, which are selected whole."""
    table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    table.setShowGrid(False)
    table.horizontalHeader().setHighlightSections(False)
    table.verticalHeader().setMinimumSectionSize(0)
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 6)


def set_headers(table: QTableWidget, headers: Mapping[str, str]) -> None:
    """Each column's title, with its tooltip."""
    for place, (title, tip) in enumerate(headers.items()):
        item = QTableWidgetItem(title)
        item.setToolTip(tooltip(tip))
        table.setHorizontalHeaderItem(place, item)


def cell(
    table: QTableWidget, line: int, place: int, side: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignRight
) -> QTableWidgetItem:
    """It is made on first use, with its text to that side."""
    item = table.item(line, place)
    if item is None:
        item = QTableWidgetItem()
        item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
        table.setItem(line, place, item)
    return item
