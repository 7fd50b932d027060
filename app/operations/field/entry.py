"""Entering a returned sheet as it is written, and what the coordinator should hear about it first."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from datetime import date

from app.operations.edit import edit
from app.operations.field.days import doubt_about
from app.operations.field.marking import blocks_up_to, mark, mark_passed
from app.operations.field.up_to import paper_name, passed_before
from app.operations.history import describe_report
from app.operations.packets.recalls import done_by_others, skip_advice
from solver.messages import Message, listed, msg, plural
from storage.project.packets import PrintedPacket
from storage.project.records import Project, Status
from storage.project.reports import Report

_LIKELY_SLIP, _FEW_DWELLINGS = 4, 20
"""A count of so many times the expected, and so many more, may have a digit too many."""


@dataclass(frozen=True)
class Sheet:
    """With no `day` it is the coordinator's own word, which corrects whatever was entered."""

    unit: str
    status: Status = Status.DONE
    day: date | None = None
    _: KW_ONLY
    found: int | None = None
    left: int | None = None
    sides_left: tuple[int, ...] = ()
    note: str | None = None
    up_to: bool = False
    """The pending stops before it on the paper are done."""
    paper: PrintedPacket | None = None
    """Which one, where the day does not tell."""


@edit(msg("Enter returned sheets"))
def enter_sheets(project: Project, sheets: Iterable[Sheet]) -> Project:
    alike = defaultdict(list)
    for sheet in sheets:
        if sheet.up_to:
            project = mark_passed(project, sheet.unit, sheet.day or date.today(), sheet.paper)
        alike[replace(sheet, unit="")].append(sheet.unit)
    for sheet, keys in alike.items():
        project = mark(
            project,
            keys,
            sheet.status,
            sheet.note,
            day=sheet.day,
            found=sheet.found,
            left=sheet.left,
            sides_left=sheet.sides_left,
            pollster=sheet.paper.pollster if sheet.paper else None,
        )
    return project


def remarks_on(project: Project, sheets: Sequence[Sheet]) -> Iterator[Message]:
    """What entering them would do that she may not expect. It raises what entering them would."""
    after = enter_sheets(project, sheets)
    for sheet in sheets:
        if sheet.up_to:
            yield from about_passed(project, sheet)
        yield from about_result(after, sheet)
    yield from newly_done_by_others(project, after)
    yield from filter(None, (doubt_about(project, day) for day in {sheet.day for sheet in sheets} if day))


def about_passed(project: Project, sheet: Sheet) -> Iterator[Message]:
    """Names each stop that "up to here" marks, and each that it leaves in doubt."""
    day = sheet.day or date.today()
    passed = passed_before(project, sheet.unit, day, sheet.paper)
    if marked := blocks_up_to(project, sheet.unit, day, sheet.paper)[:-1]:
        paper = passed.papers[-1] if passed.papers else None
        yield plural(
            "This marks {n} earlier stop as done ({paper}): {stops}.",
            "This marks {n} earlier stops as done ({paper}): {stops}.",
            len(marked),
            paper=paper_name(paper) if paper else msg("a route that was not printed"),
            stops=", ".join(_as_on_paper(paper, key) for key in marked),
        )
    if doubtful := [
        key for key in passed.doubtful if key in project.work and project.work[key].status is Status.PENDING
    ]:
        yield msg(
            "These stay pending, as the sheet may belong to another printing ({papers}): {stops}.",
            papers=listed(map(paper_name, passed.papers), "; "),
            stops=", ".join(doubtful),
        )


def about_result(after: Project, sheet: Sheet) -> Iterator[Message]:
    key, prevailing = sheet.unit, after.report_on(sheet.unit)
    if prevailing is None:
        return
    expected = after.dwellings.get(key, 0)
    if sheet.found and expected and sheet.found > _LIKELY_SLIP * expected + _FEW_DWELLINGS:
        yield msg(
            "Check the count: block {key} was expected to have {expected:,.0f} dwellings.",
            key=key,
            expected=expected,
        )
    if overrules(prevailing, sheet):
        yield msg(
            "Block {key} has another report, which prevails: {report}.",
            key=key,
            report=describe_report(prevailing),
        )


def overrules(prevailing: Report, sheet: Sheet) -> bool:
    """Whether the report that prevails says something else, or bears a day that has not come."""
    counts = ((sheet.found, prevailing.found), (sheet.left, prevailing.left))
    ahead = sheet.day is not None and sheet.day <= date.today() < prevailing.day
    return (
        ahead
        or prevailing.status is not sheet.status
        or any(told not in (None, kept) for told, kept in counts)
    )


def newly_done_by_others(before: Project, after: Project) -> list[Message]:
    known = done_by_others(before)
    return [
        skip_advice(after, number, keys)
        for number, keys in done_by_others(after).items()
        if keys != known.get(number)
    ]


def _as_on_paper(paper: PrintedPacket | None, key: str) -> str:
    return f"{paper.stops[paper.places[key]].label} ({key})" if paper else key
