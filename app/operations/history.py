"""The history is read off each change, so that no edit, undo or redo can leave it out."""

from collections.abc import Iterator
from datetime import datetime

from solver.messages import Message, msg
from storage.project.change import Change
from storage.project.records import STATUS_NAMES, Event, EventKind, Project, Status


def events_of(change: Change) -> Iterator[Event]:
    before, after = change.before, change.after
    now = datetime.now().replace(microsecond=0)
    for number in sorted(change.assignments & before.assignments.keys() & after.assignments.keys()):
        if before.assignments[number].pollster != after.assignments[number].pollster:
            giver, taker = before.pollster_name(number), after.pollster_name(number)
            yield Event(now, EventKind.GIVEN, after.assignments[number].name, giver, taker)
    for key in sorted(change.work):
        old, new = before.work.get(key), after.work.get(key)
        if old is None or new is None:
            continue
        if old.assignment != new.assignment:
            source, target = _holder(before, old.assignment), _holder(after, new.assignment)
            yield Event(now, EventKind.MOVED, key, source, target)
        if (old.status, old.note) != (new.status, new.note):
            yield Event(now, EventKind.MARKED, key, old.status, new.status, new.note)


def _holder(project: Project, assignment: int | None) -> str:
    if assignment is None:
        return ""
    name, pollster = project.assignments[assignment].name, project.pollster_name(assignment)
    return name if pollster in name else f"{name} ({pollster})"


def describe(event: Event) -> Message:
    """The event as a sentence, without its time and its note."""
    subject, before, after = event.subject, event.before, event.after
    if event.kind is EventKind.MARKED:
        return msg(
            "Block {key}: {before} → {after}",
            key=subject,
            before=STATUS_NAMES[Status(before)],
            after=STATUS_NAMES[Status(after)],
        )
    if event.kind is EventKind.MOVED:
        nobody = msg("Unassigned")
        return msg(
            "Block {key}: {before} → {after}", key=subject, before=before or nobody, after=after or nobody
        )
    nobody = msg("No pollster")
    return msg(
        "Assignment {name}: {before} → {after}", name=subject, before=before or nobody, after=after or nobody
    )
