"""Writes the same data in the containers that no library of ours can write."""

import json
import zlib
from itertools import pairwise
from xml.sax.saxutils import quoteattr

import shapely

from tests.samples import placed, write_text


def _number(number):
    return bytes([number]) if number < 128 else bytes([128 | number & 127]) + _number(number >> 7)


def _message(*fields):
    """A protocol buffer, from pairs of a field's number and its whole number or bytes."""
    return b"".join(
        _number(at << 3) + _number(value)
        if isinstance(value, int)
        else _number(at << 3 | 2) + _number(len(value)) + value
        for at, value in fields
    )


def _packed(numbers):
    return b"".join(map(_number, numbers))


def _steps(numbers):
    return _packed(2 * (b - a) if b >= a else 2 * (a - b) - 1 for a, b in pairwise([0, *numbers]))


class OsmData:
    """Nodes, ways and multipolygons, from shapes in metres. A node that is `missing` is in ways alone."""

    def __init__(self):
        self.nodes, self.ways, self.relations, self.missing = {}, [], [], set()

    def node(self, spot, tags=None):
        place = placed(shapely.Point(spot))
        number, own = self.nodes.setdefault(
            (round(place.x * 1e7), round(place.y * 1e7)), (len(self.nodes) + 1, {})
        )
        own.update(tags or {})
        return number

    def way(self, spots, tags):
        self.ways.append(([self.node(spot) for spot in spots], tags))
        return len(self.ways)

    def multipolygon(self, lines, tags):
        self.relations.append(([self.way(line, {}) for line in lines], {"type": "multipolygon", **tags}))

    def _present(self):
        return [(n, *spot, tags) for spot, (n, tags) in self.nodes.items() if n not in self.missing]

    def write_xml(self, path):
        def tagged(tags):
            return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())

        body = [
            f'<node id="{n}" lon="{x / 1e7}" lat="{y / 1e7}">{tagged(tags)}</node>'
            for n, x, y, tags in self._present()
        ]
        for kind, items, part in (
            ("way", self.ways, '<nd ref="{}"/>'),
            ("relation", self.relations, '<member type="way" ref="{}" role=""/>'),
        ):
            for n, (parts, tags) in enumerate(items, 1):
                body.append(f'<{kind} id="{n}">{"".join(map(part.format, parts))}{tagged(tags)}</{kind}>')
        return write_text(path, f"<osm>{''.join(body)}</osm>")

    def write_pbf(self, path):
        words = {"": 0}

        def coded(texts):
            return [words.setdefault(text, len(words)) for text in texts]

        def whole(number, tags, *parts):
            return _message(
                (1, number), (2, _packed(coded(tags))), (3, _packed(coded(tags.values()))), *parts
            )

        ids, xs, ys, tags = zip(*self._present(), strict=True)
        pairs = [word for own in tags for word in (*coded(text for pair in own.items() for text in pair), 0)]
        groups = [
            [(2, _message((1, _steps(ids)), (8, _steps(ys)), (9, _steps(xs)), (10, _packed(pairs))))],
            [(3, whole(n, tags, (8, _steps(nodes)))) for n, (nodes, tags) in enumerate(self.ways, 1)],
            [
                (4, whole(n, tags, (8, bytes(len(ways))), (9, _steps(ways)), (10, b"\1" * len(ways))))
                for n, (ways, tags) in enumerate(self.relations, 1)
            ],
        ]
        table = _message(*((1, word.encode()) for word in words))
        blocks = {
            b"OSMHeader": _message((4, b"OsmSchema-V0.6"), (4, b"DenseNodes")),
            b"OSMData": _message((1, table), *((2, _message(*group)) for group in groups)),
        }
        with path.open("wb") as file:
            for kind, block in blocks.items():
                blob = _message((2, len(block)), (3, zlib.compress(block)))
                header = _message((1, kind), (3, len(blob)))
                file.write(len(header).to_bytes(4) + header + blob)
        return path


def write_quantised(path, rows, origin="upperLeft"):
    """Polygons as a feature server's quantised answer, on a grid of a millimetre, which comes last."""
    up, corner = (-1 if origin == "upperLeft" else 1), (-11_420_000, 2_605_000)

    def ring(line):
        cells = [(round((x - corner[0]) * 1e3), up * round((y - corner[1]) * 1e3)) for x, y in line.coords]
        return [(x - before[0], y - before[1]) for before, (x, y) in pairwise([(0, 0), *cells])]

    features = [
        {
            "attributes": own,
            "geometry": {"rings": list(map(ring, shapely.get_rings(placed(shape, "EPSG:3857"))))},
        }
        for own, shape in rows
    ]
    transform = {"originPosition": origin, "scale": [1e-3, 1e-3, 0, 0], "translate": [*corner, 0, 0]}
    document = {"spatialReference": {"wkid": 102100}, "features": features, "transform": transform}
    return write_text(path, json.dumps(document))


def write_dxf(path, entities, version, encoding):
    """Each entity is a layer with a shape, or with a point and its text, in UTM 13 north."""
    codes = [0, "SECTION", 2, "HEADER", 9, "$ACADVER", 1, version, 9, "$DWGCODEPAGE", 3, "ANSI_1252"]
    codes += [0, "ENDSEC", 0, "SECTION", 2, "ENTITIES"]
    for layer, shape, *text in entities:
        spots = shapely.get_coordinates(placed(shape, "EPSG:32613"))
        codes += [0, "TEXT", 8, layer, 1, *text] if text else [0, "LWPOLYLINE", 8, layer, 90, len(spots)]
        codes += [item for x, y in spots for item in (10, x, 20, y)]
    text = "\n".join(map(str, [*codes, 0, "ENDSEC", 0, "EOF", ""]))
    if encoding == "ascii":
        text = "".join(letter if letter.isascii() else f"\\U+{ord(letter):04X}" for letter in text)
    return write_text(path, text, encoding)
