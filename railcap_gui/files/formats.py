"""Which reader or writer a file name calls for."""

import re
from collections.abc import Collection
from pathlib import Path

from railcap_gui.errors import InputError
from railcap_gui.files.geojson import read_geojson, write_geojson
from railcap_gui.files.options import EXTRA_RAILWAYS as EXTRA_RAILWAYS
from railcap_gui.files.study_file import read_study, write_study
from railcap_gui.files.text import read_text
from railcap_gui.study import Alternative, Study

STUDY_SUFFIX = ".railcap"
READABLE = {
    "Railcap studies": (STUDY_SUFFIX,),
    "GeoJSON drawings": (".geojson", ".json"),
    "OpenStreetMap data": (".osm", ".pbf", ".json", ".xml", ".gz", ".bz2"),
}
WRITABLE = {"GeoJSON drawings": (".geojson",)}
"""The formats for one layout, beside the study's own."""


def is_map(path: Path) -> bool:
    """Whether a file is OpenStreetMap data, which may hold trams and the like as well."""
    suffix = path.suffix.lower()
    if suffix not in READABLE["GeoJSON drawings"]:
        return suffix in READABLE["OpenStreetMap data"]
    try:
        first = re.search(r'"(elements|features)"\s*:\s*\[', read_text(path))
    except InputError:
        return False  # Opening it will say why.
    return first is not None and first[1] == "elements"


def open_study(path: Path, extra_railways: Collection[str] = ()) -> Study:
    """Any file that Railcap opens. A drawing or a map becomes a study with one alternative."""
    suffix = path.suffix.lower()
    if suffix == STUDY_SUFFIX:
        return read_study(path)
    if is_map(path):
        from railcap_gui.files.osm import read_osm

        name = re.sub(r"(?i)\.(osm|overpass)$", "", path.stem)
        return Study.of(read_osm(path, extra_railways), name)
    if suffix in READABLE["GeoJSON drawings"]:
        return Study.of(read_geojson(path), path.stem)
    known = ", ".join(dict.fromkeys(s for suffixes in READABLE.values() for s in suffixes))
    raise InputError(f"this kind of file cannot be opened; Railcap reads {known}", str(path))


def write_file(path: Path, study: Study, alternative: Alternative) -> None:
    """Writes the format that the name calls for: the whole study, or one alternative's layout."""
    suffix = path.suffix.lower()
    if suffix == STUDY_SUFFIX:
        write_study(path, study)
    elif suffix in (".geojson", ".json"):
        write_geojson(path, alternative.layout)
    else:
        known = ", ".join([STUDY_SUFFIX, *(s for suffixes in WRITABLE.values() for s in suffixes)])
        raise InputError(f"this kind of file cannot be written; use {known}", str(path))
