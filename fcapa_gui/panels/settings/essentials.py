"""The three settings that are always in sight."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget

from fcapa_model.scenario import reads
from fcapa_model.solvers.parts import model_of
from fcapa_model.watts import noise_watts, watts_of

from ...state.metric_texts import dbm_text, watts_text
from ...state.setting_names import setting
from ...state.workspace import Workspace
from ...widgets.basics import holder, label, row
from ...widgets.elided_label import ElidedLabel
from .form import Form

_MORPH_TIP = "The width of the band in which the surface may move, in wavelengths."
_POWER_TIP = "The paper's budget on ∫|J|², in A²; its “100 mA²” is 0.1. Nominal W and dBm can be typed too."
_WATTS_TIP = "The power that goes into the sheet, in W. A value in mW or dBm can be typed too."
_NOISE_TIP = (
    "The noise is set as a field strength, under Model and objective. An antenna collects less of that "
    "field at a shorter wavelength, so the noise in dBm falls as the frequency rises."
)


class Essentials(Form):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        morph, power, frequency = (
            setting(key).title for key in ("morph_range_wavelengths", "power_a2", "frequency_hz")
        )
        self.morph = self.slider(
            morph, "λ", _MORPH_TIP, (0, 6, 0.05), lambda xi: {"aperture": {"morph_range_wavelengths": xi}}
        )
        self.power = self.slider(
            power, "A²", _POWER_TIP, (1e-4, 100), lambda value: {"radio": {"power_a2": value}}
        )
        self.watts = self.slider(
            power, "W", _WATTS_TIP, (1e-3, 1e3), lambda watts: {"radio": {"power_a2": watts / watts_of(1.0)}}
        )
        self.power.box.watts_per_unit, self.watts.box.watts_per_unit = watts_of(1.0), 1.0
        self.frequency = self.slider(
            frequency, "GHz", "The carrier frequency in GHz.",
            (0.6, 40), lambda value: {"radio": {"frequency_hz": round(value * 1e9, 3)}},
        )  # fmt: skip
        self._powers = QStackedWidget()
        for pair in (self.power, self.watts):
            self._powers.addWidget(holder(pair.as_row()))
        self._powers.setFixedHeight(self.power.box.sizeHint().height())

        self.morph_note = self._add_heading(morph)
        self.add_wide(self.morph.as_row())
        self.power_note = self._add_heading(power)
        self.add_wide(self._powers)
        self.noise_note = self._add_heading(frequency)
        self.add_wide(self.frequency.as_row())

    def inputs(self) -> object:
        scenario = self.workspace.document.scenario
        return scenario.radio, scenario.aperture, scenario.solver

    def draw(self) -> None:
        scenario = self.workspace.document.scenario
        radio, is_input = scenario.radio, model_of(scenario).budget_is_input_power
        self.morph.show_value(scenario.aperture.morph_range_wavelengths)
        self.morph_note.show_text(
            f"{1000 * scenario.morph_range_m:.3g} mm",
            f"One wavelength λ is {1000 * radio.wavelength_m:.4g} mm.",
        )
        watts, has_budget = watts_of(radio.power_a2), reads(scenario, "power_a2")
        self.power.show_value(radio.power_a2)
        self.watts.show_value(watts)
        self._powers.setCurrentIndex(int(is_input))
        self._powers.setEnabled(has_budget)
        if not has_budget:
            self.power_note.show_text("set by the target rates")
        elif is_input:
            self.power_note.show_text(dbm_text(watts))
        else:
            self.power_note.show_text(f"nominally {watts_text(watts, with_dbm=False)}", dbm_text(watts))
        self.frequency.show_value(radio.frequency_hz / 1e9)
        noise = dbm_text(noise_watts(radio.noise_v2_m2, radio.wavelength_m))
        self.noise_note.show_text(f"makes the noise {noise}", _NOISE_TIP)

    def _add_heading(self, title: str) -> ElidedLabel:
        """Returns the small print to its right."""
        remark = ElidedLabel(small=True)
        remark.setAlignment(Qt.AlignmentFlag.AlignRight)
        heading = row(label(title, bold=True), remark, stretch=remark)
        heading.setContentsMargins(0, 4, 0, 0)
        self.add_wide(heading)
        return remark
