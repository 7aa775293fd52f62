"""The table of users, and the commands that add, remove and reshuffle them."""

import secrets
from functools import partial
from typing import Any

from PySide6.QtCore import (
    QEvent,
    QItemSelectionModel,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QAction, QColor, QIcon, QPalette
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QStyledItemDelegate, QTableView, QWidget

from fcapa_model import random_users
from fcapa_model.beamforming.roles import ROLES, USER
from fcapa_model.drops import reshuffled

from ..state.workspace import Workspace
from ..views.panel import Panel
from ..widgets.basics import Choice, action_button, column, label, make_action, row
from ..widgets.table_exports import TableExports
from ..widgets.tables import set_compact_rows
from .user_model import NAME, ROLE, WEIGHT, UserModel

_WIDEST = (
    "██User 8", "not served", "-88.88", "-88.88", "-88.88", "Weight", "SINR (dB)", "Polarization",
    "8.88e-88", "Target rate", "Sensing target██",
)  # fmt: skip
_ADD_TIP = "Add a user at a random place in the region."
_REMOVE_TIP = "Remove the selected users, or the selected scatterer."
_RESHUFFLE_TIP = "Draw new positions for all users."
_FEWEST_ROWS_SHOWN = 8
"""Of a long table, when open groups take the rest of the room."""


class _TrueColours(QStyledItemDelegate):
    """Qt recolours a selected row, which would turn a user's orange brown and a stale rate black."""

    def initStyleOption(self, option: Any, index: QModelIndex | QPersistentModelIndex) -> None:
        super().initStyleOption(option, index)
        option.palette.setBrush(QPalette.ColorRole.HighlightedText, option.palette.text())
        if index.column() == NAME:
            option.icon.addPixmap(option.icon.pixmap(option.decorationSize), QIcon.Mode.Selected)


class _RoleChooser(QStyledItemDelegate):
    def createEditor(
        self, parent: QWidget, option: Any, index: QModelIndex | QPersistentModelIndex
    ) -> QWidget:
        def finish(_: str) -> None:
            self.commitData.emit(choice)
            self.closeEditor.emit(choice)

        choice = Choice({key: role.title for key, role in ROLES.items()}, "", finish)
        choice.setParent(parent)
        return choice

    def setEditorData(self, editor: Any, index: QModelIndex | QPersistentModelIndex) -> None:
        editor.show_key(index.data(Qt.ItemDataRole.EditRole))

    def setModelData(self, editor: Any, model: Any, index: QModelIndex | QPersistentModelIndex) -> None:
        model.setData(index, editor.currentData())


class Users(Panel):
    width_needed = Signal(int)
    """The rows' numbers and a scroll bar add to it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.model, self.table = UserModel(workspace), QTableView()
        table, metrics = self.table, self.fontMetrics()
        table.setModel(self.model)
        table.setItemDelegate(_TrueColours(table))
        table.setItemDelegateForColumn(ROLE, _RoleChooser(table))
        set_compact_rows(table)
        table.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        table.setWordWrap(False)
        table.setIconSize(QSize(10, 10))
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        for place, text in enumerate(_WIDEST):
            table.setColumnWidth(place, metrics.horizontalAdvance(text) + 8)
        table.selectionModel().currentRowChanged.connect(self._select)
        table.viewport().installEventFilter(self)
        self.roles = {
            key: make_action(self, f"{role.glyph} {role.title}", partial(self._give_role, key))
            for key, role in ROLES.items()
        }
        for action in self.roles.values():
            action.setCheckable(True)
        divider = QAction(self)
        divider.setSeparator(True)
        table.addActions([*self.roles.values(), divider])
        self.exports = TableExports(table, "Users")
        self._narrowest_name = table.columnWidth(NAME)

        self.add = make_action(self, "Add user", self._add, "Ctrl+U", _ADD_TIP)
        self.remove = make_action(self, "Remove users", self._remove, "Del", _REMOVE_TIP)
        self.reshuffle = make_action(self, "Reshuffle users", self._reshuffle, "Ctrl+R", _RESHUFFLE_TIP)
        for action in (self.add, self.remove, self.reshuffle):
            action.setIconText(action.text().split()[0])
        buttons = map(action_button, (self.add, self.remove, self.reshuffle))
        table.pressed.connect(lambda: workspace.choose(scatterer=None))
        heading = row(label("Users", bold=True), None, *buttons)
        layout = column(heading, table, stretch=table, margin=(4, 4, 0, 4))
        self.setLayout(layout)
        self._above_table = heading.sizeHint().height() + layout.spacing() + 8

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.fit_columns()
        return False

    def inputs(self) -> object:
        workspace = self.workspace
        return (
            workspace.document.scenario.users,
            workspace.users_result,
            workspace.playback.is_current,
            workspace.selected,
            workspace.selected_scatterer,
        )

    def draw(self) -> None:
        selected = self.workspace.selected
        self.model.update()
        self._fit_rows()
        self._fit_names()
        # A pale selection, on which the user's colour and rate stay readable.
        theme, palette = self.workspace.choices.theme, QPalette()
        palette.setColor(QPalette.ColorRole.Highlight, QColor(theme.faint))
        palette.setColor(QPalette.ColorRole.HighlightedText, QColor(theme.text))
        self.table.setPalette(palette)
        # The plots and a crowded scene go by number, which a name hides.
        self.table.verticalHeader().setVisible(
            any(user.name for user in self.workspace.document.scenario.users)
        )
        self._tick_role()
        self.remove.setEnabled(self.model.rowCount() > 1 or self.workspace.selected_scatterer is not None)
        if self.table.currentIndex().row() != selected:
            flags = QItemSelectionModel.SelectionFlag.ClearAndSelect | QItemSelectionModel.SelectionFlag.Rows
            self.table.selectionModel().setCurrentIndex(self.model.index(selected, NAME), flags)

    def _numbers_width(self) -> int:
        return sum(map(self.table.columnWidth, range(NAME + 1, WEIGHT + 1)))

    def fit_columns(self) -> None:
        """The columns up to the weight stay in view, and the names get the spare width."""
        table, figures = self.table, self._numbers_width()
        numbers, scroller = table.verticalHeader(), table.verticalScrollBar()
        around = sum(part.sizeHint().width() for part in (numbers, scroller) if part.isVisibleTo(table))
        self.width_needed.emit(self._narrowest_name + figures + around + 2 * table.frameWidth() + 4)
        table.setColumnWidth(NAME, max(table.viewport().width() - figures, self._narrowest_name))

    def _fit_names(self) -> None:
        """A role's name is longer than "User", and must not be cut short."""
        users = self.workspace.document.scenario.users
        others = [
            f"██{one.name_at(k)}" for k, one in enumerate(users, 1) if one.role != USER and not one.name
        ]
        needed = max(map(self.fontMetrics().horizontalAdvance, [_WIDEST[NAME], *others])) + 8
        if needed != self._narrowest_name:
            self._narrowest_name = needed
            self.fit_columns()

    def _fit_rows(self) -> None:
        """The table is as tall as its rows, so that the groups follow right below it."""
        table, count = self.table, self.model.rowCount()
        around = sum(
            part.sizeHint().height() for part in (table.horizontalHeader(), table.horizontalScrollBar())
        )
        around, line = around + 2 * table.frameWidth() + 2, table.verticalHeader().defaultSectionSize()
        table.setMinimumHeight(around + min(count, _FEWEST_ROWS_SHOWN) * line)
        table.setMaximumHeight(around + count * line)
        self.setMaximumHeight(self._above_table + table.maximumHeight())

    def _select(self, index: QModelIndex) -> None:
        if index.isValid():
            self.workspace.choose(selected=index.row())

    def _add(self) -> None:
        scenario = self.workspace.document.scenario
        users, new = scenario.users, random_users(1, secrets.randbits(32), scenario.drops)
        if self.workspace.document.edit("Add user", users=users + new):
            self.workspace.choose(selected=len(users))

    def _selected_rows(self) -> set[int]:
        return {index.row() for index in self.table.selectionModel().selectedRows()} or {
            self.workspace.selected
        }

    def _give_role(self, role: str) -> None:
        document, rows = self.workspace.document, self._selected_rows()
        users = [
            one.replace(role=role) if k in rows else one for k, one in enumerate(document.scenario.users)
        ]
        document.edit("Change the role", users=users)
        self._tick_role()

    def _tick_role(self) -> None:
        selected = self.workspace.document.scenario.users[self.workspace.selected]
        for role, action in self.roles.items():
            action.setChecked(role == selected.role)

    def _remove(self) -> None:
        if self.workspace.selected_scatterer is not None:
            self.workspace.remove_scatterer()
            return
        document, removed = self.workspace.document, self._selected_rows()
        remaining = [user for k, user in enumerate(document.scenario.users) if k not in removed]
        document.edit("Remove users", users=remaining)

    def _reshuffle(self) -> None:
        document = self.workspace.document
        users = reshuffled(document.scenario.users, secrets.randbits(32), document.scenario.drops)
        document.edit("Reshuffle users", users=users)
