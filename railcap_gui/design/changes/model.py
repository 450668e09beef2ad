"""One piece of work on a layout."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from railcap_gui.layout.geometry import Polyline
from railcap_gui.layout.model import Layout, Point

Kind = Literal[
    "crossover",
    "slip",
    "bridge",
    "platform",
    "loop",
    "track",
    "second_track",
    "signal",
    "extension",
    "speed",
    "removal",
]
KINDS: dict[Kind, str] = {
    "crossover": "Crossovers",
    "slip": "Slips",
    "bridge": "Bridges and flyovers",
    "platform": "Platforms at existing tracks",
    "loop": "Loops",
    "track": "Platform tracks and bays",
    "second_track": "Second tracks",
    "signal": "New and moved signals",
    "extension": "Longer loops and platforms",
    "speed": "Faster turnouts",
    "removal": "Removal of what is not needed",
}


class Wording(NamedTuple):
    """As in "a | loop | at km 10.8 | halves | the single track"."""

    noun: str
    where: str
    verb: str
    """As it follows a plural."""
    rest: str
    verb_alone: str = ""
    """What takes its place if this is the only such change."""


@dataclass(frozen=True, slots=True)
class Change:
    kind: Kind
    points: tuple[Point, ...]
    """The track that it adds or alters, or one place."""
    wording: Wording = field(compare=False)
    build: Callable[[Layout], Layout] = field(compare=False)
    """It goes by places, so it works with or without other changes, or raises an InputError."""
    variant: Hashable = None
    """Tells apart changes of one kind at one place."""

    @property
    def at(self) -> Point:
        shape = Polyline(self.points * (1 + (len(self.points) == 1)))
        return shape.point_at(shape.length_m / 2)


class Move(NamedTuple):
    changes: tuple[Change, ...]
    family: Hashable
    """Equal for moves that do the same at slightly different places."""
