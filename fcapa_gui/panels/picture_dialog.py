"""The options of a picture, beside a preview of it."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QTimer
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QDialog, QFormLayout, QSpinBox, QWidget

from fcapa_model import InputError

from ..pictures.page import MM_PER_INCH, SIDE_RANGE_PX, Page, page_in_pixels
from ..pictures.subjects import Subject
from ..widgets.basics import Choice, check_box, column, dialog_buttons, holder, label, note, row
from ..widgets.numbers import NumberBox
from ..widgets.preview import Preview

PICTURE_FORMATS = {".png": "PNG", ".pdf": "PDF", ".svg": "SVG"}
_SIZES = {"column": "One column", "page": "Two columns", "pixels": "Pixels"}
_COLUMNS_MM = {"column": (88.9, 67), "page": (181.9, 100)}
"""The widths of IEEE's journals, each with a usual height."""
_HEIGHT_RANGE_MM = (25, 250)
_PICTURE_PX, _ANIMATION_PX = (3000, 2400), (960, 720)
_LARGEST_ANIMATION_PX = 2000
_BACKGROUNDS = {False: "White", True: "Transparent"}
_PREVIEW_DELAY_MS = 120


class PictureDialog(QDialog):
    """It is kept between exports, so that a paper's figures get the same size and font."""

    def __init__(self, parent: QWidget, animated: bool = False) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export animation" if animated else "Export picture")
        self._subjects: Sequence[Subject] = ()
        self._timer = QTimer(self, singleShot=True, interval=_PREVIEW_DELAY_MS)
        self._timer.timeout.connect(self._show_preview)
        self.preview, self.summary = Preview(), note()
        self.view = Choice({}, "What the picture shows.", self._change_subject)
        self.format = Choice(
            {".gif": "GIF"} if animated else PICTURE_FORMATS, "PDF and SVG keep text as text.", self._update
        )
        self.sizing = Choice(
            {"pixels": _SIZES["pixels"]} if animated else _SIZES,
            "A journal's column is 89 mm wide, and two are 182 mm.",
            self._change_sizing,
        )
        most = _LARGEST_ANIMATION_PX if animated else SIDE_RANGE_PX[1]
        self.width_px, self.height_px = (
            self._whole(" px", (SIDE_RANGE_PX[0], most), side)
            for side in (_ANIMATION_PX if animated else _PICTURE_PX)
        )
        self._suggested_mm = _COLUMNS_MM["column"][1]
        self.height_mm = self._whole(" mm", _HEIGHT_RANGE_MM, self._suggested_mm)
        self.font_size = self._whole(" pt", (5, 24), 8)
        self.background = Choice(_BACKGROUNDS, "Text and lines are dark, whatever the theme.", self._update)
        self.titled = check_box("Title", "Leave it out where the figure has a caption.", checked=True)
        self.as_on_screen = check_box("As on screen")
        self.low, self.high = (
            NumberBox("", f"The colour bar's {end}.", 1.0, -1e40) for end in ("foot", "top")
        )
        for check in (self.titled, self.as_on_screen):
            check.toggled.connect(self._update)
        for box in (self.low, self.high):
            box.valueChanged.connect(self._update)
            box.refused.connect(self.summary.setText)
        self._lay_out(animated)

    @property
    def subject(self) -> Subject:
        return self._subjects[self.view.currentIndex()]

    def page(self) -> Page:
        sizing = self.sizing.currentData()
        if sizing == "pixels":
            page = page_in_pixels(self.width_px.value(), self.height_px.value())
        else:
            page = Page(_COLUMNS_MM[sizing][0] / MM_PER_INCH, self.height_mm.value() / MM_PER_INCH)
        return replace(
            page,
            font_pt=self.font_size.value(),
            transparent=self.background.currentData(),
            titled=self.titled.isChecked(),
            colour_range=None if self.as_on_screen.isChecked() else (self.low.value(), self.high.value()),
        )

    def ask(self, subjects: Sequence[Subject], first: int = 0) -> tuple[Subject, Page, str] | None:
        """The chosen subject, its page and the file's suffix."""
        self._subjects = subjects
        self.view.set_titles({n: subject.name for n, subject in enumerate(subjects)})
        self.view.show_key(first)
        self._form.setRowVisible(self.view, len(subjects) > 1)
        self.preview.show_picture(QImage())
        self._change_subject()
        accepted = self.exec()
        self._timer.stop()
        return (self.subject, self.page(), self.format.currentData()) if accepted else None

    def accept(self) -> None:
        """Not with options that the preview refuses, however quickly they were typed."""
        if typing := self.focusWidget():
            typing.clearFocus()
        if self._timer.isActive():
            self._timer.stop()
            self._show_preview()
        if self.export.isEnabled():
            super().accept()

    def _whole(self, suffix: str, limits: tuple[int, int], value: int) -> QSpinBox:
        box = QSpinBox(minimum=limits[0], maximum=limits[1], value=value, suffix=suffix)
        box.setKeyboardTracking(False)
        box.setCorrectionMode(QSpinBox.CorrectionMode.CorrectToNearestValue)
        box.valueChanged.connect(self._update)
        return box

    def _lay_out(self, animated: bool) -> None:
        buttons, self.export = dialog_buttons(self, "Export…")
        self._range = row(self.low, None, label("to"), None, self.high)
        form = self._form = QFormLayout()
        for title, field in (
            ("View", self.view), ("Format", self.format), ("Size", self.sizing), ("Width", self.width_px),
            ("Height", self.height_px), ("Height", self.height_mm), ("Font size", self.font_size),
            ("Background", self.background), ("", self.titled), ("Colour range", self.as_on_screen),
        ):  # fmt: skip
            form.addRow(title, field)
        form.addRow(self._range)
        for fixed in (self.format, self.sizing, self.background):
            form.setRowVisible(fixed, not animated)
        options = holder(column(form, None, self.summary, buttons))
        options.setFixedWidth(2 * self.low.width() + 3 * self.fontMetrics().height())
        self.setLayout(row(self.preview, options, stretch=self.preview, margin=10, spacing=12))
        self.export.setDefault(True)
        self.preview.resized.connect(self._timer.start)
        self.resize(900, 500)

    def _change_subject(self, *_: object) -> None:
        """A colour range is in one subject's units, so the next does not inherit it."""
        self.as_on_screen.setChecked(True)
        if self.height_mm.value() == self._suggested_mm:
            self._suggest_height()
        self._update()

    def _change_sizing(self, _: object) -> None:
        self._suggest_height()
        self._update()

    def _suggest_height(self) -> None:
        """In one column, two views go one above the other."""
        sizing = self.sizing.currentData()
        if sizing in _COLUMNS_MM:
            rows = self.subject.view_count if sizing == "column" else 1
            self._suggested_mm = rows * _COLUMNS_MM[sizing][1]
            self.height_mm.setValue(self._suggested_mm)

    def _update(self, *_: object) -> None:
        in_pixels, on_screen = self.sizing.currentData() == "pixels", self.subject.colour_range
        for field in (self.width_px, self.height_px):
            self._form.setRowVisible(field, in_pixels)
        self._form.setRowVisible(self.height_mm, not in_pixels)
        self._form.setRowVisible(self.as_on_screen, on_screen is not None)
        self._form.setRowVisible(self._range, on_screen is not None)
        for box, end in zip((self.low, self.high), on_screen or (0, 1), strict=True):
            box.setEnabled(not self.as_on_screen.isChecked())
            if self.as_on_screen.isChecked():
                box.show_value(float(f"{end:.4g}"))
        self._timer.start()

    def _show_preview(self) -> None:
        """The same page as the file's, in only as many pixels as the preview has."""
        try:
            page, (width, height) = self.page(), self.preview.room_px
            coarse = replace(page, dpi=min(width / page.width_in, height / page.height_in))
            picture, text = QImage.fromData(self.subject.file(coarse, ".png")), self._describe(page)
        except InputError as error:
            picture, text = QImage(), str(error)
        self.preview.show_picture(picture, text)
        self.summary.setText("" if picture.isNull() else text)
        self.export.setEnabled(not picture.isNull())

    def _describe(self, page: Page) -> str:
        suffix, (width, height) = self.format.currentData(), page.pixels
        printed = f"{page.width_in * MM_PER_INCH:.0f} × {page.height_in * MM_PER_INCH:.0f} mm"
        if suffix == ".gif":
            return "The solver's way from the base shape, from this camera. The preview shows one frame."
        if suffix == ".png":
            return f"{width} × {height} pixels, which print as {printed} at {page.dpi:.0f} dpi."
        return f"{printed}, with text that can be searched and edited."
