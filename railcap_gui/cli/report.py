"""`railcap report`."""

import argparse
from dataclasses import replace
from pathlib import Path

from msgspec import structs

from railcap_gui.analyses.base import analyses
from railcap_gui.analyses.result import Result
from railcap_gui.cli import common
from railcap_gui.cli.compare import add_layouts, load_alternatives
from railcap_gui.cli.side_by_side import outcomes_of
from railcap_gui.report.choices import METHODS, PAPERS, Choices, check_format, is_workbook
from railcap_gui.study.model import Study
from railcap_gui.study.title_block import TitleBlock

_TEXTS = {
    "title": "the study's own, or else the file's name",
    "project": "for the title block",
    "author": "for the title block",
    "revision": "for the title block",
    "question": "in place of the one that Railcap words",
    "recommendation": "the planner's own, after the verdict",
}


def configure(parser: common.Parser) -> None:
    add_layouts(parser)
    formats = ".pdf, .docx, .html or .xlsx"
    parser.add_argument("-o", "--output", metavar="OUT", type=Path, required=True, help=formats)
    parser.add_argument(
        "--full", action="store_true", help="add every analysis's chapter, and proposed designs"
    )
    parser.add_argument(
        "--analysis",
        action="append",
        choices=list(analyses()),
        help="add this one's chapter, and run no other of the four methods; may be repeated",
    )
    for name, meaning in _TEXTS.items():
        parser.add_argument(f"--{name}", metavar="TEXT", help=meaning)
    parser.add_argument("--logo", metavar="FILE", type=Path, help="PNG or JPEG")
    parser.add_argument(
        "--paper", type=str.upper, choices=PAPERS, default="A4", help="A4 portrait, A3 landscape"
    )
    common.add_json(parser)


def _as_text(text: str) -> str:
    """Bytes of a command line or a file name that are not text cannot be written as such."""
    return text.encode(errors="replace").decode()


def _with_title_block(study: Study, args: argparse.Namespace) -> Study:
    given: dict[str, object] = {
        name: _as_text(text) for name in _TEXTS if (text := getattr(args, name)) is not None
    }
    if args.logo:
        from railcap_gui.report.title_block import read_logo

        given["logo"] = read_logo(args.logo)
    block = structs.replace(study.settings.get(TitleBlock), **given)
    return replace(study, settings=study.settings.with_section(block))


def run(args: argparse.Namespace) -> None:
    from railcap_gui.design.comparison import summary
    from railcap_gui.design.comparison.verdict import verdict
    from railcap_gui.report import errands
    from railcap_gui.report.material import gathered, has_traffic, tasks

    check_format(args.output)
    study, workbook = _with_title_block(load_alternatives(args), args), is_workbook(args.output)
    every = args.full or (workbook and not args.analysis)
    choices = Choices(
        tuple(one.id for one in study.alternatives),
        tuple(key for key in analyses() if every or key in (args.analysis or ())),
        args.full and has_traffic(study),
        () if args.analysis else METHODS,
        _as_text(args.layouts[0].stem) if len(args.layouts) == 1 else "",
        args.paper,
        tuple(args.notes),
    )
    known = outcomes_of(study, tasks(study, choices, not workbook), args.own_process)
    material = gathered(study, choices, known, not workbook)
    errands.store(args.output, errands.written(args.output, material))
    comparison = material.comparison
    said = " ".join(verdict(comparison))
    result = Result(
        f"Wrote {args.output}",
        headline=said,
        not_carried=summary.not_carried(comparison),
        warnings=summary.warnings(comparison),
        notes=summary.notes(comparison),
        data={"file": str(args.output), "verdict": said},
    )
    common.show(result, args)


COMMAND = common.Command("report", "write a report for a design review", 110, configure, run)
