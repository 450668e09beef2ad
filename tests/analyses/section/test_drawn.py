"""Trains from the traffic, on a drawn line."""

from dataclasses import replace

import pytest
from msgspec import structs

from railcap_gui.analyses.section.line import BrokenLineError, waypoint_at
from railcap_gui.analyses.section.settings import SectionSettings, Waypoint
from railcap_gui.analyses.section.summary import run
from railcap_gui.bundled import EXAMPLES
from railcap_gui.errors import InputError
from railcap_gui.files.formats import open_study
from railcap_gui.settings import Settings
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow
from tests.drawings import case, disguised, draw, end, line, signal

# 72 km/h is 20 m/s, and a train without a class is 200 m long. So a block of 2 km is held for
# 12 + 12 + 50 (approach) + 100 + 10 (clearing) + 6 = 175 s, and the whole line for 290 s.
PLAIN = draw(
    line("main", (0, 0), (400, 0), length_m=4000, speed_kmh=72),
    *(end("A", (0, 0)), end("B", (400, 0))),
    *(signal("East", (200, 0), 0), signal("West", (200, 0), 180)),
)
A_TO_B = {"observe": "line", "line": (Waypoint("A"), Waypoint("B"))}


def result_of(layout, *rows, **settings):
    chosen = Settings().with_section(SectionSettings(**settings))
    return run(Inputs(layout, rows, settings=chosen))


def train(name, origin, destination, minute=None, **more):
    return TrafficRow(name, origin, destination, departure_s=minute and minute * 60, **more)


def seconds(result, key="all_min"):
    return round(result.figure(key).value * 60, 3)


def test_following_trains_need_a_block_and_crossing_trains_the_whole_line():
    following = result_of(PLAIN, train("1", "A", "B", 10), train("2", "A", "B", 30), **A_TO_B)
    assert seconds(following) == 2 * 175
    crossing = result_of(PLAIN, train("1", "A", "B", 10), train("2", "B", "A", 30), **A_TO_B)
    assert seconds(crossing) == 2 * 275
    assert [row[2:] for row in crossing.tables[0].rows] == [
        ("crossing", pytest.approx(275 / 60), "East/West – B"),
        ("crossing", pytest.approx(275 / 60), "A – East/West"),
    ]
    ends = [(curve.points[0], curve.points[-1]) for curve in crossing.charts[0].curves]
    assert ends == [((600, 0), (800, 4000)), ((1800, 4000), (2000, 0))]
    occupancy, binding = crossing.overlays
    assert [stroke.value for stroke in occupancy.strokes] == pytest.approx([350 / 3600] * 2)
    assert {stroke.label for stroke in binding.strokes} == {"1 → 2", "2 → 1"}


def test_a_train_that_only_crosses_the_line_counts_as_another_train():
    layout = draw(
        line("across", (100, -100), (100, 100), speed_kmh=72),
        *(end("C", (100, -100)), end("D", (100, 100))),
        onto=PLAIN,
    )
    result = result_of(layout, train("1", "A", "B", 10), train("X", "C", "D", 30), **A_TO_B)
    assert seconds(result, "basic_min") == 175
    # At the diamond: 59 s before either enters, 50 s or 5 s to reach it, 16 s to clear it.
    assert seconds(result) == (59 + 50 + 16) + (59 + 5 + 16)
    assert result.figure("other_trains").value == 1


def test_services_take_the_plans_times_and_the_result_says_so():
    result = result_of(PLAIN, train("Coal", "A", "B", trains=4), train("Idle", "B", "A", trains=0))
    assert [(t.name, t.entry_s) for t in result.extra] == [
        (f"Coal #{k + 1}", pytest.approx(900 * k)) for k in range(4)
    ]
    assert result.figure("occupancy").value == pytest.approx(4 * 175 / 3600)
    assert "With the times of the operating plan: Coal." in result.notes
    assert result.title.endswith("line from A to B")


def test_midnight_twin_names_stated_durations_and_rows_not_carried():
    rows = [train("N", "A", "B", 23 * 60 + 59), train("N", "A", "B", 1), train("Lost", "A", "Z", 5)]
    result = result_of(PLAIN, *rows, **A_TO_B)
    assert [(c["a"], c["b"]) for c in result.data["conflicts"]] == [("N", "N (2)")]
    assert [name for name, _ in result.not_carried] == ["Lost"]
    assert seconds(result_of(PLAIN, train("1", "A", "B", 9, duration_min=7), **A_TO_B)) == 420


def test_a_broken_line_is_refused_with_its_gap():
    layout = draw(
        *(line("west", (0, 0), (200, 0)), line("east", (207, 0), (400, 0))),
        *(end("A", (0, 0)), end("B", (400, 0))),
    )
    with pytest.raises(BrokenLineError, match=r"a gap of 7\.0 m") as caught:
        result_of(layout, train("1", "A", "B", 10), **A_TO_B)
    assert caught.value.gap == ((200, 0), (207, 0))


def test_a_train_that_turns_in_a_terminus_passes_its_throat_twice():
    layout = case("terminus")
    derived = Inputs(layout).derived
    ends = [node for node in derived.net.nodes if node.kind == "boundary"]
    way = next(n.name for n in ends if n.inbound), next(n.name for n in ends if n.outbound)
    row = TrafficRow("T", *way, derived.net.tracks[0].name, arrival_s=600, departure_s=1800)
    throat = result_of(layout, row, observe="area", area=derived.areas[0].junctions[:1])
    assert [t.name for t in throat.extra] == ["T (in)", "T (out)"]
    assert throat.figure("basic_min").value is None
    assert seconds(throat) < 600
    assert 1200 < seconds(result_of(layout, row, observe="track", track=row.via)) < 1500


@pytest.fixture(scope="module")
def example():
    study = open_study(EXAMPLES / "Line with a junction.railcap")
    return study.inputs(study.alternatives[0])


def test_a_line_of_names_serves_a_layout_drawn_quite_differently(example):
    other = replace(example, layout=disguised(structs.replace(example.layout, node_names=()), 3))
    assert seconds(run(other)) == seconds(run(example))


def test_clicks_become_names_where_they_can(example):
    derived = example.derived
    assert waypoint_at(derived, (2, 1), 10) == Waypoint("Alder in")
    assert waypoint_at(derived, (1160, -4), 10) == Waypoint("3")
    assert waypoint_at(derived, (1100, -4), 10) == Waypoint(at=(1100, -5))
    assert waypoint_at(derived, (1100, -90), 10) is None
    points = (Waypoint(at=(50, 0)), Waypoint(at=(1100, -5)), Waypoint("Elm"))
    result = result_of(example.layout, *example.traffic, observe="line", line=points)
    assert "station track 3" in [part["name"] for part in result.data["parts"]]
    with pytest.raises(InputError, match="point 1 of the observed line is not on a track"):
        result_of(PLAIN, observe="line", line=points[1:])


def test_the_choice_follows_new_names():
    before = SectionSettings(line=(Waypoint("1"), Waypoint("switch 1")), area=("1",), track="1")
    track, switch = before.renamed("track", "1", "7"), before.renamed("junction", "1", "7")
    assert ([p.name for p in track.line], track.area, track.track) == (
        ["7", "switch 1"],
        ("1",),
        "7",
    )
    assert ([p.name for p in switch.line], switch.area) == (["1", "switch 7"], ("7",))
