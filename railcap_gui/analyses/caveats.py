"""Warnings that several analyses give, where a figure rests on something easily overlooked."""

from railcap_gui.errors import InputError
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.midnight import seam_warnings
from railcap_gui.wording import counted

FIXED_PATHS = (
    "This method lets no train wait or change its path. The operating plan does, so see its "
    "capacity before concluding that the traffic does not fit."
)


def require_tracks(inputs: Inputs) -> None:
    if not inputs.derived.net.tracks:
        raise InputError("this layout has no station tracks; put a stop on each")


def nothing_carried(inputs: Inputs) -> InputError:
    first = "".join(f". {name}: {reason}" for name, reason in inputs.not_carried()[:1])
    return InputError(f"this layout can carry none of the traffic{first}")


def timed_run_warnings(inputs: Inputs) -> list[str]:
    """For analyses that run each train through the layout at its time."""
    found = seam_warnings(inputs.traffic)
    if stated := sum(row.duration_min is not None for row in inputs.traffic if row.trains):
        found.append(
            f"The duration_min of {counted(stated, 'row')} is not used here: times are worked out "
            "from the drawing, and stops from arrival and departure."
        )
    return found
