import pytest
from msgspec.structs import replace

from railcap_gui.analyses.locking.rates import weighted_rate
from railcap_gui.layout.model import RouteRule
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.passes import passes
from tests.drawings import case, random_layout


def moved(layout, *rows):
    return Inputs(layout, rows).movements


def test_a_movement_is_a_chain_of_routes():
    (movement,) = moved(case("skalice"), TrafficRow("t", "A1", "B1", via="3")).carried
    names = {route.name: route for route in Inputs(case("skalice")).derived.routes}
    chain = [names[stage.name] for stage in movement.stages]
    assert (chain[0].start, chain[-1].end, movement.track.name) == ("A1", "B1", "3")
    assert [route.end for route in chain[:-1]] == [route.start for route in chain[1:]]


def test_a_movement_reverses_where_it_must():
    (movement,) = moved(case("skalice"), TrafficRow("t", "A1", "B2")).carried
    assert movement.path.reversals > 0


def test_rows_that_cannot_run_say_why():
    layout = case("scissors")
    route = Inputs(layout).derived.routes[0]
    row = TrafficRow("t", route.start, route.end, electric=True)
    unwired = replace(layout, lines=tuple(replace(k, electrified=False) for k in layout.lines))
    assert "wired" in moved(unwired, row).not_carried[0].reason
    assert "nearest name" in moved(layout, replace(row, origin="nowhere")).not_carried[0].reason
    layout = case("flyover")
    route = Inputs(layout).derived.routes[0]
    banned = replace(layout, route_rules=(RouteRule(route.start, route.end, banned=True),))
    assert "banned" in moved(banned, TrafficRow("t", route.start, route.end)).not_carried[0].reason


@pytest.mark.parametrize("seed", range(25))
def test_one_train_on_each_route_weighs_as_the_plain_rate(seed):
    layout = random_layout(seed, signals=False)
    derived = Inputs(layout).derived
    rows = tuple(TrafficRow(r.name, r.start, r.end) for r in derived.routes)
    expected = derived.table.locked_cells / len(rows) ** 2 if rows else None
    assert weighted_rate(Inputs(layout, rows)) == pytest.approx(expected)


def test_a_train_that_turns_in_a_terminus_crosses_the_throat_twice():
    layout = case("terminus")
    ends = [end for end in layout.ends if end.kind == "boundary"]
    origin = next(end.name for end in ends if end.direction != "out")
    destination = next(end.name for end in ends if end.direction != "in")
    inputs = Inputs(layout, (TrafficRow("t", origin, destination, via=layout.stops[0].name),))
    found = passes(inputs.derived, inputs.movements.carried, inputs.derived.areas[0])
    assert [one.name for one in found] == ["t (in)", "t (out)"]
