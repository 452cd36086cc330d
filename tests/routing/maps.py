"""Small OpenStreetMap files, drawn in metres east and north of one spot."""

import math
from xml.sax.saxutils import quoteattr

from routing import Point, load_addresses, load_footways, load_network

METRES_A_DEGREE = 111_195.08


def at(east, north):
    east /= math.cos(math.radians(47))
    return Point(round(47 + north / METRES_A_DEGREE, 7), round(9 + east / METRES_A_DEGREE, 7))


class Map:
    """Spots that are equal are one node. In a keyword, `__` stands for the colon of a tag."""

    def __init__(self, folder):
        self.folder = folder
        self._nodes, self._ways, self._relations = {}, [], []

    def node(self, spot, **tags):
        id_, own = self._nodes.setdefault(spot, (len(self._nodes) + 1, {}))
        own.update(tags)
        return id_

    def way(self, *spots, **tags):
        self._ways.append(("".join(f'<nd ref="{self.node(spot)}"/>' for spot in spots), tags))
        return len(self._ways)

    def road(self, *spots, **tags):
        return self.way(*spots, **{"highway": "residential", **tags})

    def relation(self, members, **tags):
        body = "".join(f'<member type="{kind}" ref="{ref}" role="{role}"/>' for kind, ref, role in members)
        self._relations.append((body, tags))

    def restrict(self, rule, from_way, via, to_way, **tags):
        """`via` is a spot, or a list of ways."""
        through = [("way", way) for way in via] if isinstance(via, list) else [("node", self.node(via))]
        members = [("way", from_way, "from"), *((*via, "via") for via in through), ("way", to_way, "to")]
        self.relation(members, **{"type": "restriction", "restriction": rule, **tags})

    def house(self, spot, number, street, **address):
        tags = {f"addr:{key}": value for key, value in address.items()}
        return self.node(spot, addr__housenumber=number, addr__street=street, **tags)

    def write(self):
        lines = [
            f'<node id="{id_}" lat="{at(*spot).lat}" lon="{at(*spot).lon}">{_tags(tags)}</node>'
            for spot, (id_, tags) in self._nodes.items()
        ]
        for kind, objects in (("way", self._ways), ("relation", self._relations)):
            lines += [
                f'<{kind} id="{id_}">{body}{_tags(tags)}</{kind}>'
                for id_, (body, tags) in enumerate(objects, 1)
            ]
        path = self.folder / "map.osm"
        path.write_text("\n".join(['<osm version="0.6">', *lines, "</osm>"]), encoding="utf-8")
        return path

    def network(self):
        return load_network(self.write(), self.folder / "cache")

    def footways(self):
        return load_footways(self.write(), self.folder / "cache")

    def addresses(self):
        return load_addresses(self.write(), self.folder / "cache")

    def metres(self, start, end):
        return int(self.network().table([at(*start)], [at(*end)]).metres[0, 0])

    def seconds(self, start, end):
        return int(self.network().table([at(*start)], [at(*end)]).seconds[0, 0])


def _tags(tags):
    return "".join(
        f'<tag k="{key.replace("__", ":")}" v={quoteattr(value)}/>' for key, value in tags.items() if value
    )
