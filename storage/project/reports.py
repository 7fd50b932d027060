"""The field's reports: dated facts about units, and which of them prevails.

What prevails depends on the set of reports alone, never on the order in which they came.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from enum import StrEnum
from functools import cached_property

from solver.messages import msg


class Status(StrEnum):
    """How a unit stands. All but `DONE` are still on the route."""

    PENDING = "pending"
    DONE = "done"
    REVISIT = "revisit"
    """Still to be walked, like a pending block."""
    PARTIAL = "partial"
    """Begun. Only what is left of it counts as work."""


STATUS_NAMES = {
    Status.PENDING: msg("Pending"),
    Status.DONE: msg("Done"),
    Status.REVISIT: msg("To revisit"),
    Status.PARTIAL: msg("Partly done"),
}

_PROGRESS = (Status.PENDING, Status.PARTIAL, Status.REVISIT, Status.DONE)
"""Of two reports of one day, the one that is further along is taken as the later."""

UNTOLD_SHARE_LEFT = 0.5


@dataclass(frozen=True, slots=True)
class Report:
    """What a returned sheet says of a unit on one day."""

    unit: str
    day: date
    status: Status = Status.DONE
    found: int | None = None
    """The dwellings found in the unit so far. It never changes the expected figure."""
    left: int | None = None
    """The dwellings still to visit."""
    sides_left: tuple[int, ...] = ()
    """As the sheet numbers them."""
    note: str | None = None
    """None keeps the unit's earlier note."""
    implied_by: str | None = None
    """The later stop whose "done up to here" is all that tells of this unit."""
    share_left: float | None = None
    """The part of the lap that `sides_left` make."""
    pollster: int | None = None
    """Who did the work."""
    entered: datetime | None = None
    reversals: int = 0
    """How often it was taken back or entered again. Between two copies, the larger count is the later."""

    @property
    def id(self) -> str:
        """From what the sheet says, so the same sheet is one report in any copy of the project."""
        said = (
            self.unit,
            str(self.day),
            self.status.value,
            self.found,
            self.left,
            self.sides_left,
            self.note,
        )
        return hashlib.sha256(ascii((*said, self.implied_by)).encode()).hexdigest()[:20]

    @property
    def taken_back(self) -> bool:
        return self.reversals % 2 == 1

    @property
    def is_begun(self) -> bool:
        """Whether only a part of the unit is left."""
        told = self.left is not None or bool(self.sides_left)
        return self.status is Status.PARTIAL or (self.status is Status.REVISIT and told)

    def dwellings_left(self, expected: float) -> float:
        """For a unit that is begun."""
        if self.left is not None:
            return self.left
        if self.share_left is not None:
            return expected * self.share_left
        if self.found is not None and self.found < expected:
            return expected - self.found
        return expected * UNTOLD_SHARE_LEFT


class Reports(Mapping[str, Report]):
    """A project's reports by id, with those that were taken back. It never changes."""

    def __init__(self, by_id: Mapping[str, Report] | None = None) -> None:
        self._by_id = by_id or {}

    def __getitem__(self, id_: str) -> Report:
        return self._by_id[id_]

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_id)

    def __len__(self) -> int:
        return len(self._by_id)

    @cached_property
    def by_unit(self) -> Mapping[str, Sequence[Report]]:
        """Those that stand, in no order."""
        by_unit = defaultdict(list)
        for report in self._by_id.values():
            if not report.taken_back:
                by_unit[report.unit].append(report)
        return dict(by_unit)

    @cached_property
    def units_begun(self) -> frozenset[str]:
        """Those that any report leaves partly done."""
        return frozenset(report.unit for report in self._by_id.values() if report.is_begun)

    def entering(self, reports: Iterable[Report]) -> "Reports":
        """A report that is here already changes nothing. One that was taken back stands again."""
        return self._with(reports, standing=True)

    def taking_back(self, reports: Iterable[Report]) -> "Reports":
        return self._with((report for report in reports if report.id in self), standing=False)

    def correcting(self, reports: Iterable[Report]) -> "Reports":
        """Enters them so that they prevail: their units' reports of that day or later are taken back."""
        reports = list(reports)
        rivals = [
            other
            for report in reports
            for other in self.by_unit.get(report.unit, ())
            if other.day >= report.day and other.id != report.id
        ]
        return self.taking_back(rivals).entering(reports)

    def merging(self, reports: Iterable[Report]) -> "Reports":
        """Takes in another copy's. What either copy has taken back stays so, until it is entered again."""
        merged = dict(self._by_id)
        for report in reports:
            known = merged.get(report.id, report)
            merged[report.id] = (
                replace(known, reversals=report.reversals) if report.reversals > known.reversals else known
            )
        return self if merged == self._by_id else Reports(merged)

    def prevailing(self, unit: str) -> Report | None:
        """Of the unit's own. `Project.report_on` also heeds the other keys that its ground has had."""
        return _latest(self.by_unit.get(unit, ()))

    def latest_sheet(self, unit: str) -> Report | None:
        """As it was written, with nothing taken from earlier ones."""
        written = (report for report in self.by_unit.get(unit, ()) if report.implied_by is None)
        return max(written, key=_lateness, default=None)

    def _with(self, reports: Iterable[Report], *, standing: bool) -> "Reports":
        changed = {}
        for report in reports:
            known = self._by_id.get(id_ := report.id)
            if known is None:
                changed[id_] = report
            elif known.taken_back == standing:
                changed[id_] = replace(known, reversals=known.reversals + 1)
        return Reports({**self._by_id, **changed}) if changed else self


def _lateness(report: Report) -> tuple[object, ...]:
    found = -1 if report.found is None else report.found
    told = (report.left is not None, -(report.left or 0), -len(report.sides_left), report.sides_left)
    return (
        report.day,
        _PROGRESS.index(report.status),
        found,
        *told,
        report.note is not None,
        report.note or "",
    )


def _latest(reports: Sequence[Report]) -> Report | None:
    """With the note and the count of earlier ones, where it gives none."""
    if len(reports) < 2:
        return next(iter(reports), None)
    written = sorted((report for report in reports if report.implied_by is None), key=_lateness, reverse=True)
    latest = next(iter(written), None)
    if latest is None or latest.status is Status.PENDING:
        # "Up to here" speaks only of pending units, and the first one that passed a unit dates it.
        implied = [each for each in reports if each.implied_by and (latest is None or each.day >= latest.day)]
        latest = min(implied, key=lambda report: (report.day, report.implied_by), default=latest)
    assert latest is not None
    note = next((report.note for report in written if report.note is not None), None)
    counts = (report.found for report in written if report.status is latest.status)
    return replace(latest, note=note, found=next((count for count in counts if count is not None), None))
