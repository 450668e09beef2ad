"""Signals that shorten the blocks in which a full section is held: new ones, and moved ones."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate, pairwise

from msgspec.structs import replace

from railcap_gui.design.block_spacing import SHORTEST_BLOCK_M
from railcap_gui.design.changes.model import Change, Move, Wording
from railcap_gui.design.changes.site import Site
from railcap_gui.errors import InputError
from railcap_gui.layout.edits import added, next_name, updated
from railcap_gui.layout.geometry import Polyline
from railcap_gui.layout.model import Layout, Point, Signal
from railcap_gui.tracknet.signalling import HOME_M, no_signals
from railcap_gui.tracknet.steps import Step, reverse, segment_of

_MOST_BLOCKS = 24
_LEAST_MOVE_M = 50.0
_FURTHEST_M = 300.0
"""From where a signal is wanted to where it may stand."""

Place = tuple[Point, float]
"""With the heading of the trains there."""


def _with_signal(layout: Layout, place: Place) -> Layout:
    name = next_name("Bk", (*layout.signals, *layout.ends))
    return added(layout, Signal(layout.next_id(), name, *place))


def _with_moved(layout: Layout, old: Point, name: str, place: Place) -> Layout:
    signal = next((s for s in layout.signals if (s.at, s.name) == (old, name)), None)
    if signal is None:
        raise InputError(f"signal {name} is not there")
    return updated(layout, replace(signal, at=place[0], heading_deg=place[1]))


class _Block:
    """The way from one signal to the next, in real metres."""

    def __init__(self, site: Site, steps: Sequence[Step]) -> None:
        self.site, self.steps, net = site, steps, site.net
        self.ends_m = list(accumulate(net.segment(step).length_m for step in steps))
        self.length_m = self.ends_m[-1]
        nodes = [net.end_node(step) for step in steps]
        self.junctions_m = [m for m, n in zip(self.ends_m, nodes, strict=True) if n.is_junction]
        tracks = site.derived.stations.at_node
        self.stops_m = {
            m: tracks[n.index] for m, n in zip(self.ends_m, nodes, strict=True) if n.index in tracks
        }
        full = (
            n for n in nodes if n.is_junction and site.derived.sections.of[~n.index] in site.hot
        )
        over = next((f"over {node.label}" for node in full), "")
        over = next((f"over track {track.name}" for track in self.stops_m.values()), over)
        self.name = f"the block {over}" if over else f"a block of {self.length_m / 1000:.1f} km"

    def _on(self, along_m: float) -> tuple[Step, Place]:
        number = next((n for n, m in enumerate(self.ends_m) if along_m <= m), len(self.steps) - 1)
        step, net = self.steps[number], self.site.net
        shape = Polyline(net.points([step]))
        share = 1 - (self.ends_m[number] - along_m) / net.segment(step).length_m
        at_m = share * shape.length_m
        return step, (shape.point_at(at_m), shape.heading_at(at_m))

    def least_m(self, start_m: float, end_m: float) -> float:
        """For this part to be a block: from a distant signal to its main signal.

        Less will do where trains stop anyway, and where the block goes on outside the layout.
        """
        net, steps = self.site.net, self.steps
        outside = (not start_m and net.start_node(steps[0]).kind == "boundary") or (
            end_m == self.length_m and net.end_node(steps[-1]).kind == "boundary"
        )
        if outside or any(start_m <= m <= end_m for m in self.stops_m):
            return SHORTEST_BLOCK_M
        step = self._on(end_m)[0]
        return max(self.site.inputs.timer.distant_m(-1, step), SHORTEST_BLOCK_M)

    def place(self, wanted_m: float, moved: bool = False) -> Place | None:
        """The nearest that is in no throat, at no platform, and far enough from both ends."""
        site = self.site
        for turn in range(int(2 * _FURTHEST_M / 25)):
            along_m = wanted_m + 25 * ((turn + 1) // 2) * (-1) ** turn
            if not 0 < along_m < self.length_m:
                continue
            before_m = _LEAST_MOVE_M if moved else self.least_m(0.0, along_m)
            if not before_m <= along_m <= self.length_m - self.least_m(along_m, self.length_m):
                continue
            step, place = self._on(along_m)
            line = site.net.segment(step).line
            track = site.alignment(segment_of(step) * 2)
            barred = site.derived.keep((no_signals, line.id), partial(no_signals, site.net, track))
            at_m = track.locate(place[0])[0]
            clear = not any(low_m + 0.5 < at_m < high_m - 0.5 for low_m, high_m in barred)
            if clear and line.kind == "line" and site.limits.allows([place[0]]):
                return place
        return None


def moves(site: Site) -> Iterator[Move]:
    rank = {section: number for number, section in enumerate(site.hot)}
    blocks: dict[tuple[Step, ...], tuple[int, tuple[Step, ...]]] = {}
    for path in site.paths:
        for before, stage in zip((None, *path.stages), path.stages, strict=False):
            if own := [rank[s] for s in site.derived.sections.under(stage.steps) if s in rank]:
                approach = before.steps if before and before.run == stage.run else ()
                blocks.setdefault(stage.steps, (min(own), approach))
    seen: set[tuple[Change, ...]] = set()
    for steps in sorted(blocks, key=lambda steps: blocks[steps][0])[:_MOST_BLOCKS]:
        block = _Block(site, steps)
        for move in (*_new(site, block), *_moved(site, blocks[steps][1], block)):
            if move.changes not in seen:
                seen.add(move.changes)
                yield move


def _new(site: Site, block: _Block) -> Iterator[Move]:
    steps = block.steps
    wanted = [[block.length_m * (n + 1) / (count + 1) for n in range(count)] for count in (1, 2, 3)]
    if block.junctions_m:
        longest_m = max(path.train.length_m for path in site.users.get(steps[0], site.paths))
        # Just before the switches, and as soon after them as a train is clear.
        wanted += [[block.junctions_m[0] - HOME_M], [block.junctions_m[-1] + HOME_M + longest_m]]
    for stop_m, track in block.stops_m.items():
        half_m = (track.stop.platform_m or 200.0) / 2
        wanted += [[stop_m - half_m - HOME_M], [stop_m + half_m + 10]]
    for places_m in wanted:
        places = list(dict.fromkeys(filter(None, map(block.place, places_m))))
        apart = all(b - a >= block.least_m(a, b) for a, b in pairwise(places_m))
        if apart and len(places) == len(places_m):
            changes = tuple(
                Change(
                    "signal",
                    (place[0],),
                    Wording("signal", site.where(place[0]), "divide", block.name),
                    partial(_with_signal, place=place),
                    round(place[1]),
                )
                for place in places
            )
            yield Move(changes, ("signal", steps[0], steps[-1], len(changes)))


def _moved(site: Site, approach: tuple[Step, ...], block: _Block) -> Iterator[Move]:
    """Its first signal comes closer, unless that is the starter of a station track."""
    steps = block.steps
    first = site.derived.graph.signal_at.get(steps[0])
    if first is None or not approach or _Block(site, approach).stops_m:
        return
    wanted_m = [(block.length_m - site.net.length_m(approach)) / 2]
    room_m = block.length_m
    if block.junctions_m:
        overlap_m = first.signal.overlap_m or site.derived.overlap_m
        room_m = block.junctions_m[0] - max(HOME_M, overlap_m)
        wanted_m.append(room_m)
    for along_m in (m for m in wanted_m if _LEAST_MOVE_M <= m <= room_m):
        place = block.place(along_m, moved=True)
        run = Polyline(site.net.points(site.whole_run(reverse(steps[0]))))
        if place and run.nearest(place[0])[0] < 0.1:
            wording = Wording(
                f"move of signal {first.name}",
                site.where(place[0]).replace("at ", "to ", 1),
                "shorten",
                block.name,
            )
            build = partial(_with_moved, old=first.signal.at, name=first.signal.name, place=place)
            change = Change("signal", (place[0],), wording, build, first.name)
            yield Move((change,), ("moved", first.name))
