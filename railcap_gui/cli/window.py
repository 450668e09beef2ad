"""`railcap [FILE]`: opens the window, or says why it cannot."""

import argparse

from railcap_gui import qtcheck
from railcap_gui.bundled import EXAMPLE
from railcap_gui.cli.common import import_options, naming, open_file
from railcap_gui.cli.output import complain, say


def open_window(args: argparse.Namespace) -> int:
    if not qtcheck.has_display():
        return _without_display(args)
    if message := qtcheck.missing_libraries_message(need_display=True):
        complain(message)
        return 1
    from railcap_gui.app.start import run

    return run(args.file, args.example, import_options(args))


def _without_display(args: argparse.Namespace) -> int:
    from railcap_gui.analyses.locking import summary
    from railcap_gui.report.text import result_text

    path = args.file or EXAMPLE
    study = open_file(path, args)
    with naming(path):
        result = summary.run(study.inputs(study.alternatives[0]), pictures=False)
    what = path.name if args.file else f"the example, {path.stem}"
    say(f"There is no display to open the window on. Here is the analysis of {what}.\n")
    say(result_text(result))
    return 0
