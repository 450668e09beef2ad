"""Ways chained into lines and crossovers, with their speeds and electrification."""

import math
import re
from itertools import groupby, pairwise
from typing import NamedTuple

from railcap_gui.files.osm.draft import Draft, Names, label
from railcap_gui.files.osm.extract import Tags
from railcap_gui.files.osm.network import Network
from railcap_gui.layout.model import DEFAULT_SPEED_KMH, Line

SERVICE_SPEED_KMH = 40.0
_KMH_PER_MPH = 1.609344
_LONGEST_CROSSOVER_M = 120.0
_LONGEST_TAGGED_CROSSOVER_M = 500.0
# So near a switch its legs almost touch, and a line that ended there would join the wrong one.
_CLEAR_OF_SWITCH_M = 10.0


class Kind(NamedTuple):
    """What must agree along a line."""

    speed_kmh: float | None
    electrified: bool
    crossover: int = 0
    """Differs for each crossover, and is 0 on other track."""


def speed_kmh(tags: Tags, *keys: str) -> float | None:
    """The lowest of the speeds under these keys."""
    speeds = [
        float(found[1]) * (_KMH_PER_MPH if found[2] == "mph" else 1)
        for key in keys
        if key in tags
        for part in tags[key].split(";")
        if (found := re.fullmatch(r"\s*([0-9]{1,3}(?:\.[0-9]+)?) ?(mph|km/h|kmh)?\s*", part))
    ]
    return min((round(speed, 1) for speed in speeds if speed >= 1), default=None)


def make_lines(
    net: Network, strands: list[list[int]], draft: Draft
) -> list[tuple[Line, list[int]]]:
    """Each line with the nodes of its points."""
    maker = _Maker(net, draft)
    lines = [line for strand in strands for line in maker.lines(strand)]
    maker.note_gaps()
    return lines


class _Maker:
    def __init__(self, net: Network, draft: Draft) -> None:
        self._net = net
        self._draft = draft
        self._names = Names()
        self._of_way: dict[int, Kind] = {}
        self._crossovers = 0
        self._unmapped: dict[str, list[list[int]]] = {"speed": [], "electrified": []}

    def lines(self, strand: list[int]) -> list[tuple[Line, list[int]]]:
        net = self._net
        # A diamond does not end a run, so that each half of a scissors is one crossover.
        inner = (i for i in range(1, len(strand) - 1) if strand[i] in net.through)
        cuts = [0, *(i for i in inner if not self._is_diamond(strand[i])), len(strand) - 1]
        kinds = [kind for a, b in pairwise(cuts) for kind in self._kinds(strand[a : b + 1])]
        lines, start = [], 0
        for kind, group in groupby(kinds):
            path = strand[start : start + len(list(group)) + 1]
            start += len(path) - 1
            line = Line(
                self._draft.new_id(),
                self._name(path, bool(kind.crossover)),
                tuple(map(net.at.__getitem__, path)),
                "crossover" if kind.crossover else "line",
                speed_kmh=kind.speed_kmh,
                electrified=kind.electrified,
            )
            lines.append((line, path))
        return lines

    def note_gaps(self) -> None:
        messages = {
            "speed": "The map gives no speed for {} of track, such as here. Sidings, yards and "
            f"crossovers are taken as {SERVICE_SPEED_KMH:g} km/h, and other track as "
            f"{DEFAULT_SPEED_KMH['line']:g} km/h or the lowest speed between the same switches",
            "electrified": "The map does not say whether {} of track, such as here, is "
            "electrified. It is taken to be",
        }
        for key, paths in self._unmapped.items():
            if paths:
                lengths_m = list(map(self._net.length_m, paths))
                total_m = sum(lengths_m)
                amount = f"{total_m:.0f} m" if total_m < 1000 else f"{total_m / 1000:.1f} km"
                longest = paths[lengths_m.index(max(lengths_m))]
                self._draft.note(
                    self._net.at[longest[len(longest) // 2]], messages[key].format(amount)
                )

    def _is_diamond(self, node: int) -> bool:
        tags = self._net.tags(node)
        plain = tags.get("railway") != "switch" and "railway:switch" not in tags
        return plain and len(self._net.through[node]) >= 4

    def _kinds(self, run: list[int]) -> list[Kind]:
        """One for each edge of a run from switch to switch."""
        net = self._net
        parts: list[tuple[Kind, list[int], Tags]] = []
        for way, path in net.by_way(run):
            if way.id not in self._of_way:
                speed = speed_kmh(way.tags, "maxspeed", "maxspeed:forward", "maxspeed:backward")
                self._of_way[way.id] = Kind(speed, way.tags.get("electrified") != "no")
            parts.append((self._of_way[way.id], path, way.tags))
        known = [kind.speed_kmh for kind, _, _ in parts if kind.speed_kmh]
        crossover = 0
        if self._is_crossover(run, [tags for _, _, tags in parts]):
            crossover = self._crossovers = self._crossovers + 1
            ends = (net.tags(run[0]), net.tags(run[-1]))
            known += filter(None, (speed_kmh(tags, "railway:maxspeed:diverging") for tags in ends))
        kinds = []
        for kind, path, tags in parts:
            if kind.speed_kmh is None:
                usual = SERVICE_SPEED_KMH if "service" in tags else None
                kind = kind._replace(speed_kmh=min(known, default=usual))
                if not (crossover and known):
                    self._unmapped["speed"].append(path)
            if "electrified" not in tags:
                self._unmapped["electrified"].append(path)
            kinds += [kind] * (len(path) - 1)
        if crossover:
            speed = min(filter(None, (kind.speed_kmh for kind in kinds)), default=None)
            return [Kind(speed, all(kind.electrified for kind in kinds), crossover)] * len(kinds)
        if len(parts) > 1:
            self._keep_clear(run, kinds)
            kinds.reverse()
            self._keep_clear(run[::-1], kinds)
            kinds.reverse()
        return kinds

    def _keep_clear(self, run: list[int], kinds: list[Kind]) -> None:
        """Moves a change of speed or electrification just behind a switch onto the switch."""
        at, i = self._net.at, 0
        if run[0] in self._net.through:
            while i + 1 < len(kinds) and math.dist(at[run[0]], at[run[i + 1]]) < _CLEAR_OF_SWITCH_M:
                i += 1
            wired = all(kind.electrified for kind in kinds[: i + 1])
            if wired or not kinds[i].electrified:  # Never close a gap in the wires.
                kinds[:i] = [kinds[i]] * i

    def _is_crossover(self, run: list[int], ways: list[Tags]) -> bool:
        net = self._net
        if run[0] not in net.through or run[-1] not in net.through:
            return False
        length_m = net.length_m(run)
        if length_m >= _LONGEST_TAGGED_CROSSOVER_M:
            return False
        if all(tags.get("service") == "crossover" for tags in ways):
            return True
        ends = ((run[0], run[1]), (run[-1], run[-2]))
        branches = [leg not in net.through[node] for node, leg in ends]
        slips = [len(net.legs[node]) == 4 for node, _ in ends]
        return (
            length_m < _LONGEST_CROSSOVER_M
            and any(branches)
            and all(map(max, branches, slips))
            and not any("railway:track_ref" in tags for tags in ways)
        )

    def _name(self, path: list[int], crossover: bool) -> str:
        net = self._net
        if crossover:
            ends = [label(net.tags(node), "ref") for node in (path[0], path[-1])]
            if all(ends):
                return self._names.unique(f"Crossover {ends[0]}/{ends[1]}")
            return self._names.numbered("Crossover ")
        parts = sorted(net.by_way(path), key=lambda part: -net.length_m(part[1]))
        longest_first = [way.tags for way, _ in parts]
        for key, prefix in (("railway:track_ref", "Track "), ("ref", ""), ("name", "")):
            if name := next(filter(None, (label(tags, key) for tags in longest_first)), ""):
                return self._names.unique(prefix + name)
        return self._names.numbered(f"{(label(longest_first[0], 'service') or 'line').title()} ")
