"""The sheet's size and base shape."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox

from fcapa_model import Scenario

from ...state.setting_names import option_title, options, setting
from ...state.workspace import Workspace
from ...widgets.basics import note, row, tooltip
from ...widgets.numbers import SliderAndBox
from .form import Changes, Form


class SheetGroup(Form):
    title = "Sheet"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.size_x, self.size_z = self._add_size("x", "sideways"), self._add_size("z", "upward")
        self.square, self.area_note = QCheckBox("Keep square"), note(wrap=False)
        self.square.setChecked(True)
        self.square.setToolTip(tooltip("Change both sizes together."))
        self.square.clicked.connect(
            lambda: workspace.document.edit("Size", **self._size("x", self.size_x.box.value()))
        )
        self.add_row(self.square, row(None, self.area_note))
        self.shape = self.add_choice(
            "aperture", "shape", "The shape before morphing. File ▸ Import takes one from a height map."
        )
        self.curvature = self.add_number(
            "aperture", "curvature_per_m", "The c of the paraboloid y = c·(x² + z²), in 1/m.", 0.1, -1e40
        )
        self.control_points = self.add_count(
            "aperture",
            "control_points",
            "They shape the sheet, and more allow finer folds.",
            (4, 32),
            " a side",
        )

    def summary(self, scenario: Scenario) -> str:
        aperture = scenario.aperture
        size, shape = (
            f"{aperture.size_x_m:.3g} × {aperture.size_z_m:.3g} m",
            option_title("shape", aperture.shape),
        )
        return f"{size}, {shape.lower()}, {aperture.control_points} points a side"

    def inputs(self) -> object:
        return self.workspace.document.scenario.aperture

    def draw(self) -> None:
        aperture = self.workspace.document.scenario.aperture
        self.size_x.show_value(aperture.size_x_m)
        self.size_z.show_value(aperture.size_z_m)
        self.square.setChecked(self.square.isChecked() and aperture.size_x_m == aperture.size_z_m)
        self.area_note.setText(f"footprint {aperture.footprint_m2:.3g} m²")
        self.shape.set_titles(
            options("shape") | ({"height_map": "Height map"} if aperture.height_map_m else {})
        )
        self.shape.show_key(aperture.shape)
        self.curvature.show_value(aperture.curvature_per_m)
        self.curvature.setEnabled(aperture.shape not in ("flat", "height_map"))
        with QSignalBlocker(self.control_points):
            self.control_points.setValue(aperture.control_points)

    def _add_size(self, axis: str, direction: str) -> SliderAndBox:
        title, tip = setting(f"size_{axis}_m").title, f"The sheet's size {direction}, in metres."
        pair = self.slider(title, "m", tip, (0.1, 1.5, 0.01), lambda size: self._size(axis, size))
        self.add_row(title, pair.as_row())
        return pair

    def _size(self, axis: str, value: float) -> Changes:
        return {"aperture": {f"size_{name}_m": value for name in ("xz" if self.square.isChecked() else axis)}}
