"""Platforms as mappers of different countries draw and number them."""

import pytest

from railcap_gui.files.osm import read_osm
from tests.files.maps import Map


def platform_beside(tmp_path, outline, track=((-900, 0), (900, 0)), buffer=None, **tags):
    drawn = Map()
    drawn.way(*track)
    if buffer:
        drawn.node(buffer, railway="buffer_stop")
    drawn.way(*outline, **{"railway": "platform"} | tags)
    layout = read_osm(drawn.write(tmp_path / "a.osm"))
    return [stop.platform_m for stop in layout.stops], " ".join(n.message for n in layout.notes)


def test_a_platform_that_is_mapped_a_little_off_keeps_its_length(tmp_path):
    edge = (-150, 2.5), (150, 4.6)
    assert platform_beside(tmp_path, edge, railway="platform_edge") == ([300], "")
    area = *edge, (150, 12), (-150, 12), edge[0]
    assert platform_beside(tmp_path, area) == ([300], "")


def test_a_track_that_only_brushes_a_platform_has_none(tmp_path):
    area = (0, 1.7), (300, 1.7), (300, 9), (0, 9), (0, 1.7)
    lengths_m, notes = platform_beside(tmp_path, area, ((-900, 0), (35, 0), (300, -90)))
    assert not lengths_m and "Left out 1 of 1 platform" in notes


@pytest.mark.parametrize("buffer", [None, (200, 0)])
def test_a_platform_that_outruns_its_track(tmp_path, buffer):
    edge, track = ((0, 1.7), (400, 1.7)), ((-900, 0), (200, 0))
    lengths_m, notes = platform_beside(tmp_path, edge, track, buffer, railway="platform_edge")
    assert lengths_m == pytest.approx([200], abs=3)
    assert ("its platform goes on" in notes) == (buffer is None)


def test_a_platform_of_unknown_length_is_listed(tmp_path):
    drawn = Map()
    drawn.way((-900, 0), (0, 0), (900, 0))
    drawn.node((0, 0), railway="stop", ref="4")
    (note,) = read_osm(drawn.write(tmp_path / "a.osm")).notes
    assert "no platform length for 1 station track (4)" in note.message


def box(west, east, south=1.7, north=10.3):
    return (west, south), (east, south), (east, north), (west, north), (west, south)


@pytest.fixture
def pair():
    """Two tracks, with room for an island between them."""
    drawn = Map()
    for y in (0, 12):
        drawn.way(*((x, y) for x in (-900, -100, 100, 900)))
    drawn.node((0, -20), railway="station", name="Town")
    return drawn


def tracks(drawn, tmp_path):
    stops = read_osm(drawn.write(tmp_path / "a.osm")).stops
    return {(stop.name, stop.platform_m, *sorted(stop.aliases)) for stop in stops}


@pytest.mark.parametrize(
    "tags",
    [
        {"name": "Binari 1-2"},
        {"name": "Platforms 1 and 2"},
        {"name": "Town, voies 1 et 2"},
        {"railway": None, "public_transport": "platform", "ref": "1;2"},
    ],
)
def test_an_island_is_found_and_numbered(pair, tmp_path, tags):
    pair.way(*box(-150, 150), **{"railway": "platform"} | tags)
    assert tracks(pair, tmp_path) == {("1", 300), ("2", 300)}


@pytest.mark.parametrize(
    "tags",
    [
        {"railway": "platform", "disused": "yes"},
        {"railway": None, "public_transport": "platform", "highway": "platform"},
    ],
)
def test_what_no_train_calls_at(pair, tmp_path, tags):
    pair.way(*box(-150, 150), **tags)
    assert not tracks(pair, tmp_path)


def test_lettered_halves_make_one_platform(pair, tmp_path):
    pair.way(*box(-150, 0), railway="platform", ref="1a;2a")
    pair.way(*box(0, 150), railway="platform", ref="1b;2b")
    assert tracks(pair, tmp_path) == {("1", 300, "1a", "1b"), ("2", 300, "2a", "2b")}


def test_sectors_do_not_hide_the_number_of_their_platform(pair, tmp_path):
    pair.way(*box(-150, 150), railway="platform", ref="1;2")
    for x, ref in ((-100, "2A-C"), (100, "2D-E")):
        pair.node((x, 12), railway="stop", ref=ref)
    assert tracks(pair, tmp_path) == {("1", 300), ("2", 300, "2A-C", "2D-E")}


def test_a_track_between_two_platforms_has_both_numbers(pair, tmp_path):
    pair.way(*box(-150, 150), railway="platform", ref="2;3")
    pair.way(*box(-150, 150, -8, -1.7), railway="platform", ref="1")
    assert tracks(pair, tmp_path) == {("1", 300, "2"), ("3", 300)}


def test_a_railway_that_is_also_called_disused_is_listed(pair, tmp_path):
    way = pair.way((-900, 40), (900, 40), disused="yes")
    layout = read_osm(pair.write(tmp_path / "a.osm"))
    assert len(layout.lines) == 3
    assert any(f"out of use is taken. See way {way}" in note.message for note in layout.notes)
