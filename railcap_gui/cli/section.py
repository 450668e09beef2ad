"""`railcap section`."""

import argparse
from pathlib import Path

from msgspec.structs import replace

from railcap_gui.analyses.result import Result
from railcap_gui.analyses.section import summary
from railcap_gui.analyses.section.settings import SectionSettings
from railcap_gui.cli import common
from railcap_gui.errors import InputError
from railcap_gui.files import cells
from railcap_gui.layout.model import Layout
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.wording import nearest


def _share(text: str) -> float:
    value = common.positive(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    if not 0.01 <= value <= 1:
        raise argparse.ArgumentTypeError(f'"{text}" is not a fraction from 0.01 to 1, such as 0.67')
    return value


def _time_s(text: str) -> float | None:
    try:
        return cells.Clock([text]).seconds(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(error.cause) from None


def configure(parser: common.Parser) -> None:
    common.add_layout(parser, optional=True)
    for name, which in (("origin", "FROM"), ("destination", "TO")):
        parser.add_argument(name, metavar=which, nargs="?", help="an end of the observed line")
    parser.add_argument(
        "--via", metavar="PLACE", action="append", help="chooses the line's track; may be repeated"
    )
    parser.add_argument("--part", metavar="NAME", help="of the line; the fullest by default")
    common.add_area(parser)
    parser.add_argument("--track", metavar="NAME", help="observe this station track")
    common.add_traffic(parser)
    parser.add_argument(
        "--occupations", metavar="TABLE", type=Path, help="train, section, start, end; no LAYOUT"
    )
    parser.add_argument("--period-min", metavar="T", type=common.positive, help="time window")
    parser.add_argument(
        "--start", metavar="TIME", type=_time_s, help="of the window; without it all trains count"
    )
    parser.add_argument("--max-occupancy", metavar="S", type=_share, help="0.67 by default")
    parser.add_argument(
        "--without", metavar="TRAIN", action="append", help="leave out; may be repeated"
    )
    common.add_overlap(parser)
    common.add_time_limit(parser)
    parser.add_argument("--details", action="store_true", help="also list trains and headways")
    common.add_json(parser)


def run(args: argparse.Namespace) -> None:
    result = _from_table(args) if args.occupations else _from_layout(args)
    source = str(args.occupations or args.traffic or args.layout)
    for name in args.without or ():
        if all(train.name != name for train in result.extra):
            raise InputError(f'no train called "{name}" enters in the time window', source)
    known = [part["name"] for part in result.data.get("parts", ())]
    if args.part and args.part not in known:
        raise InputError(f'there is no part "{args.part}"{nearest(args.part, known)}', source)
    if not result.figures:
        raise InputError("every train is left out", source)
    common.show(result, args, args.details)


def _with_flags(inputs: Inputs, args: argparse.Namespace, **observed: object) -> Inputs:
    return common.with_settings(
        common.with_plan_limit(inputs, args),
        SectionSettings,
        period_min=args.period_min,
        start_s=args.start,
        max_occupancy=args.max_occupancy,
        left_out=args.without,
        part=args.part,
        **observed,
    )


def _from_table(args: argparse.Namespace) -> Result:
    from railcap_gui.files.occupation_table import read_occupations

    drawn = (args.layout, args.traffic, args.via, args.area, args.track, args.alternative)
    if any(drawn) or args.overlap is not None:
        raise InputError("--occupations takes the place of a layout and its traffic; give only one")
    table = read_occupations(args.occupations, args.encoding)
    args.notes = [f"{args.occupations.name}: {note}" for note in table.notes]
    settings = _with_flags(Inputs(Layout()), args).settings.get(SectionSettings)
    settings = replace(settings, occupations=table.rows, table_name=args.occupations.name)
    with common.naming(args.occupations):
        return summary.from_table(settings, pictures=False)


def _from_layout(args: argparse.Namespace) -> Result:
    if args.layout is None:
        raise InputError("give LAYOUT FROM TO, or --occupations TABLE (see railcap section --help)")
    if args.destination is None and (args.origin is not None or args.via):
        raise InputError("give both ends of the observed line, FROM and TO")
    places = [args.origin, *(args.via or ()), args.destination]
    line = None if args.origin is None else [{"name": name} for name in places]
    given = {"line": line, "area": args.area, "track": args.track}
    kinds = [kind for kind, value in given.items() if value is not None]
    if len(kinds) > 1:
        raise InputError("give only one of FROM TO, --area and --track")
    inputs = _with_flags(common.load_inputs(args), args, observe=next(iter(kinds), None), **given)
    with common.naming(args.layout):
        return summary.run(inputs, pictures=False)


COMMAND = common.Command("section", "capacity of a line, area or track", 50, configure, run)
