"""OpenStreetMap files as layouts that keep the map's topology.

`unpacking` turns a file of any format into an `Extract`. `reader` chooses the track, which becomes
a `Network` of nodes and `Strand`s. From that, `lines`, `signals`, `ends`, `junctions` and
`stations` each make one kind of object, the last from the `Face`s that `platforms` finds. All of
them write their guesses, and what they leave out, into one `Draft`.
"""

from railcap_gui.files.osm.reader import read_osm

__all__ = ["read_osm"]
