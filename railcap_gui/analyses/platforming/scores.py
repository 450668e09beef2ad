"""The score table: which station track suits which train, and why."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple

from railcap_gui.analyses.platforming.settings import PlatformingSettings, TrainChoice
from railcap_gui.tracknet.locks import Locks
from railcap_gui.tracknet.paths import straightness
from railcap_gui.tracknet.topology import StationTrack
from railcap_gui.traffic.candidates import Candidates, PathFinder
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.itineraries import Itinerary, NoPathError, Visit, why_not
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.movements import routed
from railcap_gui.traffic.suitability import Fit, fit, misfit, platform_fit
from railcap_gui.traffic.train_paths import TrainPath
from railcap_gui.traffic.trains import class_of
from railcap_gui.wording import counted, tracks_text

FULL_POINTS = 100.0
NO_TRACK = ""
"""Stands for a way past the station, which only a train that does not stop can take."""


def ticks(points: float) -> int:
    """Solvers count in hundredths of a point."""
    return round(100 * points)


class Option(NamedTuple):
    path: TrainPath
    points: float
    parts: tuple["Option", ...] = ()
    """Of linked trains, that of each."""
    late_s: float = 0.0
    """For waiting on the trains that it is linked to."""

    @property
    def locks(self) -> Locks:
        return reduce(or_, (part.path.locks for part in self.parts), self.path.locks)

    @property
    def track(self) -> str:
        return self.path.track.name if self.path.track else NO_TRACK


@dataclass(frozen=True, slots=True)
class Cell:
    reason: str
    options: tuple[Option, ...] = ()
    """Best first. None means impossible."""

    @property
    def points(self) -> float | None:
        return self.options[0].points if self.options else None


_ELSEWHERE = Cell("not at its station")


@dataclass(frozen=True, eq=False)
class Suitability:
    """A row of the score table. Like trains share one."""

    cells: dict[str, Cell]
    refusal: str = ""
    """Why no track is possible."""
    complete: bool = True
    """Whether every way is listed."""
    straightest: tuple[TrainPath, ...] = ()
    """The paths over the tracks from which the others are counted, if the row names none."""
    itinerary: Itinerary | None = None
    """With a visit for the track that is chosen."""

    @cached_property
    def options(self) -> list[Option]:
        """In the order in which a train would choose."""
        found = [(o, i) for cell in self.cells.values() for i, o in enumerate(cell.options)]
        found.sort(key=lambda x: (-ticks(x[0].points), x[1], straightness(x[0].path)))
        return [option for option, _ in found]

    def without(self, track: str) -> "Suitability":
        return Suitability({name: cell for name, cell in self.cells.items() if name != track})


@dataclass(frozen=True, slots=True, eq=False)
class ScoredTrain:
    name: str
    index: int
    """Position of its row in the traffic."""
    row: TrafficRow
    row_name: str
    """The row's name, made unique."""
    choice: TrainChoice
    suits: Suitability
    partners: tuple["ScoredTrain", ...] = ()
    """The linked trains that it stands for too."""


class Scorer:
    def __init__(self, inputs: Inputs, settings: PlatformingSettings) -> None:
        self.inputs = inputs
        self.derived = inputs.derived
        self.settings = settings
        self.stations = self.derived.stations
        self.finder = PathFinder.of(self.derived)
        self._known: dict[object, Suitability] = {}

    def trains(self) -> list[ScoredTrain]:
        timetable, found = self.inputs.timetable, []
        lost = {row.index: row.reason for row in self.inputs.movements.not_carried}
        for train in timetable.trains:
            own = timetable.row_names[train.index]
            choice = self.settings.choice(train.name, own)
            refusal = lost.get(train.index)
            suits = self._refused(refusal) if refusal else self.suitability(train.row, choice)
            found.append(ScoredTrain(train.name, train.index, train.row, own, choice, suits))
        return found

    def tracks_for(self, rows: Collection[Suitability]) -> list[StationTrack]:
        """The tracks worth showing: those of stations that are open to some train, or else all."""
        tracks, of = self.stations.tracks, self.stations.of
        used = {of(t) for t in tracks if any(row.cells[t.name].options for row in rows)}
        return self.stations.across([t for t in tracks if of(t) in used] or tracks)

    def suitability(self, row: TrafficRow, choice: TrainChoice) -> Suitability:
        found = routed(self.derived, row, class_of(row, self.inputs.classes))
        if isinstance(found, NoPathError):
            return self._refused(str(found))
        if choice.pinned and choice.pinned not in self.derived.places.tracks:
            return self._refused(
                f'it is pinned to track "{choice.pinned}", which this layout does not have'
            )
        key = (found[0], choice.pinned, choice.forbidden, choice.scores)
        if key not in self._known:
            self._known[key] = self._suitability(row, *found, choice)
        return self._known[key]

    def _refused(self, refusal: str) -> Suitability:
        if refusal not in self._known:
            self._known[refusal] = Suitability(
                {t.name: Cell(refusal) for t in self.stations.tracks}, refusal
            )
        return self._known[refusal]

    def _suitability(
        self, row: TrafficRow, asked: Itinerary, usual: TrainPath, choice: TrainChoice
    ) -> Suitability:
        itinerary, main, tracks = asked, asked.main or 0, self.stations.tracks
        if usual.track:
            tracks = list(self.stations.of(usual.track).tracks)
        else:
            itinerary = replace(asked, visits=(Visit(tuple(tracks), False),), main=0)
        visit, most = itinerary.visits[main], self.settings.ways_per_track

        def over(track: StationTrack, shunting: bool = self.settings.shunting) -> Candidates:
            if visit.stops and fit(asked.train, track) == Fit.NO_ROOM:
                return Candidates((), True)
            own = (*usual.tracks[:main], track, *usual.tracks[main + 1 :])
            return self.finder.over(itinerary, own, most, shunting)

        listed_for = {track.name: over(track) for track in tracks}
        best = [own.paths[0] for own in listed_for.values() if own.paths]
        straightest = () if visit.stated else self._straightest(best)
        homes = list(visit.tracks) if visit.stated else [path.tracks[main] for path in straightest]
        cells, complete = {}, True
        for track in self.stations.tracks:
            if visit.stated and not visit.is_via and not any(track is home for home in homes):
                cells[track.name] = Cell("its row makes it start, end or call on another track")
            elif track.name not in listed_for or (
                homes and self.stations.of(track) is not self.stations.of(homes[0])
            ):
                cells[track.name] = _ELSEWHERE
            elif not listed_for[track.name].paths:
                cells[track.name] = Cell(self._why_not(row, itinerary, track))
            else:
                cells[track.name] = self._cell(listed_for[track.name].paths, homes, visit.stated)
                complete &= listed_for[track.name].complete
        if not usual.track:
            past = self.finder.over(asked, (), most, self.settings.shunting).paths
            if past := tuple(path for path in past if not self._passes(path, homes)):
                cells[NO_TRACK] = self._cell(past, homes, False)
        cells = {name: _as_chosen(name, cell, choice) for name, cell in cells.items()}
        refusal = "" if any(cell.options for cell in cells.values()) else _no_track(cells, choice)
        if refusal and usual.shunting_moves and not self.settings.shunting:
            refusal += ". It can run with a shunting move, once those are allowed"
        return Suitability(cells, refusal, complete, straightest, itinerary)

    def _passes(self, path: TrainPath, homes: Sequence[StationTrack]) -> bool:
        """Whether it runs over a track of the station in question."""
        passed = (pair for run in path.runs for pair in self.stations.passed(run.steps))
        return any(track and homes and at is self.stations.of(homes[0]) for at, track in passed)

    def _straightest(self, paths: Sequence[TrainPath]) -> tuple[TrainPath, ...]:
        """At the largest station that the train can use. There can be several, equally straight."""

        def rank(path: TrainPath) -> tuple[object, ...]:
            assert path.track
            station, order = self.stations.of(path.track), straightness(path)
            bare = platform_fit(path.train, path.track) == Fit.NO_PLATFORM
            size = -station.platforms, -len(station.tracks), station.name
            return path.shunting_moves, size, order[:4], bare, order[4]

        best = min(map(rank, paths), default=None)
        return tuple(path for path in paths if rank(path) == best)

    def _cell(
        self, paths: Sequence[TrainPath], homes: Sequence[StationTrack], stated: bool
    ) -> Cell:
        settings, train, track = self.settings, paths[0].train, paths[0].track
        stops = track is not None and train.stops and paths[0].stops[paths[0].main or 0]
        losses: list[tuple[float, str]] = []
        text = "it runs past the station"
        if track:
            away, home = min((self.stations.away(home, track), home.name) for home in homes)
            text = "" if away else f"its {'stated' if stated else 'straightest'} track"
            if away:
                cause = f"{counted(away, 'track')} away from track {home}"
                losses.append((away * settings.track_penalty, cause))
            if stops and (how := platform_fit(train, track)):
                short = how == Fit.SHORT_PLATFORM
                penalty = settings.short_platform_penalty if short else settings.no_platform_penalty
                losses.append((penalty, misfit(train, track, how)))

        def of_path(path: TrainPath) -> list[tuple[float, str]]:
            counts = (
                (path.irregular, settings.irregular_penalty, "irregular line track"),
                (path.shunting_moves, settings.shunting_penalty, "shunting move"),
            )
            return [(n * penalty, counted(n, what)) for n, penalty, what in counts if n]

        options = [Option(w, FULL_POINTS - sum(p for p, _ in losses + of_path(w))) for w in paths]
        options.sort(key=lambda option: -ticks(option.points))
        parts = [text, *(f"less {p:g} for {why}" for p, why in losses + of_path(options[0].path))]
        if track and stops and track.stop.platform_m is None:
            parts.append("the platform's length is not known")
        return Cell("; ".join(filter(None, parts)), tuple(options))

    def _why_not(self, row: TrafficRow, itinerary: Itinerary, track: StationTrack) -> str:
        train, here = itinerary.train, [self.derived.places.tracks[track.name]]
        visit = itinerary.visits[itinerary.main or 0]

        def missing(electric: bool) -> str:
            ends = (
                (itinerary.origins, here, f"from {row.origin}"),
                (here, itinerary.destinations, f"to {row.destination}"),
            )
            return " or ".join(
                text for a, b, text in ends if a and b and not self.finder.connects(a, b, electric)
            )

        if not self.settings.shunting and (ends := missing(False)):
            return f"no connection {ends}"
        if not self.settings.shunting and train.electric and (ends := missing(True)):
            return f"no wired connection {ends}"
        if visit.stops and fit(train, track) == Fit.NO_ROOM:
            return misfit(train, track, Fit.NO_ROOM)
        only = itinerary.with_visit(itinerary.main or 0, replace(visit, tracks=(track,)))
        if not only.straightest(False) and only.straightest(False, honour_bans=False):
            return "every path over it uses a banned route"
        if not only.straightest():
            return why_not(only, row, "over it")
        return (
            "no path over it keeps its other calls"
            if self.settings.shunting
            else "only with a shunting move"
        )


def _no_track(cells: dict[str, Cell], choice: TrainChoice) -> str:
    if choice.pinned:
        return f"it is pinned to track {choice.pinned}: {cells[choice.pinned].reason}"
    by_reason: dict[str, list[str]] = {}
    for name, cell in cells.items():
        if name and cell is not _ELSEWHERE:
            by_reason.setdefault(cell.reason, []).append(name)
    text = "; ".join(f"{tracks_text(names)}: {why}" for why, names in by_reason.items())
    return f"no track is possible ({text})"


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
            options = tuple(Option(o.path, o.points + more) for o in cell.options)
            return Cell(f"stated by you, in place of {cell.points:g} ({cell.reason})", options)
    return cell
