"""The settings that a study's alternatives share, in sections.

Each analysis declares a section of its own. A field with a `title` in its `Meta` appears in
settings forms and in reports; bounds in the `Meta` are enforced on forms and files alike.
"""

from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal, Self, TypeVar

import msgspec.inspect
from msgspec import Meta

from railcap_gui.layout.model import Record


class Section(Record, frozen=True):
    KEY: ClassVar[str]
    """Its key in the study file."""
    TITLE: ClassVar[str]

    def renamed(self, what: str, old: str, new: str) -> Self:
        """Follows a new name for a "place" (signal, end, group), a "track" or a "junction"."""
        return self


class InterlockingSettings(Section, frozen=True):
    KEY = "interlocking"
    TITLE = "Interlocking"

    overlap_m: Annotated[
        float,
        Meta(
            title="Overlap (m)",
            description="Track that a route keeps clear behind its end signal",
            ge=0,
            le=2000,
        ),
    ] = 0.0


class DrawingSettings(Section, frozen=True):
    KEY = "drawing"
    TITLE = "Drawing"

    row_spacing_m: Annotated[
        float,
        Meta(
            title="Track spacing (m)",
            description="Between the rows that track snaps to",
            ge=1,
            le=100,
        ),
    ] = 4.5
    turnout: Annotated[
        Literal["1:9", "1:12", "1:18.5"],
        Meta(
            title="Turnout", description="For loops and sidings, and for crossovers drawn too steep"
        ),
    ] = "1:12"
    platform_m: Annotated[
        float,
        Meta(title="Platform (m)", description="Of a new station track; 0 for none", ge=0, le=2000),
    ] = 300.0
    headway_min: Annotated[
        float,
        Meta(title="Headway (min)", description="That block signals are spaced for", ge=0.5, le=60),
    ] = 3.0

    @property
    def ratio(self) -> float:
        return float(self.turnout.removeprefix("1:"))


S = TypeVar("S", bound=Section)


@dataclass(frozen=True, slots=True)
class Settings:
    changed: tuple[Section, ...] = ()
    """The sections that differ from their defaults, by key."""

    def get(self, kind: type[S]) -> S:
        return next((s for s in self.changed if isinstance(s, kind)), None) or kind()

    def with_section(self, section: Section) -> "Settings":
        kept = [s for s in self.changed if s.KEY != section.KEY]
        if section != type(section)():
            kept.append(section)
        return Settings(tuple(sorted(kept, key=lambda s: s.KEY)))


@dataclass(frozen=True, slots=True)
class Setting:
    name: str
    title: str
    description: str
    type: msgspec.inspect.Type


def titled_settings(kind: type[Section]) -> list[Setting]:
    info = msgspec.inspect.type_info(kind)
    assert isinstance(info, msgspec.inspect.StructType)
    found = []
    for field in info.fields:
        if isinstance(field.type, msgspec.inspect.Metadata):
            schema = field.type.extra_json_schema or {}
            if "title" in schema:
                text = schema["title"], schema.get("description", "")
                found.append(Setting(field.name, *text, field.type.type))
    return found
