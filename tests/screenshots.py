"""Makes the manual's pictures from the real window: python -m tests.screenshots

It needs a screen of at least 1366 x 768, such as the one that `xvfb-run` gives.
"""

import sys

import pytest
from PySide6.QtCore import QRect
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

from railcap_gui.bundled import DOCS, EXAMPLE
from tests.ui.conftest import hand, messages, window  # noqa: F401 (fixtures)
from tests.ui.tutorial import tutorial, tutorial_analyses


def save(name, widget, part=None):
    (DOCS / "images").mkdir(exist_ok=True)
    picture = (widget.grab(part) if part else widget.grab()).toImage()
    assert picture.convertToFormat(QImage.Format.Format_RGB888).save(
        str(DOCS / "images" / f"{name}.png"), quality=0
    )


def test_make_pictures(hand, qtbot):  # noqa: F811
    QApplication.setStyle("Fusion")
    shown, canvas = hand.window, hand.canvas
    shown.showNormal()
    shown.resize(1366, 768)
    shown.arrange_docks()
    qtbot.wait(500)
    for name in tutorial(hand):
        qtbot.wait(200)
        save(name, canvas, QRect(40, canvas.height() // 2 - 105, canvas.width() - 80, 170))
    for name in tutorial_analyses(hand):
        qtbot.wait(500)
        save(name, shown)
    hand.open(EXAMPLE)
    shown.panel("locking")
    shown.statusBar().clearMessage()
    qtbot.wait(500)
    save("locking", shown)


if __name__ == "__main__":
    sys.exit(pytest.main(["-q", __file__]))
