"""The document model: what a report says, as plain data. Each format has a writer for it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from railcap_gui.analyses.result import Chart, Column, Figure, Matrix, Overlay, Table, Value
from railcap_gui.layout.model import Layout
from railcap_gui.study.title_block import TitleBlock
from railcap_gui.tracknet.derived import Derived
from railcap_gui.wording import counted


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

    @property
    def too_long_for_paper(self) -> bool:
        return self.detail and (len(self.rows) > 60 or len(self.headings) > 16)

    @property
    def elsewhere(self) -> str:
        """What paper says in its place."""
        return (
            f"The table “{self.title}” has {counted(len(self.rows), 'row')}. It is not printed "
            "here; the HTML and XLSX forms of this report hold it."
        )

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
    style: Literal["plain", "lead", "bullets", "note", "warning", "bad"] = "plain"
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
    share: float = 1.0
    """Of a page's height, which it should not exceed."""
    sparing: bool = False
    """Whether paper leaves out the strips in which the overlay has nothing."""


@dataclass(frozen=True, slots=True)
class Glimpse:
    """A chart as one picture. Of one that is too long for that, the fullest part is shown."""

    chart: Chart
    share: float
    """Of a page's height."""


Block = Text | Figures | Listing | Chart | Matrix | Glimpse | Drawing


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
    """Whether it has all of one alternative's analyses, under the same names as the others."""
    appendix: bool = False


@dataclass(frozen=True, slots=True)
class Document:
    block: TitleBlock
    date: str
    program: str
    chapters: Sequence[Chapter]
    """The first is the verdict."""
    credit: str = ""

    @property
    def title(self) -> str:
        return self.block.title

    @property
    def particulars(self) -> list[tuple[str, str]]:
        """The fields of the title block that are filled in."""
        block = self.block
        fields = {"Project": block.project, "Author": block.author, "Revision": block.revision}
        return [
            (name, text) for name, text in (fields | {"Date": self.date}).items() if text.strip()
        ]

    @property
    def byline(self) -> str:
        return "  ·  ".join([*(f"{name}: {text}" for name, text in self.particulars), self.program])

    def blocks(self) -> Iterator[tuple[Chapter, Part, Block]]:
        for chapter in self.chapters:
            for part in chapter.parts:
                for block in part.blocks:
                    yield chapter, part, block
