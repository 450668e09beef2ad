"""Services, calls and dwells: from the text of a row to its trains and their times."""

import pytest

from railcap_gui.files.cells import clock_text
from railcap_gui.files.traffic_table import parse_traffic
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.links import missing_links
from railcap_gui.traffic.trains import timetable_of
from tests.drawings import case


@pytest.mark.parametrize(
    ("cells", "times"),
    [
        (",15,7:04,", "07:04 07:19 07:34 07:49"),
        (",50,7:04,9:00", "07:04 07:54 08:44"),
        ("3,,7:00,8:00", "07:00 07:30 08:00"),
        (",40,7:00,", "07:00 07:40 08:20"),
        (",30,23:40,0:15", "23:40 24:10"),
        ("0,15,7:04,", ""),
    ],
)
def test_a_service_is_one_row(cells, times):
    timetable = timetable_of(parse_traffic(f"trains,every_min,departure,until\n{cells}\n").rows)
    assert [clock_text(train.row.departure_s) for train in timetable.trains] == times.split()


def stands(cells):
    """On a line from A to B with stations P, Q and R: (track, arrival, departure) of each."""
    rows = parse_traffic(f"class,from,to,calls,dwell_min\nRegio,{cells}\n").rows
    inputs = Inputs(case("planning/single-three-loops"), rows)
    (movement,) = inputs.running
    timing = inputs.schedule(movement).timing
    moments = zip(timing.stairway.arrivals, timing.stairway.departures, strict=True)
    return [
        (track.name, *(round(timing.time_s(moment), 2) for moment in pair))
        for track, pair in zip(movement.path.tracks, moments, strict=True)
    ]


def test_a_stopping_train_calls_everywhere_unless_its_row_says_where():
    assert [(at, round(b - a)) for at, a, b in stands("A,B,,")] == [
        ("P1", 60),
        ("Q1", 60),
        ("R1", 60),
    ]
    assert [(at, round(b - a)) for at, a, b in stands("B,A,R2|P,0.5")] == [("R2", 30), ("P1", 30)]


def test_calls_keep_their_times_and_the_last_of_a_train_that_ends_is_its_arrival():
    first, second, last = stands("A,,P 1:00-1:03|Q 1:20|R 1:24,")
    assert (first[1:], second[2]) == ((3600, 3780), 4800)
    assert last[0] == "R1"
    assert stands("A,,P|R 2:00,")[-1][1] == 7200


@pytest.mark.parametrize(
    ("between", "leaving", "offered"),
    [
        ("", "Express,,1,W,11:00", True),
        ("x,Regio,E,1,W,8:15\n", "Regio,,1,W,8:40", True),
        ("x,Regio,E,1,W,8:15\n", "Express,,1,W,8:40", False),
        ("x,Regio,E,1,W,8:15\n", "Regio,,1,W,11:00", False),
        ("", "Regio,,2,W,8:40", False),
        ("", "Regio,,1,W,7:40", False),
    ],
)
def test_which_links_are_offered(between, leaving, offered):
    text = f"name,class,from,via,to,arrival\nIn,Regio,W,1,,8:00\nOut,{leaving}\n{between}"
    assert missing_links(timetable_of(parse_traffic(text).rows)) == [(0, 1)] * offered
