"""The papers' methods on layouts where trains have a choice: the known answers."""

import pytest

from railcap_gui.analyses.base import analyses
from railcap_gui.analyses.junction.settings import JunctionSettings
from railcap_gui.analyses.locking import summary as locking
from railcap_gui.analyses.section.settings import SectionSettings, Waypoint
from railcap_gui.analyses.terminus import summary as terminus
from railcap_gui.analyses.terminus.settings import TerminusSettings
from railcap_gui.progress import no_progress
from tests.operations.plans import both_ways, on, planning, single_line


def run(key, inputs, section=None):
    return analyses()[key].run(inputs.with_section(section) if section else inputs, no_progress)


def section(inputs, **more):
    line = Waypoint("A"), Waypoint("B")
    return run("section", inputs, SectionSettings(observe="line", line=line, period_min=60, **more))


def test_a_timetable_that_runs_is_as_full_from_any_start():
    inputs = planning("single-hourly", "single-hourly")
    results = [section(inputs, start_s=minute * 60) for minute in (480, 497, 525)]
    first, *others = (result.figure("occupancy").value for result in results)
    assert others == pytest.approx([first, first])
    assert first < 1
    assert not any(result.data["conflicts"] for result in results)


def test_a_timetable_that_cannot_run_is_not_passed_as_fine():
    result = section(planning("platform-two", "platform-overloaded"))
    assert result.figure("occupancy").value > 7 / 6
    assert result.data["observed"].startswith("station track")
    assert any("cannot run as stated" in warning for warning in result.warnings)


def test_the_order_of_rows_does_not_change_the_occupancy():
    a, b = (section(planning("plain-line", f"row-order-{x}")).figure("occupancy") for x in "ab")
    assert a.value == pytest.approx(b.value)


def test_a_single_line_opens_on_its_longest_stretch():
    result = section(on(single_line(20_000, [4000, 16_000]), both_ways()))
    shares = {part["name"]: part["occupancy"] for part in result.data["parts"]}
    assert result.data["observed"] == max(shares, key=shares.get) == "line from P to Q"
    assert {"line from A to P", "line from Q to B"} < shares.keys()


def test_independent_lines_do_not_thin_out_each_others_random_order_share():
    inputs = planning("four-lines", "four-lines")
    alone = [run("junction", on(inputs.layout, [row])) for row in inputs.traffic]
    fullest = max(result.figure("random_utilisation").value for result in alone)
    assert run("junction", inputs).figure("random_utilisation").value == pytest.approx(fullest)
    assert fullest > 1


def test_junction_capacity_lists_every_area_and_opens_on_the_busiest():
    inputs = planning("single-one-loop", "single")
    found = run("junction", inputs).data
    assert len(found["areas"]) == len(inputs.derived.areas) == 2
    assert found["area"] == max(found["areas"], key=lambda a: a["least_utilisation"])["name"]
    assert run("junction", inputs, JunctionSettings(whole_layout=True)).data["area"] is None


def test_trains_that_share_out_two_tracks_lock_each_other_less():
    inputs = planning("track-two", "track")
    assert locking.headline(inputs).figure("weighted_rate").value == 1
    assert run("locking", inputs).figure("weighted_rate").value == pytest.approx(0.5)
    one, two = (run("junction", planning(f"track-{n}", "track")) for n in ("one", "two"))
    key = "tight_trains_per_hour"
    assert two.figure(key).value == pytest.approx(2 * one.figure(key).value)


def test_a_terminus_shows_that_waiting_turns_more_trains():
    settings = TerminusSettings(origin="I", destination="O", turnaround_min=2, train_class="Regio")
    result = terminus.run(planning("terminus-one-crossover").with_section(settings))
    assert result.figure("plan_trains_per_hour").value > result.figure("trains_per_hour").value
    assert 3600 / result.figure("plan_trains_per_hour").value <= 243 * 1.03
    assert "evenly and never wait" in result.headline
