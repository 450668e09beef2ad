from itertools import pairwise, product

import pytest

from railcap_gui.analyses.terminus import stream
from railcap_gui.analyses.terminus import summary as terminus
from railcap_gui.analyses.terminus.settings import TerminusSettings
from railcap_gui.analyses.terminus.summary import run
from railcap_gui.errors import InputError
from railcap_gui.settings import InterlockingSettings
from railcap_gui.traffic.model import TrafficRow
from tests.analyses.checker import timed_faults
from tests.analyses.stations import inputs_of, random_station, regio
from tests.drawings import case, draw, end, line, stop

TERMINUS = case("terminus")


def turned(layout, minutes, origin="In", destination="Out", overlap_m=0.0, **more):
    settings = TerminusSettings(origin, destination, turnaround_min=minutes, **more)
    inputs = inputs_of(layout, [], settings, InterlockingSettings(overlap_m))
    result = run(inputs)
    trains = {j.name: (j.length_m, j.timing) for j in result.extra.journeys}
    assert timed_faults(inputs.derived, trains) == []
    timings = [timing for _, timing in trains.values()]
    assert all(t.departure_s - t.arrival_s > 60 * minutes - 1e-3 for t in timings)
    gaps = [b.arrival_s - a.arrival_s for a, b in pairwise(timings)]
    assert gaps == pytest.approx([result.figure("headway_s").value] * len(gaps))
    return result


def test_one_platform_by_hand():
    """At 10 m/s with 0.5 m/s², starting and stopping each cost 10 s. The head stands at 1,000 m.

    In: 24 s to set and sight, 100 s of approach, 110 s to the stop. Out, until the tail has left:
    110 s, and 6 s to release.
    """
    layout = draw(
        line("l", (0, 0), (1100, 0), speed_kmh=36),
        end("A", (0, 0)),
        end("B", (1100, 0), kind="buffer"),
        stop("1", (900, 0), 200),
    )
    result = turned(layout, 5, "A", "A")
    assert result.figure("headway_s").value == 24 + 40 + 110 + 300 + 110 + 6
    assert result.figure("limited_by").value == "station tracks"


@pytest.mark.parametrize("minutes", [2, 6])
def test_a_second_less_works_with_no_pattern_or_stand(minutes):
    result = turned(TERMINUS, minutes)
    assert result.figure("optimal").value
    inputs = inputs_of(TERMINUS, [TrafficRow(t, "In", "Out", t, stops=True) for t in "12"])
    timer = inputs.timer

    def works(headway_s, stand_s):
        timings = [timer.stairway(m.path).timing([stand_s]) for m in inputs.movements.carried]
        return any(
            not timed_faults(
                inputs.derived,
                {n: (200, t.shifted(n * headway_s - t.arrival_s)) for n, t in enumerate(row)},
            )
            for row in product(timings, repeat=4)
        )

    headway_s, exact_s = (result.figure(key).value for key in ("headway_s", "exact_headway_s"))
    assert works(headway_s, 60 * result.figure("stand_min").value)
    assert not any(works(headway_s - 1, s) for s in range(60 * minutes, 2 * headway_s, 7))
    assert works(exact_s, 60 * minutes)
    assert not works(exact_s - 1, 60 * minutes)


def test_the_headway_grows_with_the_turnaround():
    curve = turned(TERMINUS, 6).data["curve"]
    headways = [point["headway_s"] for point in curve]
    assert headways == sorted(headways)
    assert all(30 * p["turnaround_min"] < p["headway_s"] <= p["exact_headway_s"] for p in curve)
    point = curve[20]
    assert turned(TERMINUS, point["turnaround_min"]).figure("headway_s").value == point["headway_s"]


@pytest.mark.parametrize("seed", range(4))
def test_random_stations_turn_their_streams_on_free_track(seed):
    turned(random_station(seed), 3 + 2 * seed, "W", "W", seed % 2 * 200.0, time_limit_s=0.5)


def test_the_bound_from_the_load_cuts_off_no_headway_that_works(monkeypatch):
    def curve(few_ways):
        monkeypatch.setattr(stream, "_FEW_WAYS", few_ways)
        return turned(TERMINUS, 4).data["curve"]

    assert curve(0) == curve(99)


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_the_short_cuts_of_the_proof_cut_off_no_headway_that_works(monkeypatch, seed):
    monkeypatch.setattr(terminus, "_CHART_POINTS", 3)

    def least():
        result = turned(random_station(seed), 7, "W", "W")
        assert result.figure("optimal").value
        return result.figure("headway_s").value, result.figure("exact_headway_s").value

    found = least()
    monkeypatch.setattr(stream, "_usable", lambda table: (1 << len(table)) - 1)
    monkeypatch.setattr(stream.Streams, "_sifted", lambda self, headway_s, stands: stands)
    assert least() == found


def test_the_stream_is_taken_from_the_traffic():
    result = run(inputs_of(TERMINUS, [regio("S", "In", "Out")]))
    assert "Regio trains of 150 m" in result.notes[0]
    with pytest.raises(InputError, match="choose where"):
        run(inputs_of(TERMINUS, []))
