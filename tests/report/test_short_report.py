"""The report as a client reads it, and as a consultant finishes it."""

import re
import shutil
import subprocess
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from railcap_gui.bundled import DOCS, EXAMPLES
from railcap_gui.files.formats import open_study
from railcap_gui.report import errands
from railcap_gui.report.choices import Choices
from railcap_gui.report.material import gathered
from railcap_gui.study.title_block import TitleBlock
from tests.operations.plans import hurried
from tests.report.names import FORMULA, MARKUP, PLACES, SCRIPT

WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
BLOCK = TitleBlock(
    SCRIPT,
    PLACES,
    MARKUP,
    FORMULA,
    recommendation="Build the loops.\x07\nKeep the land for more.",
    logo=(DOCS / "images" / "tutorial-lines.png").read_bytes(),
)


@pytest.fixture(scope="module")
def material():
    study = hurried(open_study(EXAMPLES / "Single line with loops.railcap"))
    study = replace(study, settings=study.settings.with_section(BLOCK))
    return gathered(study, Choices(tuple(one.id for one in study.alternatives)))


@pytest.fixture
def written(qapp, material, tmp_path):
    def write(name):
        errands.store(tmp_path / name, errands.written(tmp_path / name, material))
        return tmp_path / name

    return write


def check_pages(poppler, path):
    text = poppler("pdftotext", "-layout", path, "-")
    pages = [" ".join(page.split()) for page in text.split("\f")[:-1]]
    assert len(pages) <= 8
    # Two trains an hour each way fill a line of 28 km without a loop, and half of it with one.
    for said in ("The figures favour One loop", "Keep the land for more.", PLACES, MARKUP, FORMULA):
        assert said in pages[0]
    assert re.search(r"No loop is \d+% full.*single track", pages[0])
    assert all(name in pages[1] for name in ("No loop", "One loop", "Three loops"))
    assert "Capacity against cost" in pages[2]
    assert "Knock-on delay against traffic" in pages[2]
    for page in pages[3:6]:
        for said in ("Bottleneck", "Operating plan", "Route locking", "Section capacity"):
            assert said in page
    assert "Assumptions and limits" in pages[6]


def test_three_alternatives_take_a_few_pages_and_the_first_decides(written, poppler):
    check_pages(poppler, written("a.pdf"))


def test_word_gets_real_headings_tables_and_captions(written):
    with zipfile.ZipFile(written("a.docx")) as packed:
        body = ElementTree.fromstring(packed.read("word/document.xml"))
    styled = {}
    for paragraph in body.iter(f"{WORD}p"):
        for style in paragraph.iter(f"{WORD}pStyle"):
            styled.setdefault(style.get(f"{WORD}val"), []).append("".join(paragraph.itertext()))
    assert styled["Title"] == [SCRIPT]
    assert styled["Heading1"][:4] == ["The question", "Verdict", "Recommendation", "Track plans"]
    assert styled["Caption"][:2] == ["Table 1: At a glance", "Figure 1: No loop"]
    counters = [field.get(f"{WORD}instr") for field in body.iter(f"{WORD}fldSimple")]
    assert len(counters) == len(styled["Caption"])
    assert all(counter.startswith("SEQ ") for counter in counters)
    assert "Capacity (trains/h)" in ["".join(cell.itertext()) for cell in body.iter(f"{WORD}tc")]


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_lays_the_docx_out_on_the_same_pages(written, poppler, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", written("a.docx")]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    check_pages(poppler, tmp_path / "a.pdf")
