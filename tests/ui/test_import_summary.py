from railcap_gui.files.osm import read_osm
from railcap_gui.ui.features.inspecting import Inspecting
from tests.files.maps import Map


def rows(problems):
    return problems.list.model().stringList()


def test_a_map_opens_on_its_summary_and_offers_signals(hand, tmp_path):
    drawn = Map()
    drawn.way((-900, 0), (-300, 0), (300, 0), (900, 0), maxspeed=None)
    drawn.way((-300, 0), (-200, 5), (200, 5), (300, 0))
    drawn.way((0, 300), (50, 300), railway="tram")
    hand.open(read_osm(drawn.write(tmp_path / "a.osm")))
    inspecting = hand.window.feature(Inspecting)
    problems = inspecting.problems
    assert inspecting.tabs.currentWidget() is problems
    assert inspecting.badge.text() == "⚠ 1 problem, 2 to confirm"
    first, title, has, guessed, _, left_out, tram = rows(problems)
    assert first.startswith("The map has no main signals")
    assert (title, guessed, left_out) == ("Import summary", "Guessed (1)", "Left out (1)")
    assert has.startswith("The layout has 2.4 km of track, 2 switches and crossings, 0 signals")
    assert tram.startswith("Left out 1 of 3 railway ways: tram")

    hand.push(problems.buttons[0])
    hand.settle()
    assert len(hand.session.layout.signals) == 6
    assert rows(problems)[0] == "Import summary"
    hand.click_row(problems.list, 0)
    assert not problems.buttons[0].isVisible()
    hand.click_row(problems.list, 5)
    assert [
        item.kind for item in hand.session.layout.notes if item.id in hand.session.selection.ids
    ] == ["left_out"]
    hand.push(problems.confirm_all)
    assert rows(problems) == [] and not inspecting.badge.isVisible()
