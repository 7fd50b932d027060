import cmath

from hypothesis import assume, given
from hypothesis import strategies as st
from shapely import LineString, Point, Polygon

from printing.maps.patches import Patch, Patches, patches_along

places = st.integers(-20, 120)
patches = st.builds(
    lambda x, y, angle, length, breadth: Patch(complex(x, y), cmath.rect(1, angle / 10), length, breadth),
    places,
    places,
    st.integers(0, 62),
    st.integers(1, 90),
    st.integers(1, 15),
)


def shape(patch):
    corners = (
        patch.centre + patch.along * complex(x * patch.half_length, y * patch.half_breadth)
        for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))
    )
    return Polygon([(corner.real, corner.imag) for corner in corners])


@given(st.lists(patches, max_size=3), patches)
def test_patches_touch_where_their_polygons_do(placed, new):
    taken = Patches()
    for patch in placed:
        taken.add(patch)
    shrunk, grown = (
        any(shape(new).buffer(slack).intersects(shape(patch)) for patch in placed) for slack in (-1e-6, 1e-6)
    )
    assume(shrunk == grown)
    assert taken.touch(new) == grown


def test_a_line_is_covered_with_its_margin_and_no_more():
    points = [(0, 0), (30, 40), (30, 40), (80, 40)]
    first, second = map(shape, patches_along(points, 2))
    assert first.union(second).contains(LineString(points).buffer(1.99))
    assert not first.intersects(Point(0, 5))
