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
        first = re.search(r'"(elements|features)"\s*:\s*\[', read_text(path))
    except InputError:
        return False  # Opening it will say why.
    return first is not None and first[1] == "elements"


def is_cad(path: Path) -> bool:
    """Whether a file has layers and units to choose, which `dxf.dxf_contents` lists."""
    return path.suffix.lower() == ".dxf"


def open_study(
    path: Path,
    extra_railways: Collection[str] = (),
    *,
    end_at_buffers: bool = False,
    layers: Collection[str] = (),
    units: str | None = None,
) -> Study:
    """Any file that Railcap opens. A drawing or a map becomes a study with one alternative.

    The first two options are those of `read_osm`, and the others those of `read_dxf`.
    """
    suffix = path.suffix.lower()
    if suffix in READABLE["Railcap studies"]:
        from railcap_gui.files.study_file import read_study

        return read_study(path)
    name = re.sub(r"(?i)\.(osm|overpass)$", "", path.stem).encode(errors="replace").decode()
    if is_map(path):
        from railcap_gui.files.osm import read_osm

        return Study.of(read_osm(path, extra_railways, end_at_buffers), name)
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
