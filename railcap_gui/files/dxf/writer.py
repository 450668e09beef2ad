"""A layout as a CAD drawing in metres, with a layer for each kind of object."""

import io
from pathlib import Path

from ezdxf.document import Drawing
from ezdxf.filemanagement import new
from ezdxf.layouts.layout import Modelspace

from railcap_gui.errors import naming
from railcap_gui.files import projection
from railcap_gui.files.dxf.attached import APPLICATION, attach, attach_head
from railcap_gui.files.dxf.own_layers import LAYER_OF, LAYERS
from railcap_gui.files.features import LINE_KINDS, Feature, features_of, own_members
from railcap_gui.files.text import write_atomically
from railcap_gui.layout.mapping import all_points
from railcap_gui.layout.model import Layout, Point

_TEXT_M = 1.5
_LABELS = "RAILCAP_LABELS"
_UNLABELLED = (*LINE_KINDS, "note")


def write_dxf(path: Path, layout: Layout) -> None:
    head = own_members(layout) | {"attribution": layout.credit}
    if projection.is_local(layout.crs):
        head["local_crs"] = layout.crs
        with naming(path):
            layout = projection.reprojected(layout, layout.crs, projection.utm_zone(layout.crs))
    document = _blank()
    attach_head(document, head | {"crs": layout.crs})
    space = document.modelspace()
    for feature in features_of(layout):
        _add(space, feature)
    xs, ys = zip(*all_points(layout) or [(0.0, 0.0)], strict=True)
    system = layout.crs and f"Coordinates: {layout.crs}"
    for row, caption in enumerate(filter(None, (system, layout.credit))):
        _label(space, caption, (min(xs), min(ys) - 10 - 2 * _TEXT_M * row))
    # Without this, a drawing in map coordinates opens on an empty view.
    middle = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
    document.set_modelspace_vport(max(max(xs) - min(xs), max(ys) - min(ys)) + 40, middle)
    text = io.StringIO()
    document.write(text)
    write_atomically(path, document.encode(text.getvalue()))


def _blank() -> Drawing:
    document = new("R2010", units=6)
    document.appids.add(APPLICATION)
    document.layers.add(_LABELS, color=8)
    document.styles.get("Standard").dxf.font = "arial.ttf"  # The default font lacks accents.
    for name, (_, colour, outline) in LAYERS.items():
        document.layers.add(f"RAILCAP_{name}", color=colour)
        if outline:
            document.blocks.new(f"RAILCAP_{name}").add_lwpolyline(outline)
    return document


def _add(space: Modelspace, feature: Feature) -> None:
    points, properties = feature
    layer = LAYER_OF[properties["kind"]]
    if properties["kind"] in LINE_KINDS:
        attach(space.add_lwpolyline(points, dxfattribs={"layer": layer}), properties)
    else:
        placed = {"layer": layer, "rotation": properties.get("heading", 0.0)}
        attach(space.add_blockref(layer, points[0], dxfattribs=placed), properties)
    if "name" in properties and properties["kind"] not in _UNLABELLED:
        _label(space, properties["name"], (points[0][0] + 1.2, points[0][1] + 1.2))


def _label(space: Modelspace, text: str, at: Point) -> None:
    # A caret, two per cent signs and \U+ are DXF's markup.
    plain = " ".join(text.split())[:200].replace("^", "^ ").replace("\\U+", "\\U +")
    plain = plain.replace("%", "%%%") if "%%" in plain or "%<" in plain else plain
    space.add_text(plain, height=_TEXT_M, dxfattribs={"layer": _LABELS, "insert": at})
