"""A preview of a table that is in doubt, with each column's meaning and unit above it and open to change."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QDialog, QTableWidget, QWidget

from fcapa_model import InputError
from fcapa_model.files.tables.columns import LENGTHS, Choices, ColumnDoubt
from fcapa_model.files.tables.units import METRES_PER_UNIT

from ..theme import Theme
from ..widgets.basics import Choice, column, dialog_buttons, label, set_colour
from ..widgets.tables import cell

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 50, 100, 40
_MEANING, _UNIT, _FIRST_ROW = range(3)
_TITLES = {
    "noise": "noise (V²/m²)",
    "target_rate": "target rate (bit/s/Hz)",
    "gain_db": "gain (dB)",
    "phase_deg": "phase (°)",
}
_UNITS = {"": "As in the file", **{unit: unit.replace("um", "µm") for unit in METRES_PER_UNIT}}


class TableDialog(QDialog):
    """`read` says what it understands with some choices, or raises `InputError`. Import waits for that."""

    def __init__(
        self, parent: QWidget, title: str, doubt: ColumnDoubt, read: Callable[[Choices], str], theme: Theme
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self._read, self._theme = read, theme
        self._keys = [meaning.key for meaning in doubt.columns.kind.meanings]
        table = doubt.columns.table
        names, rows = table.header.cells[:_MOST_COLUMNS], table.rows[:_MOST_ROWS]

        self.preview = QTableWidget(_FIRST_ROW + len(rows), len(names))
        self.preview.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.preview.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.preview.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.preview.setTabKeyNavigation(False)
        self.preview.setHorizontalHeaderLabels(
            [_short(name) or f"Column {n}" for n, name in enumerate(names, 1)]
        )
        self.preview.setVerticalHeaderLabels(["Meaning", "Unit", *(f"Row {row.line}" for row in rows)])
        titles = {"": "Ignore", **{key: _TITLES.get(key, key.replace("_", " ")) for key in self._keys}}
        self.meanings: list[Choice] = []
        self.units: list[Choice] = []
        for place in range(len(names)):
            self.meanings.append(Choice(titles, "What this column holds.", partial(self._choose, place)))
            self.units.append(Choice(_UNITS, "The unit of its lengths.", lambda _: self._update()))
            for line, choice in ((_MEANING, self.meanings[-1]), (_UNIT, self.units[-1])):
                choice.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
                choice.setMinimumContentsLength(9)
                choice.view().setMinimumWidth(choice.view().sizeHintForColumn(0) + 40)
                choice.setAccessibleName(f"{'Meaning' if line == _MEANING else 'Unit'} of column {place + 1}")
                self.preview.setCellWidget(line, place, choice)
            for line, row in enumerate(rows, _FIRST_ROW):
                cell(self.preview, line, place).setText(_short(row.cell(place)))
        self.preview.resizeColumnsToContents()
        for key, place in doubt.columns.by_name().items():
            if place < len(names):
                self.meanings[place].show_key(key)

        self.outcome = label(wrap=True)
        self.outcome.setMinimumHeight(3 * self.outcome.fontMetrics().lineSpacing())
        self.outcome.setAlignment(Qt.AlignmentFlag.AlignTop)
        buttons, self.import_button = dialog_buttons(self, "Import")
        reason = label(f"{doubt.reason[0].upper()}{doubt.reason[1:]}.", wrap=True)
        hint = label("Choose what each column holds.", bold=True)
        self.setLayout(
            column(hint, reason, self.preview, self.outcome, buttons, stretch=self.preview, margin=12)
        )
        self.import_button.setDefault(True)
        width = self.preview.horizontalHeader().length() + self.preview.verticalHeader().sizeHint().width()
        self.resize(min(max(width + 50, 560), int(0.9 * self.screen().availableSize().width()), 1200), 460)
        self._update()

    @property
    def choices(self) -> dict[str, int | None]:
        """For the readers' `columns`. It decides every meaning, so that the preview is all that counts."""
        choices: dict[str, int | None] = dict.fromkeys(self._keys)
        for number, (meaning, unit) in enumerate(zip(self.meanings, self.units, strict=True), 1):
            if key := meaning.currentData():
                del choices[key]
                suffix = f"_{unit.currentData()}" if key in LENGTHS and unit.currentData() else ""
                choices[key + suffix] = number
        return choices

    def _choose(self, place: int, key: str) -> None:
        """A meaning leaves the column that had it."""
        for other, meaning in enumerate(self.meanings):
            if other != place and meaning.currentData() == key:
                meaning.show_key("")
        self._update()

    def _update(self) -> None:
        keys = [meaning.currentData() for meaning in self.meanings]
        for place, key in enumerate(keys):
            self.units[place].setEnabled(key in LENGTHS)
            role = QPalette.ColorRole.Text if key else QPalette.ColorRole.PlaceholderText
            for line in range(_FIRST_ROW, self.preview.rowCount()):
                cell(self.preview, line, place).setForeground(self.palette().brush(role))
        missing = [key for key in self._keys if key in LENGTHS and key not in keys]
        is_ready, text = False, f"Choose a column for {', '.join(missing)}."
        if not missing:
            try:
                is_ready, text = True, self._read(self.choices)
            except InputError as error:
                text = error.reason if isinstance(error, ColumnDoubt) else str(error)
        self.outcome.setText(text)
        set_colour(self.outcome, self._theme.good if is_ready else self._theme.warning)
        self.import_button.setEnabled(is_ready)


def _short(text: str) -> str:
    line = " ".join(text.split())
    return line if len(line) <= _LONGEST_TEXT else f"{line[:_LONGEST_TEXT]}…"
