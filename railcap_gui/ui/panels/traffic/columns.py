"""The columns of the Traffic panel, and what a blank cell comes to on the layout in view."""

from railcap_gui.files.traffic_table import COLUMNS, traffic_cells
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.movements import Movement
from railcap_gui.traffic.timing_points import timed_visit
from railcap_gui.traffic.trains import priority_of

_PLACE = "A boundary, group, signal, station or station track. Join several with |. Blank: "
_TIME = "Of the first train, at the place that “Times at” shows"
_OVERRIDES = "Overrides the class"
_SHOWN = {
    "name": ("Name", ""),
    "class": ("Class", ""),
    "from": ("From", f"{_PLACE}starts at Via"),
    "via": ("Via", "A station track, several joined by |, or a station. Blank: any that suits"),
    "to": ("To", f"{_PLACE}ends at Via"),
    "trains": ("Trains", "In each period, evenly spaced; or from the first time up to “Until”"),
    "arrival": ("Arrival", _TIME),
    "departure": ("Departure", _TIME),
    "times_at": (
        "Times at",
        "Where arrival and departure apply. station: at Via, or at its call. ends: the earlier at "
        "From, the later at To. Blank: at Via, else at its only call, else at the ends",
    ),
    "every_min": ("Every (min)", "The interval of a service, in place of its number of trains"),
    "until": ("Until", "The latest time of a service's last train. Blank: through one period"),
    "calls": (
        "Calls",
        "Where it stops, with times if you like: P 7:10-7:12 | Q 7:20 | R. Blank: a stopping "
        "class calls at every station on its path that has a platform",
    ),
    "dwell_min": ("Dwell (min)", "Its least stand at each call, or its least turnround"),
    "next": (
        "Next",
        "The row that it goes on as; it keeps its track until then. Two names joined by | split "
        "it, and two rows that name one join",
    ),
    "priority": ("Priority", "What a minute of its delay counts for. Blank: that of its class"),
    "length_m": ("Length (m)", _OVERRIDES),
    "electric": ("Electric", _OVERRIDES),
    "stops": ("Stops", _OVERRIDES),
    "duration_min": (
        "Duration (min)",
        "Replaces the computed occupation time in junction capacity. For a stand, use Dwell",
    ),
}
KEYS = list(_SHOWN)
HEADINGS = [heading for heading, _ in _SHOWN.values()]
HINTS = [hint for _, hint in _SHOWN.values()]


def shown_cells(row: TrafficRow) -> list[str]:
    """In the order of `KEYS`."""
    texts = dict(zip((column.key for column in COLUMNS), traffic_cells(row), strict=True))
    return [texts[key] for key in KEYS]


def implied(inputs: Inputs, index: int, movement: Movement | None) -> dict[str, str]:
    """By key."""
    row = inputs.timetable.rows[index]
    found = {"trains": str(row.trains), "priority": f"{priority_of(row, inputs.classes):g}"}
    if row.trains > 1:
        found["every_min"] = f"{inputs.timetable.intervals_s[index] / 60:.4g}"
    if movement:
        path, stations = movement.path, inputs.derived.stations
        names = [stations.of(track).name for track in path.tracks]
        found["calls"] = " | ".join(n for n, stops in zip(names, path.stops, strict=True) if stops)
        if row.arrival_s is not None or row.departure_s is not None:
            visit = timed_visit(row, movement.itinerary)
            found["times_at"] = "ends" if visit is None else names[visit]
    return found
