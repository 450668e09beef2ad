"""New track beside old: loops and second tracks on the line, and platform tracks at stations."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import product

from railcap_gui.design.changes.model import Change, Move, Wording
from railcap_gui.design.changes.site import CLEAR_M, Site
from railcap_gui.errors import InputError
from railcap_gui.layout.alignments import Alignment
from railcap_gui.layout.model import Point, Stop
from railcap_gui.layout.shapes import between_turnouts
from railcap_gui.tracknet import works
from railcap_gui.tracknet.signalling import HOME_M, STARTER_M
from railcap_gui.tracknet.stations import Station
from railcap_gui.tracknet.steps import Step, reverse, segment_of
from railcap_gui.tracknet.topology import StationTrack

_SPARE_M = 20.0
"""Beyond the train's length, so that it need not stop to the metre."""
_PLACES = (0.5, 0.44, 0.56, 0.33, 0.67)
_MOST_LOOPS = 4
_MOST_STRETCHES = 6
_MOST_ROWS = 6
_LEAST_DOUBLE_M = 1200.0
_STATION_M = 1500.0


@dataclass(frozen=True, slots=True)
class _Stretch:
    """Plain line between two junctions or ends, with its places along `track`."""

    track: Alignment
    steps: Sequence[Step]
    start_m: float
    end_m: float
    single: bool
    """Trains use it both ways."""
    longest_m: float
    name: str

    @property
    def length_m(self) -> float:
        return self.end_m - self.start_m


def _stretches(site: Site) -> list[_Stretch]:
    net, found, seen = site.net, list[_Stretch](), set[int]()
    singles = (site.whole_run(step) for step in site.users if reverse(step) in site.users)
    longest_m = max(map(net.length_m, singles), default=0.0)
    for step in (step for section in site.hot for step in site.steps_in(section)):
        if segment_of(step) in seen or len(found) >= _MOST_STRETCHES:
            continue
        steps, track = site.whole_run(step), site.alignment(step)
        seen.update(map(segment_of, steps))
        ends = net.start_node(steps[0]).at, net.end_node(steps[-1]).at
        start_m, end_m = (track.locate(at)[0] for at in ends)
        users = [*site.users[step], *site.users.get(reverse(step), ())]
        single = reverse(step) in site.users
        names = sorted((site.end_name(reverse(steps[0])), site.end_name(steps[-1])))
        name = f"the {'single track' if single else 'line'} between {names[0]} and {names[1]}"
        if single and net.length_m(steps) >= longest_m - 1 and site.net.tracks:
            name = "the longest single-track section"
        if end_m > start_m:
            length_m = max(path.train.length_m for path in users)
            found.append(_Stretch(track, steps, start_m, end_m, single, length_m, name))
    return found


def _level(
    site: Site, track: Alignment, start_m: float, end_m: float, left_m: float, bay: bool = False
) -> tuple[Point, ...] | None:
    """The course of a track beside this part, between its turnouts. None if there is no room."""
    with suppress(InputError):
        part = between_turnouts(track.part(start_m, end_m), left_m, site.ratio, (True, not bay))
        if site.is_free(points := part.beside(left_m).points):
            return points
    return None


def _to_signal_m(site: Site, left_m: float) -> float:
    """From a switch to where a train may stand behind it."""
    return abs(left_m) * site.ratio + STARTER_M


def loops(site: Site) -> Iterator[Move]:
    """One near the middle of each full stretch, and several at equal distances."""
    for stretch in _stretches(site):
        if stretch.length_m < 3 * (stretch.longest_m + 2 * HOME_M):
            continue
        places = (_loop(site, stretch, share) for share in _PLACES)
        for change in dict.fromkeys(filter(None, places)):
            yield Move((change,), ("loop", stretch.steps[0], 1))
        for count in range(2, _MOST_LOOPS + 1) if stretch.single else ():
            own = [_loop(site, stretch, (n + 1) / (count + 1)) for n in range(count)]
            if len(changes := tuple(dict.fromkeys(filter(None, own)))) == count:
                yield Move(changes, ("loop", stretch.steps[0], count))


def _loop(site: Site, stretch: _Stretch, share: float) -> Change | None:
    """At the nearest place that has room."""
    track, half_m = (
        stretch.track,
        (stretch.longest_m + _SPARE_M) / 2 + _to_signal_m(site, site.row_m),
    )
    things = [s.at for s in site.layout.signals] + [s.at for s in site.layout.stops]
    taken_m = [track.locate(at)[0] for at in things if track.passes(at)]
    edge_m = half_m + 2 * HOME_M
    wanted_m = stretch.start_m + share * stretch.length_m
    step_m = max(50.0, stretch.length_m / 200)
    for turn, left_m in product(range(201), (site.row_m, -site.row_m)):
        at_m = wanted_m + step_m * ((turn + 1) // 2) * (-1) ** turn
        if not stretch.start_m + edge_m <= at_m <= stretch.end_m - edge_m:
            continue
        if any(abs(at_m - m) < half_m + HOME_M for m in taken_m):
            continue
        start, end = track.point_at(at_m - half_m), track.point_at(at_m + half_m)
        homes = [track.point_at(at_m + side * (half_m + HOME_M)) for side in (-1, 0, 1)]
        if site.limits.allows(homes) and (
            level := _level(site, track, at_m - half_m, at_m + half_m, left_m)
        ):
            middle = abs((at_m - stretch.start_m) / stretch.length_m - 0.5) < 0.065
            where = site.where(track.point_at(at_m))
            wording = Wording("loop", where, "let", f"trains overtake on {stretch.name}")
            if stretch.single:
                wording = Wording("loop", where, "divide", stretch.name, "halves" * middle)
            build = partial(
                works.with_passing_loop, start=start, end=end, left_m=left_m, ratio=site.ratio
            )
            return Change("loop", (start, *level, end), wording, build)
    return None


def second_tracks(site: Site) -> Iterator[Move]:
    """Along the whole of each full stretch, and along its middle and its halves."""
    for stretch in _stretches(site):
        for side in (1, -1):
            found = list(_second_tracks(site, stretch, side))
            yield from found
            if found and not any(_corner(site, stretch, end, -side) for end in (0, -1)):
                break


def _corner(site: Site, stretch: _Stretch, end: int, side: int) -> tuple[float, float] | None:
    """Where a loop at one end of the stretch turns in, so that a second track can carry it on."""
    net, track = site.net, stretch.track
    node = net.end_node(stretch.steps[-1] if end else reverse(stretch.steps[0]))
    for line in (net.segment(leg).line for leg in node.legs):
        for tip, corner in (line.points[:2], line.points[:-3:-1]):
            along_m, left_m = track.locate(corner)
            outside = not stretch.start_m < along_m < stretch.end_m
            if (
                tip == node.at
                and line.points[2:]
                and outside
                and 3 < left_m * side < 2 * site.row_m
            ):
                return along_m, left_m
    return None


def _second_tracks(site: Site, stretch: _Stretch, side: int) -> Iterator[Move]:
    track, net, left_m = stretch.track, site.net, side * site.row_m
    ends_m = []
    for end, at_m, inwards in ((0, stretch.start_m, 1), (-1, stretch.end_m, -1)):
        node = net.end_node(stretch.steps[-1] if end else reverse(stretch.steps[0]))
        if corner := _corner(site, stretch, end, side):
            at_m, left_m = corner
        elif node.kind != "boundary":
            at_m += inwards * 2.5 * HOME_M
        ends_m.append(at_m)
    first_m, last_m = ends_m
    for shares in ((0, 1), (1 / 3, 2 / 3), (0, 0.5), (0.5, 1)):
        start_m, end_m = (
            first_m + share * (last_m - first_m)
            if share in (0, 1)
            else _switch_near(site, track, first_m + share * (last_m - first_m), 1)
            for share in shares
        )
        inner = max(start_m, stretch.start_m + CLEAR_M), min(end_m, stretch.end_m - CLEAR_M)
        if end_m - start_m < _LEAST_DOUBLE_M or not (level := _level(site, track, *inner, left_m)):
            continue
        start, end_at = track.point_at(start_m), track.point_at(end_m)
        where = f"of {(end_m - start_m) / 1000:.1f} km"
        where += f" {site.where(track.point_at((start_m + end_m) / 2))}".replace(" at ", " around ")
        wording = Wording(
            "second track", where, "double", "part of " * (shares != (0, 1)) + stretch.name
        )
        build = partial(
            works.with_second_track, start=start, end=end_at, left_m=left_m, ratio=site.ratio
        )
        change = Change("second_track", level, wording, build)
        yield Move((change,), ("second track", stretch.steps[0], shares))


def _switch_near(site: Site, track: Alignment, along_m: float, way: int) -> float:
    """The first place that takes one, from here on."""
    places_m = (along_m + way * n * CLEAR_M for n in range(20))
    return next((m for m in places_m if site.takes_a_switch(track, m)), along_m)


def platform_tracks(site: Site) -> Iterator[Move]:
    """Beside the outermost tracks of each station that is full, or that a full line leads to."""
    stations, net = site.derived.stations, site.net
    full: dict[str, Station] = {}
    for step in (step for section in site.hot for step in site.steps_in(section)):
        for node in (net.end_node(one) for one in site.whole_run(step)):
            if (track := stations.at_node.get(node.index)) and track.stop.platform_m != 0:
                full.setdefault(stations.of(track).name, stations.of(track))
    for station in full.values():
        own = [
            (path, track)
            for path in site.paths
            for track, stops in zip(path.tracks, path.stops, strict=True)
            if stops and stations.of(track) is station
        ]
        if not own:
            continue
        length_m = max(path.train.length_m for path, _ in own)
        # Only trains that turn, start or end there can use a bay.
        turning = [p for p, t in own if p.reversals or t in (p.origin.track, p.destination.track)]
        seen: set[Change] = set()
        for track, side in product(station.tracks, (1, -1)):
            for change in _beside(site, station, track, side, length_m, None):
                yield from [Move((change,), ("track", track.name, side))] * (change not in seen)
                seen.add(change)
            for way in (1, -1) if turning else ():
                bay_m = max(path.train.length_m for path in turning)
                for change in _beside(site, station, track, side, bay_m, way):
                    yield from [Move((change,), ("bay", track.name, side, way))] * (
                        change not in seen
                    )
                    seen.add(change)


def _beside(
    site: Site, station: Station, old: StationTrack, side: int, length_m: float, bay: int | None
) -> Iterator[Change]:
    """On the nearest free row. `bay` is the way in which trains run into it."""
    step = site.net.nodes[old.node].legs[0]
    track = site.alignment(reverse(step) if bay == -1 else step)
    stop_m = track.locate(old.stop.at)[0]
    half_m = max(length_m + _SPARE_M, old.stop.platform_m or 0.0) / 2
    if bay:
        stop_m = min(stop_m, track.length_m - half_m)
    own_m = sorted(track.locate(site.net.points(old.steps)[tip])[0] for tip in (0, -1))
    junctions = (node.at for node in site.net.nodes if node.is_junction and track.passes(node.at))
    switches_m = sorted(
        m for at in junctions if abs((m := track.locate(at)[0]) - stop_m) < _STATION_M
    )
    for rows in range(1, _MOST_ROWS + 1):
        left_m = side * rows * site.row_m
        if not site.is_free([track.point_at(stop_m + m, left_m) for m in (-1, 1)]):
            continue
        ramp_m, clear_m = _to_signal_m(site, left_m), _to_signal_m(site, site.row_m)
        ends_m = []
        for way, end_m in ((-1, own_m[0]), (1, own_m[1])):
            tight_m = stop_m + way * (half_m + ramp_m)
            # Around the platform alone, around the signals too, or around other loops as well.
            places_m = [tight_m, *[end_m + way * clear_m] * (abs(end_m - stop_m) < _STATION_M / 2)]
            places_m += [m + way * clear_m for m in switches_m[::way] if way * (m - stop_m) > 0][:3]
            places_m = [way * max(way * m, way * tight_m) for m in places_m]
            ends_m.append(sorted({_switch_near(site, track, m, way) for m in places_m}))
        if bay:
            ends_m[1] = [min(stop_m + half_m, track.length_m)]
        found = 0
        for start_m, end_m in sorted(product(*ends_m), key=lambda span: span[1] - span[0]):
            switches = (start_m,) if bay else (start_m, end_m)
            if found < 3 and all(site.takes_a_switch(track, m) for m in switches):
                level = _level(site, track, start_m, end_m, left_m, bool(bay))
                start, end = track.point_at(start_m), track.point_at(end_m)
                if (
                    not level
                    or site.crosses((start, level[0]))
                    or (not bay and site.crosses((end, level[-1])))
                ):
                    continue
                name, platform_m = site.track_name(station.name), math.ceil(length_m / 10) * 10.0
                stop = Stop(0, name, track.point_at(stop_m, left_m), platform_m, station.name)
                noun = "bay platform" if bay else "platform track"
                place = station.name if len(site.derived.stations.all) > 1 else "the station"
                wording = Wording(noun, f"at {place}", "let", "more trains stand there at once")
                build = partial(
                    works.with_platform_track,
                    start=start,
                    end=end,
                    left_m=left_m,
                    ratio=site.ratio,
                    stop=stop,
                    bay=bool(bay),
                )
                found += 1
                yield Change("track", (start, *level, *[end] * (not bay)), wording, build)
        return
