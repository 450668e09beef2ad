"""Every section of the settings that a study can hold."""

from railcap_gui.analyses.base import Analysis, analyses
from railcap_gui.discovery import discover
from railcap_gui.settings import Section
from railcap_gui.study import title_block as title_block


def all_sections() -> dict[str, type[Section]]:
    # Importing them defines their sections.
    analyses()
    discover("railcap_gui.design", "ANALYSIS", Analysis)
    return {kind.KEY: kind for kind in Section.__subclasses__()}
