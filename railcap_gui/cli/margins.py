"""`railcap margins`."""

import argparse

from railcap_gui.analyses.margins import summary
from railcap_gui.cli import common
from railcap_gui.errors import InputError
from railcap_gui.tracknet.areas import Area
from railcap_gui.tracknet.topology import StationTrack


def configure(parser: common.Parser) -> None:
    common.add_layout(parser)
    common.add_traffic(parser)
    common.add_area(parser)
    parser.add_argument("--track", metavar="NAME", help="only this station track, or station")
    common.add_overlap(parser)
    common.add_json(parser)


def run(args: argparse.Namespace) -> None:
    inputs = common.load_inputs(args)
    with common.naming(args.layout):
        derived = inputs.derived
        places: list[Area | StationTrack] = [*filter(None, [derived.area(args.area or ())])]
        if args.track:
            if not (named := derived.places.of(args.track, tracks_only=True)):
                raise InputError(derived.places.unknown(args.track, tracks_only=True))
            places += [place.track for place in named if place.track]
        common.show(summary.margins(inputs, places) if places else summary.run(inputs), args)


COMMAND = common.Command("margins", "least times between conflicting moves", 45, configure, run)
