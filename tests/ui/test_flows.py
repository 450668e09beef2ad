"""Click a flow, in the real window."""

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from railcap_gui.study.line_ends import way_back
from railcap_gui.tracknet.derived import Derived
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.ui.tools.base import px_of
from tests.drawings import crossover, draw, end, line, signal, stop
from tests.ui.hand import LEFT
from tests.ui.sheets import choose

LAYOUT = draw(
    line("up", (0, 4.5), (2000, 4.5)),
    line("down", (0, 0), (2000, 0)),
    crossover("x", (300, 0), (354, 4.5)),
    stop("1", (1000, 4.5), 300.0),
    signal("S", (600, 0)),
    end("West in", (0, 0), direction="in", group="West"),
    end("West out", (0, 4.5), direction="out", group="West"),
    end("E1", (2000, 0)),
    end("E2", (2000, 4.5)),
)


@pytest.fixture
def click_flow(hand):
    hand.open(LAYOUT)
    panel = hand.window.panel("traffic")

    def click(start, finish):
        hand.push(panel.buttons["Click a flow"])
        hand.click(start)
        hand.click(finish)
        return panel.flow

    return click


def test_class_interval_and_return_service_are_one_step(hand, click_flow):
    flow = click_flow((0, 4.5), (2000, 0))
    choose(flow.train_class, "Freight")
    hand.fill(flow.every, "20")
    assert not flow.isVisible()
    assert hand.session.study.traffic == (
        TrafficRow("Freight West – E1", "West", "E1", "", "Freight", every_min=20),
        TrafficRow("Freight E2 – West", "E2", "West", "", "Freight", every_min=20),
    )
    assert [m.row.trains for m in hand.session.inputs.running] == [3, 3]
    hand.session.undo()
    assert hand.session.study.traffic == ()


@pytest.mark.parametrize("start, finish", [((0, 0), (0, 4.5)), ((600, 0), (2000, 0))])
def test_what_turns_back_or_starts_at_a_signal_has_no_return(hand, click_flow, start, finish):
    flow = click_flow(start, finish)
    assert not flow.returns.isVisible()
    hand.push(flow.add)
    assert len(hand.session.study.traffic) == 1


@pytest.mark.parametrize("schematic", [False, True])
def test_an_end_is_clicked_by_its_arrows_or_name_though_a_signal_stands_there(hand, schematic):
    hand.open(draw(signal("T", (1999, 0), 180), onto=LAYOUT))
    canvas, panel = hand.canvas, hand.window.panel("traffic")
    canvas.schematics.turn_on(schematic)
    canvas.shown()
    hand.push(panel.buttons["Click a flow"])
    for at, outwards_px in (((0, 0), -40), ((2000, 0), 8)):
        x, y = px_of(canvas, at)
        QTest.mouseClick(canvas, LEFT, pos=QPoint(round(x) + outwards_px, round(y)))
    assert panel.flow.name.placeholderText() == "Express West – E1"


def test_the_return_keeps_off_another_line_that_ends_alongside():
    tracks = [line(f"t{y}", (0, y), (2000, y)) for y in (0, 4.5)]
    derived = Derived(draw(*tracks, end("Coast", (2000, 0)), end("Hills", (2000, 4.5))))
    assert way_back(derived, "t0a", "Coast") == ("Coast", "t4.5a")


def test_a_bad_interval_is_refused_and_the_entries_stay(hand, click_flow, messages):
    flow = click_flow((0, 0), (1000, 4.5))
    flow.name.setText("RB")
    hand.fill(flow.every, "0")
    assert "Every (min)" in messages[-1] and flow.isVisible() and not hand.session.study.traffic
    hand.fill(flow.every, "7,5")
    rows = [(r.name, r.origin, r.every_min) for r in hand.session.study.traffic]
    assert rows == [("RB", "West", 7.5), ("RB return", "1", 7.5)]
