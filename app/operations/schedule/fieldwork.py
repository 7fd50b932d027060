"""What the reports say was done: by whom, on which day, and how many dwellings were found."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from app.operations.summary import guessed_counts
from solver.memo import by_identity
from storage.project.records import Project, Status
from storage.project.reports import Report


@dataclass(frozen=True, slots=True)
class Done:
    """The work that was done in one unit."""

    key: str
    day: date
    worker: int | None
    share: float
    """Of the unit: 1 once it is finished."""
    expected: float
    """In the whole unit."""
    found: float | None
    finished: bool
    counted: bool
    """Whether `expected` is the unit's own count of dwellings: no estimate, nor a sample's interviews."""

    @property
    def comparable(self) -> bool:
        return self.finished and self.counted and self.found is not None


def workers_of(project: Project) -> dict[int | None, int | None]:
    """Who works on each assignment: its pollster, or while no assignment has one, its own number."""
    if is_staffed(project):
        return {None: None} | {number: each.pollster for number, each in project.assignments.items()}
    return {number: number for number in (None, *project.assignments)}


def is_staffed(project: Project) -> bool:
    return any(assignment.pollster is not None for assignment in project.assignments.values())


def stop_labels(project: Project, assignment: int) -> dict[str, str]:
    """The assignment's stops in the order of its paper, or of its route until that is printed."""
    if packet := project.packet_of(assignment):
        labels = {stop.unit: stop.label for stop in packet.stops}
    else:
        labels = route.labels if (route := project.stored_route(assignment)) else {}
    own = set(project.members[assignment])
    return {key: label for key, label in labels.items() if key in own}


@by_identity(2)
def work_done(project: Project) -> list[Done]:
    workers, guessed, staffed = workers_of(project), guessed_counts(project), is_staffed(project)
    heirs = defaultdict(list)
    for key in project.lineage.keys() & project.work.keys():
        for source in project.lineage[key]:
            heirs[source].append(key)
    done = []
    for key, work in project.work.items():
        if work.status is Status.PENDING or (report := project.report_on(key)) is None:
            continue
        expected = project.dwellings[key]
        found: float | None = report.found
        if found is not None and report.unit != key and (parts := heirs.get(report.unit)):
            # The count is of the unit that this one was cut from.
            found *= (expected + 1e-9) / sum(project.dwellings[part] + 1e-9 for part in parts)
        named = staffed and report.pollster in project.pollsters
        done.append(
            Done(
                key=key,
                day=report.day,
                worker=report.pollster if named else workers[work.assignment],
                share=_share_done(report, expected, found),
                expected=expected,
                found=found,
                finished=work.status is Status.DONE,
                counted=key not in guessed and work.interviews is None,
            )
        )
    return done


def _share_done(report: Report, expected: float, found: float | None) -> float:
    if not report.is_begun:
        return float(report.status is Status.DONE)
    left = report.dwellings_left(expected)
    whole = max(expected, left) if found is None else found + left
    return 1 - left / whole if whole else 1 - report.dwellings_left(1) * (report.left != 0)
