"""From a file of any of the formats, compressed or not, to its `Extract`."""

from pathlib import Path

from railcap_gui.errors import InputError
from railcap_gui.files import limits
from railcap_gui.files.osm.extract import Extract
from railcap_gui.files.osm.xml_file import from_plain_xml, from_xml
from railcap_gui.files.text import MAX_FILE_BYTES, MB, decode, read_bytes


def read_extract(path: Path | str) -> Extract:
    """The content decides the format. Errors do not name the file; the caller does."""
    data = _unpacked(read_bytes(path))
    if b"OSMHeader" in data[:32]:
        from railcap_gui.files.osm.pbf import from_pbf

        return from_pbf(data)
    extract = from_plain_xml(data) or _from_text(data)
    extract.check_size()
    extract.tag_unnumbered()
    return extract


def _from_text(data: bytes) -> Extract:
    text, guess = decode(data)
    text = text.lstrip()
    if not text:
        raise InputError("the file is empty")
    if not text.startswith(("<", "{")):
        raise InputError("this is not OpenStreetMap XML, PBF or Overpass JSON")
    extract = from_xml(text) if text[0] == "<" else _from_json(text)
    extract.guess = guess
    return extract


def _from_json(text: str) -> Extract:
    from railcap_gui.files.osm.exported import from_geojson
    from railcap_gui.files.osm.overpass import from_overpass

    document = limits.parse_json(text)
    is_geojson = "elements" not in document and isinstance(document.get("features"), list)
    return from_geojson(document) if is_geojson else from_overpass(document)


def _unpacked(data: bytes) -> bytes:
    if not data.startswith((b"\x1f\x8b", b"BZh")):
        return data
    import bz2
    import gzip
    import io
    import zlib

    packed = io.BytesIO(data)
    try:
        with bz2.open(packed) if data.startswith(b"BZh") else gzip.open(packed) as stream:
            data = stream.read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError("the compressed file is damaged or cut short") from error
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file unpacks to more than the limit of {MAX_FILE_BYTES // MB} MB")
    return data
