"""Railcap's properties inside a DXF file, where CAD programs keep them without showing them."""

import json
from collections.abc import Iterable

from ezdxf.document import Drawing
from ezdxf.entities.dxfentity import DXFEntity
from ezdxf.entities.dxfobj import XRecord

from railcap_gui.errors import InputError
from railcap_gui.files.features import Json
from railcap_gui.files.limits import parse_json

APPLICATION = "RAILCAP"
_LONGEST_STRING = 250


def attach(entity: DXFEntity, properties: Json) -> None:
    entity.set_xdata(APPLICATION, _tags(1000, properties))


def attached(entity: DXFEntity) -> Json:
    if not entity.has_xdata(APPLICATION):
        return {}
    return _parsed(tag.value for tag in entity.get_xdata(APPLICATION))


def attach_head(document: Drawing, members: Json) -> None:
    document.rootdict.add_xrecord(APPLICATION).reset(_tags(1, members))


def attached_head(document: Drawing) -> Json:
    record = document.rootdict.get(APPLICATION)
    return _parsed(tag.value for tag in record.tags) if isinstance(record, XRecord) else {}


def _tags(code: int, members: Json) -> list[tuple[int, str]]:
    # In DXF a caret starts a control character, and spaces at the ends of a string get lost.
    text = json.dumps(members, separators=(",", ":"))
    text = text.replace("^", r"\u005e").replace(" ", r"\u0020")
    return [(code, text[i : i + _LONGEST_STRING]) for i in range(0, len(text), _LONGEST_STRING)]


def _parsed(strings: Iterable[object]) -> Json:
    try:
        members = parse_json("".join(map(str, strings)))
    except InputError:
        members = None
    if not isinstance(members, dict):
        raise InputError("the properties that Railcap attached to the drawing are damaged")
    return members
