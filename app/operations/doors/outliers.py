"""The pollsters whose refusals or vacant dwellings stand out from their neighbours' by more than chance.

Doors of one block resemble each other, so a block tells less than as many separate doors would. Each count is
discounted by the likeness that the sheets themselves show, and two shares are then compared by their
likelihood ratio.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import shapely

from solver.arrays import Floats, Ints, Shapes
from solver.memo import by_identity
from solver.messages import Message, msg
from storage.project.records import Project, Status
from storage.project.results import DWELLINGS, OCCUPIED, added_up, doors_among

FALSE_ALARMS = 0.05
"""The chance of flagging anyone at all in a report where everyone works alike."""
NEIGHBOURHOOD_M = 400.0
_FEWEST_UNITS = 5
_LEAST_GAP, _LEAST_RATIO = 0.05, 1.5
"""With thousands of doors, a smaller difference is sure and yet not worth a look."""
_BASES = {"refused": OCCUPIED, "vacant": DWELLINGS}


class Outlier(NamedTuple):
    pollster: int
    result: str
    own: tuple[int, int]
    """The doors with that result, and those that they are a share of."""
    around: tuple[int, int]

    @property
    def detail(self) -> Message:
        (count, doors), (theirs, all_theirs) = self.own, self.around
        return msg(
            "{share:.0%} ({count:,} of {doors:,}), against {around:.0%} in the blocks that others did nearby",
            share=count / doors,
            count=count,
            doors=doors,
            around=theirs / all_theirs,
        )


class Tallies(NamedTuple):
    """One result, with an entry for each pollster's work in each unit."""

    pollsters: Ints
    places: Shapes
    counts: Floats
    doors: Floats


@by_identity(1)
def outliers_of(project: Project) -> list[Outlier]:
    """Compare first visits alone: a revisit goes to the doors that are hardest to open."""
    efforts = defaultdict(list)
    for key in (key for key, work in project.work.items() if work.status is not Status.PENDING):
        for each in (each for state in project.ledger.states_of(key) for each in state.efforts):
            if each.results and each.pollster is not None and each.revisited is None:
                efforts[each.pollster, key].append(each.results)
    told = {where: results for where, own in efforts.items() if "interviewed" in (results := added_up(own))}
    outliers: list[Outlier] = []
    for name, base in _BASES.items():
        rows = {where: results for where, results in told.items() if doors_among(results, base)}
        tallies = Tallies(
            np.array([pollster for pollster, _ in rows], int),
            shapely.centroid(np.array([project.town.units[key].shape for _, key in rows], object)),
            np.array([results.get(name, 0) for results in rows.values()], float),
            np.array([doors_among(results, base) for results in rows.values()], float),
        )
        outliers += standing_out(name, tallies, FALSE_ALARMS / len(_BASES))
    return outliers


def standing_out(result: str, tallies: Tallies, chance: float) -> Iterator[Outlier]:
    """Find the pollsters one by one, the most extreme first, so that none is flagged for an odd neighbour."""
    own = {each: np.flatnonzero(tallies.pollsters == each) for each in np.unique(tallies.pollsters).tolist()}
    if len(own) < 2:
        return
    likeness, tree = _likeness(tallies, list(own.values())), shapely.STRtree(tallies.places)
    near = {
        each: np.setdiff1d(
            tree.query(shapely.multipoints(tallies.places[rows]), "dwithin", NEIGHBOURHOOD_M), rows
        )
        for each, rows in own.items()
    }
    bar = NormalDist().inv_cdf(1 - chance / len(own) / 2)
    while scores := {each: _score(tallies, own[each], rows, likeness) for each, rows in near.items()}:
        # Two who have only each other to be compared with score alike, and the higher share is the news.
        worst = max(scores, key=lambda each: (round(abs(scores[each]), 6), scores[each]))
        if abs(scores[worst]) < bar:
            return
        yield Outlier(worst, result, _sums(tallies, own[worst]), _sums(tallies, near.pop(worst)))
        near = {each: np.setdiff1d(rows, own[worst]) for each, rows in near.items()}


def _sums(tallies: Tallies, rows: Ints) -> tuple[int, int]:
    return int(tallies.counts[rows].sum()), int(tallies.doors[rows].sum())


def _likeness(tallies: Tallies, groups: Sequence[Ints]) -> float:
    """Estimate the correlation between doors of one unit, from how units scatter within each group."""
    excess = room = 0.0
    for rows in groups:
        counts, doors = tallies.counts[rows], tallies.doors[rows]
        share, weights = counts.sum() / doors.sum(), 1 - doors / doors.sum()
        spread = share * (1 - share)
        excess += ((counts - share * doors) ** 2 / doors).sum() - spread * weights.sum()
        room += spread * ((doors - 1) * weights).sum()
    return min(max(excess / room, 0.0), 1.0) if room else 0.0


def _score(tallies: Tallies, own: Ints, others: Ints, likeness: float) -> float:
    """Give the standard deviations between two shares, or 0 if the gap is too small or too thinly shown."""
    if min(len(own), len(others)) < _FEWEST_UNITS:
        return 0.0
    low, high = sorted(count / doors for count, doors in (_sums(tallies, own), _sums(tallies, others)))
    if high - low < _LEAST_GAP or high < _LEAST_RATIO * low:
        return 0.0
    likeness = max(likeness, _likeness(tallies, [own, others]))
    table = np.zeros((2, 2))
    for side, rows in zip(table, (own, others), strict=True):
        counts, doors = tallies.counts[rows], tallies.doors[rows]
        side[:] = np.array([counts, doors - counts]) @ (1 / (1 + (doors - 1) * likeness))
    expected, seen = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum(), table > 0
    deviance = 2 * (table[seen] * np.log(table[seen] / expected[seen])).sum()
    return math.copysign(math.sqrt(max(deviance, 0)), table[0, 0] - expected[0, 0])
