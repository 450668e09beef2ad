import ast
import importlib.util
from pathlib import Path

import pytest

from railcap_gui import qtcheck

LAUNCHER = Path(__file__).parent.parent / "packaging" / "launch.py"


@pytest.fixture
def launch(tmp_path, monkeypatch):
    """The launcher in an empty project, with its commands recorded instead of run."""
    spec = importlib.util.spec_from_file_location("launch", LAUNCHER)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.ROOT, module.VENV, module.calls = tmp_path, tmp_path / ".venv", []
    module.pip_status = 0
    module.starts = lambda *_: module.VENV.is_dir()
    (tmp_path / "pyproject.toml").write_text("one")

    def call(command, **_):
        module.calls.append(command[2:])
        module.VENV.mkdir(exist_ok=True)
        return module.pip_status if "pip" in command else 0

    monkeypatch.setattr(module.subprocess, "call", call)
    monkeypatch.setattr(module.sys, "path", list(module.sys.path))
    return module


def steps(launch, *arguments):
    launch.calls.clear()
    assert launch.main(list(arguments)) == 0
    return [call[0] for call in launch.calls]


def test_it_installs_only_when_something_has_changed(launch):
    assert steps(launch, "run") == ["venv", "pip", "railcap_gui"]
    assert launch.calls[-1] == ["railcap_gui", "--example"]
    assert steps(launch, "test") == ["pip", "pytest"]
    assert steps(launch, "run", "a.osm") == ["railcap_gui"]
    assert launch.calls[-1] == ["railcap_gui", "a.osm"]
    (launch.ROOT / "pyproject.toml").write_text("two")
    assert steps(launch, "run") == ["pip", "railcap_gui"]


def test_a_failed_installation_is_tried_again(launch):
    launch.pip_status = 1
    with pytest.raises(SystemExit, match="could not be installed"):
        launch.main(["run"])
    launch.pip_status = 0
    assert steps(launch, "run") == ["pip", "railcap_gui"]


def test_an_old_python_gets_a_message(launch, capsys):
    ast.parse(LAUNCHER.read_text(), feature_version=(3, 7))
    launch.OLDEST_PYTHON = (9, 1)
    assert launch.main(["run"]) == 1
    assert "needs Python 9.1" in capsys.readouterr().err


def test_missing_libraries_stop_the_tests_before_qt_aborts(launch, monkeypatch, capsys):
    monkeypatch.setattr(qtcheck, "missing_libraries_message", lambda need_display: "install this")
    assert launch.main(["test"]) == 1
    assert (capsys.readouterr().err, launch.calls) == ("install this\n", [])


def test_the_oldest_libraries_get_an_environment_of_their_own(launch):
    (launch.ROOT / "pyproject.toml").write_text(
        (LAUNCHER.parents[1] / "pyproject.toml").read_text()
    )
    assert steps(launch, "oldest") == ["venv", "pip", "pytest"]
    assert launch.VENV.name == ".venv-oldest"
    assert {"ortools==9.15.*", "PySide6-Essentials==6.8.3"} < set(launch.calls[1])
