import itertools
import random

import pytest

from railcap_gui.analyses.base import analyses
from railcap_gui.analyses.locking.rates import rates, weighted_rate
from railcap_gui.design.advice import parts
from railcap_gui.design.advice.measures import Gauge
from railcap_gui.design.advice.routing import Choices
from railcap_gui.design.advice.settings import AdviceSettings
from railcap_gui.design.advice.summary import run
from railcap_gui.design.comparison.cost import CostSettings, quantities
from railcap_gui.design.proposals import SUGGESTIONS
from railcap_gui.errors import InputError
from railcap_gui.files.traffic_table import read_traffic
from railcap_gui.layout.edits import with_rule, without
from railcap_gui.layout.model import Layout, RouteRule
from railcap_gui.layout.parts import deleted
from railcap_gui.operations.planning import capacity_of
from railcap_gui.operations.settings import PlanSettings
from railcap_gui.progress import no_progress
from railcap_gui.settings import Settings
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow
from tests.drawings import CASES, case, crossover, disguised, draw, end, line, random_layout
from tests.operations.plans import both_ways, planning, single_line

A1_TO_B2 = (TrafficRow("R", "A1", "B2", train_class="Regio", trains=2),)


QUICK = Settings().with_section(PlanSettings(time_limit_s=0.2))


def traffic(name):
    return read_traffic(CASES / f"{name}.csv").rows


def random_inputs(seed):
    rng, layout = random.Random(seed), random_layout(seed, signals=seed % 2)
    west, east = ([e.name for e in layout.ends if e.name[0] == side] for side in "WE")
    rows = []
    for number in range(4):
        ends = rng.sample([rng.choice(west), rng.choice(east)], 2)
        rows.append(TrafficRow(f"f{number}", *ends, trains=rng.randint(1, 3), duration_min=2.0))
    return Inputs(layout, tuple(rows))


def two_tracks(*more):
    tracks = [line("north", (0, 5), (1000, 5)), line("south", (0, 0), (1000, 0))]
    ends = [end(a + b, (x, y)) for a, y in (("N", 5), ("S", 0)) for b, x in (("W", 0), ("E", 1000))]
    return draw(*tracks, *ends, *more)


def suggested(inputs):
    result = run(inputs.with_section(AdviceSettings(shortlist=2)))
    keys = next(table.keys for table in result.tables if table.title == SUGGESTIONS)
    return list(
        zip(result.data["suggestions"], (result.extra[k].layout for k in keys), strict=True)
    )


@pytest.mark.parametrize("seed", [None, 1])
def test_skalice_is_first_advised_a_crossover_that_lets_trains_run_through(seed):
    layout = case("skalice") if seed is None else disguised(case("skalice"), seed)
    assert Inputs(layout, A1_TO_B2).movements.carried[0].path.reversals
    first, changed = suggested(Inputs(layout, A1_TO_B2, settings=QUICK))[0]
    assert (first["kind"], first["trains_no_longer_reversing"]) == ("crossover", 2)
    assert "without reversing" in first["description"]
    after = Inputs(changed, A1_TO_B2)
    assert after.movements.carried[0].path.reversals == 0
    assert not after.derived.problems
    tracks = [[round(t.length_m) for t in Inputs(x).derived.net.tracks] for x in (layout, changed)]
    assert tracks[0] == tracks[1]


LONG_TRAINS = (TrafficRow("L", "A2", "B2", "4", length_m=200.0, stops=True),)
ACROSS = (TrafficRow("turn", "W", "SE"), TrafficRow("on", "W", "E"))
CROSSING = draw(
    line("a", (0, 0), (1000, 0)),
    line("b", (0, 50), (1000, -50)),
    *(end("W", (0, 0)), end("E", (1000, 0)), end("NW", (0, 50)), end("SE", (1000, -50))),
)


@pytest.mark.parametrize(
    ("inputs", "kind"),
    [
        (Inputs(case("skalice"), A1_TO_B2), "crossover"),
        (planning("flat", "crossing-flows"), "bridge"),
        (Inputs(case("skalice"), LONG_TRAINS), "platform"),
        (Inputs(CROSSING, ACROSS), "slip"),
    ],
)
def test_every_promise_is_what_the_alternative_then_measures(inputs, kind):
    def measure(layout):
        own = Inputs(layout, inputs.traffic, settings=QUICK)
        keys = ["locking"] + ["platforming", "capacity"][not layout.stops :] * bool(own.running)
        found = {f.key: f.value for k in keys for f in analyses()[k].run(own, no_progress).figures}
        carried = sum(movement.row.trains for movement in own.movements.carried)
        return found | {
            "carried": carried,
            "cost": quantities(own.derived.net).cost(CostSettings()),
        }

    found = suggested(Inputs(inputs.layout, inputs.traffic, settings=QUICK))
    before = measure(inputs.layout)
    assert kind in [promise["kind"] for promise, _ in found]
    for promise, layout in found:
        after = measure(layout)
        assert promise["trains_made_possible"] == after["carried"] - before["carried"]
        # What is taken out has a price too.
        assert promise["cost"] >= after["cost"] - before["cost"] - 0.01 > 0
        for key in {"rate", "trains_per_hour", "score"} & after.keys():
            assert promise["figures"][key] == pytest.approx(after[key], rel=0.02), key


@pytest.mark.parametrize(
    ("layout", "rows"), [("track-two", "track"), ("fly-over", "crossing-flows")]
)
def test_nothing_is_suggested_that_gains_nothing(layout, rows):
    assert run(planning(layout, rows)).data["suggestions"] == []


def test_a_loop_is_worth_the_capacity_that_is_lost_without_it():
    inputs = planning("single-one-loop", "single")
    result, loop = run(inputs), next(x for x in inputs.layout.lines if x.name != "main")
    erased = capacity_of(Inputs(deleted(inputs.layout, {loop.id}), inputs.traffic))
    assert not result.data["unneeded"]
    for part in result.data["critical"]:
        assert part["figures"]["trains_per_hour"] == pytest.approx(erased.trains_per_hour, rel=0.03)
        assert part["changes"]["tight_trains_per_hour"] < -3


def test_a_loop_that_the_plan_can_do_without_is_still_a_place_to_cross():
    result = run(Inputs(single_line(30_000, [2000, 4000, 6000]), both_ways(), settings=QUICK))
    assert not result.data["unneeded"]
    assert "late trains can cross there" in [row[-1] for row in result.tables[0].rows]


def test_traffic_made_possible_comes_before_all_else():
    rows = (
        TrafficRow("few", "NW", "SE", length_m=900.0),
        TrafficRow("many", "SW", "NE", trains=3, length_m=900.0),
    )
    found = [promise for promise, _ in suggested(Inputs(two_tracks(), rows))]
    assert [promise["trains_made_possible"] for promise in found] == [3, 1]
    assert "(south to north) gives many a path" in found[0]["description"]


def bypassed():
    """Two flows share 200 m of the middle track, which a loop could take one of them round."""
    return draw(
        line("main", (0, 0), (2000, 0)),
        line("in", (700, -30), (900, 0)),
        line("out", (1100, 0), (1300, -30)),
        line("loop", (400, 0), (460, 5), (1600, 5)),
        *(end("W", (0, 0)), end("E", (2000, 0)), end("P", (700, -30)), end("Q", (1300, -30))),
        end("stub", (1600, 5), kind="buffer"),
    ), (TrafficRow("a", "W", "E"), TrafficRow("b", "P", "Q"))


def test_a_second_path_is_suggested_and_then_the_route_that_uses_it():
    layout, rows = bypassed()
    first, changed = suggested(Inputs(layout, rows))[0]
    assert first["kind"] == "crossover" and first["changes"]["trains_per_hour"] > 5
    assert weighted_rate(Inputs(changed, rows)) == 1

    advice = run(Inputs(changed, rows, settings=QUICK)).data
    assert advice["route_choice"]["figures"]["weighted_rate"] == 0.5
    assert advice["route_choice"]["optimal"]
    assert "crossover X1" not in [part["name"] for part in advice["unneeded"]]


def test_an_electric_train_keeps_off_a_promoted_variant_without_wires():
    layout, _ = bypassed()
    layout = draw(crossover("x", (1400, 5), (1460, 0), electrified=False), onto=layout)
    rows = (TrafficRow("a", "W", "E", electric=True), TrafficRow("b", "P", "Q"))
    assert run(Inputs(layout, rows)).data["route_choice"] is None
    routes = Inputs(layout).derived.route_set
    variant = list(routes.variants(next(r for r in routes.main if r.name == "W-E")))[1]
    promoted = with_rule(layout, RouteRule("W", "E", turns=routes.turns(variant)))
    assert Inputs(promoted, rows).movements.carried[0].path.branches == 0


def throat(seed):
    """Four tracks with crossovers all over, and three flows that keep their order across."""
    rng = random.Random(seed)
    items = [line(f"t{row}", (0, 5 * row), (1500, 5 * row)) for row in range(4)]
    items += [
        end(f"{s}{row}", (x, 5 * row)) for row in range(4) for s, x in (("W", 0), ("E", 1500))
    ]
    for slot in range(1, 10):
        low = rng.randrange(3)
        first, second = rng.sample([5 * low, 5 * low + 5], 2)
        items.append(crossover(f"x{slot}", (100 * slot, first), (100 * slot + 60, second)))
    ends = zip(sorted(rng.sample(range(4), 3)), sorted(rng.sample(range(4), 3)), strict=True)
    rows = (TrafficRow(f"f{a}", f"W{a}", f"E{b}", trains=rng.randint(1, 3)) for a, b in ends)
    return Inputs(draw(*items), tuple(rows))


def test_the_choice_of_routes_equals_brute_force():
    improved = 0
    for seed in range(40):
        inputs = throat(seed)
        choices = Choices(inputs)
        every = list(
            itertools.islice(itertools.product(*(range(len(v)) for v in choices.variants)), 41)
        )
        if not 1 < len(every) <= 40 or any(m.path.reversals for m in inputs.movements.carried):
            continue

        def rate(choice, choices=choices, inputs=inputs):
            return weighted_rate(Inputs(choices.promoting(choices.changed(choice)), inputs.traffic))

        best, proved = choices.best()
        assert proved
        assert rate(best) == min(map(rate, every)), seed
        improved += rate(best) < weighted_rate(inputs)
    assert improved >= 2


def test_closing_a_crossover_equals_erasing_it():
    tried = 0
    for seed in range(25):
        inputs = random_inputs(seed)
        if inputs.layout.marks:
            continue
        gauge = Gauge(inputs)
        for part in parts.parts_of(inputs.derived.net, AdviceSettings()):
            if part.kind != "crossover":
                continue
            ids = {inputs.derived.net.segments[s].line.id for s in part.segments}
            erased = Inputs(without(inputs.layout, ids), inputs.traffic)
            after = parts.worth(gauge, part).effect.after
            assert after.reversals == {m.index: m.path.reversals for m in erased.movements.carried}
            assert after.rate == rates(erased).rate
            if not any(after.reversals.values()):
                assert after.weighted_rate == weighted_rate(erased)
            tried += 1
    assert tried > 30


def test_parts_are_ranked_and_the_idle_ones_listed():
    data = run(Inputs(case("skalice"), traffic("skalice-6-trains"), settings=QUICK)).data
    critical = {part["name"]: part for part in data["critical"]}
    assert next(iter(critical)) == "track 1"
    assert len(critical["track 1"]["rerouted"]) == 6
    # Three periods on one track take three trains: 300 less two penalties, in place of 405.
    assert critical["track 3"]["changes"]["score"] == 240 - 405
    assert critical["track 3"]["changes"]["unplaced_trains"] == 3
    idle = {part["name"] for part in data["unneeded"]}
    assert {"crossover west", "crossover east", "track 2", "track 4", "track 6"} <= idle
    assert len(idle) + len(critical) == 9 + 2 + 5


def test_a_failed_switch_blocks_the_straight_way_too():
    layout, rows = two_tracks(crossover("x", (400, 0), (460, 5))), (TrafficRow("t", "NW", "NE"),)
    assert run(Inputs(layout, rows)).data["critical"] == []
    settings = Settings().with_section(AdviceSettings(switches="blocked"))
    critical = run(Inputs(layout, rows, settings=settings)).data["critical"]
    assert [(part["kind"], part["lost"]) for part in critical] == [("switch", ["t"])]


def test_losing_trains_is_never_shown_as_a_gain_in_capacity():
    critical = run(Inputs(*bypassed(), settings=QUICK)).data["critical"]
    losses = [part["changes"]["trains_per_hour"] for part in critical if part["lost"]]
    assert losses == [None, None]


def test_what_the_time_limit_leaves_undone_is_said_and_no_part_is_called_unneeded():
    inputs = planning("branch-junction.railcap").with_section(AdviceSettings(time_limit_s=0.3))
    result = run(inputs)
    assert result.data["unneeded"] == result.data["suggestions"] == []
    assert any("time limit" in warning.matter for warning in result.warnings)
    assert result.headline.startswith("Nothing found yet")


def test_without_traffic_connections_are_counted():
    first, _ = suggested(Inputs(two_tracks()))[0]
    assert first["kind"] == "crossover"
    with pytest.raises(InputError, match="no routes"):
        run(Inputs(Layout()))
