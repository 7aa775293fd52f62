"""The scenario's settings."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractSpinBox, QCheckBox, QGridLayout, QLayout, QSpinBox

from fcapa_model.analysis.goals import power_kind
from fcapa_model.physics.watts import noise_watts, watts_of
from fcapa_model.solvers.parts import model_of

from ..state.figure_texts import watts_text
from ..state.workspace import Workspace
from ..views.panel import Panel
from ..widgets.basics import Choice, label, note, row, tooltip
from ..widgets.numbers import NumberBox, SliderAndBox

_SHAPES = {"paraboloid": "Paraboloid", "flat": "Flat", "cylinder": "Cylinder", "saddle": "Saddle"}
_MODELS = {"paper": "Paper's", "coupled": "Coupled, in watts"}
_SOLVERS = {"joint": "Joint", "paper": "Paper"}
_NOISE_TIP = "The noise of users without their own. W and dBm, for an isotropic antenna, can be typed too."
_MODEL_TIP = (
    "Paper's: a current along z, under a budget on ∫|J|². "
    "Coupled: a current along the sheet, under a budget on the watts that go in."
)
Changes = dict[str, dict[str, Any]]


class Controls(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(8, 6, 8, 2)
        self._grid.setVerticalSpacing(3)
        self._grid.setColumnStretch(1, 1)
        self._rows = 0

        self.morph = self._slider(
            "Morphing ξ", "λ", "The width of the band in which the surface may move, in wavelengths.",
            (0, 6, 0.05), lambda value: {"aperture": {"morph_range_wavelengths": value}},
        )  # fmt: skip
        self.morph_note = note(wrap=False)
        self._add(None, row(self.morph_note))
        self.power = self._slider(
            "Power", "A²", "The power in A²; the paper's “100 mA²” is 0.1. W and dBm can be typed too.",
            (1e-4, 100), lambda value: {"radio": {"power_a2": value}},
        )  # fmt: skip
        self.power.box.watts_per_unit = watts_of(1.0)
        self.power_note, self.noise_note = note(wrap=False), note(wrap=False)
        self._add(None, row(None, self.power_note))
        self.frequency = self._slider(
            "Frequency", "GHz", "The carrier frequency in GHz.",
            (0.6, 40), lambda value: {"radio": {"frequency_hz": round(value * 1e9, 3)}},
        )  # fmt: skip
        self.size_x = self._slider(
            "Width",
            "m",
            "The aperture's size along x, in metres.",
            (0.1, 1.5, 0.01),
            lambda value: self._size("x", value),
        )
        self.size_z = self._slider(
            "Height",
            "m",
            "The aperture's size along z, in metres.",
            (0.1, 1.5, 0.01),
            lambda value: self._size("z", value),
        )
        self.square, self.area_note = QCheckBox("Keep square"), note(wrap=False)
        self.square.setChecked(True)
        self.square.setToolTip(tooltip("Change the width and the height together."))
        self.square.clicked.connect(lambda: self._edit("Size", self._size("x", self.size_x.box.value())))
        self._add(None, row(self.square, None, self.area_note))

        self.shape = Choice(
            _SHAPES, "The shape before morphing. File ▸ Import takes one from a height map.",
            lambda key: self._edit("Base shape", {"aperture": {"shape": key}}),
        )  # fmt: skip
        tip = "The base shape's curvature c in 1/m; the paraboloid is c·(x² + z²)."
        self.curvature = self._box(
            "Curvature", NumberBox("/m", tip, 0.1, -1e40), "aperture", "curvature_per_m"
        )
        self._add("Base shape", row(self.shape, self.curvature, stretch=self.shape))
        self.control_points = QSpinBox(minimum=4, maximum=32, suffix=" a side")
        self.control_points.setKeyboardTracking(False)
        self.control_points.setToolTip(tooltip("The spline's control points: more allow finer folds."))
        self.control_points.setFixedWidth(self.curvature.width())
        self._box("Control points", self.control_points, "aperture", "control_points")
        self.solver = Choice(
            _SOLVERS, "Joint: exact gradients and a search over served users. Paper: its Algorithm 1.",
            lambda key: self._edit("Solver", {"solver": {"method": key}}),
        )  # fmt: skip
        self.noise = NumberBox("V²/m²", _NOISE_TIP)
        self._box("Noise", self.noise, "radio", "noise_v2_m2")
        self.model = Choice(
            _MODELS, _MODEL_TIP, lambda key: self._edit("Model", {"aperture": {"model": key}})
        )
        self.resistance = NumberBox("Ω", "The coupled model's sheet resistance, which stands for all loss.")
        self._box("Resistance", self.resistance, "aperture", "sheet_resistance_ohm")
        self._add("Model", row(self.model, self.resistance, stretch=self.model))
        self._add("Solver", row(self.solver, label(" Points"), self.control_points, stretch=self.solver))
        self._add("Noise", row(None, self.noise_note, self.noise))

        self.limits = {
            "max_slope": self._limit(
                "Limit the slope", "max_slope", 1.0, "The largest ‖∇g‖ allowed; 1 is 45°."
            ),
            "max_stretch": self._limit(
                "Limit the stretch", "max_stretch", 1.2, "The largest area ÷ footprint allowed."
            ),
        }
        self._grid.setRowStretch(self._rows, 1)
        # A refused value must snap back, although the scenario is unchanged.
        workspace.document.refused.connect(self.redraw)
        for number_box in self.findChildren(NumberBox):
            number_box.refused.connect(workspace.problem)
        for spin_box in self.findChildren(QAbstractSpinBox):
            spin_box.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """A box keeps the focus after an edit, and would keep Undo and Redo for its own text."""
        keys = QKeySequence.StandardKey
        is_override = event.type() == QEvent.Type.ShortcutOverride
        return (
            is_override and isinstance(event, QKeyEvent) and any(map(event.matches, (keys.Undo, keys.Redo)))
        )

    def inputs(self) -> object:
        scenario = self.workspace.document.scenario
        return scenario.radio, scenario.aperture, scenario.solver

    def draw(self) -> None:
        scenario = self.workspace.document.scenario
        radio, aperture = scenario.radio, scenario.aperture
        self.morph.show_value(aperture.morph_range_wavelengths)
        self.morph_note.setText(
            f"ξ = {1000 * scenario.morph_range_m:.4g} mm,  λ = {1000 * radio.wavelength_m:.4g} mm"
        )
        self.power.show_value(radio.power_a2)
        self.power_note.setText(f"{power_kind(scenario)} {watts_text(watts_of(radio.power_a2))}")
        for control in (self.power.slider, self.power.box):
            control.setEnabled(scenario.solver.objective != "min_power")
        if scenario.solver.objective == "min_power":
            self.power_note.setText("set by the target rates")
        self.noise.watts_per_unit = noise_watts(1.0, radio.wavelength_m)
        self.noise_note.setText(watts_text(noise_watts(radio.noise_v2_m2, radio.wavelength_m)))
        self.model.show_key(aperture.model)
        self.resistance.show_value(aperture.sheet_resistance_ohm)
        self.resistance.setEnabled(model_of(scenario).in_watts)
        self.frequency.show_value(radio.frequency_hz / 1e9)
        self.noise.show_value(radio.noise_v2_m2)
        self.size_x.show_value(aperture.size_x_m)
        self.size_z.show_value(aperture.size_z_m)
        self.square.setChecked(self.square.isChecked() and aperture.size_x_m == aperture.size_z_m)
        self.area_note.setText(f"footprint {aperture.footprint_m2:.3g} m²")
        self.shape.set_titles(_SHAPES | ({"height_map": "Height map"} if aperture.height_map_m else {}))
        self.shape.show_key(aperture.shape)
        self.curvature.show_value(aperture.curvature_per_m)
        self.curvature.setEnabled(aperture.shape not in ("flat", "height_map"))
        self.control_points.blockSignals(True)
        self.control_points.setValue(aperture.control_points)
        self.control_points.blockSignals(False)
        self.solver.show_key(scenario.solver.method)
        for key, (check, box) in self.limits.items():
            limit = getattr(aperture, key)
            check.setChecked(limit is not None)
            box.setEnabled(limit is not None)
            if limit is not None:
                box.show_value(limit)

    def _add(self, title: str | None, layout: QLayout) -> None:
        if title:
            self._grid.addWidget(label(title), self._rows, 0)
        self._grid.addLayout(layout, self._rows, 1)
        self._rows += 1

    def _edit(self, title: str, changes: Changes) -> None:
        self.workspace.document.edit(title, **changes)

    def _slider(
        self, title: str, unit: str, tip: str, span: tuple[float, ...], changes: Callable[[float], Changes]
    ) -> SliderAndBox:
        pair, document = SliderAndBox(self, unit, tip, *span), self.workspace.document
        pair.previewed.connect(lambda value: document.preview(**changes(value)))
        pair.released.connect(lambda: document.commit(title))
        pair.released.connect(self.redraw)
        pair.entered.connect(lambda value: self._edit(title, changes(value)))
        self._add(title, row(pair.slider, pair.box, stretch=pair.slider))
        return pair

    def _box(self, title: str, box: Any, section: str, key: str) -> Any:
        box.valueChanged.connect(lambda value: self._edit(title, {section: {key: value}}))
        return box

    def _limit(self, title: str, key: str, initial: float, tip: str) -> tuple[QCheckBox, NumberBox]:
        check, box = QCheckBox(title), NumberBox("", tip, 0.05)
        check.setToolTip(tooltip(f"{tip} For the joint solver."))
        box.show_value(initial)
        check.clicked.connect(lambda on: self._edit(title, {"aperture": {key: box.value() if on else None}}))
        self._box(title, box, "aperture", key)
        self._grid.addLayout(row(check, None, box), self._rows, 0, 1, 2)
        self._rows += 1
        return check, box

    def _size(self, axis: str, value: float) -> Changes:
        return {"aperture": {f"size_{name}_m": value for name in ("xz" if self.square.isChecked() else axis)}}
