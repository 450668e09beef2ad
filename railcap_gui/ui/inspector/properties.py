"""Which properties each kind of object has, and how their text is read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from railcap_gui.layout.model import End, LayoutObject, Line, Signal, Stop
from railcap_gui.ui.widgets.fields import number_in

_STEEPEST_PERMILLE = 150


@dataclass(frozen=True, slots=True)
class Property:
    field: str
    title: str
    read: Callable[[str], object] | None = None
    choices: Mapping[Any, str] | None = None
    blank: str = ""
    """What an empty field means."""
    hint: str = ""


def _optional(least: float, most: float) -> Callable[[str], float | None]:
    return lambda text: number_in(text, least, most) if text else None


def _name(text: str) -> str:
    if "|" in text:
        raise ValueError('a name cannot hold "|", which joins names in the traffic')
    return " ".join(text.split())


PROPERTIES: dict[type[LayoutObject], tuple[Property, ...]] = {
    Line: (
        Property("kind", "Kind", choices={"line": "line", "crossover": "crossover"}),
        Property(
            "direction",
            "Direction",
            choices={"both": "both ways", "forward": "as drawn", "backward": "against as drawn"},
            hint="Arrows on the track show the direction of a one-way line",
        ),
        Property("speed_kmh", "Speed (km/h)", _optional(1, 600), blank="usual"),
        Property(
            "speed_back_kmh",
            "Speed back (km/h)",
            _optional(1, 600),
            blank="the same",
            hint="For trains that run against the direction in which the line was drawn",
        ),
        Property(
            "gradient_permille",
            "Gradient (‰)",
            lambda text: number_in(text or "0", -_STEEPEST_PERMILLE, _STEEPEST_PERMILLE),
            hint="Rising as the line was drawn; below 0 it falls. Split a line where it changes",
        ),
        Property("electrified", "Electrified", choices={True: "yes", False: "no"}),
        Property(
            "length_m",
            "Length (m)",
            _optional(1, 1e6),
            blank="as drawn",
            hint="Replaces the drawn length, so that a long line can be drawn short",
        ),
    ),
    Signal: (
        Property(
            "distant_m",
            "Distant (m)",
            _optional(0, 10_000),
            blank="by speed",
            hint="How far out its distant signal stands. Unless stated: 400 m up to 60 km/h, "
            "700 m up to 100 km/h, and 1,000 m above. Under cab signalling there is none",
        ),
        Property(
            "overlap_m",
            "Overlap (m)",
            _optional(0, 5000),
            blank="as the study",
            hint="The track kept clear behind it. Unless stated, the setting under Locking",
        ),
    ),
    Stop: (
        Property(
            "platform_m", "Platform (m)", _optional(0, 5000), blank="not known", hint="0 for none"
        ),
        Property(
            "aliases",
            "Also called",
            lambda text: tuple(dict.fromkeys(filter(None, map(_name, text.split(","))))),
            hint="Other names that the traffic may use for this track, with commas between them",
        ),
    ),
    End: (
        Property("kind", "Kind", choices={"boundary": "boundary", "buffer": "buffer stop"}),
        Property(
            "direction",
            "Trains",
            choices={"both": "enter and leave", "in": "only enter", "out": "only leave"},
        ),
        Property(
            "group",
            "Group",
            str,
            blank="none",
            hint="One name for several boundaries, such as the tracks to one town",
        ),
        Property(
            "regular",
            "Regular use",
            choices={None: "either way", "in": "inbound", "out": "outbound"},
            hint="Trains keep to it where they can",
        ),
    ),
}
PLURALS = {Line: "Lines", Signal: "Signals", Stop: "Station tracks", End: "Ends"}
