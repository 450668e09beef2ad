"""Movements: what each row of the traffic does on one layout, or why it cannot run there."""

from collections.abc import Callable, Hashable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import partial

from railcap_gui.caveat import Caveat, Weight
from railcap_gui.progress import time_left_s
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.places import names_in
from railcap_gui.tracknet.topology import StationTrack
from railcap_gui.traffic.candidates import PathFinder
from railcap_gui.traffic.classes import NO_CLASS, TrainClass
from railcap_gui.traffic.itineraries import (
    Itinerary,
    NoPathError,
    UnknownNameError,
    itinerary_of,
    named_cells,
)
from railcap_gui.traffic.links import Links, missing_links
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.suitability import misfit, platform_fit
from railcap_gui.traffic.train_paths import Stage, TrainPath
from railcap_gui.traffic.trains import Timetable, class_named, class_of
from railcap_gui.wording import listed

_OTHER_PATHS = 12
"""Of a train that cannot climb its straightest, so many more are tried."""


@dataclass(frozen=True, slots=True)
class Movement:
    index: int
    """Position of its row in the traffic."""
    name: str
    """That of its row, made unique."""
    row: TrafficRow
    itinerary: Itinerary
    path: TrainPath
    """Its usual one, unless a plan has chosen another."""

    @property
    def train(self) -> TrainClass:
        return self.path.train

    @property
    def track(self) -> StationTrack | None:
        return self.path.track

    @property
    def stages(self) -> tuple[Stage, ...]:
        return self.path.stages


@dataclass(frozen=True, slots=True)
class NotCarried:
    index: int
    name: str
    row: TrafficRow
    reason: str
    unknown_name: bool = False
    """The row names something that does not exist, which may be a slip of the pen."""


@dataclass(frozen=True, slots=True)
class Movements:
    carried: tuple[Movement, ...]
    not_carried: tuple[NotCarried, ...]
    notes: tuple[Caveat, ...]


def movements(
    derived: Derived, timetable: Timetable, links: Links, classes: Sequence[TrainClass]
) -> Movements:
    """Each row ends up in exactly one of `carried` and `not_carried`."""
    carried: dict[int, Movement] = {}
    not_carried = []
    notes: dict[Caveat, None] = {}
    for index, (name, row) in enumerate(zip(timetable.row_names, timetable.rows, strict=True)):
        if class_named(row.train_class, classes) is None:
            note = Caveat(
                f'There is no train class "{row.train_class}". Its trains are taken as '
                f"{NO_CLASS.length_m:.0f} m long and not electric, unless their rows say "
                "otherwise.",
                "Add the class, or correct the name in the traffic.",
                Weight.DECISIVE,
            )
            notes[note] = None
        notes.update(dict.fromkeys(_unused_names(derived, row)))
        found = routed(derived, row, class_of(row, classes))
        if index in links.faults:
            not_carried.append(NotCarried(index, name, row, links.faults[index], True))
        elif isinstance(found, NoPathError):
            unknown = isinstance(found, UnknownNameError)
            not_carried.append(NotCarried(index, name, row, str(found), unknown))
        else:
            carried[index] = Movement(index, name, row, *found)
    for index, other in dict.fromkeys((a.index, b.index) for a, b in links.pairs):
        if (
            index in carried
            and other in carried
            and (fault := _apart(carried[index], carried[other]))
        ):
            first = carried.pop(index)
            not_carried.append(NotCarried(index, first.name, first.row, fault))
    running = [movement for movement in carried.values() if movement.row.trains]
    return Movements(
        tuple(carried.values()),
        tuple(sorted(not_carried, key=lambda lost: lost.index)),
        (*_link_notes(timetable), *notes, *_platform_notes(running), *_shunting_notes(running)),
    )


def routed(
    derived: Derived, row: TrafficRow, train: TrainClass
) -> tuple[Itinerary, TrainPath] | NoPathError:
    return derived.keep(_key(row, train), partial(_route, derived, row, train))


def unrouted(derived: Derived, rows: Sequence[TrafficRow], classes: Sequence[TrainClass]) -> int:
    """How many searches `movements` would still have to make."""
    return sum(key not in derived.kept for key in {_key(r, class_of(r, classes)) for r in rows})


def carry_over(source: Derived, target: Derived, holds: Callable[[TrainPath], bool]) -> None:
    """Spares the searches whose answers still hold. The target is the source less some arcs."""
    for key, found in source.kept.items():
        is_path = isinstance(key, tuple) and key[0] is Movement
        if is_path and isinstance(found, NoPathError):
            target.kept[key] = found
        elif is_path and holds(found[1]):
            path = copy(found[1])
            path.__dict__["derived"] = target
            target.kept[key] = replace(found[0], derived=target), PathFinder.of(target).shared(path)


def _key(row: TrafficRow, train: TrainClass) -> Hashable:
    calls = tuple(call.station for call in row.calls)
    dwells = calls and (row.arrival_s or 0.0) < (row.departure_s or 0.0) and row.times_at != "ends"
    return Movement, row.origin, row.via, row.destination, calls, dwells, train


def _route(
    derived: Derived, row: TrafficRow, train: TrainClass
) -> tuple[Itinerary, TrainPath] | NoPathError:
    time_left_s()
    try:
        itinerary, path = itinerary_of(derived, row, train)
    except NoPathError as error:
        return error.with_traceback(None)
    finder = PathFinder.of(derived)
    if stall := finder.stalls(path):
        others = finder.candidates(itinerary, path, _OTHER_PATHS).paths[1:]
        return (itinerary, others[0]) if others else NoPathError(stall.cause)
    return itinerary, finder.shared(path)


def _unused_names(derived: Derived, row: TrafficRow) -> list[Caveat]:
    return [
        Caveat(
            f'The layout has no "{name}", so the other names in "{cell}" are used.',
            "Check its spelling.",
            Weight.SLIGHT,
        )
        for column, cell in named_cells(row)
        if "|" in cell and derived.places.of(cell, column in ("via", "calls"))
        for name in names_in(cell)
        if not derived.places.find(name, column in ("via", "calls"))
    ]


def _apart(first: Movement, second: Movement) -> str:
    """Why one row cannot go on as the other, on a station track or outside the layout."""
    one, other = first.itinerary, second.itinerary
    start = f'in column "next", it cannot go on as {second.name}'
    if one.destinations and other.origins:
        return ""
    if one.destinations:
        return f'{start}, which starts at a station track: leave its own "to" blank'
    if other.origins:
        return f'{start}: it ends at a station track, so leave the "from" of {second.name} blank'
    if {t.name for t in one.visits[-1].tracks}.isdisjoint(t.name for t in other.visits[0].tracks):
        return f"{start}: no track is open to both"
    return ""


def _platform_notes(running: Sequence[Movement]) -> list[Caveat]:
    found: dict[str, list[str]] = {}
    skipping: dict[str, list[str]] = {}
    for movement in running:
        path = movement.path
        # A row that names its station says nothing of the halts that it passes on the way there.
        for station in () if movement.row.via else movement.itinerary.skipped:
            text = f"No platform can be reached at {station}, so there is no call there by"
            skipping.setdefault(text, []).append(movement.name)
        for track, stops in zip(path.tracks, path.stops, strict=True):
            if stops and (how := platform_fit(path.train, track)):
                text = f"Track {track.name} has {misfit(path.train, track, how)}"
                found.setdefault(text, []).append(movement.name)
    notes = [f"{text}: {listed(names, 3)}." for text, names in found.items()]
    if len(notes) > 3:
        names = list(dict.fromkeys(name for own in found.values() for name in own))
        notes = [
            f"These trains stop at a platform that is too short, or at none: {listed(names, 3)}."
        ]
    return [Caveat(note, "Lengthen the platform, or shorten the trains.") for note in notes] + [
        Caveat(f"{text} {listed(names, 3)}.", "Add a platform, or state their calls.")
        for text, names in skipping.items()
    ]


def _shunting_notes(running: Sequence[Movement]) -> list[Caveat]:
    names = [movement.name for movement in running if movement.path.shunting_moves]
    matter = f"Some trains must reverse away from their station tracks: {listed(names, 3)}."
    return [Caveat(matter, "If that is not meant, add a crossover.")] if names else []


def _link_notes(timetable: Timetable) -> list[Caveat]:
    names = timetable.row_names
    if not (pairs := [f"{names[a]} to {names[b]}" for a, b in missing_links(timetable)]):
        return []
    return [
        Caveat(
            "Trains end and start on one track without being linked, so the track counts as free "
            f"between them: {listed(pairs, 3)}.",
            'Link them in the traffic, with "next".',
            Weight.DECISIVE,
        )
    ]
