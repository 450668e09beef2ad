import pytest
from msgspec.structs import replace

from railcap_gui.design.comparison.difference import changes
from railcap_gui.errors import InputError
from railcap_gui.layout import parts
from railcap_gui.layout.following import Follower
from railcap_gui.layout.model import Turnout
from railcap_gui.tracknet.derived import Derived
from tests.drawings import crossover, draw, line, mark

LAYOUT = replace(
    draw(
        line("a", (0, 0), (1000, 0)),
        line("b", (0, 5), (1000, 5)),
        line("c", (0, 10), (1000, 10)),
        crossover("x", (400, 0), (520, 10)),
        mark("double_slip", (460, 5)),
    ),
    turnouts=(Turnout((400, 0), 60), Turnout((460, 5), 30), Turnout((520, 10), 50)),
)
ALL = {1, 2, 3, 4}


def speeds(layout):
    nodes = [node for node in Derived(layout).net.nodes if node.is_junction]
    return [node.branch_speed_kmh for node in sorted(nodes, key=lambda node: node.at[1])]


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (lambda layout: Follower(layout).shifted({4}, (), (100, 0)), [60, 30, 50]),
        (lambda layout: Follower(layout).shifted((), {(4, 0)}, (-80, 0)), [60, 30, 50]),
        (lambda layout: Follower(layout).shifted({1}, (), (0, -4)), [60, 30, 50]),
        (lambda layout: parts.rotated(layout, ALL, 180), [50, 30, 60]),
        (lambda layout: parts.deleted(layout, {3}), [60, 30]),
        (lambda layout: parts.deleted(layout, {4}), []),
        (lambda layout: parts.pasted(layout, parts.copied(layout, ALL), (0, 50)), [60, 30, 50] * 2),
    ],
)
def test_branch_speeds_follow_their_switches(edit, expected):
    layout = edit(LAYOUT)
    assert speeds(layout) == expected
    assert len(layout.turnouts) == len(expected)


def test_joining_keeps_gradient_and_speeds_for_each_direction():
    first = line("a", (0, 0), (500, 0), speed_kmh=80, speed_back_kmh=60, gradient_permille=5)
    second = line("b", (900, 0), (500, 0), speed_kmh=60, speed_back_kmh=80, gradient_permille=-5)
    layout = draw(first, second)
    assert changes(layout, parts.joined(layout, {1, 2})) == []
    with pytest.raises(InputError, match="gradient"):
        parts.joined(draw(first, replace(second, gradient_permille=5)), {1, 2})


def test_alternatives_differ_in_what_trains_feel():
    steep = replace(LAYOUT.lines[0], gradient_permille=8, speed_back_kmh=60)
    other = replace(
        LAYOUT,
        lines=(steep, *LAYOUT.lines[1:]),
        turnouts=(Turnout((400, 0), 80), *LAYOUT.turnouts[1:]),
        cab_signalling=True,
    )
    assert [change.detail for change in changes(LAYOUT, other)] == [
        "100 to 100/60 km/h, 0 to 8 ‰",
        "branch 80 km/h",
        "now cab signalling",
    ]


def test_a_symmetric_switch_limits_both_legs():
    fork = draw(
        line("a", (0, 0), (500, 0)), line("b", (500, 0), (900, 9)), line("c", (500, 0), (900, -9))
    )
    derived = Derived(replace(fork, turnouts=(Turnout((500, 0), 50),)))
    assert [derived.net.branch_limit_kmh(*route.steps) for route in derived.routes] == [50] * 4
