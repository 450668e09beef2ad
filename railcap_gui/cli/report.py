"""`railcap report`."""

import argparse
from pathlib import Path

from railcap_gui.analyses.base import analyses
from railcap_gui.analyses.result import Result
from railcap_gui.cli import common
from railcap_gui.cli.compare import add_layouts, load_alternatives
from railcap_gui.report.choices import PAPERS, Choices, check_format


def configure(parser: common.Parser) -> None:
    add_layouts(parser)
    parser.add_argument(
        "-o", "--output", metavar="OUT", type=Path, required=True, help=".pdf, .html or .xlsx"
    )
    parser.add_argument(
        "--analysis",
        action="append",
        choices=list(analyses()),
        help="only this one; may be repeated",
    )
    parser.add_argument("--title", help="the file's name by default")
    parser.add_argument("--author", default="")
    parser.add_argument(
        "--paper", type=str.upper, choices=PAPERS, default="A4", help="A4 portrait, A3 landscape"
    )
    common.add_json(parser)


def run(args: argparse.Namespace) -> None:
    from railcap_gui.design.comparison import summary
    from railcap_gui.design.comparison.entries import measured
    from railcap_gui.design.comparison.table import compare
    from railcap_gui.report import errands

    check_format(args.output)
    study = load_alternatives(args)
    keys = tuple(key for key in analyses() if key in (args.analysis or analyses()))
    entries = [measured(one.name, study.inputs(one), keys) for one in study.alternatives]
    ids = tuple(one.id for one in study.alternatives)
    known = {
        (number, key): outcome
        for number, entry in zip(ids, entries, strict=True)
        for key, outcome in entry.outcomes.items()
    }
    alone = args.layouts[0].stem if len(args.layouts) == 1 else ""
    title, author = (
        # Bytes of a command line or a file name that are not text cannot be written as such.
        text.encode(errors="replace").decode()
        for text in (args.title or alone, args.author)
    )
    choices = Choices(ids, keys, title, author, args.paper, tuple(args.notes))
    errands.store(args.output, errands.report_bytes(args.output, study, choices, known))
    comparison = compare(entries, study.settings)
    result = Result(
        f"Wrote {args.output}",
        not_carried=summary.not_carried(comparison),
        warnings=summary.warnings(comparison),
        notes=summary.notes(comparison),
        data={"file": str(args.output)},
    )
    common.show(result, args)


COMMAND = common.Command("report", "write a report for a design review", 110, configure, run)
