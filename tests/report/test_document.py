from dataclasses import replace

import pytest
from msgspec import structs

from railcap_gui import __version__
from railcap_gui.analyses.base import analyses
from railcap_gui.analyses.junction.settings import Interval, JunctionSettings
from railcap_gui.analyses.result import Figure, Result
from railcap_gui.report.building import build
from railcap_gui.report.choices import Choices
from railcap_gui.report.document import Drawing, Listing, Text
from railcap_gui.report.material import gathered
from railcap_gui.settings import Settings, titled_settings
from railcap_gui.study.model import Alternative, Study
from tests.drawings import draw, line
from tests.report.names import FORMULA, MARKUP, PLACES


def made(study, keys=("locking", "junction"), ids=None, known=None):
    ids = ids or tuple(one.id for one in study.alternatives)
    return build(gathered(study, Choices(ids, tuple(keys), methods=()), known, charts=False))


def named(document, title):
    return next(chapter for chapter in document.chapters if chapter.title == title)


def said(chapter):
    blocks = (block for part in chapter.parts for block in part.blocks)
    return "\n".join(line for b in blocks if isinstance(b, Text) for line in b.lines)


def rows(document, title):
    table = next(b for _, _, b in document.blocks() if isinstance(b, Listing) and b.title == title)
    return [[cell.text for cell in row] for row in table.rows]


def test_the_appendices_have_the_published_figures(junctions):
    document = made(junctions)
    # 60, 84 and 92 of 144 cells; 12 trains in 6.33, 6.40 and 8.60 minutes.
    assert ["Locking rate", "63.9%", "58.3%", "41.7%"] in rows(document, "Comparison")
    assert ["Group cycle (min)", "8.60", "6.40", "6.33"] in rows(document, "Further figures")


def test_traffic_that_is_not_carried_is_on_the_first_page_and_bars_from_leading(odd):
    document = made(odd)
    blocks = document.chapters[0].parts[1].blocks
    (lost,) = (block for block in blocks if isinstance(block, Text) and block.style == "bad")
    assert lost.lines[0].startswith(f"{MARKUP} has no path for 4 trains. {PLACES}: ")
    assert blocks[0].lines == [f"The figures favour {FORMULA}: it alone meets the target."]
    assert named(document, f"{MARKUP} in detail").parts[0].blocks[1].rows[0][0].text == PLACES


def test_a_figure_that_is_not_proved_says_so(odd):
    def result(value, proved):
        return Result("Same", [Figure("score", "Score", value, better="high", proved=proved)])

    known = {(1, "junction"): result(5, False), (2, "junction"): result(7, True)}
    document = made(replace(odd, traffic=()), ["junction"], known=known)
    status = [row[2] for row in rows(document, "Solver status")]
    assert ["Not proved: Score" in text for text in status] == [True, False]


def test_a_warning_stands_once_in_the_short_report(odd):
    unknown = tuple(structs.replace(row, train_class="Maglev") for row in odd.traffic)
    document = build(gathered(replace(odd, traffic=unknown), Choices((1, 2)), charts=False))
    counts = [said(chapter).count('no train class "Maglev"') for chapter in document.chapters]
    assert counts == [1, 0, 0, 0, 0, 0]


def test_an_analysis_that_cannot_run_says_why_in_its_place(junctions):
    chapter = made(junctions, ["locking", "platforming"], (1,)).chapters[-2]
    assert [part.name for part in chapter.parts] == ["Drawing", "Route locking", "Platforming"]
    assert "could not run: this layout has no station tracks" in said(chapter)


@pytest.mark.parametrize(("baseline", "differing"), [(1, [2, 3]), (3, [2]), (None, [3])])
def test_differences_are_from_the_baseline_even_if_it_is_left_out(junctions, baseline, differing):
    document = made(replace(junctions, baseline=baseline), ["locking"], (2, 3))
    captions = {
        int(chapter.title.split()[1]): block.overlay.caption
        for chapter, part, block in document.blocks()
        if isinstance(block, Drawing) and part.name == "Differences"
    }
    assert list(captions) == differing
    assert all(f"Against Junction {baseline or 2}:" in text for text in captions.values())


def test_the_basis_has_every_setting_method_problem_and_credit(junctions):
    chosen = JunctionSettings(
        buffer_s=7.25, area=("3",), period_start_s=25_200.0, intervals=(Interval("a", "b", 0.125),)
    )
    gap = draw(line("a", (0, 0), (100, 0)), line("b", (101, 0), (200, 0)))
    gap = type(gap)(gap.lines, credit="© A map")
    study = Study((Alternative(1, "Gap", gap),), junctions.traffic, settings=Settings((chosen,)))
    document = made(study, analyses(), known={(1, key): "not now" for key in analyses()})
    settings = [row[:2] for row in rows(document, "Settings")]
    for expected in (["Buffer time (s)", "7.25"], ["Area", "3"], ["Period start", "07:00"]):
        assert expected in settings
    assert rows(document, "Junction capacity: intervals") == [["a", "b", "0.125"]]
    text = said(document.chapters[-1])
    for analysis in analyses().values():
        assert analysis.method in text
        titles = {s.title for kind in analysis.sections for s in titled_settings(kind)}
        assert titles <= {row[0] for row in settings}
    assert f"Railcap {__version__}" in text
    assert "© A map" in text
    assert [row[0] for row in rows(document, "Open problems")] == ["Gap"]
    assert len(rows(document, "Traffic")) == 12
