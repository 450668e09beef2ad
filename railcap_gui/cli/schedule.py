"""`railcap schedule`."""

import argparse

from railcap_gui.analyses.schedule import ANALYSIS
from railcap_gui.analyses.schedule.settings import ScheduleSettings
from railcap_gui.cli import common
from railcap_gui.progress import no_progress


def configure(parser: common.Parser) -> None:
    common.add_layout(parser)
    common.add_traffic(parser)
    parser.add_argument(
        "--other-tracks",
        action="store_true",
        default=None,
        help="trains may leave their stated track",
    )
    common.add_overlap(parser)
    common.add_json(parser)


def run(args: argparse.Namespace) -> None:
    inputs = common.with_settings(
        common.load_inputs(args), ScheduleSettings, other_tracks=args.other_tracks
    )
    with common.naming(args.layout):
        common.show(ANALYSIS.run(inputs, no_progress), args)


COMMAND = common.Command(
    "schedule", "run timed trains through, and find their delays", 62, configure, run
)
