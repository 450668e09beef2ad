"""`railcap junction`."""

import argparse
from dataclasses import replace
from pathlib import Path

from railcap_gui.analyses.junction import summary
from railcap_gui.analyses.junction.problem import flow_names, missing_from
from railcap_gui.analyses.junction.settings import Connection, JunctionSettings
from railcap_gui.analyses.speed_profile import speed_profile
from railcap_gui.cli import common
from railcap_gui.errors import InputError
from railcap_gui.files.cells import Clock
from railcap_gui.files.grid import read_grids
from railcap_gui.files.matrices import conflict_table, interval_matrix
from railcap_gui.files.traffic_table import read_traffic
from railcap_gui.layout.model import Layout
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.wording import nearest


def _time_of_day(text: str) -> float | None:
    try:
        return Clock([text]).seconds(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(error.cause) from None


def configure(parser: common.Parser) -> None:
    common.add_layout(parser, optional=True)
    add = parser.add_argument
    add("--conflicts", metavar="TABLE", type=Path, help="a conflict table, in place of LAYOUT")
    common.add_traffic(parser)
    add(
        "--free-groups",
        action="store_true",
        default=None,
        help="least group time, in any number of groups",
    )
    add("--time-limit", metavar="S", type=common.positive, help="for the solvers; 10 by default")
    add(
        "--intervals",
        metavar="TABLE",
        type=Path,
        help="minutes from the row's end to the column's start",
    )
    add("--buffer", metavar="S", type=common.not_negative, help="between conflicting trains")
    add("--period-min", metavar="T", type=common.positive, help="in which the traffic is to run")
    add(
        "--start",
        metavar="TIME",
        type=_time_of_day,
        help="of the period, to take part of a timetable",
    )
    add(
        "--keep-apart",
        metavar="NAME",
        action="append",
        help="no two trains of its route in groups next to each other",
    )
    add("--keep-all-apart", action="store_true", default=None, help="the same for every route")
    add(
        "--connection",
        metavar=("FIRST", "SECOND"),
        nargs=2,
        action="append",
        help="SECOND's group straight after FIRST's",
    )
    common.add_area(parser)
    add("--whole-layout", action="store_true", default=None, help="and not its busiest switch area")
    common.add_overlap(parser)
    add("--details", action="store_true", help="also print the flows and the headway matrix")
    add("--profile", metavar="NAME", help="print this row's running and blocking times instead")
    common.add_json(parser)


def _table_inputs(args: argparse.Namespace) -> Inputs:
    if not args.traffic:
        raise InputError("--conflicts needs --traffic, with a duration_min for each row")
    if args.area or args.overlap is not None or args.profile or args.alternative:
        raise InputError("--area, --overlap, --profile and --alternative need a LAYOUT")
    table, notes = conflict_table(read_grids(args.conflicts, args.encoding))
    traffic = read_traffic(args.traffic)
    args.notes = [f"{args.conflicts.name}: {note}" for note in notes]
    args.notes += [f"{args.traffic.name}: {note}" for note in traffic.notes]
    for row, number in zip(traffic.rows, traffic.row_numbers, strict=True):
        if row.trains and (cause := missing_from(table, row)):
            raise InputError(cause, str(args.traffic), f"row {number} ({row.name})")
    inputs = Inputs(Layout(), traffic.rows)
    return common.with_settings(inputs, JunctionSettings, conflict_table=table)


def run(args: argparse.Namespace) -> None:
    if bool(args.layout) == bool(args.conflicts):
        raise InputError("give either a LAYOUT or --conflicts TABLE (see railcap junction --help)")
    inputs = common.load_inputs(args) if args.layout else _table_inputs(args)
    source = args.layout or args.conflicts
    if not inputs.traffic:
        raise InputError("it holds no traffic: give a table with --traffic", str(source))
    rows = [row.name for row in inputs.traffic]
    names = flow_names(inputs.traffic)
    connections = [Connection(*pair) for pair in args.connection or ()]
    asked = [*(args.keep_apart or ()), *(name for pair in args.connection or () for name in pair)]
    for name in [args.profile] if args.profile else asked:
        if name not in (rows if args.profile else names):
            cause = f'the traffic has no "{name}"{nearest(name, rows)}'
            raise InputError(cause, str(args.traffic or source))
    intervals = None
    if args.intervals:
        intervals, notes = interval_matrix(read_grids(args.intervals, args.encoding, names), names)
        args.notes = [*getattr(args, "notes", ()), *(f"{args.intervals.name}: {n}" for n in notes)]
    inputs = common.with_settings(
        inputs,
        JunctionSettings,
        free_groups=args.free_groups,
        time_limit_s=args.time_limit,
        intervals=intervals,
        buffer_s=args.buffer,
        period_min=args.period_min,
        period_start_s=args.start,
        keep_apart=args.keep_apart,
        keep_all_apart=args.keep_all_apart,
        connections=connections or None,
        area=() if args.whole_layout else args.area,
        whole_layout=args.whole_layout,
    )
    inputs = common.with_plan_limit(inputs, args)
    with common.naming(source):
        if args.profile:
            result = speed_profile(inputs, rows.index(args.profile))
            result = replace(result, warnings=[*result.warnings, *inputs.warnings()])
        else:
            result = summary.run(inputs, pictures=False)
    common.show(result, args, args.details)


COMMAND = common.Command("junction", "capacity of a junction for a traffic mix", 40, configure, run)
