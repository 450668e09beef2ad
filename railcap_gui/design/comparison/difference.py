"""What one layout has that another has not.

Track is matched by where it lies, not by id or name, so a layout from another file compares as
well as an edited copy, and a line that was only split or redrawn is no change.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import shapely

from railcap_gui.analyses.result import Category, Column, Marker, Overlay, Stroke, Table
from railcap_gui.layout.geometry import (
    ON_TRACK_M,
    TOUCH_M,
    Polyline,
    angle_deg,
    between,
    heading_deg,
)
from railcap_gui.layout.model import End, Layout, Line, Mark, Point, Signal, Stop
from railcap_gui.layout.parts import turned
from railcap_gui.progress import Progress, no_progress
from railcap_gui.tracknet.placing import nearby
from railcap_gui.wording import counted

Kind = Literal["added", "removed", "changed"]
_KINDS: tuple[Kind, ...] = ("added", "removed", "changed")
_LEGEND = (Category("Added", "good"), Category("Removed", "bad"), Category("Changed", "warning"))
_SLIVER_M = 0.3
TITLE = "Difference from the baseline"

Thing = Signal | Stop | End | Mark


@dataclass(frozen=True, slots=True)
class Change:
    kind: Kind
    what: str
    detail: str = ""
    points: tuple[Point, ...] = ()
    """A stretch of track, or one place, or nothing for a rule."""

    @property
    def text(self) -> str:
        return f"{self.kind.capitalize()}: {self.what}{', ' * bool(self.detail)}{self.detail}"


def changes(baseline: Layout, layout: Layout) -> list[Change]:
    old, new = _unmatched(baseline.lines, layout.lines), _unmatched(layout.lines, baseline.lines)
    found = [*_track(new, old, "added"), *_track(old, new, "removed")]
    found += _things(baseline.signals, layout.signals)
    found += _things(baseline.stops, layout.stops)
    # An unmarked crossing or end is there all the same, so a new mark on old track changes it.
    marks = [*_things(baseline.ends, layout.ends), *_things(baseline.marks, layout.marks)]
    found += _on_shared_track(marks, found)
    found += _turnouts(baseline, layout)
    if baseline.cab_signalling != layout.cab_signalling:
        detail = "cab signalling" if layout.cab_signalling else "lineside signals"
        found.append(Change("changed", "signalling", f"now {detail}"))
    rules = set(baseline.route_rules) ^ set(layout.route_rules)
    now = {(rule.start, rule.end): rule for rule in layout.route_rules}
    for start, end in sorted({(rule.start, rule.end) for rule in rules}):
        rule = now.get((start, end))
        detail = "no rule any more" if not rule else "banned" if rule.banned else "variant promoted"
        found.append(Change("changed", f"route {start}-{end}", detail))
    return sorted(found, key=lambda change: _KINDS.index(change.kind))


def is_quick(baseline: Layout, layout: Layout) -> bool:
    """Whether the difference takes only a few milliseconds."""
    lines = _unmatched(baseline.lines, layout.lines) + _unmatched(layout.lines, baseline.lines)
    return sum(len(line.points) for line in lines) + len(layout.lines) < 500


def difference(
    baseline: Layout, layout: Layout, baseline_name: str, progress: Progress = no_progress
) -> Overlay:
    """To be painted on `layout`."""
    found = changes(baseline, layout)
    strokes, markers = [], []
    for change in found:
        category = _KINDS.index(change.kind)
        if len(change.points) > 1:
            strokes.append(Stroke(change.points, category, hint=change.text))
        elif change.points:
            label = change.detail if change.kind == "changed" else change.what
            markers.append(Marker(change.points[0], category, label=label, hint=change.text))
    counts = Counter(change.kind for change in found)
    said = ", ".join(f"{counts[kind]} {kind}" for kind in _KINDS if counts[kind]) or "no difference"
    signalling = baseline.cab_signalling != layout.cab_signalling
    if signalling:
        said += f" ({'cab signalling' if layout.cab_signalling else 'lineside signals'})"
    if rules := sum(not change.points for change in found) - signalling:
        said += f" ({counted(rules, 'route rule')})"
    if baseline.crs != layout.crs and baseline.crs and layout.crs:
        said += ". The two are in different map projections"
    caption = f"Against {baseline_name}: {said}"
    return Overlay(TITLE, strokes, markers, _LEGEND, caption=caption)


def changes_table(baseline: Layout, layout: Layout, baseline_name: str) -> Table:
    rows = [(c.kind.capitalize(), c.what, c.detail) for c in changes(baseline, layout)]
    columns = [Column("Change"), Column("What"), Column("Detail")]
    return Table(f"Changes from {baseline_name}", columns, rows, detail=len(rows) > 40)


def _unmatched(lines: Sequence[Line], others: Sequence[Line]) -> list[Line]:
    def content(line: Line) -> tuple[object, ...]:
        running = line.limit_kmh, line.limit_back_kmh, line.gradient_permille
        return line.points, line.direction, line.electrified, line.length_m, running

    theirs = set(map(content, others))
    return [line for line in lines if content(line) not in theirs]


def _track(lines: Sequence[Line], others: Sequence[Line], alone: Kind) -> Iterator[Change]:
    """The parts of lines that lie on none of the others and, for new lines, that differ there."""
    edges = [(other, edge) for other in others for edge in pairwise(other.points)]
    tree = shapely.STRtree([shapely.LineString(edge) for _, edge in edges])
    scales = {id(line): _scale(line) for line in (*lines, *others)}
    for line in lines:
        shape = Polyline(line.points)
        shared: list[tuple[float, float, str]] = []
        for offset_m, edge in zip(shape.offsets_m, pairwise(line.points), strict=False):
            for i in tree.query(shapely.LineString(edge), "dwithin", TOUCH_M).tolist():
                other, theirs = edges[i]
                if span := _along(edge, theirs):
                    against = angle_deg(heading_deg(*edge), heading_deg(*theirs)) > 90
                    detail = _line_detail(other, line, against, scales[id(other)], scales[id(line)])
                    shared.append((offset_m + span[0], offset_m + span[1], detail))
        for start_m, end_m, note in _stretches(shared, shape.length_m):
            what, points = f"{line.kind} {line.name}", shape.part(start_m, end_m)
            if note is None:
                length_m = (end_m - start_m) * scales[id(line)]
                yield Change(alone, what, f"{length_m:,.0f} m", points)
            elif note and alone == "added":
                yield Change("changed", what, note, points)


def _scale(line: Line) -> float:
    return line.length_m / (Polyline(line.points).length_m or 1) if line.length_m else 1.0


def _along(edge: tuple[Point, Point], other: tuple[Point, Point]) -> tuple[float, float] | None:
    """The distances along an edge between which another runs with it, not across it."""
    (x, y), length_m = edge[0], math.dist(*edge)
    if not length_m:
        return None
    dx, dy = (edge[1][0] - x) / length_m, (edge[1][1] - y) / length_m
    first, last = ((p[0] - x) * dx + (p[1] - y) * dy for p in other)
    low_m, high_m = max(min(first, last), 0), min(max(first, last), length_m)
    if high_m <= low_m:
        return None
    for at_m in (low_m, high_m):
        theirs = between(*other, (at_m - first) / (last - first))
        if math.dist(theirs, between(*edge, at_m / length_m)) > TOUCH_M:
            return None
    return low_m, high_m


def _stretches(
    shared: list[tuple[float, float, str]], length_m: float
) -> list[tuple[float, float, str | None]]:
    """The whole line in stretches of one note each. None is where it shares nothing."""
    found: list[tuple[float, float, str | None]] = []
    reached_m = 0.0
    for start_m, end_m, note in [*sorted(shared), (length_m, length_m, "")]:
        for to_m, said in ((start_m, None), (end_m, note)):
            if to_m - reached_m > _SLIVER_M:
                if found and found[-1][2] == said:
                    reached_m = found.pop()[0]
                found.append((reached_m, to_m, said))
            reached_m = max(reached_m, to_m)
    return found


def _line_detail(old: Line, new: Line, against: bool, old_scale: float, new_scale: float) -> str:
    old = turned(old) if against else old
    said = []
    if old.direction != new.direction:
        one_way = "one-way" if old.direction == "both" else "direction turned"
        said.append("two-way" if new.direction == "both" else one_way)
    if old.speeds_text != new.speeds_text:
        said.append(f"{old.speeds_text} to {new.speeds_text} km/h")
    if old.gradient_permille != new.gradient_permille:
        said.append(f"{old.gradient_permille:zg} to {new.gradient_permille:zg} ‰")
    if old.electrified != new.electrified:
        said.append("electrified" if new.electrified else "not electrified")
    if not math.isclose(old_scale, new_scale, rel_tol=1e-4):
        said.append("stated length")
    return ", ".join(said)


def _turnouts(baseline: Layout, layout: Layout) -> Iterator[Change]:
    """Branch speeds that are new or changed, or that are gone from a switch that is still there."""
    old, new = ({t.at: t.branch_speed_kmh for t in one.turnouts} for one in (baseline, layout))
    places = sorted(at for at in old.keys() | new.keys() if old.get(at) != new.get(at))
    switches = [name.at for name in layout.node_names if not name.free_end]
    for at, near in zip(places, nearby(places, switches, ON_TRACK_M), strict=True):
        if at in new:
            yield Change("changed", "switch", f"branch {new[at]:g} km/h", (at,))
        elif near:
            yield Change("changed", "switch", "no branch speed", (at,))


def _things(old: Sequence[Thing], new: Sequence[Thing]) -> list[Change]:
    def content(thing: Thing) -> tuple[object, ...]:
        return thing.at, _title(thing), _state(thing)

    same = set(map(content, old)) & set(map(content, new))
    old, new = ([thing for thing in side if content(thing) not in same] for side in (old, new))
    found, used = [], set()
    near = nearby([thing.at for thing in new], [thing.at for thing in old], ON_TRACK_M)
    for thing, candidates in zip(new, near, strict=True):
        free = [i for i in candidates if i not in used and not _opposed(old[i], thing)]
        if not free:
            found.append(Change("added", _title(thing), "", (thing.at,)))
            continue
        before = old[free[0]]
        used.add(free[0])
        said = [now for was, now in zip(_state(before), _state(thing), strict=True) if was != now]
        if _title(before) != _title(thing):
            said.insert(0, f"was {_title(before)}")
        if said:
            found.append(Change("changed", _title(thing), ", ".join(said), (thing.at,)))
    gone = (thing for i, thing in enumerate(old) if i not in used)
    return found + [Change("removed", _title(thing), "", (thing.at,)) for thing in gone]


def _opposed(old: Thing, new: Thing) -> bool:
    if not isinstance(old, Signal) or not isinstance(new, Signal):
        return False
    first, second = old.heading_deg, new.heading_deg
    return first is not None and second is not None and angle_deg(first, second) > 90


def _title(thing: Thing) -> str:
    if isinstance(thing, End | Mark):
        kind = "stated connections" if thing.kind == "stated" else thing.kind.replace("_", " ")
    else:
        kind = "signal" if isinstance(thing, Signal) else "station track"
    return f"{kind} {thing.name}".strip()


def _state(thing: Thing) -> tuple[str, ...]:
    """Its properties in words."""
    if isinstance(thing, Stop):
        length_m = thing.platform_m
        known = f"platform {length_m:g} m" if length_m else "no platform"
        return ("platform of unknown length" if length_m is None else known,)
    if isinstance(thing, End):
        return (
            "both ways" if thing.direction == "both" else f"{thing.direction} only",
            f"group {thing.group}" if thing.group else "no group",
            f"regularly {thing.regular}" if thing.regular else "no regular direction",
        )
    heading = "" if thing.heading_deg is None else f"facing {round(thing.heading_deg) % 360}°"
    if isinstance(thing, Signal):
        return (
            heading or "direction unknown",
            "usual distant" if thing.distant_m is None else f"distant {thing.distant_m:g} m out",
            "usual overlap" if thing.overlap_m is None else f"overlap {thing.overlap_m:g} m",
        )
    pairs = sorted(sorted(round(leg) % 360 for leg in pair) for pair in thing.connections)
    return heading or "no side", "joins " + ", ".join(f"{a}°-{b}°" for a, b in pairs)


def _on_shared_track(marks: Sequence[Change], others: Sequence[Change]) -> Iterator[Change]:
    drawn = [c.points for c in others if len(c.points) > 1 and c.kind != "changed"]
    tree = shapely.STRtree([shapely.LineString(points) for points in drawn])
    for change in marks:
        place = shapely.Point(change.points[0])
        if change.kind == "changed" or len(tree.query(place, "dwithin", ON_TRACK_M)):
            yield change
        else:
            detail = f"{'now' if change.kind == 'added' else 'was'} {change.what}"
            is_end = change.what.startswith(("boundary", "buffer"))
            yield Change("changed", "end" if is_end else "crossing", detail, change.points)
