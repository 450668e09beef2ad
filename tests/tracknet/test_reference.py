import pytest

from railcap_gui.tracknet.derived import Derived
from tests.drawings import case

REFERENCE = {
    "diamond": ((0, 1, 0), 4, 16),
    "flyover": ((0, 0, 0), 4, 8),
    "double-slip": ((0, 0, 1), 8, 64),
    "reversal": ((2, 0, 0), 4, 12),
    "scissors": ((4, 1, 0), 8, 56),
    "terminus": ((4, 1, 0), 5, 15),
    "skalice": ((9, 0, 0), 31, 251),
    "junction-1": ((24, 0, 0), 12, 92),
    "junction-2": ((16, 8, 0), 12, 84),
    "junction-3": ((16, 0, 0), 12, 60),
}


@pytest.mark.parametrize("name", REFERENCE)
def test_counts_routes_and_locked_cells(name):
    derived = Derived(case(name))
    found = derived.net.counts()[:3], len(derived.routes), derived.table.locked_cells
    assert found == REFERENCE[name]
    assert derived.problems == []
