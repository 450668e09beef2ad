"""What the user chooses for the schedule."""

from typing import Annotated

from msgspec import Meta

from railcap_gui.operations.workings import PathsPerTrack
from railcap_gui.settings import Section


class ScheduleSettings(Section, frozen=True):
    KEY = "schedule"
    TITLE = "Schedule"

    other_tracks: Annotated[
        bool,
        Meta(
            title="Trains may leave their stated track",
            description="Otherwise only trains without a via choose their station track",
        ),
    ] = False
    ways_per_track: PathsPerTrack = 12
