"""The schematic of a layout: level tracks on rows, one slope, and no false crossing.

`schematic_of` gives a `Schematic`, which is a new shape for each segment. A `Projection` shows
the layout in that shape, and carries places and overlays to and fro. `redrawn` makes it a layout
of its own, with stated lengths.

The steps, in order: `skeleton` (the plane graph), `ties` (tracks that lie side by side),
`orienting` (west and east), `slopes`, `rows` and `smoothing`, `columns`, and `shaping`. Slopes,
rows and columns are each one programme of `differences`.
"""

from railcap_gui.tracknet.schematic.deriving import (
    Schematic,
    check_size,
    schematic_for,
    schematic_of,
)
from railcap_gui.tracknet.schematic.projection import Projection
from railcap_gui.tracknet.schematic.redrawing import left_out, redrawn

__all__ = [
    "Projection",
    "Schematic",
    "check_size",
    "left_out",
    "redrawn",
    "schematic_for",
    "schematic_of",
]
