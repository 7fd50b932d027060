"""A line of a project's history."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from solver.messages import Message


class EventKind(StrEnum):
    MOVED = "moved"
    """A block went to another assignment."""
    MARKED = "marked"
    """A block's status or note changed."""
    GIVEN = "given"
    """An assignment went to another pollster."""
    NOTED = "noted"
    """Any other change, which the event's `text` tells."""


@dataclass(frozen=True, slots=True)
class Event:
    """A line of the history. It holds names as they were at the time; an empty one means none."""

    at: datetime
    kind: EventKind
    subject: str
    """A block's key or an assignment's name."""
    before: str
    after: str
    note: str = ""
    text: Message | None = None
