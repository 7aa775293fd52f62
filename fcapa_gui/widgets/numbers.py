"""Inputs for numbers: a spin box that reads the same in every locale, and a slider tied to one."""

import math
import re

from PySide6.QtCore import QObject, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QMouseEvent, QValidator, QWheelEvent
from PySide6.QtWidgets import QDoubleSpinBox, QHBoxLayout, QSlider, QStyle, QStyleOptionSlider, QWidget

from fcapa_model.files.tables.units import METRES_PER_UNIT

from .basics import row, tooltip

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_UNIT_FAMILIES = (METRES_PER_UNIT, {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12})
_WATTS = {"W": 1.0, "w": 1.0, "kW": 1e3, "mW": 1e-3, "mw": 1e-3, "µW": 1e-6, "μW": 1e-6, "uW": 1e-6}
_WATTS |= {"nW": 1e-9, "pW": 1e-12, "fW": 1e-15}
_WATTS_AT_ZERO_DB = {"dbm": 1e-3, "dbw": 1.0}
_MOST_DB = 1000
_LOG_STEPS = 600


def parse_number(text: str, unit: str = "") -> float | None:
    """A typed number in `unit`, or in another of its kind that follows it, as in "2 cm".

    The decimal mark may be a point or a comma. There are no thousands separators.
    """
    text = text.strip().replace("−", "-")
    family = next((family for family in _UNIT_FAMILIES if unit in family), {unit: 1.0})
    factors = {"": 1.0} | {name.lower(): size / family[unit] for name, size in family.items()}
    number = _NUMBER.match(text)
    factor = number and factors.get(text[number.end() :].strip().lower())
    if not number or not factor:
        return None
    value = float(number[0].replace(",", "."))
    return value if factor == 1 else float(f"{value * factor:.15g}")


def parse_watts(text: str) -> float | None:
    """A power with its unit, as in "2 mW" or "20 dBm"."""
    text = text.strip().replace("−", "-")
    if not (number := _NUMBER.match(text)):
        return None
    value, unit = float(number[0].replace(",", ".")), text[number.end() :].strip()
    if unit.lower() in _WATTS_AT_ZERO_DB and abs(value) <= _MOST_DB:
        return _WATTS_AT_ZERO_DB[unit.lower()] * 10 ** (value / 10)
    return value * _WATTS[unit] if unit in _WATTS else None


class NumberBox(QDoubleSpinBox):
    """Shows significant digits, so that 1e-12 and 30000 are both true. A `step` of None goes by 10 %."""

    refused = Signal(str)
    watts_per_unit: float | None = None
    """With it, the box takes W and dBm too."""

    def __init__(self, unit: str, tip: str, step: float | None = None, low: float = 0.0) -> None:
        super().__init__(decimals=60, minimum=low, maximum=1e40)
        self.setKeyboardTracking(False)
        self.setSuffix(f" {unit}" if unit else "")
        self.setToolTip(tooltip(tip))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setFixedWidth(self.usual_width(self))
        self._step = step

    @staticmethod
    def usual_width(widget: QWidget) -> int:
        return widget.fontMetrics().horizontalAdvance("0.0056 V²/m²") + 26

    def set_step(self, step: float) -> None:
        self._step = float(f"{step:.1g}")

    def show_value(self, value: float) -> None:
        if value != self.value():
            with QSignalBlocker(self):
                self.setValue(value)

    def textFromValue(self, value: float) -> str:
        return f"{value:.6g}"

    def valueFromText(self, text: str) -> float:
        text = self._bare(text)
        # Leaving the box must not round a value that has more digits than are shown.
        number = None if text == self.textFromValue(self.value()) else self._parse(text)
        return self.value() if number is None else number

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        # No key is ever Invalid: dropping the letters of "2 cm" would leave 2 m.
        is_number = self._parse(self._bare(text)) is not None
        return QValidator.State.Acceptable if is_number else QValidator.State.Intermediate, text, position

    def fixup(self, text: str) -> str:
        if bare := self._bare(text):
            units = self._unit
            if self.watts_per_unit:
                units = "W or dBm" if units == "W" else f"{units}, W or dBm"
            self.refused.emit(
                f"{bare!r} is not a number in {units}" if units else f"{bare!r} is not a number"
            )
        return text

    def stepBy(self, steps: int) -> None:
        self.interpretText()
        if self._step is None:
            self.setValue(float(f"{self.value() * 1.1**steps:.2g}"))
        else:
            self.setValue(round(self.value() + steps * self._step, 9))

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling past the box must not edit it."""
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()

    @property
    def _unit(self) -> str:
        return self.suffix().strip()

    def _parse(self, text: str) -> float | None:
        if self.watts_per_unit and (watts := parse_watts(text)) is not None:
            return watts / self.watts_per_unit
        return parse_number(text, self._unit)

    def _bare(self, text: str) -> str:
        return text.removesuffix(self.suffix()).strip()


class Slider(QSlider):
    """A press beside the handle takes the handle there, and the drag goes on from it."""

    def __init__(self, tip: str, steps: int) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setRange(0, steps)
        self.setToolTip(tooltip(tip))

    def show_value(self, value: int) -> None:
        if not self.isSliderDown():
            with QSignalBlocker(self):
                self.setValue(value)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        option = QStyleOptionSlider()
        self.initStyleOption(option)
        style, slider = self.style(), QStyle.ComplexControl.CC_Slider
        handle = style.subControlRect(slider, option, QStyle.SubControl.SC_SliderHandle, self)
        x = round(event.position().x())
        if event.button() == Qt.MouseButton.LeftButton and not handle.left() <= x <= handle.right():
            span = self.width() - handle.width()
            self.setSliderDown(True)
            self.setValue(
                QStyle.sliderValueFromPosition(self.minimum(), self.maximum(), x - handle.width() // 2, span)
            )
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self.setSliderDown(False)


class SliderAndBox(QObject):
    """The slider covers the usual range, and the box takes any value. Without a `step` it is logarithmic."""

    previewed = Signal(float)
    """While the handle is held."""
    released = Signal()
    entered = Signal(float)

    def __init__(
        self, parent: QObject, unit: str, tip: str, low: float, high: float, step: float | None = None
    ) -> None:
        super().__init__(parent)
        self._low, self._high, self._step = low, high, step
        self.slider = Slider(tip, round((high - low) / step) if step else _LOG_STEPS)
        self.slider.setSingleStep(1 if step else _LOG_STEPS // 100)
        self.slider.setPageStep(self.slider.maximum() // 12)
        self.box = NumberBox(unit, tip, step and 2 * step)
        self.box.valueChanged.connect(self.entered)
        self.slider.valueChanged.connect(self._slid)
        self.slider.sliderReleased.connect(self.released)

    def as_row(self) -> QHBoxLayout:
        return row(self.slider, self.box, stretch=self.slider)

    def show_value(self, value: float) -> None:
        self.box.show_value(value)
        value = min(max(value, self._low), self._high)
        if self._step:
            self.slider.show_value(round((value - self._low) / self._step))
        else:
            self.slider.show_value(round(_LOG_STEPS * math.log(value / self._low, self._high / self._low)))

    def _slid(self, position: int) -> None:
        if self._step:
            value = round(self._low + position * self._step, 9)
        else:
            value = float(f"{self._low * (self._high / self._low) ** (position / _LOG_STEPS):.3g}")
        (self.previewed if self.slider.isSliderDown() else self.entered).emit(value)
