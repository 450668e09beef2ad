"""The layers and blocks of Railcap's own drawings."""

from railcap_gui.files.features import LINE_KINDS, Json

_SQUARE = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
_RHOMB = [(-1.2, 0), (0, -0.8), (1.2, 0), (0, 0.8), (-1.2, 0)]
# The kinds on each layer, its colour number, and the outline of its symbol.
LAYERS: dict[str, tuple[tuple[str, ...], int, list[tuple[float, float]]]] = {
    "TRACK": (("line",), 7, []),
    "CROSSOVERS": (("crossover",), 5, []),
    "SIGNALS": (("signal",), 1, [(0, 0), (0, -2.2), (2.4, -1.5), (0, -0.8)]),
    "STOPS": (("stop",), 3, [(2 * x, y) for x, y in _SQUARE]),
    "BOUNDARIES": (("boundary",), 4, _RHOMB),
    "BUFFERS": (("buffer",), 1, [*_SQUARE]),
    "CROSSINGS": (("diamond", "bridge", "single_slip", "double_slip", "stated"), 6, _RHOMB),
    "NAMES": (("switch", "end", "turnout"), 8, [(0, -0.6), (0, 0.6)]),
    "NOTES": (("note",), 30, [(-1, -0.6), (1, -0.6), (0, 1.2), (-1, -0.6)]),
}
LAYER_OF = {kind: f"RAILCAP_{name}" for name, (kinds, _, _) in LAYERS.items() for kind in kinds}
_KINDS_ON = {f"RAILCAP_{name}": kinds for name, (kinds, _, _) in LAYERS.items()}


def symbol_properties(name: str) -> Json:
    """What the name of its block or layer says about something that was added in CAD."""
    kinds = _KINDS_ON.get(name.upper())
    return {"kind": kinds[0]} if kinds else {}


def may_hold_track(layer: str) -> bool:
    return _KINDS_ON.get(layer.upper(), LINE_KINDS)[0] in LINE_KINDS
