"""What the commands share: their arguments, their input and their output."""

import argparse
import json
import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NoReturn

import msgspec

from railcap_gui.analyses.result import Result
from railcap_gui.cli.output import say
from railcap_gui.errors import InputError
from railcap_gui.errors import naming as naming
from railcap_gui.files.formats import EXTRA_RAILWAYS, open_study
from railcap_gui.files.options import METRES_PER_UNIT
from railcap_gui.report.text import result_text
from railcap_gui.settings import InterlockingSettings, Section
from railcap_gui.study.model import Alternative, Study
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today could become ambiguous when a flag is added.
        super().__init__(allow_abbrev=False, **options)

    def _print_message(self, message: str, file: object = None) -> None:
        say(message, end="")  # The library's own passes over a failure in silence.

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


@dataclass(frozen=True, slots=True)
class Command:
    """A module of `cli` announces one by calling it `COMMAND`."""

    name: str
    summary: str
    order: int
    configure: Callable[[Parser], None]
    run: Callable[[argparse.Namespace], None]


def not_negative(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise argparse.ArgumentTypeError(f'"{text}" is not a number of 0 or more')
    return value


def positive(text: str) -> float:
    if not not_negative(text):
        raise argparse.ArgumentTypeError("it must be more than 0")
    return float(text)


def add_import_options(parser: Parser) -> None:
    parser.add_argument(
        "--include",
        action="append",
        default=[],
        choices=EXTRA_RAILWAYS,
        help="also take this kind of track from OpenStreetMap; may be repeated",
    )
    parser.add_argument("--end-at-buffers", action="store_true", help="accepted; it is the default")
    parser.add_argument(
        "--place-signals",
        action="store_true",
        help="add home and starter signals where a throat has none, as in many maps",
    )
    parser.add_argument(
        "--layer",
        action="append",
        default=[],
        metavar="NAME",
        help="take only this layer of a DXF drawing; may be repeated",
    )
    parser.add_argument("--units", choices=METRES_PER_UNIT, help="of a DXF drawing")


def import_options(args: argparse.Namespace) -> dict[str, Any]:
    return {
        "extra_railways": args.include,
        "place_signals": args.place_signals,
        "layers": args.layer,
        "units": args.units,
    }


def open_file(path: Path, args: argparse.Namespace) -> Study:
    return open_study(path, **import_options(args))


def add_layout(parser: Parser, optional: bool = False, metavar: str = "LAYOUT") -> None:
    count = {"nargs": "?"} if optional else dict[str, Any]()
    parser.add_argument("layout", metavar=metavar, type=Path, help="study, drawing or map", **count)
    parser.add_argument("--alternative", metavar="NAME", help="of a study; the first by default")
    add_import_options(parser)


def add_traffic(parser: Parser) -> None:
    parser.add_argument("--traffic", metavar="T", type=Path, help="table; replaces a study's own")
    parser.add_argument(
        "--encoding",
        metavar="NAME",
        type=_encoding,
        default="",
        help="of text tables, such as windows-1251, cp850 or gbk; guessed by default",
    )


def _encoding(text: str) -> str:
    name = f"cp{text}" if text.isdecimal() else text
    try:
        b"a\0\0\0".decode(name or "ascii")
    except (LookupError, ValueError):
        cause = f'"{text}" is not a known encoding, such as utf-8, windows-1251, cp850 or gbk'
        raise argparse.ArgumentTypeError(cause) from None
    return name


def add_overlap(parser: Parser) -> None:
    parser.add_argument("--overlap", metavar="M", type=not_negative, help="behind each signal")


def add_area(parser: Parser) -> None:
    parser.add_argument(
        "--area",
        metavar="SWITCH",
        action="append",
        help="only the switch area with this switch; if repeated, only the switches named",
    )


def add_time_limit(parser: Parser) -> None:
    parser.add_argument(
        "--time-limit", metavar="S", type=positive, help="then give the best so far"
    )


def add_json(parser: Parser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def load_study(args: argparse.Namespace) -> tuple[Study, Alternative]:
    study = open_file(args.layout, args)
    with naming(args.layout):
        chosen = study.named(args.alternative) if args.alternative else study.alternatives[0]
    if any(note.kind == "few_signals" for note in chosen.layout.notes):
        _add_notes(args, ["To let Railcap place signals, add --place-signals."])
    return study, chosen


def _add_notes(args: argparse.Namespace, notes: Iterable[str]) -> None:
    args.notes = [*getattr(args, "notes", ()), *notes]


def _in_words(error: msgspec.ValidationError, values: dict[str, object]) -> str:
    found = re.fullmatch(r"Expected `\w+` ([<>]=?) (\S+) - at `\$\.(\w+)`", str(error))
    if not found:
        return str(error)
    sign, limit, name = found.groups()
    words = {"<=": "at most", "<": "below", ">=": "at least", ">": "above"}[sign]
    return f"{name} must be {words} {float(limit):,g}, and not {values[name]:g}"


def with_settings(inputs: Inputs, kind: type[Section], **given: object) -> Inputs:
    """Puts the flags that were given (those not None) over the study's own settings."""
    values = msgspec.to_builtins(inputs.settings.get(kind))
    values |= {name: value for name, value in given.items() if value is not None}
    try:
        section = msgspec.convert(values, kind)
    except msgspec.ValidationError as error:
        raise InputError(_in_words(error, values), place=f"{kind.TITLE} settings") from None
    if section == inputs.settings.get(kind):
        return inputs
    return replace(inputs, settings=inputs.settings.with_section(section))


def with_plan_limit(inputs: Inputs, args: argparse.Namespace) -> Inputs:
    """For a method that takes its paths from the operating plan, whose search is limited too."""
    if args.time_limit is None:
        return inputs
    from railcap_gui.operations.settings import PlanSettings

    return with_settings(inputs, PlanSettings, time_limit_s=args.time_limit)


def load_inputs(args: argparse.Namespace) -> Inputs:
    """The layout with its traffic. A name in a traffic file that the layout lacks is bad input."""
    study, alternative = load_study(args)
    inputs = study.inputs(alternative)
    inputs = with_settings(inputs, InterlockingSettings, overlap_m=getattr(args, "overlap", None))
    if getattr(args, "traffic", None):
        inputs = replace(inputs, traffic=load_traffic(args, [inputs]))
    return inputs


def load_traffic(args: argparse.Namespace, layouts: Iterable[Inputs]) -> tuple[TrafficRow, ...]:
    """A name that only some layouts lack is traffic they cannot carry. If all do, it is a slip."""
    from railcap_gui.files.grid import read_grids
    from railcap_gui.files.tables import find_table
    from railcap_gui.files.traffic_table import COLUMNS, traffic_from

    layouts = list(layouts)
    names = (name for inputs in layouts for name in _names(inputs))
    found = find_table(read_grids(args.traffic, args.encoding, names), COLUMNS)
    table = traffic_from(found)
    notes = list(table.notes)
    if found.grid.is_guessed:
        notes[0] = f"{notes[0].removesuffix('.')} (--encoding)."
    _add_notes(args, (f"{args.traffic.name}: {note}" for note in notes))
    unknown = None
    for inputs in layouts:
        lost = replace(inputs, traffic=table.rows).movements.not_carried
        own = {item.index: item for item in lost if item.unknown_name}
        unknown = own if unknown is None else {i: m for i, m in unknown.items() if i in own}
        if not unknown:
            return table.rows
    item = next(iter((unknown or {}).values()))
    row = f"row {table.row_numbers[item.index]} ({item.row.name})"
    raise InputError(item.reason, str(args.traffic), row)


def _names(inputs: Inputs) -> list[str]:
    return [*inputs.derived.places.names(), *(one.name for one in inputs.classes)]


def show(result: Result, args: argparse.Namespace, details: bool = False) -> None:
    result = replace(result, notes=[*result.notes, *getattr(args, "notes", ())])
    say(
        json.dumps(result.as_json(), allow_nan=False) if args.json else result_text(result, details)
    )
