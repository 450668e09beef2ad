from dataclasses import replace

import pytest
from msgspec.structs import replace as changed

from railcap_gui.analyses.delays.settings import DelaySettings
from railcap_gui.design.comparison.cost import CostSettings, added_cost
from railcap_gui.design.search.search import Search
from railcap_gui.design.search.summary import run
from railcap_gui.layout.edits import updated
from railcap_gui.operations.planning import capacity_of
from railcap_gui.operations.settings import PlanSettings
from railcap_gui.tracknet.derived import Derived
from railcap_gui.traffic.model import TrafficRow
from tests.design.search.cases import KNOWN, long_block, only, three_tracks, wanting
from tests.design.search.stations import damaged
from tests.drawings import crossover, draw, end, line, mark, signal, stop
from tests.operations.plans import both_ways, collisions, on, planning, single_line


def quick(inputs):
    return inputs.with_section(PlanSettings(time_limit_s=0.2)).with_section(DelaySettings(runs=6))


def designs_for(inputs, work_s=4.0):
    """A search on its own keeps to its counted work, whatever the clock says."""
    search = Search(wanting(quick(inputs), time_limit_s=work_s))
    for _ in search.steps():
        pass
    return search.designs


def kinds_of(design):
    return sorted(change.kind for change in design.changes)


def assert_kept_promise(inputs, design):
    """Measured from nothing but the drawing, as an alternative is."""
    after = replace(quick(inputs), layout=design.inputs.layout)
    assert not after.not_carried()
    assert len(after.derived.problems) <= len(inputs.derived.problems)
    found = capacity_of(after)
    assert found.trains_per_hour == design.per_hour
    assert not collisions(found.plan)


@pytest.mark.parametrize("name", KNOWN)
def test_the_cheapest_design_is_the_one_an_engineer_knows(name):
    make, kinds = KNOWN[name]
    inputs = make()
    best = designs_for(inputs)[0]
    assert kinds_of(best) == kinds
    assert_kept_promise(inputs, best)
    places_m = sorted(change.at[0] for change in best.changes)
    if name == "loop":
        assert places_m == [pytest.approx(10_800, abs=600)]
    elif name == "signal":
        assert (places_m, best.cost) == ([pytest.approx(7000, abs=300)], CostSettings().signal)
    elif name == "two crossovers":
        assert 200 < places_m[0] < places_m[1] < 1800
        for new in best.inputs.layout.lines[3:]:
            (x1, y1), (x2, y2) = new.points
            assert (abs(x2 - x1), abs(y2 - y1)) == pytest.approx((12 * 4.5, 4.5), abs=0.05)


def _diamond():
    tracks = line("a", (0, 0), (1200, 0)), line("b", (0, -50), (1200, 50))
    places = {"A1": (0, 0), "A2": (1200, 0), "B1": (0, -50), "B2": (1200, 50)}
    layout = draw(*tracks, *(end(*one) for one in places.items()))
    return on(layout, [TrafficRow("R", "A1", "B2", train_class="Regio")])


def _loop_without_platform():
    inputs = planning("platform-two", "platform")
    return replace(
        inputs, layout=updated(inputs.layout, changed(inputs.layout.stops[1], platform_m=0))
    )


def _short_loop():
    items = [line("main", (0, 0), (12_000, 0)), end("A", (0, 0)), end("B", (12_000, 0))]
    items.append(line("loop", (5800, 0), (5854, 4.5), (6146, 4.5), (6200, 0)))
    items += [signal("inE", (5650, 0)), signal("inW", (6350, 0), 180)]
    for name, y in (("1", 0), ("2", 4.5)):
        items += [stop(name, (6000, y)), signal(f"{name}E", (6130, y))]
        items.append(signal(f"{name}W", (5870, y), 180))
    return on(draw(*items), both_ways("Freight"))


def _slow_crossover():
    items = [line("a", (0, 0), (4000, 0)), line("b", (0, 4.5), (4000, 4.5))]
    items += [end("A", (0, 0)), end("B", (4000, 4.5)), signal("S", (1500, 0))]
    items += [crossover("x", (2000, 0), (2040.5, 4.5), speed_kmh=40.0), signal("T", (2800, 4.5))]
    return on(draw(*items), [TrafficRow("R", "A", "B", train_class="Express", trains=6)])


@pytest.mark.parametrize(
    ("kind", "make", "growth_percent"),
    [
        ("slip", _diamond, None),
        ("platform", _loop_without_platform, 30),
        ("extension", _short_loop, 30),
        ("speed", _slow_crossover, 5),
        ("second_track", lambda: planning("single-no-loop", "single"), 100),
    ],
)
def test_each_other_kind_of_change_is_found_where_it_helps(kind, make, growth_percent):
    inputs = wanting(wanting(make(), aim="utilisation", left_out=only(kind)), growth_percent)
    best = designs_for(inputs, 2.0)[0]
    assert set(kinds_of(best)) == {kind}
    assert_kept_promise(inputs, best)


def test_a_target_that_is_met_needs_nothing_and_shows_what_could_go():
    inputs = on(single_line(12_000, [3000, 6000]), both_ways())
    result = run(quick(wanting(inputs, aim="trains_per_hour", trains_per_hour=9)))
    assert result.headline.startswith("Nothing needs to be built")
    nothing, less = result.data["designs"]
    assert (nothing["cost"], nothing["changes"]) == (0, [])
    assert [(c["kind"], round(c["x"])) for c in less["changes"]] == [("removal", 3000)]
    assert less["trains_per_hour"] >= 9


def test_without_a_target_each_step_of_money_buys_more():
    inputs = wanting(planning("single-no-loop", "single"), left_out=only("loop"))
    designs = designs_for(inputs)
    assert kinds_of(designs[0]) == ["loop"] != kinds_of(designs[-1])
    for figures in ([one.cost for one in designs], [one.per_hour for one in designs]):
        assert figures == sorted(set(figures))


def test_no_design_is_a_cheaper_one_with_more_added_for_no_gain():
    designs = designs_for(wanting(planning("flat", "crossing-flows"), 20))
    for number, one in enumerate(designs):
        for cheaper in designs[:number]:
            more = set(kinds_of(cheaper)) < set(kinds_of(one))
            assert not more or one.per_hour > cheaper.per_hour


def test_nothing_is_built_in_a_closed_area():
    area = ((10_000, -50), (11_500, -50), (11_500, 50), (10_000, 50))
    inputs = wanting(planning("single-uneven", "single"), 20, keep_out=(area,))
    designs = designs_for(inputs, 6.0)
    assert designs
    for design in designs:
        new = set(design.inputs.layout.objects()) - set(inputs.layout.objects())
        for one in new:
            xs = [x for x, _ in getattr(one, "points", None) or [one.at]]
            assert max(xs) < 10_000 or min(xs) > 11_500


def test_a_locked_signal_stays_where_it_is():
    inputs = wanting(planning("flat", "crossing-flows"), 8, left_out=only("signal"))
    signals = set(inputs.layout.signals)
    (moved,) = signals - set(designs_for(inputs, 2.0)[0].inputs.layout.signals)
    for design in designs_for(wanting(inputs, locked=(f"signal {moved.name}",)), 2.0):
        assert moved in design.inputs.layout.signals


def test_a_target_out_of_reach_says_what_stops_it():
    result = run(quick(wanting(long_block(), 900, left_out=only("bridge"))))
    assert result.data["designs"] == []
    assert result.headline.startswith("No design was found that reaches")
    assert "the bottleneck is" in result.headline
    assert result.overlays[0].title == "Bottleneck"
    assert "kinds of change that are left out" in result.headline
    result = run(quick(wanting(three_tracks(), aim="utilisation", left_out=("crossover",))))
    assert "R cannot run" in result.data["obstacle"]


def test_a_time_limit_too_short_for_anything_gives_a_plain_answer():
    result = run(wanting(planning("branch-junction.railcap"), time_limit_s=1e-6))
    assert result.headline.startswith("Nothing found yet")
    assert result.data["designs"] == []


def test_the_best_design_has_less_knock_on_delay_than_the_layout_as_it_is():
    inputs = replace(long_block(), traffic=(TrafficRow("R", "A", "B", "", "Regio", 12),))
    result = run(quick(wanting(inputs, 30, left_out=only("signal"))))
    assert result.data["designs"][0]["knock_on_s"] < result.data["knock_on_s"]


def test_a_station_that_has_lost_two_parts_gets_its_capacity_back_for_no_more():
    inputs, cost, _ = damaged(8)
    assert designs_for(inputs, 10.0)[0].cost <= cost


def test_added_cost_is_what_is_built_and_taken_out():
    prices = CostSettings()
    plain = draw(line("a", (0, 0), (900, 0)), line("b", (0, 5), (900, 5)), signal("S", (99, 0)))
    joined = draw(crossover("x", (400, 0), (412, 5)), onto=plain)
    moved = updated(plain, changed(plain.signals[0], at=(199.0, 0.0)))
    plain, joined, moved = (Derived(layout).net for layout in (plain, joined, moved))
    price = 2 * prices.switch + 13 * prices.track_per_m
    assert added_cost(plain, joined, prices) == price
    assert added_cost(joined, plain, prices) == pytest.approx(0.2 * price)
    assert added_cost(plain, moved, prices) == pytest.approx(1.2 * prices.signal)


def test_a_flyover_across_two_tracks_is_one_structure():
    prices = CostSettings()
    flat = draw(
        line("a", (0, 0), (3000, 0)),
        line("b", (0, 5), (3000, 5)),
        line("c", (0, -125), (3000, 125)),
    )
    over = draw(mark("bridge", (1500, 0)), mark("bridge", (1560, 5)), onto=flat)
    taken_out = 2 * 0.2 * prices.diamond
    assert added_cost(Derived(flat).net, Derived(over).net, prices) == prices.bridge + taken_out


def test_the_traffic_as_entered_must_also_keep_its_times():
    """Signals would give the capacity, but only a loop parts two trains that meet head on."""
    rows = [
        TrafficRow(name, a, b, "", "Regio", departure_s=60.0 * minute, times_at="ends")
        for name, a, b, minute in (("X", "A", "B", 420), ("Y", "B", "A", 421), ("Z", "A", "B", 440))
    ]
    inputs = on(single_line(20_000, []), rows)
    result = run(
        wanting(inputs, aim="utilisation", left_out=only("signal", "loop"), time_limit_s=10)
    )
    assert [change["kind"] for change in result.data["designs"][0]["changes"]] == ["loop"]
    assert result.headline.endswith("and the timetable fits.")
