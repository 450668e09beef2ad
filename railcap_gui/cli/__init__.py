"""The command line. `main` is public; the modules beside it, one for each command, are internal."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from railcap_gui import __version__
from railcap_gui.errors import InputError

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Runs `railcap` with these arguments, and returns its exit status: 0, or 2 for bad input."""
    for stream in (sys.stdout, sys.stderr):
        # A Windows console or pipe may not have every letter of a station's name.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        return _run(list(sys.argv[1:] if argv is None else argv))
    except InputError as error:
        print(f"railcap: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        # The reader has left, as `head` does. Keep Python from complaining again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
    except SystemExit as done:
        return done.code if isinstance(done.code, int) else 0


@contextmanager
def _rare_collections() -> Iterator[None]:
    """A large map is millions of small objects, and hardly any of them is garbage."""
    usual = gc.get_threshold()
    gc.set_threshold(1_000_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _run(argv: list[str]) -> int:
    from railcap_gui.cli.common import Command, Parser, add_import_options
    from railcap_gui.discovery import discover

    commands = sorted(discover(__name__, "COMMAND", Command), key=lambda c: c.order)
    for command in commands:
        if argv[:1] == [command.name]:
            parser = Parser(prog=f"railcap {command.name}", description=command.summary)
            command.configure(parser)
            with _rare_collections():
                command.run(parser.parse_intermixed_args(argv[1:]))
            return 0

    listing = "\n".join(f"  {command.name:<12} {command.summary}" for command in commands)
    parser = Parser(
        prog="railcap",
        usage="railcap [FILE]\n       railcap COMMAND ...",
        description="Opens the window, or runs a command without one.",
        epilog=f"commands (each has its own --help):\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("file", metavar="FILE", nargs="?", type=Path, help="study, drawing or map")
    parser.add_argument("--example", action="store_true", help="open an example station")
    parser.add_argument("--version", action="version", version=f"railcap {__version__}")
    add_import_options(parser)
    if argv and argv[0].isalpha() and not Path(argv[0]).exists():
        names = ", ".join(command.name for command in commands)
        raise InputError(f"there is no such file or command; the commands are {names}", argv[0])
    from railcap_gui.cli.window import open_window

    return open_window(parser.parse_args(argv))
