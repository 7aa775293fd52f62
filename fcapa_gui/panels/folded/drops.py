"""Where random users and their paths come from."""

import secrets
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QGridLayout, QSpinBox

from fcapa_model import random_users
from fcapa_model.records import MAX_PATHS_A_USER
from fcapa_model.scenario import MAX_USERS

from ...state.workspace import Workspace
from ...views.panel import Panel
from ...widgets.basics import button, label, tooltip
from ...widgets.numbers import NumberBox

_REGION_TIP = "The region that Reshuffle, the studies and the frozen shape draw users from."
_SCATTERED_TIP = "The mean power of a user's random paths together, over that of its direct path."


class DropsTab(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        grid = QGridLayout(self)
        grid.setContentsMargins(4, 4, 4, 4)
        grid.setVerticalSpacing(2)
        grid.setColumnStretch(0, 1)
        self.region = [[NumberBox("m", _REGION_TIP, 1.0, -1e40) for _ in range(2)] for _ in range(3)]
        for axis, boxes in enumerate(self.region):
            grid.addWidget(label(f"{'xyz'[axis]} from, to", tip=_REGION_TIP), axis, 0)
            for end, box in enumerate(boxes):
                box.valueChanged.connect(partial(self._move_limit, axis, end))
                grid.addWidget(box, axis, 1 + end)

        self.paths = QSpinBox(maximum=MAX_PATHS_A_USER, suffix=" a user")
        self.paths.setKeyboardTracking(False)
        self.paths.setToolTip(tooltip("Random scattered paths. Reshuffle draws them for the present users."))
        self.paths.valueChanged.connect(self._set_paths)
        self.scattered = NumberBox("dB", _SCATTERED_TIP, 1.0, -1e40)
        self.scattered.valueChanged.connect(lambda level: self._edit(scattered_db=level))
        self.count = QSpinBox(minimum=1, maximum=MAX_USERS, value=8)
        self.count.setToolTip(tooltip("How many users Make draws."))
        self.make = button("Make", "Replace the users with so many random ones.", self._make)
        for line, widgets in enumerate(
            [(label("Paths"), self.paths, self.scattered), (label("New users"), self.count, self.make)], 3
        ):
            for place, widget in enumerate(widgets):
                grid.addWidget(widget, line, place)
        for number_box in self.findChildren(NumberBox):
            number_box.refused.connect(workspace.problem)
        workspace.document.refused.connect(self.redraw)

    def inputs(self) -> object:
        return self.workspace.document.scenario.drops

    def draw(self) -> None:
        drops = self.workspace.document.scenario.drops
        for boxes, limits in zip(self.region, drops.region_m, strict=True):
            for box, limit in zip(boxes, limits, strict=True):
                box.show_value(limit)
        with QSignalBlocker(self.paths):
            self.paths.setValue(drops.paths)
        self.scattered.show_value(drops.scattered_db)
        self.scattered.setEnabled(drops.paths > 0)

    def _edit(self, **changes: object) -> None:
        self.workspace.document.edit("Drops", drops=changes)

    def _set_paths(self, count: int) -> None:
        self._edit(paths=count)
        self.workspace.notice.emit("Reshuffle, or Make, gives the users these paths")

    def _move_limit(self, axis: int, end: int, value: float) -> None:
        """A limit that passes the other takes it along."""
        region = list(self.workspace.document.scenario.drops.region_m)
        low, high = region[axis]
        region[axis] = (min(low, value), value) if end else (value, max(high, value))
        self._edit(region_m=region)

    def _make(self) -> None:
        document = self.workspace.document
        users = random_users(self.count.value(), secrets.randbits(32), document.scenario.drops)
        document.edit("Make users", users=users)
