"""`railcap compare`."""

import argparse
from dataclasses import replace
from pathlib import Path

from railcap_gui.analyses.base import analyses
from railcap_gui.cli import common
from railcap_gui.cli.side_by_side import outcomes_of
from railcap_gui.design.comparison.entries import measured
from railcap_gui.design.comparison.levelling import levelled
from railcap_gui.design.comparison.summary import as_result
from railcap_gui.design.comparison.table import compare
from railcap_gui.design.target import TargetSettings
from railcap_gui.files.formats import READABLE
from railcap_gui.operations.settings import PlanSettings
from railcap_gui.settings import InterlockingSettings
from railcap_gui.study import alternatives
from railcap_gui.study.model import Study


def add_layouts(parser: common.Parser) -> None:
    parser.add_argument(
        "layouts", metavar="LAYOUT", type=Path, nargs="+", help="studies, drawings or maps"
    )
    parser.add_argument(
        "--alternative", metavar="NAME", action="append", help="only this one; may be repeated"
    )
    parser.add_argument(
        "--baseline", metavar="NAME", help="by default the study's own, or else the first"
    )
    common.add_import_options(parser)
    common.add_traffic(parser)
    common.add_overlap(parser)
    common.add_time_limit(parser)
    add_target(parser)


def add_target(parser: common.Parser) -> None:
    parser.add_argument(
        "--target", metavar="PERCENT", type=common.positive, help="utilisation; 75 by default"
    )


def load_alternatives(args: argparse.Namespace) -> Study:
    """One study of every file's alternatives, with the first study's traffic and settings."""
    opened = [(path, common.open_file(path, args)) for path in args.layouts]
    studies = [pair for pair in opened if pair[0].suffix.lower() in READABLE["Railcap studies"]]
    source, shared = (studies or opened)[0]
    args.notes = [
        f"The traffic and settings of {source.name} are used, not those of {path.name}."
        for path, other in studies
        if (other.traffic, other.classes, other.settings)
        != (shared.traffic, shared.classes, shared.settings)
    ]
    first, *others = ((own, one) for _, own in opened for one in own.alternatives)
    study = replace(shared, alternatives=(first[1],), baseline=first[1].id)
    for own, one in others:
        study, number = alternatives.with_alternative(study, one.name, one.layout, one.note)
        if own is shared and one.id == shared.baseline:
            study = replace(study, baseline=number)
    if args.alternative:
        ids = list(dict.fromkeys(study.named(name).id for name in args.alternative))
        study = alternatives.reordered(study, ids)
        study = replace(study, baseline=study.baseline if study.baseline in ids else ids[0])
    if args.baseline:
        study = replace(study, baseline=study.named(args.baseline).id)
    inputs = study.inputs(study.alternatives[0])
    inputs = common.with_settings(inputs, InterlockingSettings, overlap_m=args.overlap)
    inputs = common.with_settings(inputs, PlanSettings, time_limit_s=args.time_limit)
    inputs = common.with_settings(inputs, TargetSettings, utilisation_percent=args.target)
    study = replace(study, settings=inputs.settings)
    if args.traffic:
        rows = common.load_traffic(args, map(study.inputs, study.alternatives))
        study = replace(study, traffic=rows)
    return study


def configure(parser: common.Parser) -> None:
    add_layouts(parser)
    parser.add_argument("--all-figures", action="store_true", help="not only the main ones")
    common.add_json(parser)


def run(args: argparse.Namespace) -> None:
    study = load_alternatives(args)
    inputs = [study.inputs(one) for one in study.alternatives]
    tasks = [(one.id, key) for one in study.alternatives for key in analyses()]
    found = outcomes_of(study, tasks, args.own_process)
    entries = [
        measured(one.name, own, known={key: found[one.id, key] for key in analyses()})
        for one, own in zip(study.alternatives, inputs, strict=True)
    ]
    baseline = alternatives.baseline_position(study)
    comparison = compare(levelled(entries, inputs), study.settings, baseline)
    common.show(as_result(comparison), args, args.all_figures)


COMMAND = common.Command(
    "compare", "alternatives side by side, with their cost", 80, configure, run
)
