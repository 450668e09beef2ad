import socket
import sys

import pytest

from railcap_gui import qtcheck

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux lacks Qt's libraries")


@pytest.fixture(autouse=True)
def no_display(monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)


def lacking(monkeypatch, release, *libraries):
    monkeypatch.setattr(qtcheck, "_load", lambda name: None if name in libraries else object())
    monkeypatch.setattr(qtcheck.platform, "freedesktop_os_release", lambda: release)
    monkeypatch.setattr(qtcheck.os, "geteuid", lambda: 1000)


@pytest.mark.parametrize(
    ("release", "line"),
    [
        ({"ID": "mint", "ID_LIKE": "ubuntu"}, "sudo apt-get install -y libegl1 libxcb-cursor0"),
        ({"ID": "fedora"}, "sudo dnf install -y libglvnd-egl xcb-util-cursor"),
        ({"ID": "arch"}, "sudo pacman -S --needed libglvnd xcb-util-cursor"),
        ({"ID_LIKE": "opensuse suse"}, "sudo zypper install -y libglvnd libxcb-cursor0"),
    ],
)
def test_the_install_line_holds_just_what_is_missing(monkeypatch, release, line):
    lacking(monkeypatch, release, "libEGL.so.1", "libxcb-cursor.so.0")
    assert qtcheck.missing_libraries_message(need_display=True).rstrip().endswith(line)


def test_display_libraries_are_asked_for_only_with_a_display(monkeypatch):
    lacking(monkeypatch, {"ID": "debian"}, "libxcb-cursor.so.0")
    assert qtcheck.missing_libraries_message(need_display=False) is None


def test_nothing_is_missing_where_qt_runs(qapp):
    assert qtcheck.missing_libraries_message(need_display=False) is None


def test_a_display_must_answer(monkeypatch, tmp_path):
    assert not qtcheck.has_display()
    monkeypatch.setenv("DISPLAY", "not a display")
    monkeypatch.chdir(tmp_path)  # The path of a socket must be short.
    monkeypatch.setenv("XDG_RUNTIME_DIR", ".")
    monkeypatch.setenv("WAYLAND_DISPLAY", "w")
    with socket.socket(socket.AF_UNIX) as server:
        server.bind("w")
        server.listen()
        assert qtcheck.has_display()
    assert not qtcheck.has_display()


def test_a_platform_chosen_by_the_user_is_trusted(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    assert qtcheck.has_display()
