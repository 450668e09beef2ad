"""The document model: what a report says, as plain data. Each format has a writer for it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from railcap_gui.analyses.result import Chart, Column, Figure, Matrix, Overlay, Table, Value
from railcap_gui.layout.model import Layout
from railcap_gui.tracknet.derived import Derived


class Cell(NamedTuple):
    value: Value
    text: str
    unit: str = ""
    digits: int = 0
    remark: str = ""
    """Shown beside the value, such as its change from the baseline."""
    strong: bool = False


def words(text: str, strong: bool = False) -> Cell:
    return Cell(text, text, strong=strong)


@dataclass(frozen=True, slots=True)
class Listing:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    """A row of one cell, in a table of several columns, heads the rows after it."""
    detail: bool = False
    """Reference material, which paper leaves out where it is long."""
    note: str = ""

    def is_heading(self, row: Sequence[Cell]) -> bool:
        return len(row) < len(self.headings)

    def numeric(self) -> list[bool]:
        """For each column, whether it is to be set to the right."""
        rows = [row for row in self.rows if not self.is_heading(row)]
        return [
            any(not isinstance(row[i].value, str | bool | None) for row in rows)
            for i in range(len(self.headings))
        ]


def listing(table: Table, note: str = "") -> Listing:
    def cell(column: Column, value: Value) -> Cell:
        return Cell(value, column.text(value), column.unit, column.digits)

    rows = [list(map(cell, table.columns, row)) for row in table.rows]
    return Listing(table.title, [c.heading for c in table.columns], rows, table.detail, note)


@dataclass(frozen=True, slots=True)
class Text:
    lines: Sequence[str]
    style: Literal["plain", "bullets", "note", "warning", "bad"] = "plain"
    title: str = ""


@dataclass(frozen=True, slots=True)
class Figures:
    figures: Sequence[Figure]


@dataclass(frozen=True, slots=True, eq=False)
class Drawing:
    derived: Derived
    overlay: Overlay
    baseline: Layout | None = None
    """Where the overlay shows track that only the baseline has."""


Block = Text | Figures | Listing | Chart | Matrix | Drawing


@dataclass(frozen=True, slots=True)
class Part:
    name: str
    """Short, and the same in every alternative."""
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True, slots=True)
class Chapter:
    title: str
    parts: Sequence[Part]
    subtitle: str = ""
    alternative: bool = False


@dataclass(frozen=True, slots=True)
class Document:
    title: str
    author: str
    date: str
    program: str
    chapters: Sequence[Chapter]
    """The first is the summary."""
    credit: str = ""

    @property
    def byline(self) -> str:
        return "  ·  ".join(part for part in (self.author, self.date, self.program) if part)

    def blocks(self) -> Iterator[tuple[Chapter, Part, Block]]:
        for chapter in self.chapters:
            for part in chapter.parts:
                for block in part.blocks:
                    yield chapter, part, block
