"""The options of a mesh export."""

from typing import Any

from PySide6.QtWidgets import QDialog, QFormLayout, QSpinBox, QWidget

from fcapa_model import Result
from fcapa_model.files.exports.meshes import RESOLUTION_RANGE, THICKNESS_RANGE_M
from fcapa_model.files.tables.units import METRES_PER_UNIT

from ..widgets.basics import Choice, check_box, dialog_buttons, note, row
from ..widgets.numbers import NumberBox

MESH_FORMATS = {".stl": "STL", ".obj": "OBJ", ".ply": "PLY", ".vtp": "VTP, with each user's current"}
_UNITS = {"mm": "Millimetres", "cm": "Centimetres", "m": "Metres", "in": "Inches"}


class MeshDialog(QDialog):
    """It is kept between exports, so that it remembers its choices."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export mesh")
        self._footprint_m = (0.0, 0.0)
        self.format = Choice(MESH_FORMATS, "The file's format.", self._update)
        self.unit = Choice(_UNITS, "The unit of the coordinates.", self._update)
        self.automatic = check_box("Fine enough for the rate", checked=True)
        self.resolution = QSpinBox(
            minimum=RESOLUTION_RANGE[0], maximum=RESOLUTION_RANGE[1], value=129, suffix=" a side"
        )
        self.solid = check_box("Watertight, for printing")
        self.thickness = NumberBox("mm", "The wall's thickness in millimetres.", 0.5)
        self.thickness.setRange(*(1000 * limit for limit in THICKNESS_RANGE_M))
        self.thickness.setValue(2)
        self.summary = note()
        for check in (self.automatic, self.solid):
            check.toggled.connect(self._update)
        buttons, export = dialog_buttons(self, "Export…")
        form = QFormLayout(self)
        form.addRow("Format", self.format)
        form.addRow("Unit", self.unit)
        form.addRow("Resolution", row(self.automatic, None, self.resolution))
        form.addRow("Solid", row(self.solid, None, self.thickness))
        form.addRow(self.summary)
        form.addRow(buttons)
        export.setDefault(True)

    def ask(self, result: Result) -> tuple[str, dict[str, Any]] | None:
        """The file's suffix, and the options for `save_mesh`."""
        self._footprint_m = result.scenario.aperture.size_x_m, result.scenario.aperture.size_z_m
        self._update()
        if not self.exec():
            return None
        return self.format.currentData(), {
            "unit": self.unit.currentData(),
            "resolution": None if self.automatic.isChecked() else self.resolution.value(),
            "thickness_m": self.thickness.value() / 1000 if self.thickness.isEnabled() else None,
        }

    def _update(self, *_: object) -> None:
        unit = self.unit.currentData()
        self.resolution.setEnabled(not self.automatic.isChecked())
        self.solid.setEnabled(self.format.currentData() != ".vtp")
        self.thickness.setEnabled(self.solid.isEnabled() and self.solid.isChecked())
        x, z = (size / METRES_PER_UNIT[unit] for size in self._footprint_m)
        self.summary.setText(
            f"The footprint is {x:.4g} × {z:.4g} {unit} in x and z, and y points to the users. "
            f"Most formats store no unit, so choose {unit} when you import it."
        )
