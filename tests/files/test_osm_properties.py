"""Random stations, mapped in the styles of different countries, whose contents are known."""

import random
import re
from collections import Counter
from itertools import pairwise

import pytest

from railcap_gui.files.osm import read_osm
from railcap_gui.tracknet.derived import Derived
from tests.files.maps import Map

EDGE_M = 1.7
XS = range(-300, 301, 50)


class Station:
    """Pairs of loops round island platforms, off one main line."""

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.drawn = drawn = Map()
        self.edges = {}
        """By number, the length of each platform edge."""
        self.rows = []
        islands = chance.randint(1, 4)
        throat = [400 + 100 * i for i in range(2 * islands)]
        drawn.way(*((x, 0) for x in (-2000, *(-x for x in throat[::-1]), *throat, 2000)))
        self.operating = chance.random() < 0.5
        for island in range(islands):
            low, numbers = 5 + 17 * island, (2 * island + 1, 2 * island + 2)
            start, end = chance.randrange(-230, -60, 10), chance.randrange(60, 230, 10)
            for number, y in zip(numbers, (low, low + 12), strict=True):
                self._loop(number, y, throat[number - 1])
                self.edges[str(number)] = end - start
            self._island(numbers, low + EDGE_M, low + 12 - EDGE_M, start, end)

    def _loop(self, number, y, switch_x):
        chance, drawn = self.chance, self.drawn
        points = [(-switch_x, 0), *((x, y) for x in XS), (switch_x, 0)]
        self.rows.append(y)
        cuts = sorted({0, *chance.sample(range(1, len(points)), 2), len(points) - 1})
        for first, last in pairwise(cuts):
            way = points[first : last + 1][:: chance.choice((1, -1))]
            drawn.way(*way, railway__track_ref=str(500 + number) if self.operating else None)
        # None, one in the middle, or one for each direction.
        for x in chance.choice([(), (0,), (-50, 50)]):
            tags = chance.choice(
                [
                    {"ref": str(number), "name": "Town"},
                    {"local_ref": str(number), "ref": "8100514", "name": "Town"},
                    {"name": f"Town, voie {number}"},
                    {"name": "Town"},
                ]
            )
            drawn.node((x, y), public_transport="stop_position", train="yes", **tags)

    def _island(self, numbers, low, high, start, end):
        chance, drawn = self.chance, self.drawn
        plain = {"maxspeed": None, "electrified": None}
        tags = {"railway": "platform", "ref": chance.choice(";/").join(map(str, numbers)), **plain}
        ring = [(start, low), (end, low), (end, high), (start, high), (start, low)]
        style = chance.choice(["area", "middle", "relation", "halves", "edges", "area and edges"])
        if style.startswith("area"):
            drawn.way(*ring, **tags)
        if style == "middle":
            drawn.way((start, (low + high) / 2), (end, (low + high) / 2), **tags)
        if style == "halves":
            for x in (start, end):
                drawn.way((0, low), (x, low), (x, high), (0, high), (0, low), **tags)
        if style == "relation":
            ways = [drawn.way(*part, railway=None, **plain) for part in (ring[:3], ring[2:])]
            drawn.relation(ways, railway="platform", ref=tags["ref"])
        if style.endswith("edges"):
            for number, y in zip(numbers, (low, high), strict=True):
                for xs in chance.choice([[(start, end)], [(start, 10), (end, 10)]]):
                    edge = tags | {"railway": "platform_edge", "ref": str(number)}
                    drawn.way(*((x, y) for x in xs), **edge)


@pytest.mark.parametrize("seed", range(40))
def test_each_platform_edge_gives_one_track_of_its_length(tmp_path, seed):
    station = Station(seed)
    station.drawn.node((0, -30), railway="station", name="Town")
    layout = read_osm(station.drawn.write(tmp_path / "a.osm"))
    assert sorted(stop.platform_m for stop in layout.stops) == pytest.approx(
        sorted(station.edges.values()), abs=1
    )
    assert sorted(stop.name for stop in layout.stops) == sorted(station.edges)
    assert {stop.station for stop in layout.stops} == {"Town"}
    in_order = [stop.name for stop in sorted(layout.stops, key=lambda stop: stop.at[1])]
    assert in_order == list(station.edges) or any("which side" in n.message for n in layout.notes)
    for stop in layout.stops if station.operating else ():
        assert stop.aliases == (str(500 + int(stop.name)),)
    assert not [note for note in layout.notes if note.kind == "left_out"]


@pytest.mark.parametrize("seed", range(30))
def test_everything_is_used_or_counted(tmp_path, seed):
    """The account must agree with the file, and the layout with the account."""
    station = Station(seed)
    chance, drawn = station.chance, station.drawn
    stray = Counter()
    free = chance.sample([(x, y) for x in (-300, -250, 250, 300) for y in station.rows], 8)
    far = ((x, -500) for x in range(0, 100_000, 300))
    main = {"railway": "signal", "railway__signal__direction": "forward"}
    drawn.node(free.pop(), **main, railway__signal__main="hp")
    signals = 1
    for _ in range(7):
        (x, y), on_track = next(far), free.pop()
        match chance.randrange(11):
            case 0:
                drawn.way(
                    (x, y), (x + 99, y), railway=chance.choice(["tram", "disused", "monorail"])
                )
                stray["railway way"] += 1
            case 1:
                drawn.way((x, y), (x + 99, y), railway=None, abandoned__railway="rail")
                stray["railway way"] += 1
            case 2:  # The extract lacks its nodes.
                drawn.way((x, y))
                drawn.ways[-1][1].append(10**6 + x)
                stray["railway way"] += 1
            case 3:
                drawn.node((x, y), **main, railway__signal__main="hp")
                stray["signal"] += 1
            case 4:
                kind = chance.choice(["minor", "speed_limit", "whistle"])
                drawn.node(on_track, **main, **{f"railway__signal__{kind}": "x"})
                stray["signal"] += 1
            case 5:
                drawn.node(on_track, disused__railway="signal", railway__signal__main="hp")
                stray["signal"] += 1
            case 6:
                drawn.node(on_track, **main, railway__signal__train_protection="ETCS:stop_marker")
                signals += 1
            case 7:
                drawn.way((x, y), (x + 99, y), railway="platform", ref="9")
                stray["platform"] += 1
            case 8:
                drawn.node((x, y), railway="platform")
                stray["platform"] += 1
            case 9:
                drawn.node((x, y), railway=chance.choice(["stop", "tram_stop"]), name="Far")
                stray["stop"] += 1
            case 10:
                drawn.node(on_track, railway=chance.choice(["switch", "buffer_stop"]))
                stray[drawn.nodes[on_track][1]["railway"].replace("_", " ")] += 1
    name = chance.choice(["a.osm", "a.json", "a.osm.pbf"])
    derived = Derived(read_osm(drawn.write(tmp_path / name)))
    counted = Counter()
    for note in derived.layout.notes:
        if found := re.match(r"Left out (\d+) of (\d+) (.+?)(?:e?s)?: \w.+\. See \w", note.message):
            counted[found[3]] += int(found[1])
            if found[3] == "signal":
                assert int(found[2]) == signals + stray["signal"]
    assert counted == stray
    assert len(derived.net.signals) == signals
    assert len(derived.net.tracks) == len(station.edges)
    assert len(derived.layout.lines) == 1 + len(station.rows)
