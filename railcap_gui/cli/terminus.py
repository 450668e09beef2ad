"""`railcap terminus`."""

import argparse

from railcap_gui.analyses.terminus import TERMINUS
from railcap_gui.analyses.terminus.settings import TerminusSettings
from railcap_gui.cli import common
from railcap_gui.progress import no_progress


def configure(parser: common.Parser) -> None:
    add = parser.add_argument
    common.add_layout(parser)
    add("start", metavar="FROM", help="boundary, group or signal where the trains come in")
    add("end", metavar="TO", help="where they leave")
    add("--turnaround-min", metavar="D", type=common.not_negative, help="from arrival to departure")
    add("--class", metavar="NAME", dest="train_class", help="of the trains")
    add("--train-length", metavar="M", type=common.positive, help="in place of the class's")
    add("--time-limit", metavar="S", type=common.positive, help="then give the best so far")
    common.add_overlap(parser)
    common.add_json(parser)


def run(args: argparse.Namespace) -> None:
    inputs = common.with_settings(
        common.load_inputs(args),
        TerminusSettings,
        origin=args.start,
        destination=args.end,
        turnaround_min=args.turnaround_min,
        train_class=args.train_class,
        length_m=args.train_length,
        time_limit_s=args.time_limit,
    )
    inputs = common.with_plan_limit(inputs, args)
    with common.naming(args.layout):
        common.show(TERMINUS.run(inputs, no_progress), args)


COMMAND = common.Command("terminus", "find the minimum headway of a terminus", 64, configure, run)
