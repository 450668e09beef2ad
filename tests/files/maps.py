"""Small OpenStreetMap files, drawn in metres."""

import json
from xml.sax.saxutils import quoteattr

from pyproj import Geod

_EARTH = Geod(ellps="WGS84")


def lon_lat(x, y):
    lon, lat, _ = _EARTH.fwd(14.4, 50.1, 0, y)
    lon, lat, _ = _EARTH.fwd(lon, lat, 90, x)
    return round(lon, 7), round(lat, 7)


class Map:
    """Equal points are one node, unless a third value tells them apart."""

    def __init__(self, sign=1):
        self.sign = sign
        self.nodes = {}
        self.ways = []
        self.relations = []

    def node(self, at, **tags):
        number, known = self.nodes.setdefault(at, (self.sign * (len(self.nodes) + 1), {}))
        known.update(_tags(tags))
        return number

    def way(self, *points, **tags):
        tags = _tags({"railway": "rail", "maxspeed": "80", "electrified": "contact_line"} | tags)
        self.ways.append((len(self.ways) + 1, [self.node(at) for at in points], tags))
        return len(self.ways)

    def relation(self, ways, **tags):
        self.relations.append((ways, tags))

    def elements(self):
        for at, (number, tags) in self.nodes.items():
            lon, lat = lon_lat(*at[:2])
            yield {"type": "node", "id": number, "lon": lon, "lat": lat, "tags": tags}
        for number, nodes, tags in self.ways:
            yield {"type": "way", "id": number, "nodes": nodes, "tags": tags}
        for number, (ways, tags) in enumerate(self.relations, 1):
            members = [{"type": "way", "ref": way, "role": "outer"} for way in ways]
            yield {"type": "relation", "id": number, "members": members, "tags": tags}

    def xml(self):
        rows = ['<?xml version="1.0"?>', '<osm version="0.6">']
        for e in self.elements():
            where = f' lat="{e["lat"]}" lon="{e["lon"]}"' if "lon" in e else ""
            rows.append(f'<{e["type"]} id="{e["id"]}"{where}>')
            rows += [f'<nd ref="{node}"/>' for node in e.get("nodes", ())]
            rows += [f'<member type="way" ref="{m["ref"]}" role=""/>' for m in e.get("members", ())]
            rows += [f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in e["tags"].items()]
            rows.append(f"</{e['type']}>")
        return "\n".join([*rows, "</osm>"])

    def write(self, path):
        if path.suffix == ".json":
            path.write_text(json.dumps({"elements": list(self.elements())}, indent=1))
        elif path.suffix == ".pbf":
            import osmium

            with osmium.SimpleWriter(path, overwrite=True) as writer:
                osmium.apply(osmium.io.FileBuffer(self.xml().encode(), "osm"), writer)
        else:
            path.write_text(self.xml(), encoding="utf-8")
        return path


def _tags(tags):
    return {key.replace("__", ":"): value for key, value in tags.items() if value is not None}


def station(sign=1):
    """A passing loop with a platform on each track, and a siding."""
    drawn = Map(sign)
    drawn.way((-900, 0), (-300, 0), ref="171", railway__preferred_direction="forward")
    drawn.way((-300, 0), (-200, 0), (0, 0), (200, 0), (300, 0), railway__track_ref="1")
    drawn.way((-300, 0), (-200, 5), (0, 5), (200, 5), (300, 0), railway__track_ref="2")
    drawn.way((300, 0), (400, 0), (900, 0), ref="172", railway__preferred_direction="forward")
    drawn.way((400, 0), (450, -5), (600, -5), electrified="no", maxspeed="25 mph")
    drawn.node((600, -5), railway="buffer_stop")
    drawn.node((-300, 0), railway="switch", ref="W1")
    signal = {"railway": "signal", "railway__signal__direction": "forward"}
    drawn.node((200, 0), **signal, railway__signal__main="CZ", ref="Š 1, a=b 5%")
    drawn.node((200, 5), **signal, railway__signal__distant="CZ", ref="distant")
    signal["railway__signal__direction"] = "backward"
    drawn.node((-200, 5), **signal, railway__signal__combined="CZ", ref="L2")
    drawn.way((-100, -1.7), (120, -1.7), railway="platform_edge")
    outline = (-150, 6.7), (150, 6.7), (150, 12), (-150, 12), (-150, 6.7)
    drawn.relation([drawn.way(*outline, railway=None)], railway="platform")
    return drawn
