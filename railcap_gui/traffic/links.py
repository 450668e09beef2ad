"""Which train goes on as which, from the `next` column."""

from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from railcap_gui.tracknet.places import names_in
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.trains import HOUR_S, MOST_TRAINS, Timetable, Train
from railcap_gui.wording import counted, listed, nearest


@dataclass(frozen=True, slots=True)
class Links:
    pairs: tuple[tuple[Train, Train], ...]
    faults: dict[int, str]
    """By row. Such a row has no links."""


def links_of(timetable: Timetable) -> Links:
    onward: dict[int, list[int]] = {}
    faults = {}
    linking = [i for i, row in enumerate(timetable.rows) if row.next and row.trains]
    known = {name: i for i, name in enumerate(timetable.row_names)}
    known |= {name: i for i, name in enumerate(timetable.row_names) if timetable.rows[i].trains}
    for index in linking:
        names = names_in(timetable.rows[index].next)
        if missing := [name for name in names if name not in known]:
            hint = nearest(missing[0], known)
            faults[index] = f'in column "next", there is no row called "{missing[0]}"{hint}'
        else:
            onward[index] = [known[name] for name in dict.fromkeys(names)]
    while ring := _ring(onward):
        names = [timetable.row_names[index] for index in ring]
        for index in ring:
            faults[index] = f'in column "next", the links of {listed(names)} form a circle'
            del onward[index]
    pairs: list[tuple[Train, Train]] = []
    for index, others in onward.items():
        own, theirs = timetable.of_row[index], [timetable.of_row[other] for other in others]
        if fault := next(filter(None, (_mismatch(own, trains) for trains in theirs)), ""):
            faults[index] = f'in column "next", {fault}'
        else:
            pairs += [pair for trains in theirs if trains for pair in zip(own, trains, strict=True)]
    return Links(tuple(pairs), faults)


def _ring(onward: dict[int, list[int]]) -> list[int]:
    try:
        TopologicalSorter(onward).prepare()
    except CycleError as error:
        return sorted(set(error.args[1]))
    return []


def _mismatch(own: Sequence[Train], theirs: Sequence[Train]) -> str:
    if not theirs:
        return ""
    name = theirs[0].row.name
    if len(own) != len(theirs):
        return f"it has {counted(len(own), 'train')}, and {name} has {len(theirs):,}"
    for one, other in zip(own, theirs, strict=True):
        if one.timetabled and other.timetabled and other.row.times_s[0] < one.row.times_s[-1]:
            return f"the link runs backwards in time: {other.name} leaves before {one.name} arrives"
    return ""


def missing_links(timetable: Timetable) -> list[tuple[int, int]]:
    """Rows that end on a track, each with the row that next starts there.

    Other trains on the track in between show that it was cleared, unless the two are of one
    class and within an hour.
    """
    rows = timetable.rows
    if all(row.destination or row.next for row in rows) or sum(timetable.counts) > MOST_TRAINS:
        return []
    continued = {name for row in rows for name in names_in(row.next)}
    by_track: dict[str, list[Train]] = {}
    for train in timetable.trains:
        if train.timetabled and len(names_in(train.row.via)) == 1:
            by_track.setdefault(train.row.via.casefold(), []).append(train)

    def ends(row: TrafficRow) -> bool:
        return bool(row.origin) and not row.destination and not row.next

    def starts(train: Train) -> bool:
        linked = timetable.row_names[train.index] in continued
        return bool(train.row.destination) and not train.row.origin and not linked

    found: dict[tuple[int, int], int] = {}
    for trains in by_track.values():
        trains.sort(key=lambda train: (train.row.times_s[0], not train.row.origin))
        loose = [(n, train) for n, train in enumerate(trains) if ends(train.row) or starts(train)]
        for (n, first), (m, second) in pairwise(loose):
            gap_s = second.row.times_s[0] - first.row.times_s[-1]
            alike = first.row.train_class.casefold() == second.row.train_class.casefold()
            in_time = gap_s >= 0 and (m == n + 1 or (alike and gap_s <= HOUR_S))
            if ends(first.row) and starts(second) and first.number == second.number and in_time:
                found[first.index, second.index] = found.get((first.index, second.index), 0) + 1
    counts = timetable.counts
    return sorted(pair for pair, n in found.items() if n == counts[pair[0]] == counts[pair[1]])
