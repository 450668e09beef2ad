"""The order of the alternatives: by traffic carried, then capacity, then knock-on delay."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from railcap_gui.design.comparison.table import TRAFFIC, Comparison, Row

_CARRIED = (TRAFFIC, "not_carried", "traffic carried")
_WITH_TRAINS = (
    ("capacity", "trains_per_hour", "capacity"),
    ("delays", "knock_on_s", "knock-on delay"),
)
_TRACK_ALONE = (("locking", "rate", "locking rate"),)


@dataclass(frozen=True, slots=True)
class Ranking:
    places: Sequence[int]
    """From 1, for each alternative. Those that do not differ measurably share a place."""
    by: Sequence[str]
    tiers: Sequence[tuple[Row, Sequence[int]]]
    """For each criterion that was needed, the places up to there."""

    def parted_by(self, one: int, other: int) -> tuple[str, str]:
        row = next(row for row, places in self.tiers if places[one] != places[other])
        return row.group, row.figure.key


def ranking(comparison: Comparison) -> Ranking | None:
    """None while a figure that it rests on is missing or outdated. Delays need not be known."""
    if any(
        "capacity" not in entry.outcomes and (entry.facts is None or entry.facts.trains)
        for entry in comparison.entries
    ):
        return None
    capacity = comparison.row("capacity", "trains_per_hour")
    has_trains = capacity is not None and any(cell.value for cell in capacity.cells)
    places = [1] * len(comparison.entries)
    by, tiers = [], []
    for group, key, words in (_CARRIED, *(_WITH_TRAINS if has_trains else _TRACK_ALONE)):
        row = comparison.row(group, key)
        if row is None or all(cell.value is None for cell in row.cells):
            continue
        if any(cell.pending or cell.outdated for cell in row.cells):
            if group == "delays":
                break
            return None
        places = _parted(places, row)
        by.append(words)
        tiers.append((row, places))
        if len(set(places)) == len(places):
            break
    return Ranking(places, by, tiers)


def _parted(places: Sequence[int], row: Row) -> list[int]:
    """Equals stay together as long as none differs measurably from the best of them."""
    scores = [float("inf") if score is None else -score for score in row.scores]
    order = sorted(range(len(places)), key=lambda n: (places[n], scores[n]))
    found = list(places)
    for place, equals in groupby(order, key=lambda n: places[n]):
        leader = -1
        for behind, position in enumerate(equals):
            if not behind or row.differs(leader, position):
                leader, found[position] = position, place + behind
            found[position] = found[leader]
    return found
