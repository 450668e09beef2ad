"""`railcap locking`."""

import argparse

from railcap_gui.analyses.locking import summary
from railcap_gui.analyses.locking.rates import LockingSettings
from railcap_gui.cli import common


def configure(parser: common.Parser) -> None:
    common.add_layout(parser)
    common.add_traffic(parser)
    common.add_area(parser)
    common.add_overlap(parser)
    common.add_time_limit(parser)
    common.add_json(parser)


def run(args: argparse.Namespace) -> None:
    inputs = common.with_settings(common.load_inputs(args), LockingSettings, area=args.area)
    inputs = common.with_plan_limit(inputs, args)
    with common.naming(args.layout):
        common.show(summary.run(inputs, pictures=False, brief=not args.json), args)


COMMAND = common.Command("locking", "route locking rate and basic elements", 30, configure, run)
