"""`railcap capacity`."""

import argparse

from railcap_gui.analyses.capacity import ANALYSIS
from railcap_gui.cli import common
from railcap_gui.cli.plan import add_planning, planning_inputs
from railcap_gui.progress import no_progress


def run(args: argparse.Namespace) -> None:
    inputs = planning_inputs(args)
    with common.naming(args.layout):
        common.show(ANALYSIS.run(inputs, no_progress), args)


COMMAND = common.Command(
    "capacity", "the most trains an hour, and the bottleneck", 6, add_planning, run
)
