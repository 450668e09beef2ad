"""Which reader or writer a file name calls for."""

import re
from collections.abc import Collection
from pathlib import Path

from railcap_gui.errors import InputError
from railcap_gui.files.options import BACKUP_SUFFIX
from railcap_gui.files.options import EXTRA_RAILWAYS as EXTRA_RAILWAYS
from railcap_gui.files.text import read_text
from railcap_gui.study.model import Alternative, Study

STUDY_SUFFIX = ".railcap"
_GEOJSON = (".geojson", ".json")
_MAPS = (".osm", ".pbf", ".json", ".xml", ".gz", ".bz2")
# GeoJSON is map data if it has the map's ids and tags, and nobody has made a drawing of it since.
_MAP_ID = re.compile(r'"(?:@id|osm_id|full_id)"\s*:|"id"\s*:\s*"(?:way/|w)\d')
_TRACK_TAG = re.compile(r'"railway\\?"\s*(?::|=>)\s*\\?"(?:rail|narrow_gauge)\\?"')
_OWN_KEY = re.compile(r'"(?:kind|speed_kmh|length_m)"\s*:', re.IGNORECASE)
READABLE = {
    "Railcap studies": (STUDY_SUFFIX, BACKUP_SUFFIX),
    "GeoJSON drawings": _GEOJSON,
    "OpenStreetMap data": _MAPS,
    "DXF drawings": (".dxf",),
}
WRITABLE = {"GeoJSON drawings": (".geojson",), "DXF drawings": (".dxf",)}
"""The formats for one layout, beside the study's own."""


def is_map(path: Path) -> bool:
    """Whether a file is OpenStreetMap data, which may hold trams and the like as well."""
    suffix = path.suffix.lower()
    if suffix not in _GEOJSON:
        return suffix in _MAPS
    try:
        text = read_text(path)
    except InputError:
        return False  # Opening it will say why.
    first = re.search(r'"(elements|features)"\s*:\s*\[', text)
    if first is None or first[1] == "elements":
        return first is not None
    return bool(_MAP_ID.search(text) and _TRACK_TAG.search(text) and not _OWN_KEY.search(text))


def is_cad(path: Path) -> bool:
    """Whether a file has layers and units to choose, which `dxf.dxf_contents` lists."""
    return path.suffix.lower() == ".dxf"


def open_study(
    path: Path,
    extra_railways: Collection[str] = (),
    *,
    place_signals: bool = False,
    layers: Collection[str] = (),
    units: str | None = None,
) -> Study:
    """Any file that Railcap opens. A drawing or a map becomes a study with one alternative.

    The extra railways are for `read_osm`, and the layers and units for `read_dxf`.
    """
    study = _read(path, extra_railways, layers, units)
    if place_signals:
        from railcap_gui.tracknet.derived import Derived
        from railcap_gui.tracknet.remedies import signals_placed

        for one in study.alternatives:
            study = study.with_layout(one.id, signals_placed(Derived(one.layout)))
    return study


def _read(
    path: Path, extra_railways: Collection[str], layers: Collection[str], units: str | None
) -> Study:
    suffix = path.suffix.lower()
    if suffix in READABLE["Railcap studies"]:
        from railcap_gui.files.study_file import read_study

        return read_study(path)
    name = re.sub(r"(?i)\.(osm|overpass)$", "", path.stem).encode(errors="replace").decode()
    if is_map(path):
        from railcap_gui.files.osm import read_osm

        return Study.of(read_osm(path, extra_railways), name)
    if is_cad(path):
        from railcap_gui.files.dxf import read_dxf

        return Study.of(read_dxf(path, layers, units), name)
    if suffix in _GEOJSON:
        from railcap_gui.files.geojson import read_geojson

        return Study.of(read_geojson(path), name)
    known = ", ".join(dict.fromkeys(s for suffixes in READABLE.values() for s in suffixes))
    raise InputError(f"this kind of file cannot be opened; Railcap reads {known}", str(path))


def write_file(path: Path, study: Study, alternative: Alternative) -> None:
    """Writes the format that the name calls for: the whole study, or one alternative's layout."""
    suffix = path.suffix.lower()
    if suffix == STUDY_SUFFIX:
        from railcap_gui.files.study_file import write_study

        write_study(path, study)
    elif suffix in _GEOJSON:
        from railcap_gui.files.geojson import write_geojson

        write_geojson(path, alternative.layout)
    elif is_cad(path):
        from railcap_gui.files.dxf import write_dxf

        write_dxf(path, alternative.layout)
    else:
        known = ", ".join([STUDY_SUFFIX, *(s for suffixes in WRITABLE.values() for s in suffixes)])
        raise InputError(f"this kind of file cannot be written; use {known}", str(path))
