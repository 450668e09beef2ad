import csv
import zipfile
from datetime import time

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace
from python_calamine import CalamineWorkbook

from railcap_gui.errors import InputError
from railcap_gui.files.grid import parse_grid
from railcap_gui.files.tables import Header, Table
from railcap_gui.files.traffic_table import (
    COLUMNS,
    parse_traffic,
    read_traffic,
    traffic_from,
    traffic_text,
    write_traffic,
)
from railcap_gui.traffic.model import Call, TrafficRow

CLEAN = (
    "name,from,via,arrival,duration_min,electric\nR 1,Břeclav,1,7:05,1.72,yes\nN,A|B,2,25:10,3,no\n"
)
ROWS = (
    TrafficRow("R 1", "Břeclav", via="1", arrival_s=25500, duration_min=1.72, electric=True),
    TrafficRow("N", "A|B", via="2", arrival_s=90600, duration_min=3, electric=False),
)
SEMICOLONS = CLEAN.replace(",", ";").replace("1.72", "1,72")


def read(tmp_path, data):
    (tmp_path / "t.csv").write_bytes(data)
    return read_traffic(tmp_path / "t.csv")


def workbook(path, extra=lambda sheet: None):
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Cover").write("A1", "Study")
        sheet = book.add_worksheet("Trains")
        sheet.write_row("B3", CLEAN.split("\n")[0].split(","))
        sheet.write_row("B4", ["R 1", "Břeclav", 1.0, None, 1.72, True])
        sheet.write_row("B6", ["N", "A|B", 2, None, 3, False])
        sheet.write("E4", time(7, 5), book.add_format({"num_format": "h:mm"}))
        sheet.write("E6", 90600 / 86400, book.add_format({"num_format": "h:mm"}))
        extra(sheet)
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1250"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    assert read(tmp_path, CLEAN.replace("\n", line_end).encode(encoding)).rows == ROWS


@pytest.mark.parametrize(
    "text",
    [
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS,
        "Traffic, winter, draft\nBy day, from, 2025\n\n" + SEMICOLONS.replace("\nN", "\n;;\nN"),
        SEMICOLONS.replace(";", "\t"),
        CLEAN.replace(",", " , ").replace("R 1", '"R\xa01"').replace("|", " | ").rstrip(),
        "ELECTRIC,Note,Duration (min),Platform,Train,Arr.,From\n"
        'TRUE,"a;b\nc",1.72,1.0,R 1,0705,Břeclav\nnein,x;y,3.0,2.0,N,25.10,A|B\n',
    ],
)
def test_untidy_text_reads_like_clean_text(text):
    assert parse_traffic(text).rows == ROWS


def test_workbook_keeps_row_numbers_and_finds_the_sheet(tmp_path):
    table = read_traffic(workbook(tmp_path / "t.xlsx"))
    assert (table.rows, table.row_numbers) == (ROWS, (4, 6))
    assert "Cover" in table.notes[0]


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (lambda sheet: sheet.write_formula("D4", "=NA()", None, "#N/A"), "row 4, column “via”"),
        (lambda sheet: sheet.write_formula("F4", "=1+1", None, ""), "UNCALCULATED"),
        (lambda sheet: sheet.write("XFD1048576", 1), "stray cell"),
    ],
)
def test_workbook_faults_are_not_read_as_blanks(tmp_path, extra, message):
    with pytest.raises(InputError, match=message):
        read_traffic(workbook(tmp_path / "t.xlsx", extra))


def test_open_document(tmp_path):
    def cell(text):
        if text in ("7:05", "25:10"):
            value = "PT{}H{}M00S".format(*text.zfill(5).split(":"))
            return f'<table:table-cell office:value-type="time" office:time-value="{value}"/>'
        text = f"<text:p>{text}</text:p>"
        return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'

    rows = "".join(
        f"<table:table-row>{''.join(map(cell, line.split(',')))}</table:table-row>"
        for line in CLEAN.splitlines()
    )
    with zipfile.ZipFile(tmp_path / "t.ods", "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        file.writestr("content.xml", f'<table:table table:name="T">{rows}</table:table>')
    assert read_traffic(tmp_path / "t.ods").rows == ROWS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("a,b\n1,2\n", "no row of headings"),
        ("name,trains\n", "no trains"),
        ("name,trains\n\na,1.5\n", "row 3, column “trains”: 1.5 is not a whole"),
        ("name,trains\na,-1\n", "at least 0"),
        ("name,trains\na,60000\nb,60000\n", "limit"),
        ("name,duration_min\na,1,72\n", "row 2: the row has more cells"),
        ("name;length_m\na;1.200\n", "decimals or thousands"),
        ("name,track,platform\na,1,2\n", "each mean via"),
        ('name,from\n"a,A\nb,B\n', "row 2: a quotation mark"),
        ('name,from,to\na,",B\nb,",C\n', "row 2: a quotation mark"),
        ("name,from,to\na,A,B\nb,A", "cut short"),
        ("name,arrival,departure\na,7:05,7:00\n", "before the arrival"),
        ("name,stops\na,maybe\n", "neither yes nor no"),
        ("name,every_min\na,0\n", "column “every_min”: “0” must be at least 0.1"),
        ("name,departure,every_min,until\na,0:00,0.1,300:00\n", "limit of 100,000 trains"),
        ("name,every_min,until\na,15,9:00\n", "needs the time of the first train"),
        ("name,departure,until\na,9:00,8:00\n", "08:00, is before the first train at 09:00"),
        ("name,times_at\na,middle\n", "neither station nor ends"),
        ("name,calls\na,P 7:10|Q 7:05\n", "row 2, column “calls”: in “Q 7:05”, 7:05 is before"),
        ("name,calls\na,P 7:10 Q 7:15\n", "is not a call"),
        ("name,calls\na,7:10\n", "is not a call"),
        ("name,calls\na,P 7:70\n", "is not a time"),
        ("name,dwell_min\na,-1\n", "at least 0"),
        ("name,priority\na,0\n", "at least 0.001"),
    ],
)
def test_refusals_name_place_and_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_traffic(text)


def test_what_is_left_out_or_assumed_is_noted():
    table = parse_traffic("name,lenght,arrival,departure\na,90,23:58,0:02\n")
    assert table.rows[0].departure_s == 86520
    assert "lenght" in table.notes[0]
    assert "next day" in table.notes[1]


@pytest.mark.parametrize(
    "cell",
    [
        "Station 1 7:10-7:12 | Q 7:20 | R",
        "Station 1 7:10 7:12; Q dep 07:20:00; R;",
        "Station 1 (7:10/7:12), Q@7:20, R",
        "Station 1 arr 7:10 dep 7:12|Q 7:20 am|R",
    ],
)
def test_ways_to_write_calls(cell):
    (row,) = parse_traffic(f'name,calls\na,"{cell}"\n').rows
    assert row.calls == (Call("Station 1", 25800, 25920), Call("Q", None, 26400), Call("R"))


def test_calls_and_services_run_on_past_midnight():
    text = "name,departure,until,calls\na,,,P 23:55|Q 0:05\nb,23:55,,Q 0:05\nc,0:05,,P 23:55\n"
    *trains, service = parse_traffic(text + "d,5:00,0:30,\n").rows
    assert [row.times_s for row in trains] == [[86100, 86700]] * 3
    assert service.until_s == 88200


@given(st.data())
def test_services_calls_and_links_read_back(data):
    times = sorted(data.draw(st.lists(st.integers(0, 40_000), min_size=6, max_size=6)))
    calls = tuple(
        Call(data.draw(NAMES.filter(lambda name: name.strip("-"))), *pair)
        for at in range(data.draw(st.integers(0, 2)))
        for pair in [[data.draw(st.sampled_from([None, t])) for t in times[2 * at + 1 :][:2]]]
    )
    row = TrafficRow(
        "R",
        trains=data.draw(st.integers(0, 3)),
        departure_s=times[0],
        every_min=data.draw(st.sampled_from([None, 7.5, 1.125])),
        until_s=data.draw(st.sampled_from([None, times[-1]])),
        times_at=data.draw(st.sampled_from(["", "station", "ends"])),
        calls=calls,
        dwell_min=data.draw(st.sampled_from([None, 0, 0.5])),
        next="|".join(data.draw(st.lists(NAMES, max_size=2))),
        priority=data.draw(st.sampled_from([None, 2.5])),
    )
    assert parse_traffic(traffic_text([row])).rows == (row,)


def test_columns_can_be_matched_by_hand():
    table = Table(parse_grid("3\tA\n4\tB"), COLUMNS, Header(0, {"trains": 0, "from": 1}))
    assert [(row.origin, row.trains) for row in traffic_from(table).rows] == [("A", 3), ("B", 4)]


NAMES = st.text("aě=+-@'\",;#10.", min_size=1, max_size=6)


@given(
    st.lists(
        st.builds(
            TrafficRow,
            name=NAMES,
            origin=NAMES,
            via=NAMES,
            trains=st.integers(0, 99),
            arrival_s=st.none() | st.integers(0, 400_000).map(lambda halves: halves / 2),
            duration_min=st.none() | st.floats(0.01, 999) | st.just(1.234),
            stops=st.none() | st.booleans(),
        ),
        min_size=1,
        max_size=4,
    ),
    st.sampled_from(",\t"),
)
def test_written_traffic_reads_back_and_holds_no_formula(rows, delimiter):
    text = traffic_text(rows, delimiter)
    assert parse_traffic(text).rows == tuple(rows)
    written = csv.reader(text.splitlines(), delimiter=delimiter)
    assert not any(cell.startswith(tuple("=+-@")) for row in written for cell in row)


def test_a_real_timetable_survives_writing(data, tmp_path):
    table = read_traffic(data / "timetable" / "koeln_hbf.csv")
    assert len(table.rows) == 204
    write_traffic(tmp_path / "t.csv", table.rows)
    assert read_traffic(tmp_path / "t.csv").rows == table.rows


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_damaged_files_give_a_result_or_a_refusal(tmp_path, kind):
    whole = CLEAN.encode() if kind == "csv" else workbook(tmp_path / "t.xlsx").read_bytes()

    @given(st.integers(0, len(whole)), st.integers(0, 30), st.binary(max_size=4))
    def check(at, cut, junk):
        try:
            table = read(tmp_path, whole[:at] + junk + whole[at + cut :])
        except InputError as error:
            assert "t.csv" in str(error)
        else:
            assert len(table.rows) == len(table.row_numbers)

    check()


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_names_that_look_like_numbers_stay_text(tmp_path, suffix):
    names = ["1E05", "007", "1.10", "1/2", "1.0", "=A1"]
    rows = tuple(replace(ROWS[0], name=name, via=name) for name in names)
    write_traffic(tmp_path / f"t{suffix}", rows)
    assert read_traffic(tmp_path / f"t{suffix}").rows == rows
    if suffix == ".xlsx":
        sheet = CalamineWorkbook.from_path(str(tmp_path / "t.xlsx")).get_sheet_by_index(0)
        assert [row[0] for row in sheet.to_python()[1:5]] == names[:4]


@pytest.mark.parametrize(
    ("below", "names"),
    [
        ("Total,,,10", "AB"),
        ("Summe:,,,", "AB"),
        (",,,10", "AB"),
        ("Subtotal,,,10\nC,X,Y,3\nSubtotal,,,3\nCelkem,,,13", "ABC"),
        ("Total,X,Y,10", ["A", "B", "Total"]),
        ("Total,2640,2630,3", ["A", "B", "Total"]),
    ],
)
def test_a_row_of_totals_is_no_train(below, names):
    table = parse_traffic(f"name,from,to,trains\nA,X,Y,4\nB,Y,X,6\n{below}\n")
    assert [row.name for row in table.rows] == list(names)
    assert any("totals" in note for note in table.notes) == ("Total" not in names)


def test_a_table_pasted_from_a_block_of_code():
    assert parse_traffic(f"```csv\n{CLEAN}```\n").rows == ROWS
