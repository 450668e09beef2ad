"""Makes the manual's pictures from the real window: python -m tests.screenshots

It needs a screen of at least 1366 x 768, such as the one that `xvfb-run` gives. Arguments go to
pytest: `-k plan` makes one picture.
"""

import sys

import pytest
from PySide6.QtCore import QRect
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

from railcap_gui.bundled import DOCS, EXAMPLE, EXAMPLES
from tests.ui.conftest import hand, messages, window  # noqa: F401 (fixtures)
from tests.ui.tutorial import tutorial, tutorial_analyses


def save(name, widget, part=None):
    (DOCS / "images").mkdir(exist_ok=True)
    picture = (widget.grab(part) if part else widget.grab()).toImage()
    assert picture.convertToFormat(QImage.Format.Format_RGB888).save(
        str(DOCS / "images" / f"{name}.png"), quality=0
    )


@pytest.fixture
def shown(hand, qtbot):  # noqa: F811
    QApplication.setStyle("Fusion")
    hand.window.showNormal()
    hand.window.resize(1366, 768)
    hand.window.arrange_docks()
    qtbot.wait(500)
    return hand.window


def rested(hand):  # noqa: F811
    """One analysis may start as another ends."""
    for _ in range(6):
        hand.settle()
        hand.qtbot.wait(400)
    hand.window.statusBar().clearMessage()


def test_tutorial(shown, hand, qtbot):  # noqa: F811
    canvas = hand.canvas
    for name in tutorial(hand):
        qtbot.wait(200)
        save(name, canvas, QRect(40, canvas.height() // 2 - 105, canvas.width() - 80, 170))
    for name in tutorial_analyses(hand):
        rested(hand)
        save(name, shown)


@pytest.mark.parametrize(
    ("name", "example", "alternative", "panel", "view"),
    [
        ("station", "Branch junction", 0, "overview", None),
        ("overview", "Single line with loops", 0, "overview", None),
        ("plan", "Single line with loops", 2, "plan", None),
        ("delays", "Branch junction", 0, "delays", None),
        ("locking", "Through station", 0, "locking", None),
        ("junction", "Branch junction", 0, "junction", None),
        ("section", "Line with a junction", 0, "section", "Compressed"),
        ("platforming", "Through station", 0, "platforming", None),
        ("compare", "Branch junction", 1, "comparison", None),
        ("design", "Single line with loops", 0, "design", None),
    ],
)
def test_example(shown, hand, name, example, alternative, panel, view):  # noqa: F811
    hand.open(EXAMPLES / f"{example}.railcap")
    hand.session.show_alternative(alternative)
    opened = shown.panel(panel)
    rested(hand)
    if view:
        opened.view.open(view)
        rested(hand)
    save(name, shown)


def test_margins(shown, hand):  # noqa: F811
    hand.open(EXAMPLE)
    panel = shown.panel("junction")
    hand.push(panel.margins_button)
    rested(hand)
    save("margins", panel.margins)


if __name__ == "__main__":
    sys.exit(pytest.main(["-q", __file__, *sys.argv[1:]]))
