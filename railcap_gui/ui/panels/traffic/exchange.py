"""Traffic to and from files and the clipboard."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog, QWidget

from railcap_gui.errors import InputError
from railcap_gui.files.grid import Grid, parse_grids, read_grids
from railcap_gui.files.tables import find_header
from railcap_gui.files.traffic_table import COLUMNS, TrafficTable, traffic_from, write_traffic
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.ui.panels.traffic.edits import with_cells, with_traffic
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.importing import ImportDialog, choose_table
from railcap_gui.ui.widgets.plain import attempt
from railcap_gui.wording import counted

REPLACE, ADD = "Replace the traffic", "Add to the traffic"


def known_names(session: Session) -> dict[str, list[str]]:
    """For each column that refers to something, what there is."""
    places = session.derived.places
    classes = [one.name for one in session.study.classes]
    return {
        "class": classes,
        "from": places.names(),
        "via": places.names(True),
        "to": places.names(),
    }


def preview(
    parent: QWidget,
    session: Session,
    grids: Iterable[Grid],
    decoded: Callable[[str], Iterable[Grid]] | None = None,
) -> None:
    def take(table: TrafficTable, action: str) -> None:
        rows = (() if action == REPLACE else session.study.traffic) + table.rows
        session.edit("Import traffic", with_traffic(session.study, rows))
        session.say(f"{counted(len(table.rows), 'row')} imported.")

    ImportDialog(
        parent,
        grids,
        COLUMNS,
        traffic_from,
        lambda table, action: attempt(parent, lambda: take(table, action)),
        known_names(session),
        (ADD, REPLACE) if session.study.traffic else ("Import",),
        decoded,
    ).open()


def import_file(parent: QWidget, session: Session) -> None:
    if path := choose_table(parent, "Import traffic"):
        names = [name for found in known_names(session).values() for name in found]
        decoded = partial(read_grids, path, names=names)
        preview(parent, session, decoded(""), decoded)


def export_file(
    parent: QWidget,
    session: Session,
    rows: Iterable[TrafficRow] | None = None,
    what: str = "traffic",
) -> None:
    """The study's own traffic, unless other rows are given."""
    kinds = "CSV (*.csv);;Excel workbook (*.xlsx)"
    name, kind = QFileDialog.getSaveFileName(parent, f"Export {what}", what, kinds)
    if name:
        known = name.lower().endswith((".xlsx", ".csv", ".tsv", ".txt"))
        path = Path(name if known else name + (".xlsx" if "xlsx" in kind else ".csv"))
        write_traffic(path, session.study.traffic if rows is None else rows)
        session.say(f"The {what} was saved as {path.name}.")


def paste(parent: QWidget, session: Session, at: tuple[int, int] | None) -> None:
    """Cells without headings go where the cursor is, as in a spreadsheet. A table is previewed."""
    text = QGuiApplication.clipboard().text()
    if not text.strip():
        raise InputError("there is nothing to paste: copy cells in a spreadsheet first")
    grids = list(parse_grids(text))
    if at is None or any(find_header(grid, COLUMNS) for grid in grids):
        preview(parent, session, grids)
        return
    # Spreadsheets separate by tabs, so a comma is part of its cell.
    rows = next(parse_grids(f"sep=\t\n{text}")).rows
    typed = {
        (at[0] + row.number - 2, at[1] + column): cell
        for row in rows
        for column, cell in enumerate(row.cells)
    }
    session.edit("Paste traffic", with_cells(session.study, typed))
