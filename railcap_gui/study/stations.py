"""The user's corrections to the stations that are found from the drawing."""

from collections.abc import Collection, Sequence

from msgspec.structs import replace

from railcap_gui.layout.model import Layout
from railcap_gui.tracknet.names import unique
from railcap_gui.tracknet.stations import Station


def regrouped(
    layout: Layout, stations: Sequence[Station], stops: Collection[int], name: str | None
) -> Layout:
    """With the tracks of these stops in the station of that name, or in a new one for None.

    A track that states no station goes with its neighbours, so those that stay state theirs.
    """
    if name is None:
        first = next(t for one in stations for t in one.tracks if t.stop.id in stops)
        name = unique(f"Station {first.name}", {one.name for one in stations})
    touched = [s for s in stations if s.name == name or any(t.stop.id in stops for t in s.tracks)]
    names = {track.stop.id: one.name for one in touched for track in one.tracks}
    return _stated(layout, names | dict.fromkeys(stops, name))


def as_drawn(layout: Layout, stations: Sequence[Station], stops: Collection[int]) -> Layout:
    """Without what was stated for the stations of these stops."""
    touched = [one for one in stations if any(track.stop.id in stops for track in one.tracks)]
    return _stated(layout, {track.stop.id: "" for one in touched for track in one.tracks})


def _stated(layout: Layout, names: dict[int, str]) -> Layout:
    stops = (replace(stop, station=names.get(stop.id, stop.station)) for stop in layout.stops)
    return replace(layout, stops=tuple(stops))
