"""`railcap convert`."""

import argparse
from dataclasses import replace
from pathlib import Path

import msgspec

from railcap_gui.analyses.result import Result
from railcap_gui.cli import common
from railcap_gui.errors import InputError, naming
from railcap_gui.files import projection
from railcap_gui.files.formats import EXTRA_RAILWAYS, STUDY_SUFFIX, is_cad, is_map, write_file
from railcap_gui.files.graphml import GRAPHS, SUFFIX, write_graph
from railcap_gui.files.import_summary import what_it_has
from railcap_gui.settings import DrawingSettings
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.schematic import left_out, redrawn


def configure(parser: common.Parser) -> None:
    common.add_layout(parser, metavar="IN")
    parser.add_argument("out", metavar="OUT", type=Path, help="its extension names the format")
    parser.add_argument(
        "--schematic", action="store_true", help="redraw it on rows, with stated lengths"
    )
    parser.add_argument(
        "--graph", choices=GRAPHS, help=f"what a {SUFFIX} file holds (default: tracknet)"
    )
    common.add_json(parser)


def run(args: argparse.Namespace) -> None:
    is_graph = args.out.suffix.lower() == SUFFIX
    if args.graph and not is_graph:
        raise InputError(f"--graph needs a file whose name ends in {SUFFIX}", str(args.out))
    study, alternative = common.load_study(args)
    left: list[str] = []
    if args.schematic:
        whole = args.out.suffix.lower() == STUDY_SUFFIX and not args.alternative
        settings = study.settings.get(DrawingSettings)
        for one in study.alternatives if whole else (alternative,):
            with naming(args.layout):
                layout = redrawn(one.layout, settings.row_spacing_m, settings.ratio)
            study = study.with_layout(one.id, layout)
            left += filter(None, [left_out(one.layout, layout)])
        left += ["The scanned plan is left out, since it no longer fits."] * bool(study.underlay)
        study, alternative = replace(study, underlay=None), study.alternative(alternative.id)
    derived = Derived(alternative.layout).with_names_remembered()
    alternative = msgspec.structs.replace(alternative, layout=derived.layout)
    study = study.with_layout(alternative.id, derived.layout)
    if args.alternative:
        study = replace(study, alternatives=(alternative,), baseline=None)
    if is_graph:
        write_graph(args.out, study.inputs(alternative), args.graph or "tracknet")
    else:
        write_file(args.out, study, alternative)
    notes = left + [problem.message for problem in derived.problems]
    notes += [what_it_has(derived.net)] if derived.layout.notes else []
    if not args.include and derived.layout.notes and is_map(args.layout):
        notes.append(f"To take more kinds of track, add --include {'|'.join(EXTRA_RAILWAYS)}.")
    if args.out.suffix.lower() != STUDY_SUFFIX and (study.traffic or len(study.alternatives) > 1):
        notes.append(f'This format holds one layout and no traffic: "{alternative.name}".')
    if is_cad(args.out) and projection.is_local(derived.layout.crs):
        notes.append(f"The coordinates are UTM, {projection.utm_zone(derived.layout.crs)}.")
    common.show(Result(f"Wrote {args.out}", notes=notes, data={"file": str(args.out)}), args)


COMMAND = common.Command("convert", "write a layout in another format", 120, configure, run)
