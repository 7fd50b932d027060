"""Blocks made from streets."""

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import LineString, Point

from solver.errors import InputError
from solver.town import BarrierKind, LandmarkKind
from storage.readers import read_files
from tests.samples import placed, told, write_geojson, write_text


def grid(xs, ys, short=0):
    """Streets that are not split at junctions. Those that run east stop `short` of the last one."""
    lines = [LineString([(x, ys[0]), (x, ys[-1])]) for x in xs]
    lines += [LineString([(xs[0], y), (xs[-1] - short, y)]) for y in ys]
    return [({"calle": f"Calle {number}"}, line) for number, line in enumerate(lines)]


positions = st.lists(st.integers(0, 12), min_size=2, max_size=5, unique=True).map(
    lambda steps: [50 * step for step in sorted(steps)]
)


@given(positions, positions, st.sampled_from([0, 2]))
def test_each_cell_of_a_grid_becomes_a_block_clear_of_the_streets(tmp_path_factory, xs, ys, short):
    contents = read_files(write_geojson(tmp_path_factory.getbasetemp() / "ejes.json", grid(xs, ys, short)))
    assert len(contents.blocks) == (len(xs) - 1) * (len(ys) - 1)
    streets = shapely.union_all([street.shape for street in contents.streets])
    assert all(block.shape.distance(streets) == pytest.approx(4, abs=0.2) for block in contents.blocks)
    assert told(contents, "made from the streets").warning


def test_the_strip_between_the_lanes_of_an_avenue_is_no_block(tmp_path):
    assert (
        len(read_files(write_geojson(tmp_path / "ejes.json", grid([0, 100, 112, 200], [0, 100]))).blocks) == 2
    )


def test_streets_that_enclose_nothing_are_refused(tmp_path):
    with pytest.raises(InputError, match="its streets enclose none"):
        read_files(write_geojson(tmp_path / "ejes.json", grid([0, 100], [0, 100])[:3]))


def test_an_openstreetmap_extract_gives_blocks_names_barriers_and_landmarks(tmp_path):
    points = [(0, 0), (100, 0), (100, 100), (0, 100), (-30, 0), (-30, 100), (50, 50)]
    nodes = [
        f'<node id="{number}" lon="{point.x}" lat="{point.y}">'
        for number, point in enumerate((placed(Point(xy)) for xy in points), 1)
    ]
    nodes[-1] += '<tag k="amenity" v="school"/>'
    ways = [
        ((1, 2, 3), {"highway": "residential", "name": "Calle Peña"}),
        ((3, 4, 1, 99), {"highway": "primary", "name": "Avenida Juárez"}),
        ((1, 3), {"highway": "footway"}),
        ((2, 4), {"highway": "proposed", "name": "Futura"}),
        ((5, 6), {"waterway": "river"}),
    ]
    text = "".join(f"{node}</node>" for node in nodes) + "".join(
        "<way>"
        + "".join(f'<nd ref="{node}"/>' for node in references)
        + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        + "</way>"
        for references, tags in ways
    )
    contents = read_files(write_text(tmp_path / "map.osm", f"<osm>{text}</osm>"))
    assert [round(block.shape.area, -2) for block in contents.blocks] == [8500]
    assert [street.name for street in contents.streets] == [None, "Avenida Juárez", "Calle Peña"]
    assert [barrier.kind for barrier in contents.barriers] == [BarrierKind.RIVER]
    assert [landmark.kind for landmark in contents.landmarks] == [LandmarkKind.SCHOOL]
