"""Rows that add up those above them. Read as trains, they would double the traffic."""

import re
from collections import defaultdict
from collections.abc import Sequence

from railcap_gui.errors import InputError
from railcap_gui.files import cells
from railcap_gui.files.grid import Row

_LABEL = re.compile(
    r"(?:(?:grand |sub-?)?total[se]?|sum|summa|suma|som|totaal|(?:zwischen|gesamt)?summe|gesamt"
    r"|insgesamt|celkem|součet|spolu|razem|összesen|toplam|итого|всего|合计|合計|σ|∑) ?:?"
)


def total_rows(rows: Sequence[Row], decimal: str) -> set[int]:
    """Their numbers. A train may be called Total, so the row's figures must bear it out."""
    # A spreadsheet's AutoSum leaves no label.
    bare = len(rows) > 2 and not rows[-1].cell(0) and all(row.cell(0) for row in rows[:-1])
    labelled = {row.number for row in rows if _LABEL.fullmatch(_first(row).casefold())}
    found: set[int] = set()
    whole: defaultdict[int, float] = defaultdict(float)
    part: defaultdict[int, float] = defaultdict(float)
    for row in rows if bare or labelled else ():
        figures = {i: _number(cell, decimal) for i, cell in enumerate(row.cells) if cell}
        if row.number in labelled:
            del figures[min(figures)]
        agree = [
            bool(figure) and min(abs(sums[i] - figure) for sums in (whole, part)) < 0.01
            for i, figure in figures.items()
            if figure is not None
        ]
        if row.number in labelled:
            is_total = any(agree) or not figures
        else:
            is_total = bare and row is rows[-1] and all(agree)
        if is_total and len(agree) == len(figures):
            found.add(row.number)
            part.clear()
            continue
        for i, figure in figures.items():
            whole[i] += figure or 0.0
            part[i] += figure or 0.0
    return found


def _first(row: Row) -> str:
    return next(filter(None, row.cells), "")


def _number(cell: str, decimal: str) -> float | None:
    try:
        return cells.number(cell, decimal)
    except InputError:
        return None
