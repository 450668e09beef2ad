"""Warnings that several analyses give, where a figure rests on something easily overlooked."""

from railcap_gui.caveat import Caveat, Weight
from railcap_gui.errors import InputError
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.midnight import seam_warnings
from railcap_gui.wording import counted

FIXED_PATHS = Caveat(
    "The traffic needs more than the period, but this method lets no train wait or change its "
    "path.",
    "See the capacity of the operating plan before concluding that it does not fit.",
)


def require_traffic(inputs: Inputs) -> int:
    """The number of trains."""
    if count := sum(inputs.timetable.counts):
        return count
    raise InputError("there is no traffic yet: add trains to the traffic table", flag="--traffic")


def require_tracks(inputs: Inputs) -> None:
    if not inputs.derived.net.tracks:
        raise InputError("this layout has no station tracks; mark them with the Station track tool")


def nothing_carried(inputs: Inputs) -> InputError:
    first = "".join(f". {name}: {reason}" for name, reason in inputs.not_carried()[:1])
    return InputError(f"this layout can carry none of the traffic{first}")


def timed_run_warnings(inputs: Inputs) -> list[Caveat]:
    """For analyses that run each train through the layout at its time."""
    found = seam_warnings(inputs.traffic)
    if stated := sum(row.duration_min is not None for row in inputs.traffic if row.trains):
        found.append(
            Caveat(
                f"The duration_min of {counted(stated, 'row')} is not used here: times are worked "
                "out from the drawing, and stops from arrival and departure.",
                "For a longer stand, state dwell_min.",
                Weight.SLIGHT,
            )
        )
    return found
