"""What a row asks of one layout: its ends, the stations that it visits, and its usual path."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace

from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.paths import Path, PathRules, find_path, straightness
from railcap_gui.tracknet.places import Place, names_in
from railcap_gui.tracknet.stations import Station, room_m
from railcap_gui.tracknet.topology import StationTrack
from railcap_gui.traffic.classes import TrainClass
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.suitability import Fit, fit, fitting, misfit
from railcap_gui.traffic.train_paths import TrainPath, with_promotions


class NoPathError(Exception):
    """The layout cannot carry the row. The text says why."""

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(f"{cause}. {remedy}" if remedy else cause)
        self.cause = cause
        """Without a word of the traffic table."""


class UnknownNameError(NoPathError):
    """The row names something that the layout does not have, which may be a slip of the pen."""

    def __init__(self, column: str, cause: str) -> None:
        super().__init__(f'in column "{column}", {cause}')
        self.cause = cause


@dataclass(frozen=True, slots=True, eq=False)
class Visit:
    tracks: tuple[StationTrack, ...]
    """Any one of them."""
    stops: bool
    is_via: bool = False
    stated: bool = False
    """The row names these very tracks, and not just their station."""
    call: int | None = None
    """Position among the row's calls."""


@dataclass(frozen=True, eq=False)
class Itinerary:
    derived: Derived
    train: TrainClass
    origins: tuple[Place, ...]
    """Empty if it starts at its first visit."""
    destinations: tuple[Place, ...]
    """Empty if it ends at its last."""
    visits: tuple[Visit, ...]
    main: int | None = None
    """Its via, or else the largest station at which it stands."""
    skipped: tuple[str, ...] = ()
    """Stations beside its line where it would call, if it could reach a platform."""

    def with_visit(self, number: int, visit: Visit) -> "Itinerary":
        return replace(self, visits=(*self.visits[:number], visit, *self.visits[number + 1 :]))

    def leaves_its_tracks(self, path: TrainPath) -> bool:
        """Whether the path's main track is none of those that the row allows."""
        return self.main is not None and not any(
            track is path.track for track in self.visits[self.main].tracks
        )

    def on(self, path: Path, tracks: Sequence[StationTrack]) -> TrainPath:
        return TrainPath(
            **{field.name: getattr(path, field.name) for field in fields(Path)},
            derived=self.derived,
            train=self.train,
            tracks=tuple(tracks),
            stops=tuple(visit.stops for visit in self.visits),
            main=self.main,
        )

    def straightest(self, shunting: bool = True, **lifted: bool | None) -> TrainPath | None:
        """`lifted` are fields of `PathRules`."""
        places = self.derived.places.tracks
        groups = [[places[track.name] for track in visit.tracks] for visit in self.visits]
        origins = self.origins or groups.pop(0)
        destinations = self.destinations or groups.pop()
        train, routes = self.train, self.derived.route_set
        rules = PathRules(train_length_m=train.length_m, electric=train.electric, shunting=shunting)
        rules = replace(rules, **lifted)  # type: ignore[arg-type]
        if not (path := find_path(routes, origins, destinations, groups, rules)):
            return None
        path = with_promotions(self.derived, path, train.electric)
        passed = [path.origin] * (not self.origins) + [*path.vias]
        passed += [path.destination] * (not self.destinations)
        return self.on(path, [place.track for place in passed if place.track])


def itinerary_of(
    derived: Derived, row: TrafficRow, train: TrainClass
) -> tuple[Itinerary, TrainPath]:
    """With its usual path: the straightest over the tracks that suit it best."""
    asked = _as_stated(derived, row, train)
    found = [(one, path) for one in asked if (path := one.straightest())]
    if not found:
        raise NoPathError(why_not(asked[0], row))
    stated, rough = min(found, key=lambda pair: straightness(pair[1]))
    return _Completion(stated, rough, row).run()


def named_cells(row: TrafficRow) -> list[tuple[str, str]]:
    cells = [("from", row.origin), ("via", row.via), ("to", row.destination)]
    return cells + [("calls", call.station) for call in row.calls]


def _as_stated(derived: Derived, row: TrafficRow, train: TrainClass) -> list[Itinerary]:
    """One for each place that the via could have among the calls."""
    places, found = derived.places, []
    for column, cell in named_cells(row):
        tracks_only = column in ("via", "calls")
        found.append(places.of(cell, tracks_only))
        if names_in(cell) and not found[-1]:
            raise UnknownNameError(column, places.unknown(names_in(cell)[0], tracks_only))
    origins, vias, destinations, *calls = found
    if not origins and not destinations and len(calls) < 2:
        raise NoPathError('it has neither a "from" nor a "to"')

    def visit(cell: str, among: Sequence[Place], stops: bool) -> Visit:
        stations = {station.name.casefold() for station in derived.stations.all}
        stated = any(n in places.tracks or n.casefold() not in stations for n in names_in(cell))
        return Visit(tuple(place.track for place in among if place.track), stops, stated=stated)

    visits = [
        replace(visit(call.station, among, True), call=number)
        for number, (call, among) in enumerate(zip(row.calls, calls, strict=True))
    ]
    via = replace(visit(row.via, vias, train.stops and not calls), is_via=True) if vias else None
    dwells = row.arrival_s is not None and (row.departure_s or 0.0) > row.arrival_s
    if via and train.stops and dwells and row.times_at != "ends":
        via = replace(via, stops=True)

    def same_station(one: Visit, other: Visit) -> bool:
        return any(
            derived.stations.of(t) is derived.stations.of(other.tracks[0]) for t in one.tracks
        )

    def add_end(at: int, cell: str, among: list[Place]) -> tuple[Place, ...]:
        """A train that starts or ends at a station track visits it."""
        nonlocal via
        if not all(place.track for place in among):
            return tuple(among)
        end = visit(cell, among, True)
        if via and (not among or {p.node for p in vias} & {p.node for p in among}):
            shared = tuple(t for t in via.tracks if not among or any(p.track is t for p in among))
            end, via = replace(via, tracks=shared, stops=True), None
        if visits and (not end.tracks or same_station(end, visits[at])):
            visits[at] = replace(end, call=visits[at].call) if end.tracks else visits[at]
            return ()
        if not end.tracks and not derived.stations.tracks:
            raise NoPathError("it starts or ends at a station track, and there is none")
        end = replace(end, tracks=end.tracks or tuple(derived.stations.tracks))
        visits.insert(len(visits) if at else 0, end)
        return ()

    # With calls, a via belongs to whichever of them is at its station.
    for number, call in enumerate(visits):
        if via and same_station(via, call):
            visits[number], via = replace(via, stops=True, call=call.call), None
    first = add_end(0, row.origin, origins)
    start, visits = (visits[:1], visits[1:]) if not first else ([], visits)
    last = add_end(-1, row.destination, destinations)
    visits = [_with_room(train, one) for one in (*start, *visits)]
    orders = [visits]
    if via:
        positions = range(not first, len(visits) + bool(last))
        orders = [[*visits[:at], _with_room(train, via), *visits[at:]] for at in positions]
    return [Itinerary(derived, train, first, last, tuple(order)) for order in orders]


def _with_room(train: TrainClass, visit: Visit) -> Visit:
    if not visit.stops:
        return visit
    if not (tracks := fitting(train, visit.tracks)):
        raise NoPathError(_no_room(train, visit.tracks))
    return replace(visit, tracks=tracks)


def _no_room(train: TrainClass, tracks: Sequence[StationTrack]) -> str:
    longest = max(tracks, key=room_m)
    which = f"track {longest.name}" + (", the longest that it can use," * (len(tracks) > 1))
    return f"{which} has {misfit(train, longest, Fit.NO_ROOM)}"


def why_not(asked: Itinerary, row: TrafficRow, over: str = "") -> str:
    """Relaxes one rule after another, and names the first that opens a path."""
    elsewhere = f"track {row.via}" if row.via else "any station track"
    start, end = row.origin or elsewhere, row.destination or elsewhere
    if asked.origins and not any(place.starts for place in asked.origins):
        return f"trains cannot enter at {start}: it is outbound only"
    if asked.destinations and not any(place.ends for place in asked.destinations):
        return f"trains cannot leave at {end}: it is inbound only"
    way = f"from {start} to {end}"
    if over:
        way += f" {over}"
    elif row.origin and row.destination and row.via:
        way += f" by track {row.via}"
    if row.calls:
        way += " with these calls in this order"
    lifted: dict[str, bool | None] = {}
    length_m = asked.train.length_m
    for rule, value, reason in (
        ("honour_bans", False, f"every path {way} uses a banned route"),
        ("electric", False, f"the train is electric, and no path {way} is wired throughout"),
        ("honour_gauge", False, f"no path {way} keeps to one gauge"),
        (
            "train_length_m",
            None,
            f"a train of {length_m:g} m has no room to turn on its path {way}",
        ),
    ):
        lifted[rule] = value
        if path := asked.straightest(True, **lifted):
            stations = asked.derived.stations
            ends = (asked.derived.net.end_node(run.steps[-1]).index for run in path.runs[:-1])
            turn = next((stations.at_node[n] for n in ends if n in stations.at_node), None)
            if value is None and turn and not fitting(asked.train, stations.of(turn).tracks):
                return _no_room(asked.train, stations.of(turn).tracks)
            return reason
    return f"no track leads {way}"


@dataclass(slots=True)
class _Encounter:
    """A station on a path."""

    station: Station
    tracks: list[StationTrack] = field(default_factory=list)
    """Those whose stops it passes. None if it only runs beside the platforms."""
    turn: StationTrack | None = None


class _Completion:
    """Adds the visits that a row leaves unsaid, and narrows each to the tracks that suit best."""

    def __init__(self, stated: Itinerary, rough: TrainPath, row: TrafficRow) -> None:
        self.stated, self.rough, self.row = stated, rough, row
        self.stations, self.train = stated.derived.stations, stated.train

    def run(self) -> tuple[Itinerary, TrainPath]:
        wanted, skipped = self._wanted(), []
        # Whatever the rough path passes is a start that is sure to work.
        kept = {n: replace(visit, tracks=(on,)) for n, (visit, on) in enumerate(wanted) if on}
        path = self._with(kept).on(self.rough, [visit.tracks[0] for visit in kept.values()])
        for number, (visit, on) in enumerate(wanted):
            for tracks in self._tiers(visit):
                trial = dict(sorted((kept | {number: replace(visit, tracks=tracks)}).items()))
                now = dict(zip(kept, path.tracks, strict=True)).get(number)
                other = path if now and any(now is t for t in tracks) else self._path(trial)
                if other:
                    kept, path = trial, other
                    break
            else:
                if on:
                    remedy = 'If it only runs past, set its "stops" to no, or name its calls'
                    raise NoPathError(self._no_platform(visit), remedy)
                skipped.append(self.stations.of(visit.tracks[0]).name)
        whole = replace(self._with(kept), skipped=tuple(skipped))
        return whole, whole.on(path, path.tracks)

    def _with(self, visits: dict[int, Visit]) -> Itinerary:
        own = list(visits.values())

        def rank(number: int) -> tuple[bool, int, int]:
            station = self.stations.of(own[number].tracks[0])
            return own[number].is_via, station.platforms, len(station.tracks)

        return replace(
            self.stated, visits=tuple(own), main=max(range(len(own)), key=rank, default=None)
        )

    def _path(self, visits: dict[int, Visit]) -> TrainPath | None:
        """Only one that needs no more reversals than the rough path."""
        path = self._with(visits).straightest(shunting=bool(self.rough.shunts))
        return path if path and straightness(path)[:2] <= straightness(self.rough)[:2] else None

    def _tiers(self, visit: Visit) -> list[tuple[StationTrack, ...]]:
        if visit.stated or not visit.stops:
            return [visit.tracks]
        worst = Fit.SHORT_PLATFORM if visit in self._implied else Fit.NO_PLATFORM
        tiers = {
            len(t): t
            for how in Fit
            if how <= worst
            if (t := fitting(self.train, visit.tracks, how))
        }
        return list(tiers.values())

    def _no_platform(self, visit: Visit) -> str:
        station = self.stations.of(visit.tracks[0])
        platforms = [track for track in visit.tracks if track.stop.platform_m != 0]
        if all(fit(self.train, track) == Fit.NO_ROOM for track in platforms):
            return _no_room(self.train, platforms)
        return f"it can reach no platform with room for it at {station.name}"

    def _wanted(self) -> list[tuple[Visit, StationTrack | None]]:
        """Every visit in order, with the track that the rough path has there, if any."""
        stated = list(zip(self.stated.visits, self.rough.tracks, strict=True))
        last = [] if self.stated.destinations else [stated.pop()]
        encounters = self._encounters()
        found: list[tuple[Visit, StationTrack | None]] = []
        self._implied: list[Visit] = []
        for here in encounters:
            own: list[tuple[Visit, StationTrack | None]] = []
            while stated and any(stated[0][1] is track for track in here.tracks):
                own.append(stated.pop(0))
            if here.turn and not any(on is here.turn for _, on in own):
                own.append((Visit(here.station.tracks, True), here.turn))
            own += last if here is encounters[-1] else []
            if not own and self.train.stops and not self.row.calls and here.station.platforms:
                self._implied.append(Visit(here.station.tracks, True))
                on = min(here.tracks, key=lambda track: fit(self.train, track), default=None)
                own.append((self._implied[-1], on))
            found += own
        return [(self._at_one_station(visit, on), on) for visit, on in found]

    def _at_one_station(self, visit: Visit, on: StationTrack | None) -> Visit:
        """Tracks of other stations would change which stations lie on its way."""
        if on is None or visit in self._implied:
            return visit
        station = self.stations.of(on)
        return replace(
            visit, tracks=tuple(t for t in visit.tracks if self.stations.of(t) is station)
        )

    def _encounters(self) -> list[_Encounter]:
        found: list[_Encounter] = []
        for run in self.rough.runs:
            own = {found[-1].station: found[-1]} if found else {}
            for station, track in self.stations.passed(run.steps):
                if station not in own or (track and own[station] is not found[-1]):
                    own[station] = _Encounter(station)
                    found.append(own[station])
                own[station].tracks += [track] if track else []
            turn = self.stations.at_node.get(self.stations.net.end_node(run.steps[-1]).index)
            if turn and run is not self.rough.runs[-1] and not (run.shunts or run.skip_end_m):
                found[-1].turn = turn
        # A station that is first run beside, and then run through, is met once.
        through = {here.station for here in found if here.tracks}
        return [here for here in found if here.tracks or here.station not in through]
