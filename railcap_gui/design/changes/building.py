"""Makes changes to a layout, and refuses what an engineer would not draw."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import shapely

from railcap_gui.design.changes.limits import Limits
from railcap_gui.design.changes.model import Change
from railcap_gui.errors import InputError
from railcap_gui.layout.geometry import TOUCH_M
from railcap_gui.layout.model import Layout, Point
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.signalling import junctions_at, with_signals
from railcap_gui.tracknet.stations import room_m
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.movements import Movement
from railcap_gui.traffic.suitability import platform_fit
from railcap_gui.traffic.trains import class_of


def built(before: Inputs, changes: Sequence[Change], limits: Limits) -> Inputs:
    """With signals for its new crossovers, if it has any. Raises an InputError that says why not.

    `before` has its automatic names written in, and so has the result.
    """
    layout = before.layout
    for change in changes:
        layout = change.build(layout)
    derived = Derived(layout, before.derived.overlap_m)
    links = {change.points for change in changes if change.kind == "crossover"}
    if links and layout.signals:
        # Only now, so that none stands between crossovers that belong together.
        ids = {line.id for line in layout.lines if line.points in links}
        if (guarded := with_signals(derived, junctions_at(derived.net, ids))) != layout:
            derived = Derived(guarded, derived.overlap_m)
    derived = derived.with_names_remembered()
    after = replace(before, layout=derived.layout).using(derived)
    if fault := next(_faults(before, after, limits), None):
        raise InputError(fault)
    return after


def _faults(before: Inputs, after: Inputs, limits: Limits) -> Iterator[str]:
    old, new = before.derived, after.derived
    if Counter(p.kind for p in new.problems) - Counter(p.kind for p in old.problems):
        yield "it adds a problem to the drawing"
    if name := limits.broken_lock(new):
        yield f"{name} is locked"
    if not all(map(limits.allows, new_work(old.layout, new.layout))):
        yield "nothing may be built there"
    rooms_m = {track.name: room_m(track) for track in old.net.tracks}
    lengths_m = {class_of(row, before.classes).length_m for row in before.timetable.running}
    for track in new.net.tracks:
        if any(room_m(track) < m <= rooms_m.get(track.name, 0.0) for m in lengths_m):
            yield f"track {track.name} becomes too short"
        was = next((t for t in old.net.tracks if t.name == track.name), None)
        platform_m = track.stop.platform_m or 0.0
        if room_m(track) < platform_m and not (
            was and room_m(track) >= room_m(was) > 0 and was.stop == track.stop
        ):
            yield f"track {track.name} has no room for its platform"
    now = {movement.index: movement for movement in after.running}
    for movement in before.running:
        if movement.index not in now:
            yield f"{movement.name} loses its path"
        # A train that no longer calls is quicker, and that is no gain.
        elif calls_of(now[movement.index]) < calls_of(movement):
            yield f"{movement.name} loses a call or a platform"


def calls_of(movement: Movement) -> tuple[int, int]:
    """How many it makes, and how many of those are at a platform that is long enough."""
    path = movement.path
    calls = [t for t, stops in zip(path.tracks, path.stops, strict=True) if stops]
    calls = [track for track in calls if track.stop.platform_m != 0 and path.train.stops]
    return len(calls), sum(not platform_fit(path.train, track) for track in calls)


def new_work(before: Layout, after: Layout) -> list[Sequence[Point]]:
    """The track that is laid or regraded, and the places of all else that is new or altered."""
    old = set(before.objects())
    found: list[Sequence[Point]] = [(o.at,) for o in after.point_objects() if o not in old]
    found += [(turnout.at,) for turnout in set(after.turnouts) - set(before.turnouts)]
    gone = set(before.lines) - set(after.lines)
    for line in (line for line in after.lines if line not in old):
        level = [one.points for one in gone if one.gradient_permille == line.gradient_permille]
        laid = shapely.LineString(line.points) - shapely.MultiLineString(level).buffer(TOUCH_M)
        found += [list(part.coords) for part in shapely.get_parts(laid) if part.length > TOUCH_M]
    return found
