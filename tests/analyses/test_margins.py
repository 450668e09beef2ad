import pytest
from msgspec.structs import replace

from railcap_gui.analyses.base import analyses
from railcap_gui.analyses.margins import MARGINS
from railcap_gui.analyses.margins.summary import matrix
from railcap_gui.traffic.model import TrafficRow
from tests.analyses.stations import inputs_of, random_station, regio
from tests.drawings import case, draw, end, line, signal


def test_crossing_moves_by_hand():
    """At 20 m/s: clearing and 6 s, then 24 s, the distant's 700 m, and up to the diamond."""
    layout = draw(
        line("a", (-3000, 0), (3000, 0), speed_kmh=72),
        line("b", (0, -3000), (0, 3000), speed_kmh=72),
        *(
            end(*one)
            for one in zip("WESN", [(-3000, 0), (3000, 0), (0, -3000), (0, 3000)], strict=True)
        ),
        signal("A", (-200, 0)),
        signal("B", (0, -400), 90),
    )
    rows = TrafficRow("x", "W", "E", length_m=200), TrafficRow("y", "S", "N", length_m=500)
    result = MARGINS.run(inputs_of(layout, rows))
    found = {
        (one["first"], one["second"]): (one["margin_s"], one["margin_min"])
        for one in result.data["margins"]
        if one["kind"] == "pass after pass, crossing"
    }
    assert found == {
        ("200 m pass W to E", "500 m pass S to N"): (10 + 6 + 24 + 35 + 20, 2.0),
        ("500 m pass S to N", "200 m pass W to E"): (25 + 6 + 24 + 35 + 10, 2.0),
    }
    assert matrix(result.extra[0], exact=True).rows[0][2] == 100


@pytest.mark.parametrize("seed", range(5))
def test_the_stairways_of_trains_a_margin_apart_touch(seed):
    """Rows with times know nothing of moves."""
    rows = [regio("", a, b, via=via) for via in "12" for a, b in (("W0", "E0"), ("E1", "W1"))]
    inputs = inputs_of(random_station(seed), rows)
    makers = {}
    for one in inputs.running:
        makers["arrival", one.row.via, f"from {one.row.origin}"] = one.row
        makers["departure", one.row.via, f"to {one.row.destination}"] = one.row

    def held(move, at_s, section):
        row = replace(makers[move[1:4]], **{f"{move.event}_s": at_s})
        alone = inputs_of(inputs.layout, [row])
        times = alone.schedule(alone.running[0]).timing.by_stage
        return [time for time in times if time.section == section]

    margins = [m for place in MARGINS.run(inputs).extra for m in place.cells.values() if m.time_s]
    margins = [m for m in margins if m.first[1:4] in makers and m.second[1:4] in makers]
    assert margins
    for first, second, time_s, section in margins:
        ends_s = [time.end_s for time in held(first, 9000, section)]
        starts_s = [time.start_s for time in held(second, 9000 + time_s, section)]
        assert min(abs(a - b) for a in ends_s for b in starts_s) < 0.01


def test_the_schedule_runs_trains_one_platform_reoccupation_apart():
    inputs = inputs_of(case("skalice"), [regio("R", via="1")])
    (margin,) = (m for m in MARGINS.run(inputs).data["margins"] if m["place"] == "Track 1")
    assert margin["kind"] == "arrival after departure, platform reoccupation"

    def delay_s(gap_s):
        rows = regio("a", via="1", departure_s=9000), regio("b", via="1", arrival_s=9000 + gap_s)
        return (
            analyses()["schedule"].run(inputs_of(inputs.layout, rows)).figure("max_delay_s").value
        )

    assert (delay_s(margin["margin_s"] + 0.1), delay_s(margin["margin_s"] - 5) > 4) == (0, True)


def test_a_terminus_has_arrivals_and_departures_in_one_throat():
    layout = case("terminus")
    area, *tracks = MARGINS.run(inputs_of(layout, [regio("R", "In", "Out")])).extra
    kinds = {area.kind(m) for m in area.cells.values() if m.time_s is not None}
    assert any(kind.startswith("arrival after departure, ") for kind in kinds)
    assert any(kind.startswith("departure after arrival, ") for kind in kinds)
    same = [m for m in area.cells.values() if m.first.name == m.second.name]
    assert same and all(margin.time_s is None for margin in same)
    assert [len(track.cells) for track in tracks] == [1, 1]
