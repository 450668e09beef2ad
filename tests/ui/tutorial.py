"""The manual's tutorial, gesture by gesture. A test runs it, and its pictures are made from it."""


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
