import pytest

from railcap_gui.errors import InputError
from railcap_gui.files import cells


def times(*column):
    clock = cells.Clock(column)
    return [cells.clock_text(clock.seconds(cell)) for cell in column]


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        (["7:05", "07:05:30", "7.05", "0705"], ["07:05", "07:05:30", "07:05", "07:05"]),
        (["7:05 PM", "12:10 am", "12 p.m.", "25:10"], ["19:05", "00:10", "12:00", "25:10"]),
        (["7.05", "7.1", "8"], ["07:05", "07:10", "08:00"]),
        (["2355", "705.0", "5"], ["23:55", "07:05", "00:05"]),
        (["0.295138889", "0.25", "1,048611"], ["07:05", "06:00", "25:10"]),
        (["2025-01-01 00:10", "2024-12-31T23:50:00"], ["24:10", "23:50"]),
        (["2025-03-30T01:50+01:00", "2025-03-30T03:10+02:00"], ["01:50", "02:10"]),
        (["22.05.2015 15:00", "23.5.2015 0:05"], ["15:00", "24:05"]),
        (["1/2/2015 3:00 PM", "1/2/2015 3:05 PM"], ["15:00", "15:05"]),
        (["42146.625", "42147.25"], ["15:00", "30:00"]),
    ],
)
def test_times(column, expected):
    assert times(*column) == expected


@pytest.mark.parametrize(
    "column",
    [
        ["7"],
        ["7.25", "7.5"],
        ["7.083"],
        ["7:65"],
        ["0775"],
        ["13:00 PM"],
        ["-7:05"],
        ["2025-02-30 7:05"],
        ["1/2/2015 23:00", "1/3/2015 0:05"],
        ["2025-01-01 23:00", "2025-01-02 1:00", "0:30"],
        ["2025-01-01 23:00", "2026-01-02 1:00"],
    ],
)
def test_unclear_times_are_refused(column):
    with pytest.raises(InputError):
        times(*column)


@pytest.mark.parametrize(
    ("cell", "decimal", "value"),
    [
        ("1,72", "", 1.72),
        ("0,125", "", 0.125),
        ("1.234", ".", 1.234),
        ("1 234,5", "", 1234.5),
        ("1.234,5", "", 1234.5),
        ("1,234.5", "", 1234.5),
        ("2E+02 m", "", 200),
        (cells.Numeric("1.234"), ",", 1.234),
    ],
)
def test_numbers(cell, decimal, value):
    assert cells.number(cell, decimal, "m") == value


@pytest.mark.parametrize("cell", ["1.234", "1,234", "nan", "inf", "1e999", "1_0", "1 2", "3 km"])
def test_unclear_numbers_are_refused(cell):
    with pytest.raises(InputError):
        cells.number(cell, "", "m")


def test_names_lose_only_what_a_spreadsheet_added():
    typed = ["1.0", "1.10", "007", "'s-Hertogenbosch", "'=A1", '="01"']
    assert list(map(cells.name, typed)) == ["1", "1.10", "007", "'s-Hertogenbosch", "=A1", "01"]


CONVERTED = "1E05|2e10|007|1.10|1.5|1,5|1/2|1-2|3.4.|MAR1|1 Sep|5%|(1)|1 a|TRUE|123456789012|=A1"


@pytest.mark.parametrize("name", CONVERTED.split("|"))
def test_names_that_a_spreadsheet_would_convert_are_guarded(name):
    assert cells.guarded(name) == f"'{name}"
    assert cells.name(cells.guarded(name)) == name


@pytest.mark.parametrize(
    "name", ["1", "2630", "1A05", "RE 5", "1a", "07:05", "1, 2", "1|2", "Mainz"]
)
def test_other_names_are_written_plainly(name):
    assert cells.guarded(name) == name
