"""A walker who has only the words, the street axes and the block outlines, and does as they are told.

It imports nothing of the product. For each instruction it looks at every spot that so many metres of walking
can reach, and goes to the one that fits the words best. What is said of crossing outweighs any distance: told
to cross a street, it crosses. It never looks for the block that it is sent to, unless the words name it.

Places and directions are complex numbers, east + north·i.
"""

import cmath
import math
import re

import numpy as np
import shapely
from shapely import LineString

from tests.printing.walker_ground import STRIDE_M, degrees_apart, spot, spots_along
from tests.printing.walker_words import POINT, POINTS, TURNS, fold, read

SAME_CORNER_M = 15.0
"""Along the outline of one block. Across a street is never the same corner."""
DISOBEYED = 30.0


class LostError(Exception):
    pass


def way_of_street(street, point, roughly):
    """Its direction where it is nearest to a point, turned to agree with another, and that nearest spot."""
    line = min(street.geoms, key=spot(point).distance)
    along = line.project(spot(point))
    behind, foot, ahead = spots_along(line, [max(along - 8, 0), along, along + 8])
    way = (ahead - behind) / abs(ahead - behind)
    return way if (way * roughly.conjugate()).real >= 0 else -way, foot


class Walker:
    def __init__(self, ground, start, facing=None):
        self.ground, self.at, self.facing, self.may_enter = ground, start, facing, set()

    def follow(self, text):
        if inside := re.search(
            r"(?:through|inside|atraviesa|dentro de) [a-z ]*?(?:blocks?|manzanas?) (.+?)\.( |$)", fold(text)
        ):
            self.may_enter |= set(re.split(", | and | y | e ", inside[1]))
        elif order := read(text):
            self.check_turn(order.turn, order.way, text)
            self.at, self.facing = self._best_end(order, text)

    def check_turn(self, turn, way, text):
        if turn and self.facing is not None:
            expected = self.facing * cmath.rect(1, -math.radians(turn[0]))
            # Half a compass point, and as much again as a street may bend in the last few metres.
            if degrees_apart(expected, way) > turn[1] + 22.5 + 45:
                raise LostError(f"the turn and the compass disagree: {text}")

    def _best_end(self, order, text):
        ground, here, metres = self.ground, self.at, order.metres
        most = 1.3 * metres + (35 if order.changes or order.over else 15)
        street = next(iter(ground.streets_in(order.along, here, most).values()), None)
        walked, before = ground.walks_from(here, most, self.may_enter, street)
        nodes = np.array(list(walked), dtype=int)
        lengths = np.array(list(walked.values()))
        if not order.bends:
            # Over open ground there may be no spots to step on.
            ahead = ground.tree.query(spot(here + order.way * metres), "dwithin", 0.5 * metres + 5)
            solids = ground.in_the_way(np.column_stack((np.full(len(ahead), here), ground.at[ahead])))
            ahead = ahead[[self.may_enter.issuperset(own) for own in solids]]
            before |= dict.fromkeys(ahead.tolist(), -1)
            nodes, first = np.unique(np.concatenate((ahead, nodes)), return_index=True)
            lengths = np.concatenate((np.abs(ground.at[ahead] - here), lengths))[first]
        # What can be told at a glance comes first, and only the likelier spots get a closer look.
        if order.changes and not order.bends:
            lengths = np.where(
                lengths < 4 * STRIDE_M,
                np.abs(((ground.at[nodes] - here) / self.course(street, here, order.way)).real),
                lengths,
            )
        misfit = (
            np.minimum(
                np.abs(lengths - metres) / (2.5 + 0.07 * metres), 6 + np.abs(lengths - metres) / metres
            )
            ** 1.5
        )
        if not order.bends:
            slack = 22.5 + (np.degrees(np.arctan2(25, metres)) if order.changes else 0)
            misfit += np.maximum(degrees_apart(ground.at[nodes] - here, order.way) - slack, 0) / 4
        misfit += np.where(np.abs(lengths - metres) > 40 + metres / 2, math.inf, 0)
        misfit += (4.0 if order.up_to or order.corner else 2.0) * ~ground.is_corner[nodes] + 1.5 * (
            ground.block[nodes] < 0
        )
        closer = _CloserLook(self, order, street, most)
        best = (math.inf, here, None)
        if not (order.over or order.up_to or order.corner or order.bends or order.hands or street):
            best = (5.0, here + order.way * metres, order.way)
        for index in np.argsort(misfit, kind="stable")[:400]:
            if misfit[index] >= best[0]:
                break
            path, node = [], nodes[index]
            while node >= 0:
                path.append(ground.at[node])
                node = before[node]
            path = [here, *reversed(path)]
            if abs(path[-1] - here) > 0.5:
                score, facing = closer.judge(nodes[index], path)
                best = min(best, (misfit[index] + score, path[-1], facing), key=lambda each: each[0])
        if best[0] == math.inf:
            raise LostError(f"there is no such way: {text}")
        return best[1], None if order.changes else best[2]

    @staticmethod
    def course(street, point, roughly):
        way = roughly if street is None else way_of_street(street, point, roughly)[0]
        return way if degrees_apart(way, roughly) < 50 else roughly

    def hand_at(self, point, way):
        """Whether the block at one's elbow is on the right. None if there is none, or one on each hand."""
        hands = set()
        for ring in self.ground.rings[list(self.ground.blocks_at(point))]:
            behind, ahead = spots_along(ring, (ring.project(spot(point)) + np.array([-8, 8])) % ring.length)
            if abs((angle := degrees_apart(ahead - behind, way)) - 90) > 15:
                hands.add(angle < 90)
        return hands.pop() if len(hands) == 1 else None

    def stands_at(self, ring, start):
        """Whether this is the corner at which a ring starts, or a few steps from it on that very block."""
        if ring.distance(spot(self.at)) > 1.5:
            return False
        apart = abs(ring.project(spot(self.at)) - ring.project(spot(start)))
        return min(apart, ring.length - apart) <= SAME_CORNER_M


class _CloserLook:
    """How badly one way fits what an instruction says of streets, pavements and blocks."""

    def __init__(self, walker, order, street, reach):
        self.walker, self.order, self.street = walker, order, street
        self.ground = ground = walker.ground
        self.over = ground.streets_in(order.over or "", walker.at, reach + 30)
        self.goal = next(iter(ground.streets_in(order.up_to, walker.at, reach + 30).values()), None)
        self.met = ground.streets_in(order.on_the_way, walker.at, reach + 30)
        self.left = ground.blocks_at(walker.at)
        self.pavement = order.pavement
        if order.pavement is None and street is not None:
            self.pavement = walker.hand_at(walker.at, walker.course(street, walker.at, order.way))

    def judge(self, node, path):
        order, end = self.order, path[-1]
        line = LineString([(point.real, point.imag) for point in path])
        first, last = spots_along(line, [15, max(line.length - 15, 0)])
        facing = (end - last) / abs(end - last) if end != last else order.way
        if order.over:
            return self._crossing(node, line), facing
        # A step round the corner at the end does not change the way that the street runs.
        way = self.walker.course(
            self.street, end, (lead := end - spots_along(line, [max(line.length - 40, 0)])[0]) / abs(lead)
        )
        score = max(degrees_apart(first - path[0], order.way) - 35, 0) / 5 if order.bends else 0.0
        if self.street is not None:
            score += max(self.street.distance(spot(end)) - 12, 0) / 6
        hand = self.walker.hand_at(end, way) if self.pavement is not None else None
        if self.pavement is not None and hand != self.pavement:
            score += DISOBEYED / (10 if hand is None else 2)
        score += sum(min(max(line.distance(street) - 5, 0) / 4, 6) for street in self.met.values())
        return score + self._goal(node, end, way) + self._blocks_passed(line), facing

    def _crossing(self, node, line):
        ground = self.ground
        cut = {ground.axes[index][0] for index in ground.axis_tree.query(line, "intersects")}
        told = set(self.over)
        if re.search("other pavement|otra banqueta", self.order.over):
            told &= cut
        score = DISOBEYED * len(told - cut) + DISOBEYED / 4 * len(cut - told - {""})
        if re.search("no name|sin nombre", self.order.over) and "" not in cut:
            score += DISOBEYED / 2
        return score + DISOBEYED * (ground.block[node] < 0 or ground.block[node] in self.left)

    def _goal(self, node, end, way):
        ground, order = self.ground, self.order
        score = 0.0 if self.goal is None else min(max(self.goal.distance(spot(end)) - 10, 0) / 5, 10)
        if order.corner:
            point, number = order.corner
            if ground.block[node] < 0 or ground.numbers[ground.block[node]] != number:
                return DISOBEYED
            west, south, east, north = ground.rings[ground.block[node]].bounds
            place = complex(
                (end.real - west) / (east - west) - 0.5, (end.imag - south) / (north - south) - 0.5
            )
            return score + (max(degrees_apart(place, point) - 25, 0) / 5 if point else 0)
        if order.beyond is None:
            return score
        # The blocks show on which side of the street one is. Where they do not, its axis does.
        right = -1j * way
        across = right if self.goal is None else way_of_street(self.goal, end, right)[0]
        if (
            ground.block[node] >= 0
            and abs((angle := degrees_apart(ground.clockwise[node], across)) - 90) > 15
        ):
            is_beyond = angle > 90
        elif self.goal is not None:
            is_beyond = ((end - way_of_street(self.goal, end, right)[1]) / across).imag > 0
        else:
            return score + DISOBEYED / 2
        return score + DISOBEYED * (is_beyond != order.beyond)

    def _blocks_passed(self, line):
        ground, score = self.ground, 0.0
        near = ground.ring_tree.query(line, "dwithin", 22) if self.order.hands else []
        for numbers, on_the_right in self.order.hands:
            rings = ground.rings[[index for index in near if ground.numbers[index] in numbers]]
            score += 6 * max(len(numbers) - len(rings), 0)
            for ring in rings:
                # A clockwise ring runs the walker's way when the block is on their right.
                marks = shapely.line_interpolate_point(line, np.linspace(0, 1, 25), normalized=True)
                marks = marks[shapely.dwithin(ring, marks, 22)]
                steps = np.diff(shapely.line_locate_point(ring, marks))
                gone = ((steps + ring.length / 2) % ring.length - ring.length / 2).sum()
                score += 6 * (gone * (1 if on_the_right else -1) < 1)
                score += (25 - len(marks)) / 2 if self.order.bends else 0
        return score


def walk_to(ground, start, facing, words, lap):
    """Follows the words of one stop, the last of which start its lap. Raises if they lead anywhere else."""
    walker = Walker(ground, start, facing)
    *way, opening = words
    for text in way:
        walker.follow(text)
    (corner,) = spots_along(lap, [0])
    if not walker.stands_at(lap, corner):
        raise LostError(f"{abs(walker.at - corner):.0f} m from the start")
    opening = fold(opening)
    heading = POINTS[re.search(rf"(?:, al|salga al|head|heading) {POINT}", opening)[1]]
    walker.check_turn(
        next((turn for words, turn in TURNS.items() if re.search(words, opening)), None), heading, opening
    )
    if degrees_apart(spots_along(lap, np.arange(1, 31)) - corner, heading).min() > 25:
        raise LostError(f"the block is not on the right: {opening}")
