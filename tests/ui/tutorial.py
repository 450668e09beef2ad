"""The manual's tutorial, gesture by gesture. A test runs it, and its pictures are made from it."""

from PySide6.QtGui import QGuiApplication

from railcap_gui.bundled import DOCS
from railcap_gui.ui.features.alternatives.managing import Alternatives
from railcap_gui.ui.widgets.importing import ImportDialog
from tests.ui.hand import SHIFT


def tutorial(hand):
    """Yields the name of each picture when the window is ready for it."""
    hand.keys("L")
    hand.drag((100, 0), (1300, 0))
    hand.keys("C")
    hand.drag((700, 0), (700, 4.5))
    yield "tutorial-lines"
    hand.keys("O")
    hand.drag((440, 4.5), (960, 9))
    hand.drag((440, 0), (960, -4.5))
    yield "tutorial-loops"
    hand.keys("X")
    hand.drag((280, 0), (334, 4.5))
    hand.drag((350, 4.5), (404, 0))
    hand.drag((1000, 0), (1054, 4.5))
    hand.drag((1070, 4.5), (1124, 0))
    yield "tutorial-crossovers"
    hand.keys("P")
    for y in (9, 4.5, 0, -4.5):
        hand.click((700, y))
    hand.keys("Shift+S")
    hand.gestures += 1
    hand.keys("Escape", "Escape")
    yield "tutorial-signals"


def tutorial_analyses(hand):
    """Goes on from the signalled station, as far as the comparison."""
    window = hand.window
    buttons = window.feature(Alternatives).buttons
    QGuiApplication.clipboard().setText((DOCS / "tutorial.md").read_text("utf-8").split("```")[1])
    traffic = window.panel("traffic")
    hand.push(traffic.buttons["Paste"])
    hand.push(traffic.findChild(ImportDialog).buttons["Import"])
    with hand.qtbot.waitActive(window):  # Without a window manager, nobody else gives it the keys.
        window.activateWindow()
    hand.click_row(traffic.sheet, 4)
    yield "tutorial-traffic"
    hand.session.select_key("")
    overview = window.panel("overview")
    hand.qtbot.waitUntil(lambda: all(c.finding.figure for c in overview.cards), timeout=90_000)
    yield "tutorial-overview"
    hand.push(buttons["duplicate"])
    hand.click((1027, 2.25))
    hand.click((1097, 2.25), SHIFT)
    hand.keys("Delete")
    hand.push(buttons["differences"])
    comparison = window.panel("comparison")
    hand.qtbot.waitUntil(lambda: "favour" in comparison.verdict.text(), timeout=90_000)
    yield "tutorial-compare"
