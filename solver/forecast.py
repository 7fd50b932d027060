"""Paces and counts learnt from the field, and the working days that the rest will take.

Both are ratios to the plan, estimated on a log scale by empirical Bayes: a person's own figure is shrunk
towards the team's, and the team's towards everyone's, by as much as it is uncertain. Ranges are
percentiles of seeded draws.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats

CONFIDENCE = 0.8
"""How often a range is meant to hold the true figure."""

# Standard deviations, as shares. The first of each pair is how far everyone may be from the plan, and
# the second how far people are from each other until the reports tell.
_PACE_SPREADS = 1.5, 0.4
_COUNT_SPREADS = 0.3, 0.1
_DAY_NOISE, _COUNT_NOISE = 0.3, 0.3
"""Of one day's work and one unit's count, until the reports tell."""
_OWN_DRIFT, _COMMON_DRIFT = 0.03, 0.02
"""The weeks to come are not quite like those that were measured."""
_PRIOR_WEIGHT = 2
"""The figures above count as so many observations."""
_ROUNDING = 1 / 12
"""The variance, in days, of a moment that is known only by its date."""
_IDLE_TIMES, _IDLE_DAYS = 3, 2
_DRAWS = 1000


class Spell(NamedTuple):
    """From one of a person's reports to the next."""

    days: float
    planned_days: float
    """What the plan allows for the work that was reported."""
    units: int = 1


class Count(NamedTuple):
    expected: float
    found: float


@dataclass(frozen=True, slots=True)
class Ratios:
    """Of what happens to what was planned, for each of several people."""

    each: Floats
    usual: float
    variances: Floats
    """Of the logarithms, apart from the doubt about `usual`, which all share."""
    shared_doubts: Floats
    """The deviation that each one takes from that doubt."""
    spread: float
    """The variance between people."""
    noise: float
    """The variance of one day or one unit."""

    def draw(self, random: np.random.Generator, own: Floats | float, common: float) -> Floats:
        """A row for each draw, with further variances of each person's and of all at once."""
        apart = random.standard_normal((_DRAWS, len(self.each))) * np.sqrt(self.variances + own)
        together = random.standard_normal((_DRAWS, 1)) * np.sqrt(self.shared_doubts**2 + common)
        return self.each * np.exp(apart + together)


def without_absences(spells: Sequence[Spell]) -> list[Spell]:
    """A spell that is far slower than the person's others holds an absence, or a late start."""
    if len(spells) < 3:
        return list(spells)
    usual = median(spell.days / spell.planned_days for spell in spells)
    return [each for each in spells if each.days <= _IDLE_DAYS + _IDLE_TIMES * usual * each.planned_days]


def learn_paces(histories: Sequence[Sequence[Spell]], teams: Sequence[str]) -> Ratios:
    """The days that each person takes for one planned day."""
    noise = _with_prior(_DAY_NOISE, [_day_variance(spells) for spells in histories if len(spells) > 3])
    logs, variances = np.zeros(len(histories)), np.full(len(histories), np.inf)
    for person, spells in enumerate(histories):
        if spells:
            days, planned, units = np.sum(spells, axis=0)
            logs[person] = math.log(days / planned)
            # A report or two may hide a late start or a missing sheet, however many days they cover.
            variances[person] = noise / days + _ROUNDING / days**2 + _DAY_NOISE**2 / units**2
    return _pooled(logs, variances, teams, _PACE_SPREADS, noise)


def _day_variance(spells: Sequence[Spell]) -> float:
    """From the two halves of a history. Single days would mostly show where the blocks happened to end."""
    half = len(spells) // 2
    (days, planned, _), (later_days, later_planned, _) = np.sum(spells[:half], 0), np.sum(spells[half:], 0)
    gap = math.log(days / planned) - math.log(later_days / later_planned)
    weight = 1 / days + 1 / later_days
    return (gap**2 - _ROUNDING * (weight**2 + 1 / later_days**2)) / weight


def learn_counts(counts: Sequence[Sequence[Count]], teams: Sequence[str]) -> Ratios:
    """The dwellings that each person finds for one that is expected."""
    told = {person: np.array(own, dtype=float).T for person, own in enumerate(counts) if own}
    ratios = {person: (found.sum() + 1) / (expected.sum() + 1) for person, (expected, found) in told.items()}
    scatters = [
        ((found / ratios[person] - expected) ** 2).sum() / ((expected**2).sum() + 1)
        for person, (expected, found) in told.items()
        if len(found) > 3
    ]
    noise = _with_prior(_COUNT_NOISE, [min(scatter, 1.0) for scatter in scatters])
    logs, variances = np.zeros(len(counts)), np.full(len(counts), np.inf)
    for person, (expected, _) in told.items():
        logs[person] = math.log(ratios[person])
        variances[person] = (noise * (expected**2).sum() + 1) / (expected.sum() + 1) ** 2
    return _pooled(logs, variances, teams, _COUNT_SPREADS, noise)


def _with_prior(deviation: float, variances: Sequence[float] | Floats) -> float:
    return float(_PRIOR_WEIGHT * deviation**2 + max(np.sum(variances), 0)) / (_PRIOR_WEIGHT + len(variances))


def _pooled(
    logs: Floats, variances: Floats, teams: Sequence[str], spreads: tuple[float, float], noise: float
) -> Ratios:
    """An infinite variance stands for a person of whom nothing is known."""
    known = np.isfinite(variances)
    team = np.unique(np.array(teams, dtype=str), return_inverse=True)[1]
    spread = spreads[1] ** 2
    # Expectation-maximisation of the spread between people. It settles in a few rounds.
    for _ in range(10):
        weights = 1 / (variances + spread)
        doubt = 1 / (weights.sum() + 1 / spreads[0] ** 2)
        usual = doubt * (weights @ logs)
        # Everyone's figure counts in a team's as one more member.
        of_team = (np.bincount(team, weights * logs) + usual / spread) / (
            np.bincount(team, weights) + 1 / spread
        )
        trust = spread * weights
        means = trust * logs + (1 - trust) * of_team[team]
        left_over = (1 - trust) * spread
        spread = _with_prior(spreads[1], ((means - usual) ** 2 + left_over)[known])
    return Ratios(np.exp(means), math.exp(usual), left_over, (1 - trust) * math.sqrt(doubt), spread, noise)


class Backlog(NamedTuple):
    """What one person has left, in planned days."""

    travel: float = 0.0
    interviews: float = 0.0
    lumpiness: float = 0.0
    """The sum of the squares of each unit's share of the dwellings: 1 if one unit has them all."""
    head_start: float = 0.0
    """The real days that have gone into the next unit since the last report."""
    silence: float = 0.0
    """The real days since then beyond those, of which no sheet tells."""


class Span(NamedTuple):
    """Working days from now."""

    likely: float
    soonest: float
    latest: float
    median: float = 0.0
    """Of the draws. The last of several people usually ends later than any one of them is likely to."""


class Forecast:
    """The working days that some people need. They are known by their places in the sequences."""

    def __init__(self, backlogs: Sequence[Backlog], paces: Ratios, counts: Ratios) -> None:
        travel, interviews, lumpiness, head_start, silence = np.reshape(backlogs, (-1, 5)).T
        random = np.random.default_rng(0)
        # The rest of a territory differs from its first part about as territories do from each other.
        found = counts.draw(random, counts.noise * lumpiness + counts.spread / 2, 0.0)
        pace = paces.draw(random, _OWN_DRIFT**2, _COMMON_DRIFT**2)
        days = pace * (travel + interviews * found)
        days += np.sqrt(paces.noise * days) * random.standard_normal(days.shape)
        # Silence is taken as no progress, though as often as not the sheets are merely late.
        days -= silence * (random.random(days.shape) < 0.5)
        # The first row is the likely case, and the others are the draws.
        likely = paces.each * (travel + interviews * counts.each)
        self._days = np.maximum(np.vstack([likely, days]) - head_start, 0)
        self._paces = np.vstack([paces.each, pace])

    def alone(self, person: int) -> Span:
        return _span(self._days[:, person])

    def together(self, people: Sequence[int], lengths: Sequence[float], spare: float = 0.0) -> Span:
        """Until the last one ends. Whoever ends first takes on the `spare` work, which is nobody's.

        That work is in planned hours, and `lengths` are the hours in each one's day.
        """
        last = self._days[:, people].max(axis=1)
        return _span(np.maximum(last, self._level(people, lengths, spare)))

    def evened(self, people: Sequence[int], lengths: Sequence[float], spare: float = 0.0) -> Span:
        """As `together`, if the work were shared so that all end at once."""
        return _span(self._level(people, lengths, spare))

    def _level(self, people: Sequence[int], lengths: Sequence[float], spare: float) -> Floats:
        rates = np.array(lengths) / self._paces[:, people]
        return ((rates * self._days[:, people]).sum(axis=1) + spare) / rates.sum(axis=1)


def _span(days: Floats) -> Span:
    likely = float(days[0])
    soonest, latest = np.quantile(days[1:], [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]).tolist()
    return Span(likely, min(soonest, likely), max(latest, likely), float(np.median(days[1:])))
