import zipfile
from datetime import time, timedelta

import pytest
from python_calamine import CalamineWorkbook

from tests.report.names import FORMULA, MARKUP, PLACES, SCRIPT


def sheets(path):
    book = CalamineWorkbook.from_path(str(path))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def row(sheet, first):
    return next(cells for cells in sheet if cells[0] == first)


def test_each_table_has_a_sheet_with_unrounded_numbers(write, junctions):
    found = sheets(write(junctions, "a.xlsx"))
    assert [cells[0] for cells in found["Contents"][4:]] == list(found)[1:]
    rates = [cell for cell in row(found["Comparison"], "Locking rate") if isinstance(cell, float)]
    assert rates == pytest.approx([92 / 144, 84 / 144, 60 / 144], abs=1e-12)
    assert row(found["3 Junction capacity"], "Tight cycle (min)")[1] == pytest.approx(6.2)
    assert sum(cells[3] for cells in found["1 Groups"][3:]) == pytest.approx(8.6)
    locking = found["2 Locking table whole layout"][3:]
    assert sum(bool(cell) for cells in locking for cell in cells[1:]) == 84


def test_names_are_never_formulas_and_times_are_times(write, odd):
    path = write(odd, "a.xlsx", title=FORMULA)
    with zipfile.ZipFile(path) as packed:
        assert not any(b"<f>" in packed.read(name) for name in packed.namelist())
    found = sheets(path)
    assert [cells[0] for cells in found["Traffic"][3:]] == [FORMULA, SCRIPT, PLACES]
    assert row(found["Traffic"], FORMULA)[-1] in (time(7), timedelta(hours=7))
    assert row(found["Traffic"], SCRIPT)[-1] == timedelta(hours=25.5)
    assert found["Comparison"][2][1] == f"{MARKUP} (baseline)"
    assert any("Not carried" in str(cells[0]) for cells in found["1 Junction capacity"])


def test_a_name_is_never_rich_text(write, odd):
    name = "<r><t>x</r>"
    assert sheets(write(odd, "a.xlsx", (), title=name))["Contents"][0][0].strip() == name
