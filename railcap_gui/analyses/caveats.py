"""Warnings that several analyses give, where a figure rests on something easily overlooked."""

from collections.abc import Sequence

from railcap_gui.analyses.base import Inputs
from railcap_gui.analyses.platforming.stations import Stations
from railcap_gui.traffic.midnight import seam_warnings
from railcap_gui.traffic.movements import Movement, places_in
from railcap_gui.wording import counted, listed

FIXED_WAYS = (
    "Here each train keeps its one usual way. Platforming and the schedule may choose other "
    "routes and tracks, and so fit trains that do not fit here."
)


def shared_track_warnings(inputs: Inputs, movements: Sequence[Movement]) -> list[str]:
    """For analyses that send every row its straightest way, and so may leave platforms idle."""
    derived = inputs.derived
    standing: dict[str, list[Movement]] = {}
    for movement in movements:
        row, path = movement.row, movement.path
        if movement.track and (movement.train.stops or path.reversals):
            ends = ((row.origin, path.origin), (row.destination, path.destination))
            named = [places_in(derived, cell) for cell, place in ends if place.track]
            if all(len(p) != 1 for p in (places_in(derived, row.via, True), *named)):
                standing.setdefault(movement.track.name, []).append(movement)
    crowded = [own for own in standing.values() if sum(m.row.trains for m in own) > 1]
    if not crowded:
        return []
    stations, used = Stations(derived.net), {m.track.name for m in movements if m.track}
    for own in crowded:
        track = own[0].track
        if track and any(other.name not in used for other in stations.abreast(track)):
            return [
                f"All trains of {listed([m.row.name for m in own], 3)} take track {track.name}, "
                "their straightest, while other tracks stay idle. To spread them, give each row "
                "one track as its via."
            ]
    return []


def timed_run_warnings(inputs: Inputs) -> list[str]:
    """For analyses that run each train through the layout at its time."""
    found = seam_warnings(inputs.traffic)
    if stated := sum(row.duration_min is not None for row in inputs.traffic if row.trains):
        found.append(
            f"The duration_min of {counted(stated, 'row')} is not used here: times are worked out "
            "from the drawing, and stops from arrival and departure."
        )
    return found
