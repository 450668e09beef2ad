"""Overpass JSON."""

from typing import Any

from railcap_gui.errors import InputError
from railcap_gui.files.osm.extract import Extract, Way, check_remark, is_platform


def from_overpass(document: Any) -> Extract:
    if not isinstance(document.get("elements"), list):
        raise InputError("this is not Overpass JSON: it has no list of elements")
    check_remark(str(document.get("remark", "")))
    extract = Extract()
    for number, element in enumerate(document["elements"], 1):
        try:
            _add_element(extract, element)
        except InputError as error:
            raise InputError(error.cause, place=f"element {number}") from error
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError) as error:
            cause = "an id, coordinate or list of nodes is missing or malformed"
            raise InputError(cause, place=f"element {number}") from error
    return extract


def _add_element(extract: Extract, element: Any) -> None:
    tags = {key: str(v) for key, v in element.get("tags", {}).items() if v is not None}
    kind = element["type"].strip().lower()
    if kind == "node":
        node = extract.add_node(int(element["id"]), float(element["lon"]), float(element["lat"]))
        if tags:
            extract.node_tags[node] = tags
    elif kind == "way":
        extract.add_way(Way(int(element["id"]), _way_nodes(extract, element), tags))
    elif kind == "relation" and is_platform(tags):
        members = [member for member in element["members"] if member["type"] == "way"]
        for member in members:
            if "geometry" in member:
                extract.add_way(Way(int(member["ref"]), _way_nodes(extract, member), {}))
        extract.add_relation(int(element["id"]), [int(member["ref"]) for member in members], tags)
    elif "nodes" in element or "lat" in element:
        raise InputError(f'its type is "{kind[:40]}", and neither node nor way')


def _way_nodes(extract: Extract, way: Any) -> list[int]:
    if "geometry" not in way:
        return [int(node) for node in way["nodes"]]
    ids = [int(node) for node in way["nodes"]] if "nodes" in way else [None] * len(way["geometry"])
    # A point outside the query's box is null; no node has the id 0.
    return [
        extract.add_node(node, float(at["lon"]), float(at["lat"])) if at else node or 0
        for node, at in zip(ids, way["geometry"], strict=True)
    ]
