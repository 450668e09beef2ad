import shutil
import subprocess
from dataclasses import replace

import pytest

from railcap_gui.bundled import EXAMPLES
from railcap_gui.files.formats import open_study
from railcap_gui.report import errands
from railcap_gui.report.choices import Choices
from railcap_gui.study.model import Alternative, Study
from railcap_gui.study.title_block import TitleBlock
from railcap_gui.traffic.model import TrafficRow
from tests.drawings import draw, end, line, stop
from tests.operations.plans import hurried
from tests.report.names import FORMULA, MARKUP, PLACES, SCRIPT


@pytest.fixture(scope="session")
def junctions():
    return hurried(open_study(EXAMPLES / "Three junction alternatives.railcap"))


@pytest.fixture(scope="session")
def odd():
    """Names that other programs would read as formulas or markup, and a train with no way."""
    ends = end("A", (0.0, 0.0)), end(MARKUP, (900.0, 0.0))
    layout = draw(line("main", (0, 0), (900, 0)), *ends, stop("Łódź", (450.0, 0.0), 300.0))
    longer = draw(line("other", (0, 20), (900, 20)), end("Z", (900.0, 20.0)), onto=layout)
    longer = draw(end("Y", (0.0, 20.0)), onto=longer)
    traffic = (
        TrafficRow(FORMULA, "A", MARKUP, arrival_s=7 * 3600.0),
        TrafficRow(SCRIPT, MARKUP, "A", arrival_s=25.5 * 3600),
        TrafficRow(PLACES, "Y", "Z", trains=4),
    )
    study = Study((Alternative(1, MARKUP, layout, SCRIPT), Alternative(2, FORMULA, longer)))
    return hurried(replace(study, traffic=traffic, baseline=1))


@pytest.fixture
def write(qapp, tmp_path):
    def write(study, name, analyses=("locking", "junction"), title="Review", paper="A4", **block):
        path, ids = tmp_path / name, tuple(one.id for one in study.alternatives)
        study = replace(study, settings=study.settings.with_section(TitleBlock(title, **block)))
        choices = Choices(ids, tuple(analyses), methods=(), paper=paper)
        errands.store(path, errands.report_bytes(path, study, choices))
        return path

    return write


@pytest.fixture(scope="session")
def poppler():
    """Runs one of Poppler's tools, which read a PDF independently of Qt."""
    if not shutil.which("pdftotext"):
        pytest.skip("Poppler's tools are not installed")

    def run(*arguments):
        command = list(map(str, arguments))
        return subprocess.run(command, check=True, capture_output=True).stdout.decode()

    return run
