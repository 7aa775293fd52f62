"""Where random users and their paths come from: the scenario's `drops`."""

import secrets
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QSpinBox

from fcapa_model import Drops, Scenario, random_users
from fcapa_model.records import MAX_PATHS_A_USER
from fcapa_model.scenario import MAX_USERS

from ...state.workspace import Workspace
from ...widgets.basics import button, label, note, row, tooltip
from ...widgets.numbers import NumberBox
from .form import Form

_PURPOSE = "Reshuffle, the studies and the frozen shape place users at random in this region."
_SCATTERED_TIP = "The mean power of a user's random paths together, over that of its direct path."


class DropsGroup(Form):
    title = "Random users"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.add_wide(note(_PURPOSE))
        self.region = [[NumberBox("m", _PURPOSE, 1.0, -1e40) for _ in range(2)] for _ in range(3)]
        for axis, (low, high) in enumerate(self.region):
            for end, box in enumerate((low, high)):
                box.valueChanged.connect(partial(self._move_limit, axis, end))
                self.adopt(box)
            self.add_wide(row(label(f"{'xyz'[axis]} from"), None, low, label("to"), high))
        self.paths = self.add_count(
            "drops", "paths", "Scattered paths. Reshuffle draws them.", (0, MAX_PATHS_A_USER), " a user"
        )
        self.paths.valueChanged.connect(
            lambda: workspace.notice.emit("Reshuffle, or Replace the users, gives the users these paths")
        )
        self.scattered = self.add_number("drops", "scattered_db", _SCATTERED_TIP, 1.0, -1e40)
        self.count = QSpinBox(minimum=1, maximum=MAX_USERS, value=8)
        self.count.setToolTip(tooltip("How many new users to draw."))
        self.make = button("Replace the users", "Replace the users with so many random ones.", self._make)
        self.add_row("How many", row(None, self.count, self.make))

    def summary(self, scenario: Scenario) -> str:
        drops = scenario.drops
        sizes = " × ".join(f"{high - low:g}" for low, high in drops.region_m)
        region = "In the paper's region" if drops.region_m == Drops().region_m else f"In a box of {sizes} m"
        return f"{region}, {drops.paths} random path{'s' * (drops.paths > 1)} each" if drops.paths else region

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

    def _move_limit(self, axis: int, end: int, value: float) -> None:
        """A limit that passes the other takes it along."""
        region = list(self.workspace.document.scenario.drops.region_m)
        low, high = region[axis]
        region[axis] = (min(low, value), value) if end else (value, max(high, value))
        self.edit("drops", "region_m", region)

    def _make(self) -> None:
        document = self.workspace.document
        users = random_users(self.count.value(), secrets.randbits(32), document.scenario.drops)
        document.edit("Replace the users", users=users)
