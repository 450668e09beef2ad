"""The sheets of an XLSX, XLS or ODS workbook as text, and one sheet back as XLSX."""

import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta

from railcap_gui.errors import InputError
from railcap_gui.files.cells import Numeric, clock_text
from railcap_gui.files.text import MB

MAX_CELLS = 5_000_000
MAX_UNPACKED_BYTES = 200 * MB

_ZIP = b"PK\x03\x04"
_COMPOUND = b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\b[^<>]*?\br="([A-Z]+)(\d+)"[^<>]*(?<!/)>')
_UNCALCULATED = re.compile(
    rb'<c (r="\w+")(?![^<>]*t="str")[^<>]*><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_TOO_LARGE = (
    f"a sheet spans more than the limit of {MAX_CELLS:,} cells; look for a stray cell far out"
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def sheets(data: bytes, source: str) -> list[tuple[str, list[list[str]]]]:
    """The visible sheets by name, each from cell A1."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    result = []
    try:
        stream = _prepared(data, source) if data.startswith(_ZIP) else io.BytesIO(data)
        book = CalamineWorkbook.from_filelike(stream)
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet or about.visible != SheetVisibleEnum.Visible:
                continue
            sheet = book.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            if (last_row + 1) * (last_column + 1) > MAX_CELLS:
                raise InputError(_TOO_LARGE, source)
            rows = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
            # A cell merged downwards holds for each of its rows, but is stored in the first.
            for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
                for row in rows[top + 1 : bottom + 1]:
                    if left < len(row) and any(row):
                        row[left] = rows[top][left]
            result.append((about.name, rows))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError as error:
        raise InputError("the workbook has a password; save a copy without one", source) from error
    except BaseException as error:  # A panic in the Rust library is not an Exception.
        raise InputError("this is not a workbook, or it is damaged or cut short", source) from error
    return result


def _prepared(data: bytes, source: str) -> io.BytesIO:
    """Checks sizes before the library allocates, and turns error values into text.

    The library gives #N/A and formulas without a result as blanks, and a blank has a meaning.
    """
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as packed, zipfile.ZipFile(out, "w") as copy:
        if sum(part.file_size for part in packed.infolist()) > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES // MB
            raise InputError(f"the workbook unpacks to more than the limit of {limit} MB", source)
        for name in dict.fromkeys(packed.namelist()):
            content = packed.read(name)
            if "worksheets/" in name and name.endswith(".xml"):
                _check_extent(content, source)
                content = re.sub(rb'(<(?:\w+:)?c [^<>]*)\bt="e"', rb'\1t="str"', content)
                content = _UNCALCULATED.sub(rb'<c \1 t="str"><v>#UNCALCULATED!</v></c>', content)
            elif name == "content.xml":
                content = content.replace(b' office:string-value=""', b"")
            copy.writestr(name, content)
    out.seek(0)
    return out


def _check_extent(sheet_xml: bytes, source: str) -> None:
    rows, widest = 0, b""
    for cell in _FILLED_CELL.finditer(sheet_xml):
        rows = max(rows, int(cell[2]))
        if (len(cell[1]), cell[1]) > (len(widest), widest):
            widest = cell[1]
    columns = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(widest)))
    if rows * columns > MAX_CELLS:
        raise InputError(_TOO_LARGE, source)


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return Numeric(f"{value:.15g}")  # The digits that a spreadsheet shows.
    if isinstance(value, timedelta):
        seconds = round(value.total_seconds(), 2)
        return "-" * (seconds < 0) + clock_text(abs(seconds))
    if isinstance(value, time):
        value = datetime.combine(date(1899, 12, 31), value)
    elif isinstance(value, date) and not isinstance(value, datetime):
        value = datetime.combine(value, time())
    if isinstance(value, datetime):
        if value < datetime(1900, 2, 1):  # 25:10 is stored as a time on the calendar's first day.
            return _text(value - datetime(1899, 12, 31))
        if datetime(1904, 1, 1) <= value < datetime(1904, 2, 1):  # The calendar of Excel on a Mac.
            return _text(value - datetime(1904, 1, 1))
        return value.isoformat(" ")
    if long_time := re.fullmatch(r"PT(\d+)H(\d\d)M([\d.]+)S", str(value)):  # ODS, from 24:00 on.
        return ":".join(long_time.groups())
    return str(value)


def sheet_bytes(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> bytes:
    """Cells that are not `Numeric` are text, and stay text when they are typed over."""
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet, as_text = book.add_worksheet(title), book.add_format({"num_format": "@"})
        sheet.set_column(0, len(headings) - 1, 14, as_text)
        sheet.write_row(0, 0, headings, book.add_format({"bold": True, "bottom": 1}))
        sheet.freeze_panes(1, 0)
        general = book.add_format()
        for number, row in enumerate(rows, 1):
            for column, cell in enumerate(row):
                if isinstance(cell, Numeric):
                    sheet.write_number(number, column, float(cell), general)
                elif cell:
                    sheet.write_string(number, column, not_markup(cell), as_text)
    return out.getvalue()


def not_markup(text: str) -> str:
    """Older releases of XlsxWriter pass text between these two tags on as markup."""
    return text + " " * (text.startswith("<r>") and text.endswith("</r>"))
