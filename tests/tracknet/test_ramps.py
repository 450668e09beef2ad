import pytest
from msgspec.structs import replace

from railcap_gui.errors import InputError
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.ramps import tracks_over, with_ramps
from railcap_gui.traffic.running import Heights
from tests.drawings import disguised, draw, end, line, mark, signal

TWO_BELOW = draw(
    line("over", (0, 0), (1000, 0), length_m=2000),
    line("over 2", (3000, 0), (1000, 0)),
    *(line(f"under {x}", (x - 100, -100), (x + 100, 100)) for x in (1200, 1260)),
    *(mark("bridge", (x, 0)) for x in (1200, 1260)),
    signal("S", (1500, 0)),
    end("A", (0, 0)),
    end("B", (3000, 0)),
)


def ramped(layout, height_m, permille):
    net = Derived(layout).net
    tracks = tracks_over(net, net.meetings[0])
    upper = next(n for n in tracks if net.segment(n.legs[0]).line.name.startswith("over"))
    return with_ramps(layout, net, upper, height_m, permille)


def heights(layout, *places_m):
    derived = Derived(layout)
    net = derived.net
    assert (net.counts().bridges, net.counts().signals, derived.problems) == (2, 1, [])
    steps = tuple(net.plain_run(next(node for node in net.nodes if node.name == "A").legs[0]))
    assert net.length_m(steps) == pytest.approx(4000)
    return [round(Heights(net, steps).height_m(at_m), 2) for at_m in places_m]


@pytest.mark.parametrize("seed", range(6))
def test_ramps_lift_the_track_over_both_bridges_however_it_is_drawn(seed):
    layout = ramped(disguised(TWO_BELOW, seed), 8, 10)
    places_m = 1385, 1785, 2200, 2260, 2675, 3075, 4000
    assert heights(layout, *places_m) == [0, 4, 8, 8, 4, 0, 0]
    assert heights(ramped(layout, -6, 20), *places_m) == [0, 0, -6, -6, 0, 0, 0]
    assert not any(one.gradient_permille for one in ramped(layout, 0, 10).lines)


def test_a_ramp_that_has_no_room_says_what_would_fit():
    with pytest.raises(InputError, match=r"2,000 m, but there are 1,725 m to boundary B.* 4\.7 ‰"):
        ramped(TWO_BELOW, 8, 4)


def test_a_signal_has_an_overlap_of_its_own():
    def conflicts(own_m, study_m):
        guard = replace(signal("S", (400, 0)), overlap_m=own_m)
        crossing = line("b", (400, -50), (600, 50), direction="forward")
        layout = draw(line("a", (0, 0), (1000, 0), direction="forward"), crossing, guard)
        derived = Derived(layout, study_m)
        arriving, across = (
            next(i for i, route in enumerate(derived.routes) if route.name == name)
            for name in ("a a-S", "b a-b b")
        )
        return bool(derived.table.rows[arriving] >> across & 1)

    assert (conflicts(None, 0), conflicts(None, 150)) == (False, True)
    assert (conflicts(150, 0), conflicts(0, 150)) == (True, False)
