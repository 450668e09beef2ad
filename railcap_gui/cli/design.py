"""`railcap design`."""

import argparse
import math
from dataclasses import replace
from pathlib import Path
from typing import get_args

from railcap_gui.cli import common
from railcap_gui.design.changes.model import Kind
from railcap_gui.design.search.settings import DesignSettings
from railcap_gui.design.target import TargetSettings
from railcap_gui.errors import InputError
from railcap_gui.files.formats import STUDY_SUFFIX, write_file
from railcap_gui.layout.model import Point
from railcap_gui.study import alternatives
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.wording import nearest


def _area(text: str) -> tuple[Point, ...]:
    try:
        x1, y1, x2, y2 = numbers = [float(part) for part in text.split(",")]
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)):
        raise argparse.ArgumentTypeError(f'"{text}" is not two corners, such as 9000,-50,12000,50')
    return (x1, y1), (x2, y1), (x2, y2), (x1, y2)


def configure(parser: common.Parser) -> None:
    common.add_layout(parser)
    common.add_traffic(parser)
    common.add_overlap(parser)
    common.add_time_limit(parser)
    target = parser.add_mutually_exclusive_group()
    for flag, name, text in (
        ("--target-trains-per-hour", "N", "the capacity that is wanted"),
        ("--target-growth", "PERCENT", "so much more capacity than there is"),
        ("--target-utilisation", "PERCENT", "the most of its capacity that the traffic may use"),
    ):
        target.add_argument(flag, metavar=name, type=common.positive, help=text)
    repeated = {"action": "append", "default": []}
    for flag, own, text in (
        ("--without", {"metavar": "KIND", "choices": get_args(Kind)}, "no change of this kind"),
        ("--keep-out", {"metavar": "X,Y,X,Y", "type": _area}, "build nothing between two corners"),
        ("--lock", {"metavar": "PART"}, 'leave this alone, such as "signal A" or "track 1"'),
    ):
        parser.add_argument(flag, help=f"{text}; may be repeated", **repeated, **own)  # type: ignore[arg-type]
    parser.add_argument(
        "-o", "--output", metavar="STUDY", type=Path, help="write each design as an alternative"
    )
    common.add_json(parser)


def _inputs(args: argparse.Namespace) -> Inputs:
    from railcap_gui.design.changes.limits import lockable

    inputs = common.load_inputs(args)
    known, own = lockable(inputs.derived), inputs.settings.get(DesignSettings)
    for name in (name for name in args.lock if name not in known):
        raise InputError(f'there is no "{name}" to lock{nearest(name, known)}', str(args.layout))
    aims = {
        "trains_per_hour": args.target_trains_per_hour,
        "growth": args.target_growth,
        "utilisation": args.target_utilisation,
    }
    inputs = common.with_settings(inputs, TargetSettings, utilisation_percent=aims["utilisation"])
    return common.with_settings(
        inputs,
        DesignSettings,
        aim=next((aim for aim, value in aims.items() if value), None),
        trains_per_hour=aims["trains_per_hour"],
        growth_percent=aims["growth"],
        time_limit_s=args.time_limit,
        left_out=[*dict.fromkeys([*own.left_out, *args.without])],
        keep_out=[*own.keep_out, *args.keep_out],
        locked=[*dict.fromkeys([*own.locked, *args.lock])],
    )


def run(args: argparse.Namespace) -> None:
    from railcap_gui.design.search.summary import run as search

    if args.output and args.output.suffix.lower() != STUDY_SUFFIX:
        raise InputError(f"designs are written as a study; use {STUDY_SUFFIX}", str(args.output))
    inputs = _inputs(args)
    study, source = common.load_study(args) if args.output else (None, None)
    with common.naming(args.layout):
        result = search(inputs, taken=[a.name for a in study.alternatives] if study else ())
    if study and source:
        study = replace(study, traffic=inputs.traffic, settings=inputs.settings)
        for one in reversed(result.extra.values()):
            study, _ = alternatives.branched(study, source, one.name, one.layout, one.note)
        write_file(args.output, study, source)
    common.show(result, args)


COMMAND = common.Command("design", "the least to build for a target", 84, configure, run)
