from tests.ui.tutorial import tutorial, tutorial_analyses


def test_the_tutorial_finds_a_cheaper_station_of_the_same_capacity(hand):
    list(tutorial(hand))
    assert f"{hand.session.derived.table.locked_cells / 36**2:.1%}" == "39.8%"
    list(tutorial_analyses(hand))
    panel = hand.window.panel("comparison")
    assert [cell.value for cell in panel.comparison.row("layout", "switches").cells] == [12, 8]
    assert panel.verdict.text().startswith(f"The figures favour {hand.session.alternative.name}")
    assert not panel.comparison.row("capacity", "trains_per_hour").differs(0, 1)
    assert hand.session.display.shown.title == "Difference from the baseline"
