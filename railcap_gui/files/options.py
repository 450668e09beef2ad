"""What callers need to know of the readers without importing them, which takes time."""

EXTRA_RAILWAYS = ("narrow_gauge", "tram", "light_rail", "subway")

METRES_PER_UNIT = {
    "m": 1.0,
    "mm": 0.001,
    "cm": 0.01,
    "dm": 0.1,
    "km": 1000.0,
    "in": 0.0254,
    "ft": 0.3048,
    "us-ft": 1200 / 3937,
    "yd": 0.9144,
    "mi": 1609.344,
}

UNIT_NAMES = {
    "m": "metres",
    "mm": "millimetres",
    "cm": "centimetres",
    "dm": "decimetres",
    "km": "kilometres",
    "in": "inches",
    "ft": "feet",
    "us-ft": "US survey feet",
    "yd": "yards",
    "mi": "miles",
}

BACKUP_SUFFIX = ".bak"
