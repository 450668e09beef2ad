"""The score table: which station track suits which train, and why."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from msgspec.structs import replace

from railcap_gui.analyses.base import Inputs
from railcap_gui.analyses.platforming.settings import PlatformingSettings, TrainChoice
from railcap_gui.analyses.platforming.stations import Stations, room_m
from railcap_gui.analyses.platforming.ways import Way, WayFinder, straightness
from railcap_gui.tracknet.names import unique
from railcap_gui.tracknet.topology import StationTrack
from railcap_gui.traffic.classes import TrainClass
from railcap_gui.traffic.model import TrafficRow, names_in
from railcap_gui.traffic.movements import NotCarried, movement_of, places_in
from railcap_gui.traffic.trains import train_of
from railcap_gui.wording import counted, listed

FULL_POINTS = 100.0
RUNS_PAST = '. If it only runs past the station, set its "stops" to no'
_ELSEWHERE = "not at its station"
NO_TRACK = ""
"""Stands for a way past the station, which only a train that does not stop can take."""


def ticks(points: float) -> int:
    """Solvers count in hundredths of a point."""
    return round(100 * points)


def tracks_text(names: Sequence[str]) -> str:
    return f"track{'s' * (len(names) > 1)} {listed(names)}"


class Option(NamedTuple):
    way: Way
    points: float

    @property
    def track(self) -> str:
        return self.way.track.name if self.way.track else NO_TRACK


@dataclass(frozen=True, slots=True)
class Cell:
    reason: str
    options: tuple[Option, ...] = ()
    """Best first. None means impossible."""

    @property
    def points(self) -> float | None:
        return self.options[0].points if self.options else None


@dataclass(frozen=True, eq=False)
class Suitability:
    """A row of the score table. Like trains share one."""

    cells: dict[str, Cell]
    refusal: str = ""
    """Why no track is possible."""
    complete: bool = True
    """Whether every way is listed."""
    straightest: tuple[Way, ...] = ()
    """The ways over the tracks from which the others are counted, if the row does not name them."""

    @cached_property
    def options(self) -> list[Option]:
        """In the order in which a train would choose."""
        found = [(o, i) for cell in self.cells.values() for i, o in enumerate(cell.options)]
        found.sort(key=lambda x: (-ticks(x[0].points), x[1], straightness(x[0].way.path)))
        return [option for option, _ in found]

    def without(self, track: str) -> "Suitability":
        return Suitability({name: cell for name, cell in self.cells.items() if name != track})


@dataclass(frozen=True, slots=True, eq=False)
class Train:
    name: str
    index: int
    """Position of its row in the traffic."""
    row: TrafficRow
    row_name: str
    """The row's name, made unique."""
    choice: TrainChoice
    suits: Suitability


def train_names(rows: Iterable[TrafficRow]) -> list[tuple[str, list[str]]]:
    """For each row a name of its own, and those of its trains."""
    taken: set[str] = set()
    found = []
    for row in rows:
        name = unique(row.name, taken)
        copies = [unique(f"{name} #{n + 1}", taken) for n in range(row.trains) if row.trains > 1]
        found.append((name, [name] if row.trains == 1 else copies))
    return found


class Scorer:
    def __init__(self, inputs: Inputs, settings: PlatformingSettings) -> None:
        self.derived = inputs.derived
        self.classes = inputs.classes
        self.settings = settings
        self.stations = Stations(self.derived.net)
        self.finder = WayFinder(self.derived, settings.ways_per_track)
        self._known: dict[object, Suitability] = {}

    def trains(self, rows: Sequence[TrafficRow]) -> list[Train]:
        found = []
        for index, (row, (own, names)) in enumerate(zip(rows, train_names(rows), strict=True)):
            for name in names:
                choice = self.settings.choice(name, own)
                found.append(Train(name, index, row, own, choice, self.suitability(row, choice)))
        return found

    def tracks_for(self, rows: Collection[Suitability]) -> list[StationTrack]:
        """The tracks worth showing: those beside one that is open to some train, or else all."""
        tracks = self.stations.tracks
        open_ones = [t for t in tracks if any(row.cells[t.name].options for row in rows)]
        names = {other.name for track in open_ones for other in self.stations.abreast(track)}
        return self.stations.across([t for t in tracks if t.name in names] or tracks)

    def suitability(self, row: TrafficRow, choice: TrainChoice) -> Suitability:
        # The track is yet to be chosen, so a stay between two times is a stop there.
        train = train_of(replace(row, via="any"), self.classes)
        wishes = (choice.pinned, choice.forbidden, choice.scores)
        key = (row.origin, row.via, row.destination, train, wishes)
        if key not in self._known:
            self._known[key] = self._suitability(row, train, choice)
        return self._known[key]

    def _suitability(self, row: TrafficRow, train: TrainClass, choice: TrainChoice) -> Suitability:
        if refusal := self._refusal(row, train, choice):
            return Suitability({t.name: Cell(refusal) for t in self.stations.tracks}, refusal)
        stated = [p.track for p in places_in(self.derived, row.via, True) if p.track]
        fixed = [] if stated else self._own_ends(row)
        homes = stated or fixed or self._straightest(row, train)
        straightest = () if stated or fixed else tuple(self._ways(row, train, t)[0] for t in homes)
        station = set().union(*map(self.stations.station, homes))
        cells, complete = {}, True
        for track in self.stations.tracks:
            if fixed and track not in fixed:
                cells[track.name] = Cell("its row makes it start or end on another track")
            elif homes and track.name not in station:
                cells[track.name] = Cell(_ELSEWHERE)
            elif not (ways := self._ways(row, train, track)):
                cells[track.name] = Cell(self._why_not(row, train, track))
            else:
                cells[track.name] = self._cell(ways, track, homes, "stated" if stated else "")
                complete &= self.finder.ways(row, train, track, self.settings.shunting).complete
        if not (train.stops or stated or fixed) and row.origin and row.destination:
            past = self.finder.ways(row, train, None).found
            if past := tuple(way for way in past if not self._passes_a_track(way)):
                cells[NO_TRACK] = self._cell(past, None, homes, "")
        cells = {name: _as_chosen(name, cell, choice) for name, cell in cells.items()}
        if any(cell.options for cell in cells.values()):
            return Suitability(cells, "", complete, straightest)
        return Suitability(cells, self._no_track(row, train, cells, choice), True, straightest)

    def _refusal(self, row: TrafficRow, train: TrainClass, choice: TrainChoice) -> str:
        cells = ((row.origin, False), (row.via, True), (row.destination, False))
        unknown = any(names_in(c) and not places_in(self.derived, c, only) for c, only in cells)
        if unknown or not (row.origin or row.destination):
            found = movement_of(self.derived, 0, row, train)
            assert isinstance(found, NotCarried)
            return found.reason
        if choice.pinned and choice.pinned not in self.derived.places.tracks:
            return f'it is pinned to track "{choice.pinned}", which this layout does not have'
        return ""

    def _own_ends(self, row: TrafficRow) -> list[StationTrack]:
        for cell in (row.origin, row.destination):
            places = places_in(self.derived, cell)
            if places and all(place.track for place in places):
                return [place.track for place in places if place.track]
        return []

    def _passes_a_track(self, way: Way) -> bool:
        nodes = {self.derived.net.end_node(step).index for step in way.path.runs[0].steps}
        return any(track.node in nodes for track in self.stations.tracks)

    def _ways(self, row: TrafficRow, train: TrainClass, track: StationTrack) -> Sequence[Way]:
        if _stands(row, train) and room_m(track) < train.length_m:
            return ()
        return self.finder.ways(row, train, track, self.settings.shunting).found

    def _straightest(self, row: TrafficRow, train: TrainClass) -> list[StationTrack]:
        """Of the largest station that the train can use. There can be several, equally straight."""
        found: dict[str, tuple[tuple[object, ...], StationTrack]] = {}
        for track in self.stations.tracks:
            if ways := self._ways(row, train, track):
                group = self.stations.abreast(track)
                size = (-sum(other.stop.platform_m != 0 for other in group), -len(group))
                bare = train.stops and track.stop.platform_m == 0
                rank = straightness(ways[0].path)
                found[track.name] = (ways[0].shunts, size, rank[:4], bare, rank[4]), track
        if not found:
            return []
        best, first = min(found.values(), key=lambda pair: pair[0])
        group = self.stations.abreast(first)
        return [track for rank, track in found.values() if rank == best and track in group]

    def _cell(
        self, ways: Sequence[Way], track: StationTrack | None, homes: list[StationTrack], word: str
    ) -> Cell:
        settings, train = self.settings, ways[0].train
        losses: list[tuple[float, str]] = []
        text = "it runs past the station"
        if track:
            away, home = min(
                (self.stations.away(home, track), home.name)
                for home in homes
                if track.name in self.stations.station(home)
            )
            text = "" if away else f"its {word or 'straightest'} track"
            if away:
                cause = f"{counted(away, 'track')} away from track {home}"
                losses.append((away * settings.track_penalty, cause))
            platform_m = track.stop.platform_m
            if train.stops and platform_m == 0:
                losses.append((settings.no_platform_penalty, "no platform"))
            elif train.stops and platform_m is not None and platform_m < train.length_m:
                cause = f"a platform of {platform_m:g} m for a train of {train.length_m:g} m"
                losses.append((settings.short_platform_penalty, cause))

        def of_way(way: Way) -> list[tuple[float, str]]:
            counts = (
                (way.path.irregular, settings.irregular_penalty, "irregular line track"),
                (way.shunts, settings.shunting_penalty, "shunting move"),
            )
            return [(n * penalty, counted(n, what)) for n, penalty, what in counts if n]

        options = [Option(w, FULL_POINTS - sum(p for p, _ in losses + of_way(w))) for w in ways]
        options.sort(key=lambda option: -ticks(option.points))
        parts = [text, *(f"less {p:g} for {why}" for p, why in losses + of_way(options[0].way))]
        if track and train.stops and track.stop.platform_m is None:
            parts.append("the platform's length is not known")
        return Cell("; ".join(filter(None, parts)), tuple(options))

    def _why_not(self, row: TrafficRow, train: TrainClass, track: StationTrack) -> str:
        def missing(electric: bool) -> str:
            ends = ((row.origin, True, "from"), (row.destination, False, "to"))
            return " or ".join(
                f"{word} {cell}"
                for cell, inbound, word in ends
                if not self.finder.connects(cell, track, inbound, electric)
            )

        if not self.settings.shunting and (ends := missing(False)):
            return f"no connection {ends}"
        if not self.settings.shunting and train.electric and (ends := missing(True)):
            return f"no wired connection {ends}"
        if _stands(row, train) and room_m(track) < train.length_m:
            return f"room for {room_m(track):.0f} m, and the train has {train.length_m:g} m"
        asked = replace(row, via=track.name)
        found = movement_of(self.derived, 0, asked, train, self.settings.shunting)
        if isinstance(found, NotCarried):
            return found.reason.replace(f" by track {track.name}", " over it")
        return "only with a shunting move"

    def _no_track(
        self, row: TrafficRow, train: TrainClass, cells: dict[str, Cell], choice: TrainChoice
    ) -> str:
        by_reason: dict[str, list[str]] = {}
        for name, cell in cells.items():
            if name and cell.reason != _ELSEWHERE and choice.pinned in ("", name):
                by_reason.setdefault(cell.reason, []).append(name)
        if choice.pinned:
            return f"it is pinned to track {choice.pinned}: {cells[choice.pinned].reason}"
        text = "; ".join(f"{tracks_text(names)}: {why}" for why, names in by_reason.items())
        if row.origin and row.destination and not row.via and train.stops:
            past = self.finder.ways(row, train, None).found
            if past and not any(map(self._passes_a_track, past)):
                text += RUNS_PAST
        return f"no track is possible ({text})"


def _stands(row: TrafficRow, train: TrainClass) -> bool:
    return train.stops or not (row.origin and row.destination)


def _as_chosen(track: str, cell: Cell, choice: TrainChoice) -> Cell:
    if cell.points is None:
        return cell
    if track in choice.forbidden:
        return Cell("forbidden by you")
    if choice.pinned and choice.pinned != track:
        return Cell(f"the train is pinned to track {choice.pinned}")
    for stated in choice.scores:
        if stated.track == track:
            more = stated.points - cell.points
            options = tuple(Option(way, points + more) for way, points in cell.options)
            return Cell(f"stated by you, in place of {cell.points:g} ({cell.reason})", options)
    return cell
