"""The left of the window: the essential settings, the users, and the groups that fold."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from ..state.workspace import Workspace
from ..views.panel import Panel
from ..widgets.basics import column, holder
from ..widgets.fold import Fold
from .settings.drops import DropsGroup
from .settings.essentials import Essentials
from .settings.limits import LimitsGroup
from .settings.model import ModelGroup
from .settings.reflections import ReflectionsGroup
from .settings.sheet import SheetGroup
from .users import Users


class Sidebar(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.essentials, self.users = Essentials(workspace), Users(workspace)
        self.sheet, self.limits = SheetGroup(workspace), LimitsGroup(workspace)
        self.model, self.reflections = ModelGroup(workspace), ReflectionsGroup(workspace)
        self.drops = DropsGroup(workspace)
        self._groups = self.sheet, self.limits, self.model, self.reflections, self.drops
        self.folds = {group.title: Fold(group.title, group) for group in self._groups}
        for fold in self.folds.values():
            fold.header.clicked.connect(lambda _, fold=fold: self._scroll_to(fold))

        parts = column(self.essentials, self.users, *self.folds.values(), None, margin=(4, 0, 4, 4))
        parts.setStretchFactor(self.users, 1000)  # the spare room goes to a long table first
        self.scroller = QScrollArea(widgetResizable=True)
        self.scroller.setFrameShape(QFrame.Shape.NoFrame)
        self.scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.scroller.setWidget(holder(parts))
        self.setLayout(column(self.scroller))
        # With room for the scroll bar, so that opening a group does not move the views.
        around = 8 + self.scroller.verticalScrollBar().sizeHint().width()
        self.users.width_needed.connect(lambda width: self.setMinimumWidth(width + around))
        self.users.fit_columns()

    def reveal(self, group: QWidget) -> None:
        fold = next(fold for fold in self.folds.values() if fold.content is group)
        fold.set_open(True)
        self._scroll_to(fold)

    def add_scatterer(self) -> None:
        self.reveal(self.reflections)
        self.reflections.scatterers.add.click()

    def inputs(self) -> object:
        return self.workspace.document.scenario

    def draw(self) -> None:
        for group in self._groups:
            self.folds[group.title].summary.show_text(group.summary(self.workspace.document.scenario))

    def _scroll_to(self, fold: Fold) -> None:
        # Once the layout has made room for it.
        QTimer.singleShot(20, self, lambda: self.scroller.ensureWidgetVisible(fold, 0, 0))
