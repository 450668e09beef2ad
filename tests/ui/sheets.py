"""Works tables that are edited in place, and lists of choices, with real events."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication


def type_into(hand, sheet, row, column, text):
    hand.click_row(sheet, row, column)
    QTest.keyClick(sheet, Qt.Key.Key_F2)
    editor = sheet.indexWidget(sheet.currentIndex())
    QTest.keyClick(editor, Qt.Key.Key_Delete)
    QTest.keyClicks(editor, text)
    QTest.keyClick(editor, Qt.Key.Key_Return)
    QApplication.processEvents()


def choose(box, text):
    box.showPopup()
    box.view().setCurrentIndex(box.model().index(box.findText(text), 0))
    QTest.keyClick(box.view(), Qt.Key.Key_Return)
    assert box.currentText() == text
