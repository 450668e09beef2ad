import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

from railcap_gui.cli import main, output


def process(*arguments, env=(), **streams):
    own = {key: value for key, value in os.environ.items() if key != "PYTHONIOENCODING"}
    command = [sys.executable, "-m", "railcap_gui", *map(str, arguments)]
    return subprocess.run(command, env=own | dict(env), stderr=subprocess.PIPE, **streams)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no full device")
def test_full_output_is_named(cases):
    with Path("/dev/full").open("w") as full:
        for arguments in (["locking", cases / "diamond.geojson"], ["--version"]):
            done = process(*arguments, stdout=full)
            assert done.returncode == 2
            assert done.stderr == b"railcap: standard output: cannot be written: the disk is full\n"


@pytest.mark.parametrize("number", [errno.EPIPE, errno.EINVAL])
def test_a_closed_pipe_is_no_fault(cases, monkeypatch, capsys, number):
    class Closed(io.StringIO):
        def write(self, _):
            raise OSError(number, "")

    monkeypatch.setattr(sys, "stdout", Closed())
    assert main(["locking", str(cases / "diamond.geojson")]) == 0
    assert capsys.readouterr().err == ""


def test_a_pipe_gets_every_letter_unless_a_code_page_is_asked_for(monkeypatch):
    def piped():
        monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
        monkeypatch.setattr(sys, "stderr", None)
        output.take_over_streams()
        output.spell_out_missing_letters()
        output.complain("unheard")
        output.say("Δ Köln → Děčín", end="")
        sys.stderr.close()
        return sys.stdout.buffer.getvalue()

    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    assert piped() == "Δ Köln → Děčín".encode()
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    assert piped() == "Delta Köln -> Decín".encode("cp1252")


def test_locking_a_map_loads_nothing_that_only_trains_need(cases):
    """Imports are a third of the time that a large station takes."""
    script = (
        "import sys, railcap_gui.cli as c; assert not c.main(sys.argv[1:]); "
        "print(*sys.modules, file=sys.stderr)"
    )
    command = [sys.executable, "-c", script, "locking", str(cases / "files" / "sig-main.osm")]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()
    heavy = {"railcap_gui.traffic.movements", "railcap_gui.operations"}
    assert "railcap_gui.files.osm" in loaded
    assert heavy.union(["ortools", "networkx", "pyproj", "PySide6"]).isdisjoint(loaded)
