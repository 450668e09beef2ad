"""What the planner says in a report, which is saved with the study."""

from typing import Annotated

from msgspec import Meta

from railcap_gui.settings import Section

MAX_LOGO_BYTES = 2_000_000


class TitleBlock(Section, frozen=True):
    KEY = "report"
    TITLE = "Report"

    title: str = ""
    project: str = ""
    author: str = ""
    revision: str = ""
    question: str = ""
    """Empty for one that is worded from the alternatives and the traffic."""
    recommendation: str = ""
    logo: Annotated[bytes, Meta(max_length=MAX_LOGO_BYTES)] = b""
    """The PNG or JPEG file itself."""
