"""The track as nodes and segments.

A **segment** is track between two nodes. A **step** is a segment in one direction: see `steps`.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from msgspec import Struct

from railcap_gui.layout.model import End, Line, Mark, Point, Signal, Stop
from railcap_gui.tracknet.problems import Problem
from railcap_gui.tracknet.reading import NodeKind
from railcap_gui.tracknet.steps import Step, is_backward, reverse, segment_of

JUNCTION_KINDS = frozenset({"switch", "diamond", "single_slip", "double_slip"})


class Segment(Struct):
    line: Line
    points: tuple[Point, ...]
    length_m: float
    """The real length, which differs from the drawn one where the line's length is stated."""
    start_m: float
    """Drawn offset on the line."""
    end_m: float
    nodes: list[int]


class Passage(Struct, frozen=True):
    """A way across a node, between two legs. A leg is the step that leaves the node."""

    first: int
    second: int
    branches: int
    turn_deg: float
    through: bool


class Node(Struct):
    index: int
    at: Point
    kind: NodeKind
    legs: list[Step]
    passages: list[Passage]
    switches: int = 0
    """2 where two switches stand back to back."""
    name: str = ""
    """Junctions and free ends have one."""
    mark: Mark | None = None
    end: End | None = None
    branch_speed_kmh: float | None = None
    """The limit for every passage that branches, where a `Turnout` states one."""
    is_junction: bool = False
    """A switch, diamond or slip: a node that only one route can hold."""

    def __post_init__(self) -> None:
        self.is_junction = self.kind in JUNCTION_KINDS

    @property
    def is_free_end(self) -> bool:
        return self.kind in ("boundary", "buffer")

    @property
    def inbound(self) -> bool:
        return self.kind == "boundary" and (self.end is None or self.end.direction != "out")

    @property
    def outbound(self) -> bool:
        return self.kind == "boundary" and (self.end is None or self.end.direction != "in")

    @property
    def label(self) -> str:
        """For sentences: "switch 12"."""
        return f"{self.kind.replace('_', ' ')} {self.name}".strip()


class Meeting(Struct):
    """A place where three or more legs come together, or where a mark keeps legs apart."""

    at: Point
    legs: dict[int, float]
    """Each leg with its heading away from the place."""
    nodes: list[int]
    mark: Mark | None
    is_bridge: bool


class SignalPlace(Struct):
    signal: Signal
    name: str
    """The signal's name, made unique."""
    node: int
    arriving: int | None
    """The step that leads up to it. None where it faces into the layout from a free end."""
    leaving: int | None


class StationTrack(Struct):
    stop: Stop
    name: str
    node: int
    """Where the stop stands."""
    steps: tuple[Step, ...]
    """From one end to the other, as far as the signals or switches on either side."""
    length_m: float
    clear_length_m: float
    """Between the switches on either side, signals ignored: the room there is to stand."""


class Counts(NamedTuple):
    switches: int
    diamonds: int
    slips: int
    signals: int
    bridges: int


@dataclass(slots=True)
class Topology:
    segments: list[Segment] = field(default_factory=list)
    nodes: list[Node] = field(default_factory=list)
    meetings: list[Meeting] = field(default_factory=list)
    signals: list[SignalPlace] = field(default_factory=list)
    tracks: list[StationTrack] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    _reaches: dict[Step, int] = field(default_factory=dict)

    def add_node(self, node: Node) -> None:
        """Once the segments of its legs are there."""
        self.nodes.append(node)
        for leg in node.legs:
            self.segments[segment_of(leg)].nodes[is_backward(leg)] = node.index
            self._reaches[reverse(leg)] = node.index

    def segment(self, step: Step) -> Segment:
        return self.segments[segment_of(step)]

    def start_node(self, step: Step) -> Node:
        return self.nodes[self._reaches[reverse(step)]]

    def end_node(self, step: Step) -> Node:
        return self.nodes[self._reaches[step]]

    def length_m(self, steps: Iterable[Step]) -> float:
        return sum([self.segments[segment_of(step)].length_m for step in steps])

    def limit_kmh(self, step: Step) -> float:
        line = self.segment(step).line
        return line.limit_back_kmh if is_backward(step) else line.limit_kmh

    def branch_limit_kmh(self, step: Step, onward: Step) -> float | None:
        """The limit over the node between two steps, if that way is a branch that has one."""
        node, legs = self.end_node(step), {reverse(step), onward}
        if node.branch_speed_kmh is None:
            return None
        # Both legs of a symmetric switch curve.
        curves = [way for way in node.passages if way.branches] or node.passages
        branches = any({way.first, way.second} == legs for way in curves)
        return node.branch_speed_kmh if branches else None

    def gradient_permille(self, step: Step) -> float:
        """Rising in the direction of travel."""
        rising = self.segment(step).line.gradient_permille
        return -rising if is_backward(step) else rising

    def points(self, steps: Iterable[Step]) -> tuple[Point, ...]:
        """The polyline along consecutive steps."""
        points: list[Point] = []
        for step in steps:
            part = self.segment(step).points
            points += (part[::-1] if is_backward(step) else part)[bool(points) :]
        return tuple(points)

    def allows(self, step: Step) -> bool:
        """Whether the line's direction of use lets trains take this step."""
        direction = self.segments[segment_of(step)].line.direction
        return direction == "both" or (direction == "backward") == is_backward(step)

    def plain_run(self, step: Step, across_diamonds: bool = False) -> Iterator[Step]:
        """This step and those that follow it, up to the next junction or end."""
        first = step
        while True:
            yield step
            node = self.end_node(step)
            if node.kind != "joint" and not (across_diamonds and node.kind == "diamond"):
                return
            back = reverse(step)
            for way in node.passages:
                if back in (way.first, way.second):
                    step = way.first + way.second - back
                    break
            if step == first:
                return

    def counts(self) -> Counts:
        kinds = [node.kind for node in self.nodes]
        return Counts(
            switches=sum(node.switches for node in self.nodes),
            diamonds=kinds.count("diamond"),
            slips=kinds.count("single_slip") + kinds.count("double_slip"),
            signals=len(self.signals),
            bridges=sum(meeting.is_bridge for meeting in self.meetings),
        )
