"""Writing and previewing a report, as a command or a background job does it.

These start Qt in their process, to paint with. They import it late, so the window that hands them
to a worker does not wait for the writers to load.
"""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from railcap_gui import qtcheck
from railcap_gui.errors import InputError, naming
from railcap_gui.files.text import write_atomically
from railcap_gui.progress import Progress, no_progress
from railcap_gui.report.choices import PAPERS, Choices, check_format, is_workbook
from railcap_gui.study.model import Study

if TYPE_CHECKING:
    from railcap_gui.report.material import Material, Outcomes

# These have the same widths, so that labels keep their places on a reviewer's computer.
_FAMILIES = ("Arial", "Liberation Sans", "Helvetica")
_PREVIEW_PX = 1400


def start_qt() -> None:
    if message := qtcheck.missing_libraries_message(need_display=False):
        raise InputError(message)
    from PySide6.QtGui import QFont, QFontDatabase
    from PySide6.QtWidgets import QApplication

    if QApplication.instance() is None:
        arguments = ["railcap"]
        if sys.platform == "win32":
            arguments += ["-platform", "windows"]  # It needs no screen, and offscreen has no fonts.
        elif not qtcheck.has_display() or qtcheck.missing_libraries_message(need_display=True):
            arguments += ["-platform", "offscreen"]
        os.environ["QT_MAC_DISABLE_FOREGROUND_APPLICATION_TRANSFORM"] = "1"  # No icon in the dock.
        font = QApplication(arguments).font()
        if found := [name for name in _FAMILIES if QFontDatabase.hasFamily(name)]:
            font = QFont(found[0])
        # Letters fitted to the pixels of a screen would be spaced unevenly on paper.
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        QApplication.setFont(font)
    if not QFontDatabase.families():
        raise InputError("no font is installed, so the report would have no text")


def store(path: Path, data: bytes, progress: Progress = no_progress) -> None:
    write_atomically(path, data)


def report_bytes(
    path: Path,
    study: Study,
    choices: Choices,
    known: "Outcomes | None" = None,
    progress: Progress = no_progress,
) -> bytes:
    """In the format that the name calls for."""
    from railcap_gui.report.material import gathered

    check_format(path)
    return written(path, gathered(study, choices, known, not is_workbook(path)), progress)


def written(path: Path, material: "Material", progress: Progress = no_progress) -> bytes:
    from railcap_gui.report.building import build

    if is_workbook(path):
        from railcap_gui.report.margin_sheets import with_margins
        from railcap_gui.report.workbook import workbook_bytes

        with naming(path):
            return workbook_bytes(with_margins(build(material, for_workbook=True), material))
    start_qt()
    document, paper, suffix = build(material), PAPERS[material.choices.paper], path.suffix.lower()
    if suffix == ".pdf":
        from railcap_gui.report.pdf import pdf_bytes

        return pdf_bytes(document, paper, progress)
    if suffix == ".docx":
        from railcap_gui.report.word import word_bytes

        return word_bytes(document, paper, progress)
    from railcap_gui.report.webpage import webpage_bytes

    return webpage_bytes(document, progress)


def preview(
    study: Study, choices: Choices, known: "Outcomes", progress: Progress = no_progress
) -> int:
    """Tells of each page as it is ready: (position, number of pages, PNG). Returns that number."""
    start_qt()
    from railcap_gui.report.building import build
    from railcap_gui.report.material import gathered
    from railcap_gui.report.pages import pages

    sheets = pages(build(gathered(study, choices, known)), PAPERS[choices.paper])
    for number, sheet in enumerate(sheets):
        page = sheet.png(_PREVIEW_PX / sheet.size[1])
        text = f"Page {number + 1} of {len(sheets)}"
        progress((number + 1) / len(sheets), text, (number, len(sheets), page))
    return len(sheets)
