"""One more track at a station that is full: a through track, or a bay for trains that turn."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice, product

from msgspec.structs import replace

from railcap_gui.design.changes.model import Change, Move, Wording
from railcap_gui.design.changes.site import CLEAR_M, SPARE_M, Site
from railcap_gui.errors import InputError
from railcap_gui.layout.alignments import Alignment
from railcap_gui.layout.geometry import Polyline, angle_deg, heading_deg
from railcap_gui.layout.model import Layout, Point, Stop
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.stations import Station, room_m
from railcap_gui.tracknet.steps import Step, reverse, segment_of
from railcap_gui.tracknet.topology import StationTrack
from railcap_gui.tracknet.works import with_platform_track
from railcap_gui.traffic.train_paths import TrainPath

_MOST_ROWS = 8
_STATION_M = 1500.0
_OF_EACH = 2
_ALONG_DEG = 2.0


def _full(site: Site) -> Iterator[tuple[Station, list[tuple[TrainPath, StationTrack]]]]:
    """Each station that is full, or that a full line leads to, with the trains that stop there."""
    stations, net = site.derived.stations, site.net
    full: dict[str, Station] = {}
    for step in (step for section in site.hot for step in site.steps_in(section)):
        for node in (net.end_node(one) for one in site.whole_run(step)):
            if (track := stations.at_node.get(node.index)) and track.stop.platform_m != 0:
                full.setdefault(stations.of(track).name, stations.of(track))
    for station in full.values():
        calls = ((p, *call) for p in site.paths for call in zip(p.tracks, p.stops, strict=True))
        if own := [
            (p, track) for p, track, stops in calls if stops and stations.of(track) is station
        ]:
            yield station, own


def _next_name(layout: Layout, old: str) -> str:
    """Of a station's own series: P3 after P1 and P2."""
    stem = old.rstrip("0123456789abc ") if any(map(str.isdigit, old)) else f"{old} "
    taken = set(Derived(layout).places.names())
    return next(f"{stem}{n}" for n in range(2, len(taken) + 3) if f"{stem}{n}" not in taken)


def _with_track(
    layout: Layout, beside: Alignment, points: Sequence[Point], ratio: float, stop: Stop, bay: bool
) -> Layout:
    stop = replace(stop, name=_next_name(layout, stop.name))
    return with_platform_track(layout, beside, points, ratio, stop, bay)


def _move(
    site: Site, old: StationTrack, beside: Alignment, points: Sequence[Point], stop: Stop, bay: bool
) -> Change:
    station = site.derived.stations.of(old)
    stop = replace(stop, name=station.tracks[0].name, station=station.name)
    place = station.name if len(site.derived.stations.all) > 1 else "the station"
    wording = Wording("platform track", f"at {place}", "let", "more trains call at once")
    if bay:
        wording = Wording("bay platform", f"at {place}", "take", "turning trains off other tracks")
    build = partial(_with_track, beside=beside, points=points, ratio=site.ratio, stop=stop, bay=bay)
    return Change("track", tuple(points), wording, build)


def _needed_m(site: Site, track: StationTrack) -> float:
    """The room that it must keep."""
    fitting = (train.length_m for train in site.trains if train.length_m <= room_m(track))
    return max([*fitting, min(track.stop.platform_m or 0.0, room_m(track))])


def through_tracks(site: Site) -> Iterator[Move]:
    """Beside each track, on the nearest row that can be reached. The shortest come first."""
    for station, calls in _full(site):
        length_m, found = max(path.train.length_m for path, _ in calls), {}
        for track, side in product(station.tracks, (1, -1)):
            for change in islice(_through(site, track, side, length_m), _OF_EACH):
                found[change] = Move((change,), ("track", station.name, change.points[1][1] // 1))
        yield from (found[c] for c in sorted(found, key=lambda c: Polyline(c.points).length_m))


def _through(site: Site, old: StationTrack, side: int, length_m: float) -> Iterator[Change]:
    net = site.net
    track = site.alignment(net.nodes[old.node].legs[0])
    stop_m, clear_m = track.locate(old.stop.at)[0], site.fouling_m
    own_m = sorted(track.locate(net.points(old.steps)[tip])[0] for tip in (0, -1))
    junctions = (node.at for node in net.nodes if node.is_junction and track.passes(node.at))
    switches_m = sorted(track.locate(at)[0] for at in junctions)
    for left_m in (side * rows * site.row_m for rows in range(1, _MOST_ROWS + 1)):
        if not site.is_free([track.point_at(stop_m + m, left_m) for m in (-1, 1)]):
            continue
        half_m = max(
            (length_m + SPARE_M) / 2 + site.to_signal_m(left_m),
            (_needed_m(site, old) + SPARE_M) / 2 + clear_m,
        )
        ends_m = []
        for way, end_m in zip((-1, 1), own_m, strict=True):
            # Around the platform alone, around its signals too, or around other loops as well.
            outer_m = [end_m, *[m for m in switches_m[::way] if way * (m - stop_m) > 0][:3]]
            away_m = [half_m, *(max(way * (m - stop_m) + clear_m, half_m) for m in outer_m)]
            near_m = (stop_m + way * m for m in away_m if m < _STATION_M)
            ends_m.append(sorted({site.switch_near(track, m, way) for m in near_m}))
        found = False
        for start_m, end_m in sorted(product(*ends_m), key=lambda span: span[1] - span[0]):
            if not all(site.takes_a_switch(track, m) for m in (start_m, end_m)):
                continue
            level = site.level(track, start_m, end_m, left_m)
            start, end = track.point_at(start_m), track.point_at(end_m)
            if level and not (site.crosses((start, level[0])) or site.crosses((end, level[-1]))):
                stop, found = _stop(track.point_at(stop_m, left_m), length_m), True
                yield _move(
                    site, old, track.part(start_m, end_m), (start, *level, end), stop, False
                )
        if found:
            return


def _stop(at: Point, length_m: float) -> Stop:
    return Stop(0, "", at, math.ceil(length_m / 10) * 10.0)


def bays(site: Site) -> Iterator[Move]:
    """From the way by which trains come in to turn or to end, the shortest first."""
    net = site.net
    for station, calls in _full(site):
        found: dict[Change, Move] = {}
        ways: dict[tuple[Step, ...], tuple[StationTrack, float]] = {}
        for path, track in calls:
            for run in (r for r in path.runs if net.end_node(r.steps[-1]).index == track.node):
                ways[run.steps] = track, max(ways.get(run.steps, (0, 0.0))[1], path.train.length_m)
        seen: set[tuple[Step, int]] = set()
        for (steps, (track, length_m)), side in product(ways.items(), (1, -1)):
            for change in islice(_bays(site, track, steps, side, length_m, seen), 3):
                found[change] = Move((change,), ("bay", station.name, change.points[-1][1] // 1))
        yield from (found[c] for c in sorted(found, key=lambda c: Polyline(c.points).length_m))


def _bays(
    site: Site,
    old: StationTrack,
    steps: Sequence[Step],
    side: int,
    length_m: float,
    seen: set[tuple[Step, int]],
) -> Iterator[Change]:
    """One from each stretch of the way in that runs along the station, the nearest first."""
    net, axis = site.net, _axis(site, old, steps)
    stop_m = axis.locate(old.stop.at)[0]
    # At a terminus it ends beside the others, and elsewhere where their platforms begin.
    ahead = list(net.plain_run(steps[-1]))
    end_m = stop_m - (old.stop.platform_m or 0.0) / 2 + 2 * CLEAR_M
    if net.end_node(ahead[-1]).kind == "buffer":
        end_m = min(axis.locate(net.end_node(ahead[-1]).at)[0], stop_m + length_m)
    taken = {segment_of(s) for track in net.tracks if track is not old for s in track.steps}
    own = {segment_of(s) for s in old.steps}
    spare_m = room_m(old) - _needed_m(site, old) - site.to_signal_m(site.row_m)
    entry_m = min(axis.locate(net.points(old.steps)[tip])[0] for tip in (0, -1))
    runs_done: set[Step] = set()
    for step in reversed(steps):
        if (
            (step, side) in seen
            or segment_of(step) in taken
            or net.segment(step).line.kind != "line"
        ):
            continue
        seen.add((step, side))
        host, shape = site.alignment(step), Polyline(net.points([step]))
        first = site.whole_run(step)[0]
        for back_m in range(int(CLEAR_M), int(min(shape.length_m, _STATION_M)), 2 * int(CLEAR_M)):
            at = shape.point_at(shape.length_m - back_m)
            at_m, off_m = axis.locate(at)
            along = angle_deg(shape.heading_at(shape.length_m - back_m), axis.heading_at(at_m))
            inside = segment_of(step) in own and at_m > entry_m + spare_m
            if first in runs_done or inside or along > _ALONG_DEG or not 0 < at_m < end_m:
                continue
            if stop_m - at_m > _STATION_M or not site.takes_a_switch(host, host.locate(at)[0]):
                continue
            if points := _bay_course(site, axis, at, off_m, side, end_m, length_m):
                runs_done.add(first)
                stop_at = Polyline(points[::-1]).point_at((length_m + SPARE_M) / 2)
                yield _move(
                    site, old, axis.part(at_m, end_m), points, _stop(stop_at, length_m), True
                )


def _axis(site: Site, old: StationTrack, steps: Sequence[Step]) -> Alignment:
    """The longest track that runs through the station, the way that these steps come in."""
    net, own = site.net, site.alignment(steps[-1])
    way_deg = heading_deg(*net.points(steps[-1:])[-2:])
    found = [own]
    for leg in (net.nodes[track.node].legs[0] for track in site.derived.stations.of(old).tracks):
        track = site.alignment(leg)
        off_deg = angle_deg(track.heading_at(track.locate(old.stop.at)[0]), way_deg)
        found += [track] if off_deg < _ALONG_DEG else []
        found += [site.alignment(reverse(leg))] if off_deg > 180 - _ALONG_DEG else []
    stop = old.stop.at
    return max(found, key=lambda track: round(min(track.locate(stop)[0], _STATION_M)))


def _bay_course(
    site: Site, axis: Alignment, at: Point, off_m: float, side: int, end_m: float, length_m: float
) -> tuple[Point, ...] | None:
    """Up a turnout's slope to the nearest free row, and along that."""
    for rows in range(1, _MOST_ROWS + 1):
        left_m = off_m + side * rows * site.row_m
        start_m = axis.along_m(axis.drawn_m(axis.locate(at)[0]) + rows * site.row_m * site.ratio)
        if end_m - start_m < length_m + SPARE_M + CLEAR_M:
            return None
        with suppress(InputError):
            part = axis.part(start_m, end_m)
            level = (part.beside(left_m) if abs(left_m) > 0.01 else part.shape).points
            if site.crosses((at, level[0])):
                return None
            if site.is_free(level):
                return at, *level
    return None
