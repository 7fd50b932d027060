"""Sends the literal walker along the product's routes."""

import shapely

from app.languages import load_language
from printing.directions.stops import give_directions
from printing.directions.wording import Narrator
from tests.printing.walker import LostError, walk_to
from tests.printing.walker_ground import Ground, spots_along

MAP_REACH_M = 120


def ground_round(town, route):
    """The part of the map that a route's sheets would show."""
    seen = shapely.multilinestrings([step.line for step in route.steps]).buffer(MAP_REACH_M, quad_segs=2)
    outlines = [
        (block.number, part) for block in town.blocks.near(seen) for part in shapely.get_parts(block.shape)
    ]
    axes = [
        (street.name, part)
        for street in town.streets.near(seen)
        for part in shapely.get_parts(shapely.line_merge(street.shape.intersection(seen)))
        if part.length > 1
    ]
    return Ground(outlines, axes)


def words_by_stop(town, route, language):
    narrator = Narrator(load_language(language))
    return [
        [told.text for told in (*narrator.approach(stop), narrator.lap(stop))]
        for stop in give_directions(town, route).stops
    ]


def lost_stops(town, route, words):
    """What went wrong at each stop that the walker missed. They set out anew from each true start."""
    ground, lost = ground_round(town, route), {}
    start, facing = complex(*route.steps[0].start), None
    for visit, own in zip(route.visits, words, strict=True):
        try:
            walk_to(ground, start, facing, own, visit.line)
        except LostError as error:
            lost[visit.block] = f"{error}: {' '.join(own)}"
        behind, start = spots_along(visit.line, [-min(15, visit.line.length / 8), visit.line.length])
        facing = start - behind
    return lost
