"""A result's table as CSV, or as text for a spreadsheet's clipboard."""

import csv
import io
from pathlib import Path

from railcap_gui.analyses.result import Column, Table, Value
from railcap_gui.files.cells import Numeric, guarded
from railcap_gui.files.text import write_atomically


def delimited(table: Table, delimiter: str = "\t", decimal: str = ".") -> str:
    """Numbers have the digits shown, and no separator of thousands. Text is never a formula."""

    def text(column: Column, value: Value) -> str:
        if value is None:
            return ""
        if isinstance(value, str) and not isinstance(value, Numeric):
            return guarded(value)
        return column.text(value).replace(",", "").replace(".", decimal)

    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, lineterminator="\r\n")
    writer.writerow(guarded(column.heading) for column in table.columns)
    writer.writerows(map(text, table.columns, row) for row in table.rows)
    return out.getvalue()


def write_table(path: Path, table: Table, decimal: str = ".") -> None:
    """As spreadsheets expect it: with semicolons where the comma is the decimal mark."""
    text = delimited(table, ";" if decimal == "," else ",", decimal)
    # Without the byte-order mark Excel reads UTF-8 as a local code page.
    write_atomically(path, text.encode("utf-8-sig", "replace"))
