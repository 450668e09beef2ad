"""`railcap plan`."""

import argparse
from pathlib import Path

from railcap_gui.analyses.plan import ANALYSIS
from railcap_gui.cli import common
from railcap_gui.operations.settings import Pin, PlanSettings
from railcap_gui.progress import no_progress
from railcap_gui.traffic.inputs import Inputs


def add_planning(parser: common.Parser) -> None:
    """For all commands that rest on the operating plan."""
    common.add_layout(parser)
    common.add_traffic(parser)
    common.add_overlap(parser)
    common.add_time_limit(parser)
    parser.add_argument(
        "--keep-tracks",
        dest="other_tracks",
        action="store_false",
        default=None,
        help="no timetabled train leaves its stated track",
    )
    parser.add_argument(
        "--regularity",
        metavar="SHARE",
        type=common.not_negative,
        help="of its interval, by which a service's train may be off an even spacing",
    )
    common.add_json(parser)


def planning_inputs(args: argparse.Namespace) -> Inputs:
    return common.with_settings(
        common.load_inputs(args),
        PlanSettings,
        time_limit_s=args.time_limit,
        other_tracks=args.other_tracks,
        regularity=args.regularity,
    )


def _pin(text: str) -> Pin:
    train, _, track = text.rpartition("=") if "=" in text else (text, "", "")
    return Pin(train.strip(), track.strip())


def configure(parser: common.Parser) -> None:
    add_planning(parser)
    parser.add_argument(
        "--pin",
        metavar="TRAIN[=TRACK]",
        type=_pin,
        action="append",
        default=[],
        help="this train goes first, and keeps this track; may be repeated",
    )
    parser.add_argument(
        "-o", "--output", metavar="TABLE", type=Path, help="write the plan as a traffic table"
    )


def run(args: argparse.Namespace) -> None:
    inputs = planning_inputs(args)
    for pin in args.pin:
        inputs = inputs.with_section(
            inputs.settings.get(PlanSettings).with_pin(pin.train, pin.track)
        )
    with common.naming(args.layout):
        result = ANALYSIS.run(inputs, no_progress)
    if args.output:
        from railcap_gui.files.traffic_table import write_traffic

        write_traffic(args.output, result.extra.rows)
    common.show(result, args)


COMMAND = common.Command("plan", "does the traffic fit, and how?", 5, configure, run)
