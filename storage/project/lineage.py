"""How units stand whose ground has had other keys.

Such a unit is made of parts, and a report on any key speaks of the parts that ever bore it. An edit only
records the parts. What is done is worked out here, so a sheet counts the same before the edit and after it.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from storage.project.reports import Report, Reports, Status

LEAST_DWELLINGS = 1e-6
"""Ground with no dwellings still takes its share of a count."""


@dataclass(frozen=True, slots=True)
class Part:
    """Ground that has always been in one unit at a time."""

    keys: tuple[str, ...]
    """All that it has borne, oldest first, with its unit's."""
    dwellings: float
    """Expected when it was cut. Only the proportions between parts count."""
    outline: BaseGeometry | None = None
    """The sides that its dwellings face. None for all of its unit's, or if they are not known."""
    walked: tuple[str, ...] = ()
    """The `sides_told` of the reports by which it is finished."""
    unwalked: tuple[str, ...] = ()
    """And of those by which it is left."""


@dataclass(frozen=True, slots=True)
class Effort:
    """What one report added."""

    pollster: int | None
    day: date
    expected: float
    """The expected dwellings that it dealt with."""
    found: int | None


@dataclass(eq=False, slots=True)
class PartState:
    part: Part
    expected: float
    left: float
    status: Status = Status.PENDING
    report: Report | None = None
    """The last that changed it."""
    counted: bool = False
    """Whether that report gave a count."""
    efforts: list[Effort] = field(default_factory=list)

    @property
    def found(self) -> int | None:
        counts = [each.found for each in self.efforts if each.found is not None]
        return sum(counts) if counts else None


class Inheritance:
    """The state of every part, and of every key that any has borne."""

    def __init__(
        self, parts: Mapping[str, Sequence[Part]], reports: Reports, dwellings: Mapping[str, float]
    ) -> None:
        self.parts = parts
        self._states: dict[str, list[PartState]] = defaultdict(list)
        self._heard: dict[PartState, list[tuple[int, Report]]] = defaultdict(list)
        ages = TopologicalSorter[str]()
        for unit, own in sorted(parts.items()):
            whole = sum(part.dwellings for part in own)
            scale = max(dwellings.get(unit, whole), LEAST_DWELLINGS) / whole
            for part in own:
                state = PartState(part, part.dwellings * scale, part.dwellings * scale)
                for key in part.keys:
                    self._states[key].append(state)
                    ages.add(key)
                for older, newer in pairwise(part.keys):
                    ages.add(newer, older)
        told = [report for key in ages.static_order() if (report := reports.prevailing(key))]
        # Within a day the newer key has the last word. A joined block is both older and newer.
        told.sort(key=lambda each: (each.day, each.unit in parts and each.status is not Status.PARTIAL))
        for turn, report in enumerate(told):
            _enter(report, self._states[report.unit])
            for state in self._states[report.unit]:
                self._heard[state].append((turn, report))

    def states_of(self, key: str) -> Sequence[PartState]:
        """Empty for a key whose ground has had no other."""
        return self._states.get(key, ())

    def report_on(self, key: str) -> Report | None:
        """What all the reports on its ground amount to. It is done only if every part is."""
        states = self.states_of(key)
        turns = dict(each for state in states for each in self._heard.get(state, ()))
        heard = [turns[turn] for turn in sorted(turns, reverse=True)]
        last = next((each for each in heard if any(state.report is each for state in states)), None)
        if last is None:
            return None
        counts = [state.found for state in states if state.found is not None]
        note = next((report.note for report in heard if report.note is not None), None)
        report = replace(last, unit=key, found=sum(counts) if counts else None, note=note)
        if last.unit == key and all(state.report is last for state in states):
            return report
        left = round(sum(state.left for state in states))
        if last.unit == key and last.is_begun:
            return replace(report, left=left)
        statuses = {state.status for state in states}
        if statuses == {Status.PENDING, Status.REVISIT}:
            statuses = {Status.REVISIT}
        status = statuses.pop() if len(statuses) == 1 else Status.PARTIAL
        begun = status is Status.PARTIAL or (
            status is Status.REVISIT and any(state.report and state.report.is_begun for state in states)
        )
        return replace(report, status=status, left=left if begun else None, sides_left=(), share_left=None)


def sides_told(report: Report) -> str:
    """Tells a report that names the sides left from any other on the same ground."""
    return f"{report.day} {report.sides_left}"


def apportion(total: int, weights: Iterable[float]) -> list[int]:
    """Whole numbers that add up to the total, by largest remainder."""
    weights = list(weights)
    whole = sum(weights)
    exact = [total * weight / whole if whole else total / len(weights) for weight in weights]
    counts = [math.floor(value) for value in exact]
    for index in sorted(range(len(exact)), key=lambda i: counts[i] - exact[i])[: total - sum(counts)]:
        counts[index] += 1
    return counts


def _enter(report: Report, states: Sequence[PartState]) -> None:
    """Work that goes on leaves the finished parts as they are. Any other report starts all afresh."""
    unfinished = [state for state in states if state.status is not Status.DONE]
    if report.implied_by:
        unfinished = [state for state in states if state.status is Status.PENDING]
    elif report.status is Status.DONE and not unfinished:
        if report.found in (None, _found_in(states)):
            return
        unfinished = _afresh(states)
    elif not unfinished or not (report.is_begun or report.status is Status.DONE):
        unfinished = _afresh(states)
    if not unfinished:
        return
    sides = sides_told(report)
    walked = [state for state in unfinished if sides in state.part.walked]
    ahead = [state for state in unfinished if state not in walked]
    counts = _new_counts(report, states, unfinished, walked or unfinished)
    lefts = [0.0 if report.status is Status.DONE else state.expected for state in ahead]
    if report.is_begun and ahead:
        whole = report.dwellings_left(sum(state.expected for state in states))
        if report.left is None:
            whole = min(whole, sum(lefts))
        lefts = list(map(float, apportion(round(whole), lefts)))
    left_in = dict(zip(ahead, lefts, strict=True))
    for state in unfinished:
        state.report, state.left, state.counted = report, left_in.get(state, 0.0), report.found is not None
        untouched = report.status is Status.PARTIAL and sides in state.part.unwalked
        state.status = Status.DONE if state in walked else Status.PENDING if untouched else report.status
        if state.status is not Status.PENDING:
            dealt = state.expected - state.left - sum(each.expected for each in state.efforts)
            state.efforts.append(Effort(report.pollster, report.day, max(dealt, 0.0), counts.get(state)))


def _afresh(states: Sequence[PartState]) -> list[PartState]:
    for state in states:
        state.efforts.clear()
    return list(states)


def _found_in(states: Iterable[PartState]) -> int:
    return sum(state.found or 0 for state in states)


def _new_counts(
    report: Report, states: Sequence[PartState], unfinished: Sequence[PartState], visited: Sequence[PartState]
) -> dict[PartState, int]:
    """A count is of the whole unit so far, so what others had found stays theirs."""
    if report.found is None:
        return {}
    earlier = _found_in(states)
    if report.found < earlier:
        earlier -= _found_in(unfinished)
        _afresh(unfinished)
    # A count that cannot hold the finished parts' is of the rest alone.
    new = report.found - earlier if report.found >= earlier else report.found
    return dict(zip(visited, apportion(new, (state.expected for state in visited)), strict=True))


def lineage_row(sources: Sequence[str], parts: Sequence[Part]) -> list[Any]:
    """For JSON: the keys of the sources, then an object for each part."""
    return [
        *sources,
        *(
            {
                "keys": part.keys,
                "dwellings": part.dwellings,
                "outline": None if part.outline is None else part.outline.wkb_hex,
                "walked": part.walked,
                "unwalked": part.unwalked,
            }
            for part in parts
        ),
    ]


def read_lineage(
    rows: Mapping[str, Sequence[Any]],
) -> tuple[dict[str, tuple[str, ...]], dict[str, tuple[Part, ...]]]:
    """The sources and the parts of each key."""
    lineage = {key: tuple(each for each in row if isinstance(each, str)) for key, row in rows.items()}
    parts = {
        key: own
        for key, row in rows.items()
        if (own := tuple(_part(each) for each in row if not isinstance(each, str)))
    }
    return lineage, parts


def even_parts(key: str, lineage: Mapping[str, tuple[str, ...]]) -> tuple[Part, ...]:
    """For a unit of which a file knows only the sources."""
    return tuple(Part(keys, 1.0) for keys in _descents((key,), lineage))


def _part(row: Mapping[str, Any]) -> Part:
    outline = shapely.from_wkb(row["outline"]) if row["outline"] else None
    return Part(tuple(row["keys"]), row["dwellings"], outline, tuple(row["walked"]), tuple(row["unwalked"]))


def _descents(keys: tuple[str, ...], lineage: Mapping[str, tuple[str, ...]]) -> list[tuple[str, ...]]:
    sources = [source for source in lineage.get(keys[0], ()) if source not in keys]
    return [each for source in sources for each in _descents((source, *keys), lineage)] or [keys]
