"""`railcap path`."""

import argparse

from railcap_gui.analyses.quickest import quickest_path
from railcap_gui.cli import common


def configure(parser: common.Parser) -> None:
    common.add_layout(parser)
    parser.add_argument("start", metavar="FROM", help="boundary, group, signal or station track")
    parser.add_argument("end", metavar="TO")
    parser.add_argument(
        "--train-length",
        metavar="M",
        type=common.positive,
        help="reverse as soon as a train this long has cleared the switch",
    )
    common.add_json(parser)


def run(args: argparse.Namespace) -> None:
    inputs = common.load_inputs(args)
    with common.naming(args.layout):
        common.show(quickest_path(inputs, args.start, args.end, args.train_length), args)


COMMAND = common.Command("path", "find the quickest path, with reversals", 20, configure, run)
