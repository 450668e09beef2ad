import json

import pytest

from railcap_gui.cli import main


@pytest.fixture
def railcap(capsys):
    """Runs a command with --json and returns its object."""

    def run(*arguments):
        status = main([*map(str, arguments), "--json"])
        out, err = capsys.readouterr()
        assert (status, err) == (0, "")
        return json.loads(out)

    return run


@pytest.fixture
def refusal(capsys):
    """Runs a command that must be refused, and returns its one line of complaint."""

    def run(*arguments):
        status = main([*map(str, arguments)])
        out, err = capsys.readouterr()
        assert (status, out, err.count("\n")) == (2, "", 1)
        return err

    return run
