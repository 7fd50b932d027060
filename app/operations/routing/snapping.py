"""Makes a stroke of the mouse meet what it was meant to meet."""

import math
from typing import Any

import numpy as np
import shapely
from shapely import LineString, Point, union_all

from solver.arrays import XY
from solver.town import Layer, Town

OVERLAP_M = 1.0


def snapped(layer: Layer[Any], point: XY, reach_m: float) -> XY:
    """The nearest vertex within reach, or else the nearest spot of a line or an outline, or the point."""
    spot = Point(point)
    shapes = [feature.shape for feature in layer.near(spot, reach_m)]
    lines = np.array([shape.boundary if shape.area else shape for shape in shapes], dtype=object)
    feet = shapely.get_point(shapely.shortest_line(lines, spot), 0)
    for candidates in (shapely.get_coordinates(lines), shapely.get_coordinates(feet)):
        gaps = np.hypot(*(candidates - point).T)
        if len(gaps) and gaps.min() <= reach_m:
            x, y = candidates[gaps.argmin()].tolist()
            return x, y
    return point


def reaching_blocks(town: Town, points: list[XY], reach_m: float) -> LineString:
    """An end that stops short of a block is carried on into it, or routes would slip through the gap."""
    points = [point for point, before in zip(points, [None, *points], strict=False) if point != before]
    if len(points) < 2:
        return LineString()
    first = _carried_on(town, points[1], points[0], reach_m)
    last = _carried_on(town, points[-2], points[-1], reach_m)
    return LineString([first, *points[1:-1], last])


def _carried_on(town: Town, before: XY, end: XY, reach_m: float) -> XY:
    def ahead(metres: float) -> XY:
        share = metres / math.dist(before, end)
        return end[0] + (end[0] - before[0]) * share, end[1] + (end[1] - before[1]) * share

    ray = LineString([end, ahead(reach_m)])
    met = ray.intersection(union_all([block.shape for block in town.blocks.near(ray)]))
    gap = 0.0 if met.is_empty else met.distance(Point(end))
    return ahead(gap + OVERLAP_M) if gap else end
