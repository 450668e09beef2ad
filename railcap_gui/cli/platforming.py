"""`railcap platforming`."""

import argparse

from railcap_gui.analyses.platforming import ANALYSIS, SCENARIOS
from railcap_gui.analyses.platforming.settings import PlatformingSettings, ScenarioSettings
from railcap_gui.cli import common
from railcap_gui.errors import InputError
from railcap_gui.progress import no_progress


def configure(parser: common.Parser) -> None:
    add = parser.add_argument
    common.add_layout(parser)
    common.add_traffic(parser)
    add(
        "--model",
        choices=("periods", "network", "timetable"),
        help="by default, what suits the traffic",
    )
    add("--period-penalty", metavar="P", type=common.not_negative, help="also for a new time frame")
    add(
        "--later-min",
        metavar="M",
        type=common.not_negative,
        help="the most that a train is shifted",
    )
    add("--earlier-min", metavar="M", type=common.not_negative, help="the same, the other way")
    add("--shunting", action="store_true", default=None, help="allow shunting moves")
    add("--time-limit", metavar="S", type=common.positive, help="then give the best plan so far")
    add("--scores", action="store_true", help="also print the score table")
    add(
        "--scenarios",
        metavar="N",
        type=int,
        help="platform this many random sets of trains instead",
    )
    add("--set-size", metavar="N", type=int, help="trains in each random set")
    add("--seed", metavar="N", type=int, help="of the random sets")
    common.add_overlap(parser)
    common.add_json(parser)


def run(args: argparse.Namespace) -> None:
    if args.scenarios is None and (args.set_size, args.seed) != (None, None):
        raise InputError("--set-size and --seed need --scenarios")
    if args.scenarios is not None and args.model == "timetable":
        raise InputError("random sets have no times, so --scenarios needs another --model")
    inputs = common.with_settings(
        common.load_inputs(args),
        PlatformingSettings,
        model=args.model,
        period_penalty=args.period_penalty,
        later_min=args.later_min,
        earlier_min=args.earlier_min,
        shunting=args.shunting,
        time_limit_s=args.time_limit,
    )
    analysis = ANALYSIS
    if args.scenarios is not None:
        given = {"sets": args.scenarios, "trains": args.set_size, "seed": args.seed}
        inputs = common.with_settings(inputs, ScenarioSettings, model=args.model, **given)
        analysis = SCENARIOS
    with common.naming(args.layout):
        common.show(analysis.run(inputs, no_progress), args, args.scores)


COMMAND = common.Command("platforming", "give each train a station track", 60, configure, run)
