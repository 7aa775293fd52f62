"""Drives the real window. Mouse events enter at the native window, so Qt finds their widget."""

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from fcapa_gui.shell.screenshots import picture_of
from fcapa_gui.state.playback import State

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


class Driver:
    def __init__(self, qtbot, window):
        self.qtbot, self.window, self.workspace = qtbot, window, window.workspace
        self.document = self.workspace.document
        self.playback = self.workspace.playback
        self.stage, self.headline = window.scene.stage, window.scene.headline
        self.essentials, self.users = window.sidebar.essentials, window.sidebar.users

    @property
    def scenario(self):
        return self.document.scenario

    @property
    def banner(self):
        return self.window.banner.text.text() if self.window.banner.isVisible() else ""

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()) and not self.workspace.is_dirty, timeout=60_000)

    def solved(self):
        self.until(lambda: self.playback.state is State.SOLVED)
        return self.playback.shown

    def mouse(self, action, widget, point, modifier=PLAIN, button=LEFT):
        at = widget.mapTo(self.window, QPointF(point).toPoint())
        if action == "move":
            QTest.mouseEvent(
                QTest.MouseAction.MouseMove, self.window.windowHandle(), Qt.MouseButton.NoButton, modifier, at
            )
        else:
            getattr(QTest, f"mouse{action.capitalize()}")(self.window.windowHandle(), button, modifier, at)

    def click(self, widget):
        self.mouse("click", widget, widget.rect().center())

    def drag(self, widget, start, by, modifier=PLAIN, release=True):
        self.mouse("press", widget, start, modifier)
        for part in (1, 2, 3, 4):
            self.mouse("move", widget, start + QPointF(*by) * part / 4, modifier)
            QApplication.processEvents()
        if release:
            self.mouse("release", widget, start + QPointF(*by), modifier)

    def user_pixel(self, user):
        return QPointF(*self.stage.world.camera.project(self.scenario.positions_m[user]))

    def drag_user(self, user, by, **options):
        self.drag(self.stage, QPointF(self.user_pixel(user).toPoint()), by, **options)

    def type_into(self, box, text):
        box.setFocus()
        box.selectAll()
        QTest.keyClicks(box, text)
        QTest.keyClick(box, Qt.Key.Key_Return)

    def choose(self, combo, key):
        combo.setCurrentIndex(combo.findData(key))
        combo.activated.emit(combo.currentIndex())

    def command(self, text):
        """Trigger the menu entry that starts with this text."""
        actions = menu_actions(self.window.menuBar())
        next(one for one in actions if one.text().replace("&", "").strip().startswith(text)).trigger()

    def when_asked(self, choose=lambda dialog: None):
        """Make choices in the next dialog, and press its default button."""

        def answer():
            dialog = QApplication.activeModalWidget()
            try:
                choose(dialog)
                QTest.keyClick(dialog, Qt.Key.Key_Return)
            finally:
                if dialog.isVisible():
                    dialog.reject()

        QTimer.singleShot(0, answer)

    def analysis(self, name):
        self.window.show_analysis(name)
        QApplication.processEvents()  # its layout
        return self.window.scene.pages[name].content

    def group(self, title):
        """A group of settings, unfolded and scrolled into view."""
        sidebar = self.window.sidebar
        fold = sidebar.folds[title]
        fold.set_open(True)
        QApplication.processEvents()
        sidebar.scroller.ensureWidgetVisible(fold, 0, 0)
        return fold.content

    def summary(self):
        """The figures of Analysis ▸ Summary, by name."""
        table = self.analysis("Summary").table
        return {table.item(n, 0).text(): table.item(n, 1).text() for n in range(table.rowCount())}

    def cautions(self):
        """The warnings beside the headline, each with its button."""
        return {line.text.whole: line.button for line in self.headline.cautions.lines if line.text.whole}

    def caution(self, words):
        return next((button for text, button in self.cautions().items() if words in text), None)

    def surface_points(self):
        return np.array(self.stage.closeup.surface.mesh.points)

    def actor_count(self):
        return sum(renderer.GetViewProps().GetNumberOfItems() for renderer in self.stage.plotter.renderers)

    def colour_at(self, point):
        picture, scale = picture_of(self.stage), self.stage.devicePixelRatioF()
        return np.array(picture.getpixel((round(point.x() * scale), round(point.y() * scale))), float)


def point_on(slider, fraction):
    return QPointF(QPoint(round(7 + (slider.width() - 14) * fraction), slider.height() // 2))


def menu_actions(menu):
    for action in menu.actions():
        if inner := action.menu():
            inner.aboutToShow.emit()
            yield from menu_actions(inner)
        else:
            yield action
