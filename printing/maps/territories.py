"""The ground that each territory takes on the coordinator's map."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from printing.maps.backdrop import HALF_STREET_M, backdrop_of, outline_of
from solver.arrays import Shapes
from solver.town import Town
from solver.units import UnitKind


def territory_shapes(town: Town, territories: Sequence[Sequence[str]]) -> Shapes:
    """Blocks and stretches with the streets between them, and the land that is nearest to each point."""
    units = [[town.units[key] for key in keys] for keys in territories]
    points = {unit.shape for own in units for unit in own if unit.kind is UnitKind.POINT}
    only_points = all(unit.kind is UnitKind.POINT for own in units for unit in own)
    lands = _lands(sorted(points, key=lambda point: point.bounds), wide=only_points)
    shapes = np.empty(len(units), dtype=object)
    for index, own in enumerate(units):
        blocks = [unit.shape for unit in own if unit.kind is UnitKind.BLOCK]
        blocks += [backdrop_of(town).ground_of(unit) for unit in own if unit.kind is UnitKind.STRETCH]
        parts = [lands[unit.shape] for unit in own if unit.kind is UnitKind.POINT]
        shapes[index] = shapely.union_all([*parts, *([outline_of(blocks)] if blocks else [])])
    return shapes


def _lands(points: Sequence[BaseGeometry], *, wide: bool) -> dict[BaseGeometry, BaseGeometry]:
    """Voronoi cells, cut to discs. Wide discs are those that make most points touch a neighbour's."""
    if len(points) < 2:
        return {point: point.buffer(HALF_STREET_M) for point in points}
    gaps = shapely.STRtree(points).query_nearest(points, exclusive=True, return_distance=True)[1]
    reach = max(2 * float(np.percentile(gaps, 90)) * wide, HALF_STREET_M)
    discs = shapely.buffer(points, reach, quad_segs=4)
    cells = shapely.voronoi_polygons(
        shapely.multipoints(points), extend_to=shapely.geometrycollections(discs), ordered=True
    )
    # A little overlap leaves no slits between the cells of one territory.
    lands = shapely.buffer(
        shapely.intersection(shapely.make_valid(shapely.get_parts(cells)), discs), 0.5, join_style="bevel"
    )
    return dict(zip(points, lands, strict=True))
