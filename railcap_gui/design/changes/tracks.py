"""New track beside the open line: loops and second tracks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product

from railcap_gui.design.changes.model import Change, Move, Wording
from railcap_gui.design.changes.site import CLEAR_M, SPARE_M, Site
from railcap_gui.layout.alignments import Alignment
from railcap_gui.tracknet import works
from railcap_gui.tracknet.signalling import HOME_M
from railcap_gui.tracknet.steps import Step, reverse, segment_of
from railcap_gui.tracknet.topology import StationTrack

_PLACES = (0.5, 0.44, 0.56, 0.33, 0.67)
_MOST_LOOPS = 4
_MOST_STRETCHES = 6
_LEAST_DOUBLE_M = 700.0


@dataclass(frozen=True, slots=True)
class _Stretch:
    """Plain line between two junctions or ends, with its places along `track`."""

    track: Alignment
    steps: Sequence[Step]
    start_m: float
    end_m: float
    single: bool
    """Trains use it both ways."""
    mixed: bool
    """Its trains are not all alike, so that one may catch up with another."""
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
            mixed = len({(path.train, sum(path.stops)) for path in users}) > 1
            found.append(_Stretch(track, steps, start_m, end_m, single, mixed, length_m, name))
    return found


def loops(site: Site) -> Iterator[Move]:
    """On each full stretch: where its signals are ready, near its middle, and at equal steps."""
    for stretch in _stretches(site):
        ready = [*filter(None, (_loop_at(site, stretch, track) for track in site.net.tracks))]
        yield from (Move((change,), change) for change in ready)
        yield from [Move(tuple(ready), tuple(ready))] * (len(ready) > 1)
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
        (stretch.longest_m + SPARE_M) / 2 + site.to_signal_m(site.row_m),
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
        homes = [track.point_at(at_m + side * (half_m + HOME_M)) for side in (-1, 0, 1)]
        if site.limits.allows(homes) and (
            change := _loop_between(site, stretch, at_m - half_m, at_m + half_m, left_m)
        ):
            return change
    return None


def _loop_at(site: Site, stretch: _Stretch, old: StationTrack) -> Change | None:
    """Around a track without a platform that lies between two signals already."""
    if old.stop.platform_m != 0 or not {*map(segment_of, old.steps)} < {
        *map(segment_of, stretch.steps)
    }:
        return None
    low_m, high_m = sorted(stretch.track.locate(site.net.points(old.steps)[i])[0] for i in (0, -1))
    ends_m = low_m - site.fouling_m, high_m + site.fouling_m
    if not stretch.longest_m <= high_m - low_m <= 2 * _LEAST_DOUBLE_M or not all(
        stretch.start_m < m < stretch.end_m and site.takes_a_switch(stretch.track, m)
        for m in ends_m
    ):
        return None
    sides = (_loop_between(site, stretch, *ends_m, side * site.row_m) for side in (1, -1))
    return next(filter(None, sides), None)


def _loop_between(
    site: Site, stretch: _Stretch, start_m: float, end_m: float, left_m: float
) -> Change | None:
    track, at_m = stretch.track, (start_m + end_m) / 2
    if not (level := site.level(track, start_m, end_m, left_m)):
        return None
    start, end, where = (
        track.point_at(start_m),
        track.point_at(end_m),
        site.where(track.point_at(at_m)),
    )
    wording = Wording("loop", where, "add", f"signals and a place to wait on {stretch.name}")
    if stretch.single:
        middle = abs((at_m - stretch.start_m) / stretch.length_m - 0.5) < 0.065
        wording = Wording("loop", where, "divide", stretch.name, "halves" * middle)
    elif stretch.mixed:
        wording = Wording("loop", where, "let", f"trains overtake on {stretch.name}")
    build = partial(works.with_passing_loop, start=start, end=end, left_m=left_m, ratio=site.ratio)
    return Change("loop", (start, *level, end), wording, build)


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
            else site.switch_near(track, first_m + share * (last_m - first_m), 1)
            for share in shares
        )
        inner = max(start_m, stretch.start_m + CLEAR_M), min(end_m, stretch.end_m - CLEAR_M)
        if end_m - start_m < _LEAST_DOUBLE_M or not (level := site.level(track, *inner, left_m)):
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
