"""A table as cells, CSV or LaTeX, and the commands for that: in its right-click menu, and on Ctrl+C."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from PySide6.QtCore import QModelIndex, QObject, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QTableView

from fcapa_model.files.disk import csv_text

from .basics import make_action

Rows = Sequence[Sequence[str]]
_NUMBER = re.compile(r"([-+−]?[0-9]+(?:\.[0-9]+)?)(?:e([-+]?[0-9]+))?")
_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
        "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "…": r"\dots{}", "–": "--",
        "−": "$-$", "×": r"$\times$", "÷": r"$\div$", "±": r"$\pm$", "²": "$^2$", "°": r"$^\circ$",
        "∫": r"$\int$", "‖": r"$\|$", "∇": r"$\nabla$", "→": r"$\to$", "≥": r"$\geq$", "≤": r"$\leq$",
        "λ": r"$\lambda$", "ξ": r"$\xi$", "ζ": r"$\zeta$", "µ": r"$\mu$", "Ω": r"$\Omega$",
    }
)  # fmt: skip


class TableExports(QObject):
    """It lives as long as its table. Cells and CSV get every digit that the table has; LaTeX those shown."""

    def __init__(self, table: QTableView, name: str) -> None:
        super().__init__(table)
        self.table, self.name = table, name
        copy = make_action(self, "Copy selected rows", self._copy_selection)
        copy.setShortcut(QKeySequence.StandardKey.Copy)
        copy.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.commands = [
            make_action(self, "Copy table", lambda: self._copy_cells(self._all_rows)),
            make_action(self, "Copy as LaTeX", self._copy_latex),
            make_action(self, "Export as CSV…", self._export),
        ]
        """Those that act on the whole table."""
        table.addActions([copy, *self.commands])
        table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def _copy_selection(self) -> None:
        selected = sorted({index.row() for index in self.table.selectionModel().selectedIndexes()})
        self._copy_cells(selected or self._all_rows)

    def _copy_cells(self, lines: Sequence[int]) -> None:
        rows = with_numbers(self._cells(lines, exact=True))
        self._copy(csv_text(self._header, rows, delimiter="\t", lineterminator="\n"), len(rows), "as cells")

    def _copy_latex(self) -> None:
        rows = self._cells(self._all_rows, exact=False)
        self._copy(latex_table(self._header, rows), len(rows), "as LaTeX")

    def _copy(self, text: str, count: int, how: str) -> None:
        if count:
            QApplication.clipboard().setText(text)
        rows = "1 row" if count == 1 else f"{count} rows"
        self._main_window.statusBar().showMessage(
            f"Copied {rows} {how}" if count else f"{self.name}: there is nothing to copy yet", 5000
        )

    def _export(self) -> None:
        self._main_window.exports.table(
            self.name, self._header, with_numbers(self._cells(self._all_rows, exact=True))
        )

    def _cells(self, lines: Sequence[int], exact: bool) -> Rows:
        model = self.table.model()
        indexes = [[model.index(line, place) for place in range(model.columnCount())] for line in lines]
        return [[_text(index, exact) for index in row] for row in indexes]

    @property
    def _all_rows(self) -> range:
        return range(self.table.model().rowCount())

    @property
    def _header(self) -> list[str]:
        model = self.table.model()
        return [model.headerData(place, Qt.Orientation.Horizontal) for place in range(model.columnCount())]

    @property
    def _main_window(self) -> Any:
        window = self.table.window()
        while parent := window.parentWidget():
            window = parent.window()
        return window


def _text(index: QModelIndex, exact: bool) -> str:
    text = index.data(Qt.ItemDataRole.EditRole) if exact else None
    return (index.data(Qt.ItemDataRole.DisplayRole) or "") if text is None else text


def with_numbers(rows: Rows) -> list[list[object]]:
    """Numbers, with their digits as they are, in place of their text. The first column holds names."""
    return [[name, *map(_number_or_text, figures)] for name, *figures in rows]


def latex_table(header: Sequence[str], rows: Rows) -> str:
    """A `tabular` that needs no package."""
    lines = [_latex_line(name, figures) for name, *figures in (header, *rows)]
    columns = "l" + "r" * (len(header) - 1)
    inside = [r"\hline", lines[0], r"\hline", *lines[1:], r"\hline"]
    return "\n".join(
        [rf"\begin{{tabular}}{{{columns}}}", *(f"  {line}" for line in inside), "\\end{tabular}\n"]
    )


def _number_or_text(text: str) -> object:
    return Decimal(text.replace("−", "-")) if _NUMBER.fullmatch(text) else text


def _latex_line(name: str, figures: Sequence[str]) -> str:
    # The \\ that ends the line before would take a * or a [ for its own argument.
    guard = "{}" if name.lstrip().startswith(("*", "[")) else ""
    return guard + " & ".join([_latex_text(name), *map(_latex_figure, figures)]) + r" \\"


def _latex_figure(text: str) -> str:
    number = _NUMBER.fullmatch(text)
    if number is None:
        return _latex_text(text)
    power = rf" \times 10^{{{int(number[2])}}}" if number[2] else ""
    return f"${number[1].replace('−', '-')}{power}$"


def _latex_text(text: str) -> str:
    return " ".join(text.split()).translate(_LATEX)
