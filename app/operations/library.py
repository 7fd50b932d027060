"""The steps of `recorrido plan` that have a preview in the window, each as one call for programs."""

from os import PathLike
from pathlib import Path

from app.operations.desk import Desk
from app.operations.importing.applying import import_contents, nothing_to_visit
from app.operations.sharing.proposals import Headcount, accept, propose_sharing
from solver.errors import InputError
from solver.messages import ENGLISH, Language, Message
from solver.progress import Progress
from storage.project.records import Project
from storage.readers import ReadOptions, read_files


def import_files(
    path: str | PathLike[str],
    *,
    streets: str | PathLike[str] | None = None,
    dwellings: str | PathLike[str] | None = None,
    options: ReadOptions | None = None,
) -> Project:
    """Reads a town from its files, and returns a new project in which each area is an assignment.

    Fields and projections are guessed, unless `options` give them. Give the project to `Desk.create` to
    store it. To see what was guessed or mended, call `storage.read_files`. Raises `InputError` if a file
    cannot be read, or holds nothing to visit.
    """
    axes, counts = (None if each is None else Path(each) for each in (streets, dwellings))
    contents = read_files(Path(path), streets=axes, dwellings=counts, options=options)
    if not contents.units:
        raise InputError(nothing_to_visit(contents))
    return import_contents(Project(), contents)


def share_out(
    desk: Desk, pollsters: int, language: Language = ENGLISH, progress: Progress | None = None
) -> list[Message]:
    """Divides the pending work into so many territories of even hours, as one step of undo.

    Pollsters are added as needed, and named in `language`. Returns the warnings, such as of a territory in
    two pieces. Raises `InputError` if the work cannot be shared among so many.
    """
    proposal = propose_sharing(desk.project, Headcount(pollsters, language), progress=progress)
    accept(desk, proposal)
    return [notice.message for notice in proposal.notices]
