"""`railcap advise`."""

import argparse

from railcap_gui.cli import common
from railcap_gui.design.advice import ADVICE
from railcap_gui.design.advice.settings import AdviceSettings
from railcap_gui.progress import no_progress


def configure(parser: common.Parser) -> None:
    common.add_layout(parser)
    common.add_traffic(parser)
    common.add_overlap(parser)
    common.add_time_limit(parser)
    parser.add_argument(
        "--switches",
        choices=("straight", "blocked"),
        help="whether trains still pass straight over a switch that is taken out",
    )
    parser.add_argument("--shortlist", metavar="N", type=int, help="changes to plan")
    common.add_json(parser)


def run(args: argparse.Namespace) -> None:
    given = {
        "switches": args.switches,
        "shortlist": args.shortlist,
        "time_limit_s": args.time_limit,
    }
    inputs = common.with_settings(common.load_inputs(args), AdviceSettings, **given)
    with common.naming(args.layout):
        common.show(ADVICE.run(inputs, no_progress), args)


COMMAND = common.Command(
    "advise", "what each part is worth, and what is missing", 85, configure, run
)
