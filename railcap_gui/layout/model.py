"""The records of a drawing. They are frozen, and they are also the schema of the study file."""

from collections.abc import Iterator
from typing import Literal

from msgspec import Struct

Point = tuple[float, float]
"""Metres, y up."""

LineKind = Literal["line", "crossover"]
LineDirection = Literal["both", "forward", "backward"]
MarkKind = Literal["diamond", "bridge", "single_slip", "double_slip", "stated"]
Side = Literal["left", "right"]
NoteKind = Literal["guess", "left_out", "few_signals", "apart"]

DEFAULT_SPEED_KMH: dict[LineKind, float] = {"line": 100.0, "crossover": 40.0}


class Record(Struct, frozen=True, forbid_unknown_fields=True, cache_hash=True):
    """Base of everything that a study stores. A field that is not known is never skipped."""


class Line(Record, frozen=True):
    id: int
    name: str
    points: tuple[Point, ...]
    kind: LineKind = "line"
    direction: LineDirection = "both"
    speed_kmh: float | None = None
    electrified: bool = True
    length_m: float | None = None
    """Stated length. It replaces the drawn one, spread evenly along the line."""
    speed_back_kmh: float | None = None
    """Against the order of its points, where that differs from `speed_kmh`."""
    gradient_permille: float = 0.0
    """Rising in the order of its points."""
    gauges_mm: tuple[int, ...] = ()
    """A train keeps to one gauge. None stated: it suits every train."""

    @property
    def limit_kmh(self) -> float:
        return self.speed_kmh or DEFAULT_SPEED_KMH[self.kind]

    @property
    def limit_back_kmh(self) -> float:
        return self.speed_back_kmh or self.limit_kmh

    @property
    def speeds_text(self) -> str:
        """Such as "100", or "100/60" where the way back differs."""
        return "/".join(f"{kmh:g}" for kmh in dict.fromkeys((self.limit_kmh, self.limit_back_kmh)))


class Signal(Record, frozen=True):
    id: int
    name: str
    at: Point
    heading_deg: float | None
    """The direction of travel it governs, anticlockwise from +x. Not known is a problem."""
    distant_m: float | None = None
    """How far out its distant signal stands. None: by the line's speed."""
    overlap_m: float | None = None
    """None: the study's setting."""


class Stop(Record, frozen=True):
    """Names the station track that it stands on."""

    id: int
    name: str
    at: Point
    platform_m: float | None = 0.0
    """0 for no platform. None for a platform of unknown length, as maps often have."""
    station: str = ""
    """The name of its station. Empty: the one that is found from the drawing."""
    aliases: tuple[str, ...] = ()
    """Other names that the track answers to, such as its operating number."""


class End(Record, frozen=True):
    """What a free end is. An end without one is a two-way boundary."""

    id: int
    name: str
    at: Point
    kind: Literal["boundary", "buffer"] = "boundary"
    direction: Literal["both", "in", "out"] = "both"
    group: str = ""
    regular: Literal["in", "out"] | None = None


class Mark(Record, frozen=True):
    """How to read a place where lines meet, when the geometry alone would read it otherwise."""

    id: int
    name: str
    at: Point
    kind: MarkKind
    heading_deg: float | None = None
    """Points to the side of a single slip's curve."""
    connections: tuple[tuple[float, float], ...] = ()
    """Pairs of legs that connect, each leg given by its heading away from the place.

    With `stated` they form one node. With `bridge`, legs that are not linked do not meet.
    A leg that is not named is a free end.
    """


class Note(Record, frozen=True):
    """What an import guessed or left out. It is a problem until the user confirms it."""

    id: int
    name: str
    at: Point
    message: str
    kind: NoteKind = "guess"


class Turnout(Record, frozen=True):
    """States the speed over the branch of the switch or slip that it stands on."""

    at: Point
    branch_speed_kmh: float
    side: Side | None = None
    """To which the branch leaves, seen from the toe. None: it is the leg that turns more."""


class NodeName(Record, frozen=True):
    """Remembers the name of a switch, crossing or unmarked end, which are derived, not drawn."""

    name: str
    at: Point
    free_end: bool = False
    lines: tuple[int, ...] = ()
    """Sorted ids of the lines that meet there, which find the node again after it has moved."""


class RouteRule(Record, frozen=True):
    """Bans the route between two named places, or promotes one of its variants."""

    start: str
    end: str
    banned: bool = False
    turns: tuple[tuple[str, int], ...] = ()
    """Facing switches where the variant leaves the straightest way: (name, rank of the leg)."""


PointObject = Signal | Stop | End | Mark | Note
LayoutObject = Line | PointObject


class Layout(Record, frozen=True):
    """Ids are unique across all kinds of object."""

    lines: tuple[Line, ...] = ()
    signals: tuple[Signal, ...] = ()
    stops: tuple[Stop, ...] = ()
    ends: tuple[End, ...] = ()
    marks: tuple[Mark, ...] = ()
    notes: tuple[Note, ...] = ()
    node_names: tuple[NodeName, ...] = ()
    route_rules: tuple[RouteRule, ...] = ()
    crs: str = ""
    """The projection that the metres belong to, as pyproj reads it. Empty for a free drawing."""
    credit: str = ""
    turnouts: tuple[Turnout, ...] = ()
    cab_signalling: bool = False
    """There are no distant signals: a train's approach is its braking distance."""

    def point_objects(self) -> Iterator[PointObject]:
        for group in (self.signals, self.stops, self.ends, self.marks, self.notes):
            yield from group

    def objects(self) -> Iterator[LayoutObject]:
        yield from self.lines
        yield from self.point_objects()

    def by_id(self) -> dict[int, LayoutObject]:
        return {item.id: item for item in self.objects()}

    def next_id(self) -> int:
        return max((item.id for item in self.objects()), default=0) + 1
