"""Paces and counts learnt from the field, and the working days that the rest will take.

Both are ratios to the plan, estimated on a log scale by empirical Bayes: a person's own figure is shrunk
towards the team's, and the team's towards everyone's, by as much as it is uncertain. The likely
figure leaves the plan by a bounded step for each sheet. Ranges are percentiles of seeded draws.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats

CONFIDENCE = 0.8
"""How often a range is meant to hold the true figure."""
WEEK_DAYS = 6
FEW_SHEETS = 10
"""With fewer, the likely pace is still held near the plan's."""

# Standard deviations, as shares. The first of each pair is how far everyone may be from the plan, and
# the second how far people are from each other until the reports tell.
_PACE_SPREADS = 0.8, 0.4
_COUNT_SPREADS = 0.3, 0.1
_DAY_NOISE, _COUNT_NOISE = 0.3, 0.3
"""Of one day's work and one unit's count, until the reports tell."""
_OWN_DRIFT, _COMMON_DRIFT = 0.03, 0.02
"""The weeks to come are not quite like those that were measured."""
_PRIOR_WEIGHT = 2
"""The figures above count as so many observations."""
_ROUNDING = 1 / 12
"""The variance, in days, of a moment that is known only by its date."""
_COMMON_STEP, _OWN_STEP = 0.045, 0.04
"""How far one sheet can move everyone's likely ratio, and how much further its own pollster's."""
_FULL_PULL = 0.3
"""A sheet pulls with less than its whole step on a ratio that is nearer than this to its pollster's."""
_TELLING_DAYS = 0.15
"""A sheet of less planned work than this tells less than a whole one."""
_WEEKLY_GROWTH = 15
"""How many times those steps grow in each week after the first."""
_FARTHEST_COUNT, _MOST_FROM_ONE_COUNT = 1.5, 0.06
"""A count may be a slip. Past so many times the usual, either way, it has this share of its pollster's."""
_THIN_DAYS = 0.3
"""Less planned work than this says next to nothing of a pace: other sheets of those days may be missing."""
_IDLE_TIMES, _IDLE_DAYS = 3, 2
_LONGEST_DELAY_DAYS = 10
"""No sheet is later than this, so the rest of a longer silence was not worked."""
_IDLE_CHANCE = 0.25
"""That a silence is not only of late sheets."""
_DRAWS = 1000
_FARTHEST_DRAW = 1.7
"""In deviations. Paces have limits, or the slowest of sixty people would always be drawn absurdly slow."""
_A_MOMENT = 0.01
"""In days. What is not reported is not finished, however long it has taken."""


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
    unbounded: Floats | None = None
    """What the draws centre on: `each`, wholly shrunk and with no bound on what a sheet can move."""

    def draw(self, random: np.random.Generator, own: Floats | float, common: float) -> Floats:
        """A row for each draw, with further variances of each person's and of all at once."""
        apart = random.standard_normal((_DRAWS, len(self.each))).clip(
            -_FARTHEST_DRAW, _FARTHEST_DRAW
        ) * np.sqrt(self.variances + own)
        together = random.standard_normal((_DRAWS, 1)) * np.sqrt(self.shared_doubts**2 + common)
        return (self.each if self.unbounded is None else self.unbounded) * np.exp(apart + together)


def without_absences(spells: Sequence[Spell]) -> list[Spell]:
    """A spell that is far slower than the person's others holds an absence, or a late start."""
    if len(spells) < 3:
        return list(spells)
    usual = median(spell.days / spell.planned_days for spell in spells)
    return [each for each in spells if each.days <= _IDLE_DAYS + _IDLE_TIMES * usual * each.planned_days]


def learn_paces(
    histories: Sequence[Sequence[Spell]], teams: Sequence[str], crowding: Floats | None = None
) -> Ratios:
    """The days that each person takes for one planned day.

    `crowding` is how many times the planned work each one's counts make, and lastly everyone's.
    """
    noise = _with_prior(_DAY_NOISE, [_day_variance(spells) for spells in histories if len(spells) > 3])
    logs, variances = np.zeros(len(histories)), np.full(len(histories), np.inf)
    for person, spells in enumerate(histories):
        if spells:
            days, planned, units = np.sum(spells, axis=0)
            logs[person] = math.log(days / planned)
            # A report or two may hide a late start or a missing sheet, however many days they cover.
            thinness = _DAY_NOISE**2 / units**2 + (_THIN_DAYS / planned) ** 3
            variances[person] = noise / days + _ROUNDING / days**2 + thinness
    ratios = _pooled(logs, variances, teams, _PACE_SPREADS, noise)
    sheets = np.array([sheets_worth(spells) for spells in histories], dtype=float)
    if not sheets.any():
        return ratios
    # After the first week, and once there are some sheets, each may move the pace further.
    weeks = (max(sum(spell.days for spell in spells) for spells in histories) - 1) / WEEK_DAYS
    sheets *= 1 + _WEEKLY_GROWTH * max(weeks - 1, 0) * min(sheets.sum() / FEW_SHEETS, 1) ** 2
    crowding = np.ones(len(histories) + 1) if crowding is None else crowding
    # The bound is on the time that the work takes, as a larger count makes for a quicker pace.
    level, deviations = _bounded(logs + np.log(crowding[:-1]), sheets, teams)
    likely = _pooled(deviations, variances, teams, _PACE_SPREADS, noise)
    each, usual = level * likely.each / crowding[:-1], level * likely.usual / crowding[-1]
    return replace(ratios, each=each, usual=float(usual))


def sheets_worth(spells: Sequence[Spell]) -> float:
    """Count the sheets of some spells, where one of very little work is a small part of one."""
    return sum(min(spell.units, (spell.planned_days / _TELLING_DAYS) ** 2) for spell in spells)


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
    usual = median([(each.found + 1) / (each.expected + 1) for own in counts for each in own] + [1.0, 1.0])
    for expected, found in told.values():
        most = _FARTHEST_COUNT * (expected + 1) + _MOST_FROM_ONE_COUNT * expected.sum()
        least = expected / _FARTHEST_COUNT - 1 - _MOST_FROM_ONE_COUNT * expected.sum()
        np.clip(found, min(usual, 1) * least, max(usual, 1) * most, out=found)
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


def _bounded(logs: Floats, sheets: Floats, teams: Sequence[str]) -> tuple[float, Floats]:
    """Give everyone's ratio, and the logarithm of each one's beside it, as far as the sheets can take them.

    Each sheet pulls everyone's one step from the plan's, towards its own pollster's and never past it.
    """
    grid = np.linspace(min(logs.min(), 0), max(logs.max(), 0), 200)
    leads = np.tanh((logs - grid[:, None]) / _FULL_PULL) @ sheets
    pulls = _COMMON_STEP * leads * (1 + np.abs(leads) / (4 * FEW_SHEETS))
    level, middle = np.interp(0, grid - pulls, grid), np.interp(0, -leads, grid)
    reach = _OWN_STEP * sheets * (1 + sheets / 6)
    own = sheets * np.clip(logs - middle, -reach, reach)
    # Anyone may be as far from the middle as their teammates are.
    team = np.unique(np.array(teams, dtype=str), return_inverse=True)[1]
    mates = (np.bincount(team, own)[team] - own) / (np.bincount(team, sheets)[team] - sheets + 1)
    deviations = np.clip(logs - middle, np.minimum(mates, 0) - reach, np.maximum(mates, 0) + reach)
    return math.exp(level), deviations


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
    # Shrunk by the whole trust, people would lie closer than they do, and the last one would end too soon.
    apart = of_team[team] + np.sqrt(trust) * (logs - of_team[team])
    return Ratios(
        np.exp(apart),
        math.exp(usual),
        left_over,
        (1 - trust) * math.sqrt(doubt),
        spread,
        noise,
        np.exp(means),
    )


class Backlog(NamedTuple):
    """What one person has left, in planned days."""

    travel: float = 0.0
    interviews: float = 0.0
    lumpiness: float = 0.0
    """The sum of the squares of each unit's share of the dwellings: 1 if one unit has them all."""
    head_start: float = 0.0
    """The real days that are taken to have gone into it already, though no sheet has come back."""
    silence: float = 0.0
    """Those of them that may have been idle, as a sheet would be due by now."""

    @property
    def days_worked(self) -> float:
        """The likely part of the `head_start`."""
        return self.head_start - max(self.silence - _LONGEST_DELAY_DAYS, 0)


class Span(NamedTuple):
    """Working days from now."""

    likely: float
    soonest: float
    latest: float
    median: float = 0.0
    """Of the draws."""


class Forecast:
    """The working days that some people need. They are known by their places in the sequences."""

    def __init__(
        self, backlogs: Sequence[Backlog], paces: Ratios, counts: Ratios, away: Sequence[Sequence[int]] = ()
    ) -> None:
        """`away` has the working days on which each will be absent, in order. The next one is 0."""
        travel, interviews, lumpiness, head_start, silence = np.reshape(backlogs, (-1, 5)).T
        random = np.random.default_rng(0)
        # The rest of a territory differs from its first part about as territories do from each other.
        found = counts.draw(random, counts.noise * lumpiness + counts.spread / 2, 0.0)
        pace = paces.draw(random, _OWN_DRIFT**2, _COMMON_DRIFT**2)
        days = pace * (travel + interviews * found)
        days += np.sqrt(paces.noise * days) * random.standard_normal(days.shape)
        # Late sheets are normal, so silence leaves the likely case alone and only widens the range.
        idle = (random.random((_DRAWS, 1)) < _IDLE_CHANCE) * np.minimum(2 * random.random(days.shape), 1)
        days += idle * silence - head_start
        self._work_days = paces.each * (travel + interviews * counts.each)
        likely = self._work_days - [each.days_worked for each in backlogs]
        # The first row is the likely case, and the others are the draws.
        self._days = np.maximum(np.vstack([likely, days]), _A_MOMENT * (self._work_days > 0))
        for person, absent in enumerate(away):
            worked_before = np.array(absent) - np.arange(len(absent))
            self._days[:, person] += np.searchsorted(worked_before, self._days[:, person] - 1e-6)
        self._paces = np.vstack([paces.each, pace])

    def work_days(self, person: int) -> float:
        """Give the likely days that a person's whole backlog takes, with no head start and no absence."""
        return float(self._work_days[person])

    def alone(self, person: int) -> Span:
        return _span(self._days[:, person])

    def together(self, people: Sequence[int], lengths: Sequence[float], spare: float = 0.0) -> Span:
        """Until the last one ends. Whoever ends first takes on the `spare` work, which is nobody's.

        That work is in planned hours, and `lengths` are the hours in each one's day.
        """
        return self.with_spare(people, people, lengths, spare)

    def with_spare(
        self, people: Sequence[int], helpers: Sequence[int], lengths: Sequence[float], spare: float
    ) -> Span:
        """Until some people have ended, and the first of the `helpers` to end have done the `spare` work."""
        last = self._days[:, people].max(axis=1, initial=0)
        if not spare:
            return _span(last)
        order = self._days[:, helpers].argsort(axis=1)
        free_from = np.take_along_axis(self._days[:, helpers], order, axis=1)
        rates = np.take_along_axis(np.array(lengths) / self._paces[:, helpers], order, axis=1)
        levels = ((rates * free_from).cumsum(axis=1) + spare) / rates.cumsum(axis=1)
        return _span(np.maximum(last, levels.min(axis=1)))

    def evened(self, people: Sequence[int], lengths: Sequence[float], spare: float = 0.0) -> Span:
        """As `together`, if the work were shared so that all end at once."""
        return _span(self._level(people, lengths, spare))

    def _level(self, people: Sequence[int], lengths: Sequence[float], spare: float) -> Floats:
        rates = np.array(lengths) / self._paces[:, people]
        return ((rates * self._days[:, people]).sum(axis=1) + spare) / rates.sum(axis=1)


def _span(days: Floats) -> Span:
    likely = float(days[0])
    shares = [(1 - CONFIDENCE) / 2, 0.5, (1 + CONFIDENCE) / 2]
    soonest, middle, latest = np.quantile(days[1:], shares).tolist()
    # The likely day may lie early among the draws, and luck can still bring the end before it.
    soonest = min(soonest, max(likely - (middle - soonest), 0))
    return Span(likely, soonest, max(latest, likely), middle)
