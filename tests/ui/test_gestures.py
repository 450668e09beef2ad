"""A whole study from an empty canvas, with every gesture counted.

A click, a drag, a key, a choice from a list and a typed value each count as one.
"""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from railcap_gui.files.formats import open_study
from railcap_gui.tracknet.locks import shared
from railcap_gui.ui.features.alternatives.managing import Alternatives
from railcap_gui.ui.features.inspecting import Inspecting
from railcap_gui.ui.features.naming_ends import EndNamer
from railcap_gui.ui.tools.base import px_of
from tests.drawings import CASES
from tests.ui.hand import LEFT, Hand
from tests.ui.sheets import choose


class CountingHand(Hand):
    """It can only point at what is in view, and only to the pixel."""

    def _send(self, kind, at, button, modifiers):
        x, y = map(round, px_of(self.canvas, at))
        assert self.canvas.rect().contains(x, y)
        super()._send(kind, self.canvas.view.to_m((x, y)), button, modifiers)

    def _count(self, gestures=1):
        self.gestures += gestures
        QApplication.processEvents()
        if not QApplication.activeModalWidget():
            # Without a window manager, nobody else gives it the keys back.
            self.window.activateWindow()
            self.qtbot.waitUntil(self.window.isActiveWindow)

    def keys(self, *sequences):
        super().keys(*sequences)
        self._count(len(sequences))

    def fill(self, field, text):
        super().fill(field, text)
        self._count()

    def enter(self, field, text):
        """Types a value, and leaves the dialog open."""
        field.selectAll()
        QTest.keyClicks(field, text)
        self._count()

    def push(self, button):
        super().push(button)
        self._count()

    def tick(self, box):
        QTest.keyClick(box, Qt.Key.Key_Space)
        self._count()

    def choose(self, box, text):
        choose(box, text)
        self._count()

    def name_alternative(self, name):
        tabs = self.window.feature(Alternatives).tabs
        QTest.mouseDClick(tabs, LEFT, pos=tabs.tabRect(tabs.currentIndex()).center())
        self._count()
        self.fill(tabs.name_field, name)


def draw_flat_junction(hand):
    hand.keys("-", "-", "L")
    hand.drag((-990, 0), (2380, 0))
    QApplication.processEvents()
    hand.fill(hand.window.feature(Inspecting).properties.fields["Speed (km/h)"], "160")
    hand.keys("C")
    hand.drag((0, 0), (0, -4.5))
    hand.keys("X")
    hand.drag((790, -4.5), (844, 0))
    hand.drag((970, 0), (1024, -4.5))
    hand.keys("L")
    hand.click((1160, 0))
    hand.click((1322, 18))
    hand.double_click((2382, 18))
    hand.keys("Shift+P")
    hand.drag((-320, 0), (670, 9))
    hand.keys("Shift+S", "V")
    for at, name in (((-990, 0), "West"), ((2380, 0), "East"), ((2382, 18), "Branch")):
        hand.double_click(at)
        hand.fill(hand.window.feature(EndNamer).name, name)
    hand.name_alternative("A flat")


def enter_traffic(hand):
    hand.keys("Ctrl+1")
    panel = hand.window.panel("traffic")
    flow = panel.flow
    hand.push(panel.buttons["Click a flow"])
    hand.click((-990, -4.5))
    hand.click((2380, -4.5))
    hand.enter(flow.every, "30")
    hand.tick(flow.stops)
    hand.push(flow.another)
    hand.choose(flow.train_class, "Regio")
    hand.enter(flow.every, "15")
    hand.push(flow.another)
    hand.choose(flow.train_class, "Freight")
    hand.enter(flow.length, "700")
    hand.fill(flow.every, "60")
    hand.push(panel.buttons["Click a flow"])
    hand.click((2382, 18))
    hand.click((2382, 18))
    hand.choose(flow.train_class, "Suburban")
    hand.fill(flow.every, "30")


def draw_alternatives(hand):
    hand.keys("Ctrl+T")
    hand.name_alternative("C bay")
    hand.keys("D")
    hand.drag((1510, 18), (56, 22.5))
    hand.keys("P")
    hand.click((220, 22.5))
    hand.keys("Shift+S", "Shift+N", "Ctrl+T")
    hand.name_alternative("B flyover")
    hand.keys("Y")
    hand.drag((1830, 18), (562, -13.5))


def railway(inputs):
    """What does not depend on automatic names."""
    derived, net, paths = inputs.derived, inputs.derived.net, [m.path for m in inputs.running]
    assert derived.problems == [] and inputs.not_carried() == []
    return {
        "junctions": net.counts()._replace(signals=0),
        "ends": {(n.name, n.inbound, n.outbound) for n in net.nodes if n.kind == "boundary"},
        "trains": [(m.row.trains, m.train) for m in inputs.running],
        "speeds": [{net.limit_kmh(step) for s in p.stages for step in s.steps} for p in paths],
        "tracks": [[track.name for track in path.tracks] for path in paths],
        "conflicts": [
            [bool(shared(derived.graph, a.locks, b.locks)) for a in paths] for b in paths
        ],
        "metres": [path.length_m for path in paths] + [t.clear_length_m for t in net.tracks],
    }


def test_three_alternatives_and_their_traffic_take_at_most_eighty_gestures(window, qtbot):
    hand = CountingHand(window, qtbot)
    draw_flat_junction(hand)
    enter_traffic(hand)
    draw_alternatives(hand)
    assert hand.gestures <= 80
    study, wanted = hand.session.study, open_study(CASES / "planning" / "branch-junction.railcap")
    made = {one.name: study.inputs(one) for one in study.alternatives}
    assert made.keys() == {one.name for one in wanted.alternatives}
    for one in wanted.alternatives:
        ours, theirs = made[one.name], wanted.inputs(one)
        found, expected = railway(ours), railway(theirs)
        assert found.pop("metres") == pytest.approx(expected.pop("metres"), rel=0.01)
        assert found == expected
    # In the others, the file has a signal inside a throat, where Place signals puts none.
    flat = made["A flat"].derived, wanted.inputs(wanted.alternatives[0]).derived
    assert [r.name for r in flat[0].routes] == [r.name for r in flat[1].routes]
    assert flat[0].table.rows == flat[1].table.rows
