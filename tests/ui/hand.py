"""Works the window with real mouse and key events. Places are true ones, in metres."""

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QKeySequence, QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from railcap_gui.layout.model import Layout
from railcap_gui.study.model import Study
from railcap_gui.ui.features.documents import Documents
from railcap_gui.ui.tools.base import px_of
from railcap_gui.ui.widgets.figures import DETAILS

LEFT, RIGHT, NONE = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton, Qt.MouseButton.NoButton
PLAIN = Qt.KeyboardModifier.NoModifier
CTRL, SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier


class Hand:
    def __init__(self, window, qtbot):
        self.window, self.canvas, self.session = window, window.canvas, window.session
        self.qtbot = qtbot
        self.gestures = 0
        self._held = NONE

    def open(self, what):
        """A file, a study or a layout."""
        if isinstance(what, Layout | Study):
            self.session.open(Study.of(what, "Test") if isinstance(what, Layout) else what)
        else:
            self.session.mark_saved()
            self.window.feature(Documents).open(what, {})
        self.settle()

    def settle(self):
        """Waits for the derivation and for every job."""
        self.qtbot.waitUntil(
            lambda: self.session.ready and not self.session.jobs.busy, timeout=90_000
        )
        QApplication.processEvents()

    def result_of(self, panel):
        """Waits until an analysis panel has run."""
        QApplication.processEvents()
        self.qtbot.waitUntil(lambda: self.session.ready and not panel.running, timeout=90_000)
        return panel.result

    def _send(self, kind, at, button, modifiers):
        px = QPointF(*px_of(self.canvas, at))
        event = QMouseEvent(kind, px, self.canvas.mapToGlobal(px), button, self._held, modifiers)
        QApplication.sendEvent(self.canvas, event)

    def move(self, at, modifiers=PLAIN):
        self._send(QEvent.Type.MouseMove, at, NONE, modifiers)
        self.canvas.repaint()

    def press(self, at, modifiers=PLAIN, button=LEFT):
        self.move(at, modifiers)
        self._held = button
        self._send(QEvent.Type.MouseButtonPress, at, button, modifiers)

    def release(self, at, modifiers=PLAIN, button=LEFT):
        self._held = NONE
        self._send(QEvent.Type.MouseButtonRelease, at, button, modifiers)
        self.gestures += 1

    def click(self, at, modifiers=PLAIN, button=LEFT):
        self.press(at, modifiers, button)
        self.release(at, modifiers, button)

    def double_click(self, at):
        self.click(at)
        self._send(QEvent.Type.MouseButtonDblClick, at, LEFT, PLAIN)
        self._send(QEvent.Type.MouseButtonRelease, at, LEFT, PLAIN)

    def drag(self, start, end, modifiers=PLAIN, button=LEFT):
        self.press(start, modifiers, button)
        self.move(((start[0] + end[0]) / 2, (start[1] + end[1]) / 2), modifiers)
        self.move(end, modifiers)
        self.release(end, modifiers, button)

    def keys(self, *sequences):
        """Such as "L", "Ctrl+Z" or "Escape", with the keyboard on the canvas."""
        self.canvas.setFocus()
        for sequence in sequences:
            QTest.keySequence(self.canvas, QKeySequence(sequence))

    def type(self, text):
        QTest.keyClicks(self.canvas, text)

    def fill(self, field, text):
        field.setFocus()
        field.selectAll()
        QTest.keyClick(field, Qt.Key.Key_Delete)
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Qt.Key.Key_Return)

    def push(self, button):
        QTest.mouseClick(button, LEFT)

    def unfolded(self, figures):
        """Clicks on Details, and returns all the text."""
        view = figures.viewport()
        points = (QPoint(x, y) for y in range(2, 40, 4) for x in range(view.width(), 0, -8))
        QTest.mouseClick(view, LEFT, pos=next(p for p in points if figures.anchorAt(p) == DETAILS))
        return figures.toPlainText()

    def click_row(self, table, row, column=0):
        index = table.model().index(row, column)
        table.scrollTo(index)
        QTest.mouseClick(table.viewport(), LEFT, pos=table.visualRect(index).center())
