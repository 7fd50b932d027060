"""When units are divided, joined, split or merged, the new ones take over the old ones' work."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import count

from storage.project.records import Assignment, BlockWork, Project, Status
from storage.project.reports import Report

_FILED = "@map"


@dataclass(frozen=True, slots=True)
class Legacy:
    """What a new unit takes from an old one."""

    heir: str
    source: str
    share: float = 1.0
    """Of the source's work."""
    share_of_left: float | None = None
    """Of what was left of a source that is begun, where it is known which part that is."""
    all_left: bool = False
    """Whether the heir's part of such a source is untouched."""


def hand_down(
    before: Project,
    after: Project,
    legacies: Iterable[Legacy],
    *,
    reused: Collection[str] = (),
    sides_left: Mapping[str, tuple[int, ...]] | None = None,
) -> Project:
    """`after` has the new units on its map. This gives them their assignment, lineage and status.

    The `reused` keys now name other ground, so what is known under them is filed under another name.
    `sides_left` are those of any heirs that turn out to be partly done.
    """
    by_heir, by_source = defaultdict(list), defaultdict(list)
    for legacy in legacies:
        by_heir[legacy.heir].append(legacy)
        by_source[legacy.source].append(legacy)
    replaced = {*by_source, *by_heir, *reused}
    work = {key: each for key, each in after.work.items() if key not in replaced}
    interviews = _spread({key: each.interviews for key, each in before.work.items()}, by_source)
    for heir, own in by_heir.items():
        if visited := [legacy for legacy in own if legacy.source in before.work]:
            main = before.work[max(visited, key=lambda legacy: _claim(before, legacy)).source]
            work[heir] = BlockWork(main.assignment, locked=main.locked, interviews=interviews.get(heir))
    heirs = {source: [legacy.heir for legacy in own] for source, own in by_source.items()}
    taken = keys_on_record(before).union(before.lineage, *before.lineage.values())
    filed = {
        key: next(name for n in count(1) if (name := f"{key}{_FILED}{n}") not in taken) for key in reused
    }
    misfiled = [report for key in filed for report in after.reports.by_unit.get(key, ())]
    refiled = [replace(report, unit=filed[report.unit], reversals=0) for report in misfiled]
    reports = after.reports.taking_back(misfiled).entering(refiled)
    after = replace(
        after,
        work=work,
        lineage=_lineage(before, by_heir, filed),
        assignments={number: _steered(plan, heirs) for number, plan in after.assignments.items()},
    )
    carried = [
        replace(report, sides_left=sides_left[report.unit]) if sides_left and report.is_begun else report
        for report in _carried(before, by_heir, by_source)
    ]
    return after.with_reports(reports.correcting(carried), by_heir)


def source_key(source: str) -> str:
    """The key that a source in `Project.lineage` had on its own map."""
    return source.partition(_FILED)[0]


def apportion(total: int, weights: Iterable[float]) -> list[int]:
    """Whole numbers that add up to the total, by largest remainder."""
    weights = list(weights)
    whole = sum(weights)
    exact = [total * weight / whole if whole else total / len(weights) for weight in weights]
    counts = [math.floor(value) for value in exact]
    for index in sorted(range(len(exact)), key=lambda i: counts[i] - exact[i])[: total - sum(counts)]:
        counts[index] += 1
    return counts


def keys_on_record(project: Project) -> set[str]:
    """Those that were ever printed or reported on. They must never name other ground."""
    printed = {stop.unit for packet in project.packets.values() for stop in packet.stops}
    return printed | {report.unit for report in project.reports.values()}


def _claim(project: Project, legacy: Legacy) -> tuple[bool, bool, float]:
    """Of several sources, the heir goes with the one that has the most work left for somebody."""
    work, size = project.work[legacy.source], project.laps_m[legacy.source]
    return work.assignment is not None, work.status is not Status.DONE, legacy.share * size


def _spread(counts: Mapping[str, int | None], by_source: Mapping[str, list[Legacy]]) -> dict[str, int]:
    spread: dict[str, int] = defaultdict(int)
    for source, own in by_source.items():
        if (total := counts.get(source)) is not None:
            for legacy, part in zip(own, apportion(total, (each.share for each in own)), strict=True):
                spread[legacy.heir] += part
    return dict(spread)


def _lineage(
    before: Project, by_heir: Mapping[str, list[Legacy]], filed: Mapping[str, str]
) -> dict[str, tuple[str, ...]]:
    lineage = {
        filed.get(key, key): tuple(filed.get(source, source) for source in sources)
        for key, sources in before.lineage.items()
    }
    for heir, own in by_heir.items():
        sources = tuple(filed.get(legacy.source, legacy.source) for legacy in own)
        # A block that is joined again keeps its own forebears, by way of its stretches.
        for source in sources:
            if lineage.get(source) == (heir,) and heir in lineage:
                lineage[source] = lineage[heir]
        lineage[heir] = sources
    return lineage


def _steered(plan: Assignment, heirs: Mapping[str, list[str]]) -> Assignment:
    """Pins and a hand order pass to the heirs."""
    order = (heir for key in plan.hand_order for heir in heirs.get(key, [key]))
    return replace(
        plan,
        first=plan.first and heirs.get(plan.first, [plan.first])[0],
        last=plan.last and heirs.get(plan.last, [plan.last])[-1],
        hand_order=tuple(dict.fromkeys(order)),
    )


def _carried(
    before: Project, by_heir: Mapping[str, list[Legacy]], by_source: Mapping[str, list[Legacy]]
) -> list[Report]:
    """Lineage carries a status, but not how much is left. So an heir of begun work gets its own report."""
    told = {source: before.report_on(source) for source in by_source}
    done_shares = {
        source: [replace(each, share=0.0) if each.all_left else each for each in own]
        for source, own in by_source.items()
    }
    found = _spread({source: report.found for source, report in told.items() if report}, done_shares)
    carried = []
    for heir, own in by_heir.items():
        reports = [report for legacy in own if (report := told[legacy.source])]
        states = {_state(told[legacy.source], legacy) for legacy in own}
        mixed = Status.DONE in states and len(states) > 1
        if not (mixed or any(report.is_begun for report in reports)):
            continue
        latest = max(reports, key=lambda report: report.day)
        status = states.pop() if len(states) == 1 else Status.PARTIAL
        left = round(sum(_left(before, told[legacy.source], legacy) for legacy in own))
        carried.append(
            Report(
                heir,
                latest.day,
                status,
                found=None if status is Status.PENDING else found.get(heir),
                left=left if left and status in (Status.PARTIAL, Status.REVISIT) else None,
                note=latest.note,
                pollster=latest.pollster,
            )
        )
    return carried


def _state(report: Report | None, legacy: Legacy) -> Status:
    if report is None or (legacy.all_left and report.status is Status.PARTIAL):
        return Status.PENDING
    return Status.DONE if report.is_begun and legacy.share_of_left == 0 else report.status


def _left(project: Project, report: Report | None, legacy: Legacy) -> float:
    expected = project.dwellings[legacy.source]
    if report and report.is_begun:
        share = legacy.share if legacy.share_of_left is None else legacy.share_of_left
        return report.dwellings_left(expected) * share
    return 0.0 if report and report.status is Status.DONE else expected * legacy.share
