"""Reports that come back in tables, or in other copies of the project. They are shown before they count."""

import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from app.operations.edit import edit
from app.operations.field.days import doubt_about
from app.operations.field.marking import enter_reports, take_in_reports
from app.operations.schedule.calendar import day_text
from solver.errors import InputError
from solver.messages import Language, Message, msg, plural
from solver.progress import Progress
from storage.project.backups import SUFFIX, private_folder
from storage.project.errors import DamagedProjectError, NewerProjectError, NotAProjectError
from storage.project.file import ProjectFile
from storage.project.formats import has_project_header
from storage.project.records import STATUS_NAMES, Project, Status
from storage.project.reports import Report
from storage.readers.basics.notes import Note
from storage.readers.formats.files import explaining_read_errors
from storage.readers.returns import project_of, read_returns

_STRAY_DAYS = 300
"""A date this far outside the calendar has a wrong year, and would prevail over every true one."""
_DOUBTS_TOLD = 3


@dataclass(frozen=True, slots=True)
class Conflict:
    """Two reports of one unit that cannot both be right. Both are stored."""

    kept: Report
    other: Report


@dataclass
class Returns:
    """What some files hold. Nothing is stored until it is given to `take_returns`."""

    written: list[Report] = field(default_factory=list)
    copied: list[Report] = field(default_factory=list)
    """From other copies, with those that were taken back there."""
    unknown: list[Note] = field(default_factory=list)
    unusable: list[Note] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Outcome:
    """What taking some returns would do."""

    new: Sequence[Report]
    taken_back: int
    known: int
    conflicts: Sequence[Conflict]


def gather_returns(
    project: Project,
    paths: Iterable[Path],
    *,
    day: date | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> Returns:
    """A row with no date is of `day`, or of today. Raises `InputError` for a file of another project."""
    returns, known = Returns(), {*project.work, *project.former_keys}
    for path in dict.fromkeys(paths):
        if _is_project(path):
            _add_copy(returns, project, path, known)
            continue
        if project_of(path) not in (None, project.identity):
            raise _of_another_project(path)
        table = read_returns(path, known, day or date.today(), encoding=encoding, progress=progress)
        returns.unusable += table.unusable
        undated = table.undated if day else [each for each in table.undated if _is_news(project, each)]
        if undated and not day:
            message = plural(
                "{n} row has no date, and is taken as today's.",
                "{n} rows have no date, and are taken as today's.",
                len(undated),
            )
            returns.notes.append(Note(message, path.name))
        for report in (*table.dated, *undated):
            if _is_stray(project, report.day):
                message = msg(
                    "The date of block {key}, {day}, is far from the calendar.",
                    key=report.unit,
                    day=report.day,
                )
                returns.unusable.append(Note(message, path.name))
            else:
                returns.written.append(report)
        doubts = (doubt_about(project, day) for day in sorted({report.day for report in table.dated}))
        returns.notes += [Note(doubt, path.name) for doubt in doubts if doubt][:_DOUBTS_TOLD]
        returns.unknown += table.unknown
        returns.notes += table.notes
    return returns


@edit(msg("Take in returns"))
def take_returns(project: Project, returns: Returns) -> Project:
    merged = take_in_reports(project, returns.copied)
    # A list that is taken in again must not bring back what the coordinator has since corrected.
    return enter_reports(merged, [report for report in returns.written if report.id not in merged.reports])


def outcome_of(project: Project, returns: Returns) -> Outcome:
    before, after = project.reports, take_returns(project, returns).reports
    offered = {report.id for report in (*returns.written, *returns.copied)}
    stood = {id_ for id_ in offered if id_ in before and not before[id_].taken_back}
    stand = {id_ for id_ in offered if not after[id_].taken_back}
    new = sorted((after[id_] for id_ in stand - stood), key=lambda each: (each.unit, each.day, each.id))
    conflicts = []
    for unit in dict.fromkeys(report.unit for report in new):
        kept = after.prevailing(unit)
        assert kept is not None
        own = after.by_unit[unit]
        kept_is_new = not any(each.id in before and _says_the_same(each, kept) for each in own)
        rivals = [each for each in own if _disagree(kept, each) and (kept_is_new or each.id not in before)]
        conflicts += [Conflict(kept, rival) for rival in sorted(rivals, key=lambda each: (each.day, each.id))]
    known = sum(id_ in before for id_ in offered) - len(stood - stand) - sum(r.id in before for r in new)
    return Outcome(new, len(stood - stand), known, conflicts)


def describe_returns(returns: Returns, outcome: Outcome, say: Language) -> dict[str, list[str]]:
    """Headings with their lines, the gravest first. Those with no lines are left out."""

    def located(notes: Iterable[Note]) -> Iterator[Message]:
        for note in notes:
            place = msg("{file}, row {row}", file=note.file, row=note.rows[0]) if note.rows else note.file
            yield msg("{place}: {text}", place=place, text=note.message) if place else note.message

    conflicts = (
        msg(
            "{key}: “{kept}” prevails over “{other}”.",
            key=each.kept.unit,
            kept=", ".join(filter(None, (report_text(each.kept, say), each.kept.note))),
            other=", ".join(filter(None, (report_text(each.other, say), each.other.note))),
        )
        for each in outcome.conflicts
    )
    sections = (
        (msg("Conflicts"), conflicts),
        (msg("Unknown keys, left out"), located(returns.unknown)),
        (msg("Other rows left out"), located(returns.unusable)),
        (msg("Warnings"), located(returns.notes)),
    )
    return {say(heading): texts for heading, lines in sections if (texts := list(map(say, lines)))}


def describe_outcome(outcome: Outcome) -> Message:
    if outcome.taken_back:
        return msg(
            "New reports: {new:,}. Already here: {known:,}. Taken back in the other copy: {gone:,}.",
            new=len(outcome.new),
            known=outcome.known,
            gone=outcome.taken_back,
        )
    return msg("New reports: {new:,}. Already here: {known:,}.", new=len(outcome.new), known=outcome.known)


def report_text(report: Report, say: Language) -> str:
    found = None if report.found is None else say(plural("{n} dwelling", "{n} dwellings", report.found))
    left = (
        None if report.left is None else say(plural("{n} dwelling left", "{n} dwellings left", report.left))
    )
    parts = say(STATUS_NAMES[report.status]), day_text(report.day, say), found, left
    return ", ".join(filter(None, parts))


def _says_the_same(one: Report, other: Report) -> bool:
    return (one.day, one.status) == (other.day, other.status) and one.found in (None, other.found)


def _disagree(kept: Report, other: Report) -> bool:
    """Work that simply went on, from partly done to done, is no conflict. Nor is "up to here" ever one."""
    if other.implied_by or (other.day != kept.day and other.status is not Status.DONE):
        return False
    told: list[tuple[object, object]] = [(other.found, kept.found)]
    if other.day == kept.day:
        told += [(other.left, kept.left), (other.note or None, kept.note or None)]
    return other.status is not kept.status or any(None not in pair and pair[0] != pair[1] for pair in told)


def _is_news(project: Project, report: Report) -> bool:
    """For a row with no date, which would otherwise be a new report on each day that it is read."""
    if report.status is Status.PENDING:
        return bool(report.note) and project.report_on(report.unit) is None
    earlier = (each for each in project.reports.by_unit.get(report.unit, ()) if each.day != report.day)
    return all(replace(report, day=each.day).id != each.id for each in earlier)


def _is_stray(project: Project, day: date) -> bool:
    calendar = project.settings.calendar
    return calendar is not None and max(calendar.start - day, day - calendar.deadline).days > _STRAY_DAYS


def _is_project(path: Path) -> bool:
    with suppress(OSError):
        return path.is_file() and (path.suffix.lower() == SUFFIX or has_project_header(path))
    return False


def _of_another_project(path: Path) -> InputError:
    return InputError(msg("{file} belongs to another project, so nothing was taken in.", file=path.name))


def _add_copy(returns: Returns, project: Project, path: Path, known: set[str]) -> None:
    other = _load_copy(path)
    if other.identity != project.identity:
        raise _of_another_project(path)
    numbers = {pollster.name: number for number, pollster in project.pollsters.items()}
    strangers = set()
    for report in other.reports.values():
        if report.unit not in known:
            strangers.update([] if report.taken_back else [report.unit])
            continue
        # Each copy numbers the pollsters that are added to it by itself.
        theirs = other.pollsters.get(report.pollster or 0)
        returns.copied.append(replace(report, pollster=numbers.get(theirs.name) if theirs else None))
    returns.unknown += [
        Note(msg("The project has no block with the key “{key}”.", key=key), path.name)
        for key in sorted(strangers)
    ]


def _load_copy(path: Path) -> Project:
    """From a copy of the copy: opening a file may migrate it, and the stick is someone else's."""
    with TemporaryDirectory() as folder:
        own = Path(folder) / f"copy{SUFFIX}"
        with explaining_read_errors(str(path)):
            shutil.copyfile(path, own)
            # Without its journal, a file whose stick was pulled out in mid-write is half changed.
            with suppress(FileNotFoundError):
                shutil.copyfile(f"{path}-journal", f"{own}-journal")
        try:
            return ProjectFile(own).load()
        except (DamagedProjectError, NewerProjectError, NotAProjectError) as error:
            raise type(error)(path) from error
        finally:
            shutil.rmtree(private_folder(own), ignore_errors=True)
