"""The one rule for which station track suits a train."""

from collections.abc import Iterable
from enum import IntEnum

from railcap_gui.tracknet.stations import room_m
from railcap_gui.tracknet.topology import StationTrack
from railcap_gui.traffic.classes import TrainClass


class Fit(IntEnum):
    """For a train that stands on a track. Less is better."""

    GOOD = 0
    SHORT_PLATFORM = 1
    NO_PLATFORM = 2
    NO_ROOM = 3


def fit(train: TrainClass, track: StationTrack) -> Fit:
    """A platform of unknown length counts as long enough."""
    return Fit.NO_ROOM if room_m(track) < train.length_m else platform_fit(train, track)


def platform_fit(train: TrainClass, track: StationTrack) -> Fit:
    platform_m = track.stop.platform_m
    if not train.stops or platform_m is None or platform_m >= train.length_m:
        return Fit.GOOD
    return Fit.SHORT_PLATFORM if platform_m else Fit.NO_PLATFORM


def fitting(
    train: TrainClass, tracks: Iterable[StationTrack], worst: Fit = Fit.NO_PLATFORM
) -> tuple[StationTrack, ...]:
    return tuple(track for track in tracks if fit(train, track) <= worst)


def misfit(train: TrainClass, track: StationTrack, how: Fit) -> str:
    return {
        Fit.GOOD: "",
        Fit.SHORT_PLATFORM: (
            f"a platform of {track.stop.platform_m or 0:g} m for a train of {train.length_m:g} m"
        ),
        Fit.NO_PLATFORM: "no platform",
        Fit.NO_ROOM: f"room for {room_m(track):.0f} m, and the train has {train.length_m:g} m",
    }[how]
