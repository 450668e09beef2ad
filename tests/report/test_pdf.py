import math
import re
from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtGui import QColor, QImage, qGray

from railcap_gui.analyses.result import Axis, Box, Category, Chart, Column, Table
from railcap_gui.files.formats import open_study
from railcap_gui.layout.view import points_of
from railcap_gui.paint.pictures import PRINT
from railcap_gui.report.building import build
from railcap_gui.report.choices import PAPERS, Choices
from railcap_gui.report.document import Chapter, Document, Part, listing
from railcap_gui.report.material import gathered
from railcap_gui.report.pdf import pdf_bytes
from railcap_gui.report.strips import Strips, views_of
from railcap_gui.study.model import Alternative, Study
from railcap_gui.study.title_block import TitleBlock
from railcap_gui.tracknet.derived import Derived
from tests.drawings import case, crossover, draw, line
from tests.report.names import FORMULA, MARKUP, PLACES


@pytest.fixture
def pages_of(poppler):
    return lambda path: poppler("pdftotext", "-layout", path, "-").split("\f")[:-1]


@pytest.fixture
def printed(qapp, tmp_path):
    def printed(*blocks, paper="A4"):
        document = Document(TitleBlock("Test"), "", "", [Chapter("", [Part("", "", blocks)])])
        path = tmp_path / "blocks.pdf"
        path.write_bytes(pdf_bytes(document, PAPERS[paper], lambda *_: None))
        return path

    return printed


@pytest.fixture
def check_margins(poppler, tmp_path):
    def check(path):
        poppler("pdftoppm", "-gray", "-r", "25.4", path, tmp_path / "page")  # A pixel is 1 mm.
        images = [QImage(str(page)) for page in tmp_path.glob("page-*.pgm")]
        assert images
        for image in images:
            rows = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1)
            ys, xs = np.nonzero(rows[:, : image.width()] < 250)
            assert 15 <= xs.min() <= xs.max() < image.width() - 15
            assert 10 <= ys.min() <= ys.max() < image.height() - 9
            assert (rows[280:282, : image.width()] >= 250).all()  # Between the body and the foot.

    return check


@pytest.mark.parametrize(("paper", "size"), [("A4", "595 x 842"), ("A3", "1191 x 842")])
def test_the_junction_report(write, junctions, poppler, pages_of, check_margins, paper, size):
    path = write(junctions, "a.pdf", paper=paper)
    assert size in poppler("pdfinfo", path)
    assert len(poppler("pdfimages", "-list", path).splitlines()) == 2  # Only its heading.
    pages = pages_of(path)
    assert re.search(r"Locking rate +63\.9% +58\.3%.* 41\.7%", pages[2])
    assert all(f"Page {n} of {len(pages)}" in page for n, page in enumerate(pages, 1))
    entry = re.search(
        r"Junction 3 in detail +(\d+) +Drawing.*Junction\scapacity\s(\d+)", "".join(pages)
    )
    assert "Track plan" in pages[int(entry[1]) - 1]
    assert re.search(r"Junction 3[\s\S]*Junction capacity: whole", pages[int(entry[2]) - 1])
    check_margins(path)


def test_names_are_printed_as_they_are(write, odd, pages_of):
    first, *others = pages_of(write(odd, "a.pdf", title=PLACES, author="Jiří"))
    assert all(name in first for name in (FORMULA, MARKUP, PLACES, "Jiří"))
    assert "Łódź" in next(page for page in others if "Track plan" in page)


def test_a_long_table_repeats_its_headings_and_loses_no_row(printed, pages_of, check_margins):
    for remark in ("", "of some length " * 7):  # Narrow enough for several columns, and not.
        rows = [(f"r{i}x", remark) for i in range(700)]
        path = printed(listing(Table("Long", [Column("Train"), Column("Remark")], rows)))
        pages = pages_of(path)
        assert len(pages) > 2
        assert all("Remark" in page for page in pages if re.search(r"r\d+x", page))
        assert sorted(re.findall(r"r\d+x", "".join(pages))) == sorted(name for name, _ in rows)
    check_margins(path)


def test_wide_tables_and_endless_cells_are_not_cropped(printed, pages_of, check_margins):
    columns = [Column("Name"), *(Column(f"Heading{i}") for i in range(40))]
    wide = Table("Wide", columns, [["first", *range(500, 540)]])
    words = [f"w{i}q" for i in range(2500)]
    tall = Table("Tall", [Column("A"), Column("B")], [["Ж" * 400, " ".join(words)]])
    path = printed(listing(wide), listing(tall))
    text = "".join(pages_of(path))
    assert re.findall(r"\b5[0-3]\d\b", text) == [str(n) for n in range(500, 540)]
    assert text.count("first") == text.count("Wide") > 2
    assert (re.findall(r"w\d+q", text), text.count("Ж")) == (words, 400)
    check_margins(path)


def test_a_tall_chart_runs_over_pages_and_names_every_row(printed, pages_of, check_margins):
    names = [f"t{i}z" for i in range(230)]
    boxes = [Box((60.0 * i, 60.0 * i + 900), (i - 0.4, i + 0.4)) for i in range(230)]
    rows = Axis(ticks=list(enumerate(names)), inverted=True)
    path = printed(Chart("Gantt", Axis("Time", "clock"), rows, [Category("Train")], boxes))
    text = "".join(pages_of(path))
    assert re.findall(r"t\d+z", text) == names
    assert "02:00" in text
    check_margins(path)


def ladder_line(count):
    tracks = [line(str(y), (0, y), (120 * count, y)) for y in (0, 4.5)]
    links = [crossover("", (120 * i + 20, 0), (120 * i + 74, 4.5)) for i in range(count)]
    return draw(*tracks, *links)


@pytest.mark.parametrize("turn_deg", [0, 33, 90])
@pytest.mark.parametrize(
    ("layout", "several"), [(ladder_line(90), True), (case("scissors"), False)]
)
def test_strips_show_every_point(layout, several, turn_deg):
    cos, sin = math.cos(math.radians(turn_deg)), math.sin(math.radians(turn_deg))
    points = [
        tuple((x * cos - y * sin, x * sin + y * cos) for x, y in one.points) for one in layout.lines
    ]
    layout = draw(*(line("", *own) for own in points))
    ((scene, strips),) = views_of([Derived(layout)], (700, 800))
    layout = scene.layout
    assert (len(strips) > 1) == several != scene.to_scale
    seen = np.zeros(len(points_of(layout)), bool)
    for view, _ in strips:
        assert view.size[1] <= 801
        px = view.all_to_px(points_of(layout))
        seen |= ((px > 20) & (px < np.array(view.size) - 20)).all(axis=1)
    assert seen.all()


def test_a_large_station_has_strips_and_a_picture_for_each_area(
    write, data, pages_of, check_margins
):
    study = open_study(data / "osm" / "koeln_hbf.osm")
    path = write(study, "a.pdf", ["locking"])
    pages = pages_of(path)
    text = "".join(pages)
    assert len(pages) < 24
    (page,) = (page for page in pages if "Track plan, strip" in page)
    assert page.count("Schematic, not to scale") == 2
    assert text.count("Locking table: Area") == len(
        study.inputs(study.alternatives[0]).derived.areas
    )
    assert all("OpenStreetMap contributors" in page for page in pages)
    check_margins(path)


def test_an_empty_study_still_makes_a_report(write, pages_of):
    study = Study()
    text = "".join(pages_of(write(study, "a.pdf", ["locking", "junction", "section"])))
    assert "Nothing has been drawn" in text
    assert "could not run" in text


def test_colours_stay_apart_in_grey():
    for colours in (PRINT.tones.values(), PRINT.palette[:5]):
        greys = sorted(qGray(QColor(colour).rgb()) for colour in colours)
        assert min(b - a for a, b in pairwise([*greys, 255])) >= 18


def test_a_station_on_a_long_line_is_shown_large():
    layout = draw(
        line("west", (-9000, 0), (0, 0)), line("east", (720, 0), (9000, 0)), onto=ladder_line(6)
    )
    ((_, (strip,)),) = views_of([Derived(layout)], (700, 800))
    assert strip.view.px_per_m > 0.25


def test_a_long_branch_does_not_turn_six_tracks_into_a_bar():
    ((scene, (strip,)),) = views_of([Derived(case("report-branch"))], (700, 800))
    rows_px = sorted(strip.view.to_px(one.at)[1] for one in scene.layout.stops)
    assert len(rows_px) == 6 and min(np.diff(rows_px)) > 14


def test_no_throat_of_koeln_is_cut(data):
    derived = Derived(open_study(data / "osm" / "koeln_hbf.osm").alternatives[0].layout)
    ((scene, strips),) = views_of([derived], (700, 800))
    cuts = {joint[0][0] for strip in strips for joint in strip.joints}
    largest = sorted(derived.areas, key=lambda area: len(area.nodes))[-3:]
    for area in largest:
        xs = [scene.net.nodes[node].at[0] for node in area.nodes]
        assert cuts and not any(min(xs) < x < max(xs) for x in cuts)


def test_removed_track_is_in_view_when_the_baseline_is_not_reported(qapp):
    kept = draw(line("a", (0, 0), (900, 0)))
    both = draw(line("b", (0, 400), (900, 400)), onto=kept)
    study = Study((Alternative(1, "Old", both), Alternative(2, "New", kept)), baseline=1)
    document = build(gathered(study, Choices((2,))))
    drawing = document.chapters[1].parts[0].blocks[0]
    image = Strips(document, (700, 900)).pictures(drawing)[0].image(1)
    column = {image.pixelColor(400, y).name() for y in range(40, image.height())}
    assert PRINT.tones["bad"] in column
