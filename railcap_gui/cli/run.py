"""`railcap run`."""

import argparse
from dataclasses import replace
from pathlib import Path

from railcap_gui.analyses.running_time import running_time
from railcap_gui.cli import common


def configure(parser: common.Parser) -> None:
    common.add_layout(parser)
    parser.add_argument("start", metavar="FROM", help="boundary, group, signal or station track")
    parser.add_argument("end", metavar="TO")
    parser.add_argument(
        "--class", dest="train_class", metavar="NAME", required=True, help="the train class"
    )
    parser.add_argument(
        "--rolling-stock",
        metavar="FILE",
        type=Path,
        help="railtoolkit YAML; each train in it is a class named by its id",
    )
    parser.add_argument(
        "--standing", action="store_true", help="the head starts from rest at FROM and stops at TO"
    )
    common.add_traffic(parser)
    common.add_json(parser)


def run(args: argparse.Namespace) -> None:
    study, alternative = common.load_study(args)
    inputs = study.inputs(alternative)
    notes = ["The traffic has no bearing on a single run."] if args.traffic else []
    if args.rolling_stock:
        from railcap_gui.files.rolling_stock import read_rolling_stock, with_classes

        stock = read_rolling_stock(args.rolling_stock)
        inputs = replace(inputs, classes=with_classes(inputs.classes, stock.classes))
        notes += [f"{args.rolling_stock.name}: {note}" for note in stock.notes]
    with common.naming(args.layout):
        result = running_time(inputs, args.start, args.end, args.train_class, args.standing)
    common.show(replace(result, notes=[*result.notes, *notes]), args)


COMMAND = common.Command("run", "running time of one train between two places", 25, configure, run)
