from tests.ui.tutorial import tutorial, tutorial_analyses


def test_the_tutorial_finds_a_cheaper_station_of_the_same_capacity(hand):
    list(tutorial(hand))
    assert f"{hand.session.derived.table.locked_cells / 36**2:.1%}" == "39.8%"
    list(tutorial_analyses(hand))
    comparison = hand.window.panel("comparison").comparison
    values = {row.figure.label: [cell.value for cell in row.cells] for row in comparison.rows}
    assert values["Trains not carried"] == values["Trains left out"] == [0, 0]
    assert values["Switches"] == [12, 8]
    first, second = values["Capacity, tight"]
    assert first == second > 10
