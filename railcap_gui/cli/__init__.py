"""The command line. `main` is public; the modules beside it, one for each command, are internal."""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from railcap_gui import __version__
from railcap_gui.cli import output
from railcap_gui.errors import InputError

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Runs `railcap` with these arguments, and returns its exit status: 0, or 2 for bad input."""
    return _status(list(sys.argv[1:] if argv is None else argv), own_process=False)


def _status(argv: list[str], own_process: bool) -> int:
    output.spell_out_missing_letters()
    try:
        return _run(argv, own_process)
    except InputError as error:
        output.complain(f"railcap: {error}" + (f" ({error.flag})" if error.flag else ""))
        return 2
    except output.ReaderLeftError:
        return 0
    except KeyboardInterrupt:
        return 130
    except SystemExit as done:
        return done.code if isinstance(done.code, int) else 0


def _process() -> int:
    """`main` for a process of its own, which may change what a caller's process must keep."""
    # Nothing here multiplies matrices, and starting threads for that is half of numpy's import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A large map is millions of small objects, and hardly any of them is garbage.
    gc.set_threshold(3_000_000)
    output.take_over_streams()
    statuses: list[int] = []
    atexit.register(_leave, statuses)  # Now, so that the libraries' own handlers run before it.
    statuses.append(_status(sys.argv[1:], own_process=True))
    gc.freeze()
    return statuses[0]


def _leave(statuses: list[int]) -> None:
    """Spares a command the freeing of its objects one by one. Qt saves things as it goes down."""
    if statuses and "PySide6" not in sys.modules:
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(statuses[0])


def _run(argv: list[str], own_process: bool) -> int:
    from railcap_gui.cli.common import Command, Parser, add_import_options
    from railcap_gui.discovery import discover

    # A command's module has its name. Importing the others would only delay its start.
    for command in discover(__name__, "COMMAND", Command, only=argv[:1]):
        parser = Parser(prog=f"railcap {command.name}", description=command.summary)
        command.configure(parser)
        parser.set_defaults(own_process=own_process)
        command.run(parser.parse_intermixed_args(argv[1:]))
        return 0

    mistyped = bool(argv) and argv[0].isalpha() and not Path(argv[0]).exists()
    listed = mistyped or not {"-h", "--help"}.isdisjoint(argv)
    commands = discover(__name__, "COMMAND", Command) if listed else []
    commands.sort(key=lambda command: command.order)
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
    if mistyped:
        names = ", ".join(command.name for command in commands)
        raise InputError(f"there is no such file or command; the commands are {names}", argv[0])
    from railcap_gui.cli.window import open_window

    return open_window(parser.parse_args(argv))
