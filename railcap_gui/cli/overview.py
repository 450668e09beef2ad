"""`railcap overview`."""

import argparse

from railcap_gui.analyses.caveats import require_traffic
from railcap_gui.cli import common
from railcap_gui.cli.compare import add_target
from railcap_gui.cli.plan import add_planning, planning_inputs
from railcap_gui.design import overview
from railcap_gui.design.comparison.entries import VERDICT_KEYS, measured, outcome_of
from railcap_gui.design.search import DESIGN
from railcap_gui.design.search.settings import DesignSettings
from railcap_gui.design.target import TargetSettings


def configure(parser: common.Parser) -> None:
    add_planning(parser)
    add_target(parser)


def run(args: argparse.Namespace) -> None:
    inputs = planning_inputs(args)
    inputs = common.with_settings(inputs, TargetSettings, utilisation_percent=args.target)
    inputs = common.with_settings(inputs, DesignSettings, time_limit_s=args.time_limit)
    target, name = inputs.settings.get(TargetSettings), args.alternative or args.layout.stem
    with common.naming(args.layout):
        require_traffic(inputs)
        outcomes = dict(measured(name, inputs, VERDICT_KEYS).outcomes)
        if overview.needs_design(outcomes, target):
            outcomes[DESIGN.key] = outcome_of(DESIGN, overview.for_design(inputs))
    common.show(overview.as_result(name, outcomes, target), args)


COMMAND = common.Command("overview", "is this layout good enough?", 4, configure, run)
