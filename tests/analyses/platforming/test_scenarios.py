from collections import Counter

import pytest

from railcap_gui.analyses.platforming.scenarios import draw, run, wilson
from railcap_gui.analyses.platforming.settings import ScenarioSettings, Share
from tests.analyses.stations import inputs_of, regio
from tests.drawings import case

SHARES = {
    "origins": (Share("A1", 3), Share("B2", 1)),
    "destinations": (Share("B1", 1),),
    "classes": (Share("Regio", 1), Share("Express", 1)),
}


def test_wilson_interval():
    """Its ends solve (share - p)² = z² p (1 - p) / n."""
    for p in wilson(81, 263):
        assert (81 / 263 - p) ** 2 == pytest.approx(1.96**2 * p * (1 - p) / 263, rel=1e-3)
    assert wilson(0, 20) == pytest.approx((0, 0.1611), abs=1e-4)


def test_sets_follow_the_shares_and_the_seed_but_not_the_layout():
    def sets(layout, **more):
        return draw(inputs_of(case(layout), [], ScenarioSettings(**SHARES, **more)))

    assert sets("skalice") == sets("terminus") != sets("skalice", seed=2)
    origins = Counter(row.origin for rows in sets("skalice") for row in rows)
    assert origins["A1"] / origins.total() == pytest.approx(0.75, abs=0.04)


@pytest.mark.parametrize("model", ["periods", "network"])
def test_the_figures_are_those_counted_from_the_sets(model):
    """No track leads from B2 to B1, and trains from A1 have only tracks 1 and 3."""
    inputs = inputs_of(case("skalice"), [], ScenarioSettings(model, 4, 60, **SHARES))
    counts = [sum(row.origin == "A1" for row in rows) for rows in draw(inputs)]
    result = run(inputs)
    scores = {"periods": (0, 100, 175, 245, 315), "network": (0, 100, 170, 240, 310)}[model]
    assert result.data["scores"] == [scores[count] for count in counts]
    assert result.figure("fit_share").value == counts.count(4) / 60
    loop = next(track for track in result.data["tracks"] if track["track"] == "3")
    expected = (sum(n > 1 for n in counts) / 60, counts.count(4) / 60)
    assert (loop["used"], loop["needed"]) == (expected if model == "periods" else (0, 0))
    assert "No track is possible" in result.warnings[0]


def test_trains_that_could_be_there_together():
    def share(model, trains):
        inputs = inputs_of(case("skalice"), [regio("R")], ScenarioSettings(model, trains, 30))
        return run(inputs).figure("at_once_share").value

    assert (share("periods", 2), share("periods", 3), share("network", 2)) == (1, 0, 0)
