"""`railcap delays`."""

import argparse
from pathlib import Path

from railcap_gui.analyses.delays import ANALYSIS, CURVE, INCIDENT
from railcap_gui.analyses.delays.settings import DelaySettings, IncidentSettings, Observed
from railcap_gui.cli import common
from railcap_gui.cli.plan import add_planning, planning_inputs
from railcap_gui.errors import InputError
from railcap_gui.progress import no_progress


def configure(parser: common.Parser) -> None:
    add, number = parser.add_argument, common.not_negative
    add_planning(parser)
    add("--runs", metavar="N", type=int, help="days, or periods of traffic that repeats")
    add("--seed", metavar="N", type=int, help="another gives other random days")
    add("--late-share", metavar="P", type=number, help="of all trains on entry, from 0 to 1")
    add("--mean-late-min", metavar="M", type=number, help="of all trains that are late")
    add("--observed", metavar="TABLE", type=Path, help="delays that were seen, by class or name")
    add("--punctual-min", metavar="M", type=number, help="a train is punctual up to this")
    flags = (
        ("--random-arrivals", "random_arrivals", True, "services enter as a Poisson stream"),
        ("--keep-order", "dispatching", "planned_order", "trains keep the planned order"),
        ("--keep-platforms", "change_platform", False, "no train leaves its planned platform"),
    )
    for flag, name, value, text in flags:
        add(flag, dest=name, action="store_const", const=value, help=text)
    instead = parser.add_mutually_exclusive_group().add_argument
    instead("--curve", action="store_true", help="from half to one and a half times the traffic")
    instead("--close", metavar="PLACE", help='one incident, at such as "switch 3" or "track 1"')
    add("--at", metavar="TIME", help="when it is closed; as the traffic starts by default")
    add("--for-min", metavar="M", type=common.positive, help="how long it is closed")


def _observed(args: argparse.Namespace) -> tuple[Observed, ...]:
    from railcap_gui.files.grid import read_grids
    from railcap_gui.files.observed_delays import COLUMNS, observed_from
    from railcap_gui.files.tables import find_table

    found = observed_from(find_table(read_grids(args.observed, args.encoding), COLUMNS))
    args.notes = [*getattr(args, "notes", ()), *(f"{args.observed.name}: {n}" for n in found.notes)]
    return found.observed


def _start_s(text: str) -> float | None:
    from railcap_gui.files.cells import Clock

    try:
        return Clock([text]).seconds(text)
    except InputError as error:
        raise InputError(error.cause, place="--at") from None


def run(args: argparse.Namespace) -> None:
    if args.close is None and (args.at, args.for_min) != (None, None):
        raise InputError("--at and --for-min need --close, which says what is closed")
    names = DelaySettings.__struct_fields__
    given = {name: getattr(args, name) for name in names if name != "observed"}
    inputs = common.with_settings(
        planning_inputs(args),
        DelaySettings,
        observed=_observed(args) if args.observed else None,
        **given,
    )
    inputs = common.with_settings(
        inputs,
        IncidentSettings,
        place=args.close,
        start_s=_start_s(args.at) if args.at else None,
        duration_min=args.for_min,
    )
    analysis = INCIDENT if args.close is not None else CURVE if args.curve else ANALYSIS
    with common.naming(args.layout):
        common.show(analysis.run(inputs, no_progress), args)


COMMAND = common.Command("delays", "how the layout copes when trains run late", 7, configure, run)
