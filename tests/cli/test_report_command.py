import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.usefixtures("qapp")


def test_several_layouts_with_chosen_analyses(railcap, cases, tmp_path):
    out = tmp_path / "Přehled.HTML"
    layouts = [cases / f"junction-{n}.geojson" for n in (1, 3)]
    flags = (
        "--analysis",
        "junction",
        "--title",
        "Two ways",
        "--baseline",
        "junction-3",
        "--time-limit",
        "0.2",
    )
    answer = railcap(
        "report", *layouts, "--traffic", cases / "junction-base.csv", *flags, "-o", out
    )
    assert (answer["file"], answer["not_carried"]) == (str(out), [])
    page = out.read_text("utf-8")
    for text in ("<h1>Two ways</h1>", "junction-3 (baseline)", "113.7 trains/h"):
        assert text in page
    assert "Route locking" not in page


def test_it_needs_no_screen(cases, tmp_path):
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    command = ["report", cases / "scissors.geojson", "-o", tmp_path / "a.pdf", "--paper", "a3"]
    done = subprocess.run(
        [sys.executable, "-m", "railcap_gui", *command],
        env={name: value for name, value in os.environ.items() if name not in unset},
        cwd=Path(__file__).parents[2],
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr
    assert b"/FontFile" in (tmp_path / "a.pdf").read_bytes()


def test_refusals(refusal, cases, tmp_path):
    layout = cases / "diamond.geojson"
    assert "a.odt" in refusal("report", layout, "-o", tmp_path / "a.odt")
    assert "PNG or JPEG" in refusal("report", layout, "-o", tmp_path / "a.pdf", "--logo", layout)
    assert "folder does not exist" in refusal("report", layout, "-o", tmp_path / "no" / "a.xlsx")
    assert "--paper" in refusal("report", layout, "-o", tmp_path / "a.pdf", "--paper", "A0")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("suffix", [".pdf", ".docx", ".html", ".xlsx"])
def test_a_full_disk_leaves_the_old_file_alone(refusal, cases, tmp_path, monkeypatch, suffix):
    def full(_):
        raise OSError(errno.ENOSPC, "")

    out = tmp_path / f"a{suffix}"
    out.write_bytes(b"the last report")
    monkeypatch.setattr(os, "fsync", full)
    assert "disk is full" in refusal("report", cases / "diamond.geojson", "-o", out)
    assert (list(tmp_path.iterdir()), out.read_bytes()) == ([out], b"the last report")
