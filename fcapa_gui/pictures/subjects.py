"""What the export dialog can make a picture of."""

from dataclasses import dataclass
from typing import ClassVar

from ..state.legend import Legend
from ..views.plots.plot import Plot
from ..views.scene.stage import Stage
from .page import Page
from .view_picture import view_file


@dataclass(frozen=True)
class PlotSubject:
    plot: Plot
    view_count: ClassVar = 1

    @property
    def name(self) -> str:
        return self.plot.name

    @property
    def colour_range(self) -> tuple[float, float] | None:
        """The ends of its colour bar on screen, if it has one."""
        return self.plot.colour_range

    def file(self, page: Page, suffix: str) -> bytes:
        """The contents of a picture file with this suffix."""
        from .plot_figure import plot_file  # Matplotlib would slow the window's start

        return plot_file(self.plot, page, suffix)


@dataclass(frozen=True)
class ViewSubject:
    NAMES: ClassVar = {"surface": "Surface", "users": "Users", None: "Both views"}

    stage: Stage
    view: str | None

    @property
    def name(self) -> str:
        return self.NAMES[self.view]

    @property
    def view_count(self) -> int:
        return 1 if self.view else 2

    @property
    def legends(self) -> list[Legend]:
        """Of its colour bars. A page's colour range is for the first."""
        closeup, choices, legends = self.stage.closeup, self.stage.workspace.choices, []
        if self.view != "users" and closeup.legend and closeup.relief:
            legends.append(closeup.legend)
            if "height_map" in choices.overlays:
                legends.append(closeup.relief.legend)
        if self.view != "surface" and choices.scene_legend:
            legends.append(choices.scene_legend)
        return legends

    @property
    def colour_range(self) -> tuple[float, float] | None:
        legends = self.legends
        return legends[0].limits if legends and legends[0].colours else None

    def file(self, page: Page, suffix: str) -> bytes:
        return view_file(self.stage, self.view, page, suffix)


Subject = PlotSubject | ViewSubject
