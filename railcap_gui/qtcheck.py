"""Whether Qt can start here. Qt itself aborts the process instead of saying what is missing.

Standard library only: the launcher uses this before anything is installed.
"""

import ctypes
import os
import platform
import shutil
import socket
import sys
from pathlib import Path

_INSTALL = {
    "apt": "apt-get update && {sudo}apt-get install -y",
    "dnf": "dnf install -y",
    "pacman": "pacman -S --needed",
    "zypper": "zypper install -y",
}
_FAMILIES = {
    "debian": "apt",
    "ubuntu": "apt",
    "fedora": "dnf",
    "rhel": "dnf",
    "arch": "pacman",
    "suse": "zypper",
    "opensuse": "zypper",
}

# What Qt's libraries link to, and the package that holds each for apt, dnf, pacman and zypper.
_ALWAYS = {
    "libglib-2.0.so.0": "libglib2.0-0 glib2 glib2 libglib-2_0-0",
    "libgthread-2.0.so.0": "libglib2.0-0 glib2 glib2 libgthread-2_0-0",
    "libzstd.so.1": "libzstd1 libzstd zstd libzstd1",
    "libGL.so.1": "libgl1 libglvnd-glx libglvnd libglvnd",
    "libEGL.so.1": "libegl1 libglvnd-egl libglvnd libglvnd",
    "libX11.so.6": "libx11-6 libX11 libx11 libX11-6",
    "libxkbcommon.so.0": "libxkbcommon0 libxkbcommon libxkbcommon libxkbcommon0",
    "libfreetype.so.6": "libfreetype6 freetype freetype2 libfreetype6",
    "libfontconfig.so.1": "libfontconfig1 fontconfig fontconfig libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3 dbus-libs dbus libdbus-1-3",
}
_X11 = {
    "libxcb.so.1": "libxcb1 libxcb libxcb libxcb1",
    "libX11-xcb.so.1": "libx11-xcb1 libX11-xcb libx11 libX11-xcb1",
    "libxkbcommon-x11.so.0": (
        "libxkbcommon-x11-0 libxkbcommon-x11 libxkbcommon-x11 libxkbcommon-x11-0"
    ),
    **{
        f"libxcb-{part}.so.{major}": f"libxcb-{part}{major} {home} {home} libxcb-{part}{major}"
        for part, major, home in (
            ("cursor", 0, "xcb-util-cursor"),
            ("icccm", 4, "xcb-util-wm"),
            ("image", 0, "xcb-util-image"),
            ("keysyms", 1, "xcb-util-keysyms"),
            ("render-util", 0, "xcb-util-renderutil"),
            ("util", 1, "xcb-util"),
            ("randr", 0, "libxcb"),
            ("render", 0, "libxcb"),
            ("shape", 0, "libxcb"),
            ("shm", 0, "libxcb"),
            ("sync", 1, "libxcb"),
            ("xfixes", 0, "libxcb"),
            ("xkb", 1, "libxcb"),
        )
    },
}
_WAYLAND = {
    f"libwayland-{part}.so.0": f"libwayland-{part}0 libwayland-{part} wayland libwayland-{part}0"
    for part in ("client", "cursor")
}


def missing_libraries_message(need_display: bool) -> str | None:
    """None when all is well. Reports and tests need Qt's libraries, but not those for a display."""
    missing = _missing(need_display)
    if not missing:
        return None
    message = f"Railcap needs system libraries that are not installed: {', '.join(missing)}."
    if command := install_command(need_display):
        return f"{message}\nInstall them with:\n\n    {command}\n"
    return f"{message}\nInstall the packages that hold them with your system's package manager."


def install_command(need_display: bool) -> str:
    """Empty if nothing is missing, or the package manager is not known."""
    missing, manager = _missing(need_display), _package_manager()
    if not missing or not manager:
        return ""
    column = list(_INSTALL).index(manager)
    packages = dict.fromkeys(names.split()[column] for names in missing.values())
    sudo = "" if hasattr(os, "geteuid") and os.geteuid() == 0 else "sudo "
    return " ".join((sudo + _INSTALL[manager].format(sudo=sudo), *packages))


def has_display() -> bool:
    """False too where DISPLAY is left over from a session that has ended."""
    return not _is_linux() or bool(_live_platforms())


def _is_linux() -> bool:
    return platform.system() == "Linux"


def _live_platforms() -> list[dict[str, str]]:
    """The libraries of each display platform that Qt would try and that answers."""
    live = []
    for choice in (os.environ.get("QT_QPA_PLATFORM") or "wayland;xcb").split(";"):
        if choice.startswith("wayland"):
            live += [_WAYLAND] if _wayland_answers() else []
        elif choice.startswith("xcb"):
            live += [_X11] if _x11_answers() else []
        else:
            live.append({})  # Such as offscreen or vnc: asked for, and in need of no server.
    return live


def _missing(need_display: bool) -> dict[str, str]:
    if not _is_linux():
        return {}
    missing = _failing(_ALWAYS)
    if need_display:
        # Qt falls back from one platform to the next, so one complete set is enough.
        lacks = [_failing(libraries) for libraries in _live_platforms() or [_X11]]
        missing.update(lacks[0] if all(lacks) else {})
    return missing


def _failing(libraries: dict[str, str]) -> dict[str, str]:
    return {name: packages for name, packages in libraries.items() if _load(name) is None}


def _load(name: str) -> ctypes.CDLL | None:
    try:
        return ctypes.CDLL(name)
    except OSError:
        return None


def _package_manager() -> str:
    try:
        release = platform.freedesktop_os_release()
    except OSError:
        release = {}
    for family in f"{release.get('ID', '')} {release.get('ID_LIKE', '')}".split():
        if family in _FAMILIES:
            return _FAMILIES[family]
    return next((manager for manager in _INSTALL if shutil.which(manager)), "")


def _wayland_answers() -> bool:
    name = os.environ.get("WAYLAND_DISPLAY")
    if sys.platform == "win32" or not name:
        return False
    with socket.socket(socket.AF_UNIX) as probe:
        probe.settimeout(1)
        try:
            probe.connect(str(Path(os.environ.get("XDG_RUNTIME_DIR", ""), name)))
        except OSError:
            return False
    return True


def _x11_answers() -> bool:
    display = os.environ.get("DISPLAY")
    if not display:
        return False
    xcb = _load("libxcb.so.1")
    if xcb is None:
        return True  # The missing library is the thing to report.
    xcb.xcb_connect.restype = ctypes.c_void_p
    # Left open on purpose: a bare X server resets when its last client leaves, and would then
    # turn Qt away.
    connection = ctypes.c_void_p(xcb.xcb_connect(os.fsencode(display), None))
    return not xcb.xcb_connection_has_error(connection)
