"""Route locking: which routes exclude each other, the locking rates, and the basic elements."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from railcap_gui.analyses.locking.announcement import ANALYSIS as ANALYSIS
    from railcap_gui.analyses.locking.announcement import WEIGHTED as WEIGHTED
else:

    def __getattr__(name: str) -> object:
        """They bring in the plan's settings, which a layout without traffic need not wait for."""
        if name not in ("ANALYSIS", "WEIGHTED"):
            raise AttributeError(name)
        from railcap_gui.analyses.locking import announcement

        return getattr(announcement, name)
