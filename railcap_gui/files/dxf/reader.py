"""Track from the model space of a CAD drawing."""

import io
import logging
import math
import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import shapely
from ezdxf.document import Drawing
from ezdxf.filemanagement import dxf_stream_info
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.math import Matrix44
from msgspec.structs import replace

from railcap_gui.errors import InputError, naming
from railcap_gui.files import limits, projection
from railcap_gui.files.dxf.attached import attached, attached_head
from railcap_gui.files.dxf.curves import is_curve, points_of
from railcap_gui.files.dxf.own_layers import may_hold_track, symbol_properties
from railcap_gui.files.dxf.scale import doubt_about_units, size_m
from railcap_gui.files.features import Builder, Json, Properties, with_note
from railcap_gui.files.options import METRES_PER_UNIT
from railcap_gui.files.text import decode, read_bytes
from railcap_gui.layout.geometry import heading_deg
from railcap_gui.layout.model import Layout, Point
from railcap_gui.tracknet.names import unique

MAX_ENTITIES = 500_000
"""With every copy of a block counted."""
_UNIT_CODES = {1: "in", 2: "ft", 3: "mi", 4: "mm", 5: "cm", 6: "m", 7: "km"}
_UNIT_CODES |= {10: "yd", 14: "dm", 21: "us-ft"}
_ANNOTATIONS = re.compile(
    "M?TEXT|ATTDEF|ATTRIB|POINT|HATCH|SOLID|TRACE|IMAGE|WIPEOUT|VIEWPORT|XLINE|RAY|TOLERANCE"
    "|.*(DIMENSION|LEADER|UNDERLAY|TABLE)"
)
_LARGEST_SYMBOL_M = 15.0

# Without a handler, ezdxf's remarks on a file would land among the command line's errors.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


class Layer(NamedTuple):
    name: str
    entities: int
    """How many would be read from it."""
    visible: bool


class Contents(NamedTuple):
    layers: list[Layer]
    units: str | None
    """A key of `METRES_PER_UNIT`, or None where the user must be asked."""


class _Found(NamedTuple):
    entity: Any
    layer: str
    matrix: Matrix44
    """From its block to the drawing."""
    properties: Json
    block: int = 0
    """Differs for each copy of a block, and is 0 outside them."""

    @property
    def usable(self) -> bool:
        return bool(self.properties) or is_curve(self.entity)

    @property
    def place(self) -> str:
        return f'{self.entity.dxftype()} {self.entity.dxf.handle} on layer "{self.layer}"'


def dxf_contents(path: Path) -> Contents:
    """What there is to choose from. No curve is worked out."""
    with naming(path), _refusing():
        return _Source(read_bytes(path)).contents


def read_dxf(path: Path, layers: Collection[str] = (), units: str | None = None) -> Layout:
    """With no layers named, those that are visible. Units given replace the drawing's own."""
    with naming(path):
        with _refusing():
            source = _Source(read_bytes(path))
        units = units or source.contents.units
        if units is None:
            known = ", ".join(METRES_PER_UNIT)
            cause = f"the drawing does not state its units; give one of {known}"
            raise InputError(cause, flag="--units")
        builder = Builder()
        _add_all(builder, source, _chosen(source.contents, layers, builder), units)
        head = source.head
        layout = builder.layout(head, head.get("attribution"))
        if not layout.lines:
            raise InputError("the layers hold no lines, polylines, arcs or splines")
        crs, local = (str(head.get(key, "")) for key in ("crs", "local_crs"))
        layout = replace(limits.check_layout(layout), crs=crs)
        if projection.is_local(local):
            return projection.reprojected(layout, crs, local)
        return layout if head else with_note(layout, doubt_about_units(layout, units))


@contextmanager
def _refusing(place: str = "") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, error.source, error.place or place) from None
    except Exception as error:  # On damaged data ezdxf fails with errors of every kind.
        cause = f"this is not valid DXF; it may be damaged or cut short ({str(error)[:120]})"
        raise InputError(cause.replace(" ()", ""), place=place) from error


class _Source:
    def __init__(self, data: bytes) -> None:
        if data.startswith(b"AC10"):
            raise InputError("this is a DWG file; save it as DXF in the CAD program")
        if data.startswith(b"AutoCAD Binary DXF"):
            self._document = Drawing.load(binary_tags_loader(data))
            has_units = b"$INSUNITS" in data
        else:
            text = "\n".join(line.rstrip() for line in _text(data).split("\n"))
            self._document = Drawing.read(io.StringIO(text, newline=None))
            has_units = "$INSUNITS" in text  # For a file with no header, ezdxf assumes metres.
        self.head = attached_head(self._document)
        self.found: list[_Found] = []
        self._seen = 0
        self.invisible: list[_Found] = []
        self._hidden = {
            _layer_name(layer.dxf.name).casefold()
            for layer in self._document.layers
            if layer.is_off() or layer.is_frozen()
        }
        self._walk(self._document.modelspace(), "0", Matrix44(), 0)
        counts = Counter(found.layer for found in self.found if found.usable)
        layers = [Layer(name, n, not self._is_hidden(name)) for name, n in counts.items()]
        units = _UNIT_CODES.get(self._document.units) if has_units else None
        self.contents = Contents(sorted(layers), units)

    def _walk(self, entities: Any, outer_layer: str, matrix: Matrix44, depth: int) -> None:
        if depth > limits.MAX_NESTING:
            raise InputError(f"blocks are nested deeper than the limit of {limits.MAX_NESTING}")
        part_of = self._seen
        for entity in entities:
            self._count(1)
            if not entity.dxf.is_supported("layer"):  # Some other program's own object.
                self.found.append(_Found(entity, "", matrix, {}))
                continue
            # Inside a block, layer 0 stands for the layer that the block is inserted on.
            layer = outer_layer if entity.dxf.layer == "0" else _layer_name(entity.dxf.layer)
            # A hidden block hides all that is in it. Choosing its layer brings that back.
            if depth and self._is_hidden(outer_layer) and not self._is_hidden(layer):
                layer = outer_layer
            if entity.dxf.get("invisible", 0):
                self.invisible.append(_Found(entity, layer, matrix, {}))
                continue
            properties, block = attached(entity), None
            if entity.dxftype() == "INSERT" and not properties:
                properties = symbol_properties(entity.dxf.name)
                block = None if properties else entity.block()
            if block is None or block.block_record.is_xref:
                self.found.append(_Found(entity, layer, matrix, properties, part_of))
                continue
            self._count(entity.mcount - 1)
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                self._walk(block, layer, copy.matrix44() @ matrix, depth + 1)

    def _is_hidden(self, layer: str) -> bool:
        return layer.casefold() in self._hidden

    def _count(self, more: int) -> None:
        self._seen += max(more, 0)
        limits.check_count(self._seen, MAX_ENTITIES, "entities")


def _text(data: bytes) -> str:
    if data[:1].isascii() and b"\0" not in data[:8]:
        with suppress(UnicodeDecodeError):
            return data.decode()
        # Before 2007 a drawing names its code page in the header.
        stated = dxf_stream_info(io.StringIO(data.decode("ascii", "ignore"), newline=None)).encoding
        with suppress(UnicodeDecodeError):
            return data.decode(stated)
    return decode(data).text


def _layer_name(name: str) -> str:
    return str(decode_dxf_unicode(name)).encode(errors="replace").decode()


def _chosen(contents: Contents, wanted: Collection[str], builder: Builder) -> set[str]:
    """In lower case, since CAD programs ignore the case of a layer's name."""
    names = [layer.name for layer in contents.layers]
    for name in wanted:
        if name.casefold() not in map(str.casefold, names):
            raise InputError(f'there is no layer "{name}" with lines, only {_listed(names)}')
    if wanted:
        return {name.casefold() for name in wanted}
    taken = [layer.name for layer in contents.layers if layer.visible]
    if hidden := [name for name in names if name not in taken]:
        builder.leave_out(f"Hidden layers are left out: {_listed(hidden)}")
    if len(taken) > 1 and not all(name.startswith("RAILCAP_") for name in taken):
        builder.remark(f"No layer was chosen, so all are taken as track: {_listed(taken)}")
    return {name.casefold() for name in taken}


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - 30} more" if len(names) > 30 else ""
    return ", ".join(f'"{name}"' for name in names[:30]) + more or "none"


def _add_all(builder: Builder, source: _Source, layers: set[str], units: str) -> None:
    scale = Matrix44.scale(METRES_PER_UNIT[units])
    chosen = [one for one in source.found if not one.layer or one.layer.casefold() in layers]
    for found in source.invisible:
        if found.usable or found.entity.dxftype() == "INSERT":
            builder.leave_out("Invisible entities are left out", found.place, _where(found, scale))
    taken = {str(found.properties.get("name")) for found in chosen}
    curves: list[tuple[_Found, list[Point]]] = []
    count = 0
    for found in chosen:
        entity, matrix = found.entity, found.matrix @ scale
        with _refusing(found.place):
            if is_curve(entity):
                points = points_of(entity, matrix)
                count += len(points)
                limits.check_count(count, limits.MAX_POINTS, "points")
                if found.properties:
                    builder.add_lines(Properties(found.place, found.properties), [points])
                elif len(set(points)) > 1:
                    curves.append((found, points))
            elif found.properties and entity.dxftype() == "INSERT":
                _add_symbol(builder, found, entity.matrix44() @ matrix, taken)
            elif not _ANNOTATIONS.fullmatch(kind := entity.dxftype()):
                what = (
                    "Blocks that are not in the file itself"
                    if kind == "INSERT"
                    else f"{kind} entities"
                )
                builder.leave_out(f"{what} are left out", found.place, _where(found, scale))
    symbols = _symbol_blocks(chosen, curves)
    plain: dict[str, list[list[Point]]] = {}
    for found, points in curves:
        if found.block in symbols or not may_hold_track(found.layer):
            builder.leave_out("The outlines of symbols are left out", found.place, points[0])
        else:
            plain.setdefault(found.layer, []).append(points)
    for layer, runs in sorted(plain.items()):
        for chain in _chains(runs):
            builder.add_lines(Properties(f'layer "{layer}"', symbol_properties(layer)), [chain])


def _where(found: _Found, scale: Matrix44) -> Point | None:
    values, matrix = found.entity.dxf, found.matrix @ scale
    with suppress(InputError), _refusing():
        if is_curve(found.entity):
            return next(iter(points_of(found.entity, matrix)), None)
        for key in filter(values.hasattr, ("insert", "center")):
            x, y, _ = matrix.transform(values.get(key))
            return (x, y) if math.hypot(x, y) < limits.MAX_COORDINATE_M else None
    return None


def _symbol_blocks(chosen: list[_Found], curves: list[tuple[_Found, list[Point]]]) -> set[int]:
    """Small blocks with a closed shape, such as a signal from the office's own library."""
    closed = {found.block for found in chosen if found.entity.dxftype() in ("CIRCLE", "SOLID")}
    closed |= {found.block for found, points in curves if points[0] == points[-1]}
    parts: dict[int, list[Point]] = {}
    for found, points in curves:
        if found.block and found.block in closed:
            parts.setdefault(found.block, []).extend(points)
    return {block for block, points in parts.items() if size_m(points) < _LARGEST_SYMBOL_M}


def _add_symbol(builder: Builder, found: _Found, matrix: Matrix44, taken: set[str]) -> None:
    """Its headings follow the symbol, which may have been turned or mirrored in CAD."""
    properties = Properties(found.place, found.properties)
    at, written_deg = (matrix.origin.x, matrix.origin.y), properties.number("heading")
    if not attached(found.entity):  # Inserted in CAD, so that only its block says what it is.
        if properties.kind not in ("signal", "stop", "boundary", "buffer"):
            builder.leave_out("Symbols without properties are left out", found.place, at)
            return
        name = unique(f"New {properties.kind}", taken)
        properties, written_deg = Properties(found.place, found.properties | {"name": name}), 0.0
    values = properties.values

    def turned(deg: float) -> float:
        angle = math.radians(deg - (written_deg or 0.0))
        along = matrix.transform_direction((math.cos(angle), math.sin(angle), 0))
        return round(heading_deg((0, 0), (along.x, along.y)), 9)

    if written_deg is not None:
        values["heading"] = turned(written_deg)
    values["connections"] = [list(map(turned, pair)) for pair in values.get("connections", ())]
    builder.add_point(properties, at)


def _chains(runs: list[list[Point]]) -> list[list[Point]]:
    """CAD has a track as many straights and arcs. Those that only continue each other are one."""
    rounded = [[(round(x, 6), round(y, 6)) for x, y in run] for run in runs]
    merged = shapely.line_merge(shapely.MultiLineString(rounded))
    return sorted(list(line.coords) for line in shapely.get_parts(merged))
