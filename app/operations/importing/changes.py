"""The list of what an import changes in a project."""

from collections.abc import Iterator, Sequence

from app.operations.ground.newer_map import heirs_of_work, notes_on
from app.operations.importing.applying import visited_whole
from solver.messages import Message, msg, plural
from solver.town import Block, Unit
from storage.project.records import Project, Status
from storage.readers.basics.notes import Note, about

_SAME_OUTLINE_M = 0.05


def list_changes(before: Project, after: Project, imported: Sequence[Unit] = ()) -> list[Note]:
    """Nothing for a first import, where all is new. `imported` are the units of the files."""
    if not (before.work or before.pollsters):
        return []
    of_ground = notes_on(before, after, [unit for unit in imported if isinstance(unit, Block)])
    heirs = heirs_of_work(before, after)
    told = {note.key for note in of_ground}.union(heirs, *heirs.values())
    others = (note for note in _block_changes(before, after) if note.key not in told)
    changes = [
        *_surroundings_added(before, after, told),
        *of_ground,
        *others,
        *_not_visited(before, after, imported, told),
        *_other_changes(before, after),
    ]
    return changes or [Note(msg("Nothing changes."), warning=False)]


def _surroundings_added(before: Project, after: Project, told: set[str]) -> Iterator[Note]:
    added = (visited_whole(after) - visited_whole(before) - told) & before.cartography.town.by_key.keys()
    if added:
        message = plural(
            "{n} block was only surroundings, and is now work to visit.",
            "{n:,} blocks were only surroundings, and are now work to visit.",
            len(added),
        )
        yield about(Note(message, option="--newer, --only"), map(after.town.units.get, sorted(added)))


def _not_visited(before: Project, after: Project, imported: Sequence[Unit], told: set[str]) -> Iterator[Note]:
    """Tell of what a newer version has outside the work. It is news only if the project lacked some of it."""
    accounted = visited_whole(after) | visited_whole(before) | (told - after.town.units.keys())
    if outside := [unit for unit in imported if unit.key not in accounted]:
        message = plural(
            "{n} block or point of the files is outside the work that was chosen, and is not visited.",
            "{n:,} blocks or points of the files are outside the work that was chosen, and are not visited.",
            len(outside),
        )
        is_news = any(unit.key not in before.town.units for unit in outside)
        shown = (after.town.units.get(unit.key) for unit in outside)
        yield about(Note(message, warning=is_news, option="--only"), shown)


def _block_changes(before: Project, after: Project) -> Iterator[Note]:
    if not before.work:
        return
    for key in sorted(before.work.keys() | after.work.keys()):
        if key not in after.work:
            done = before.work[key].status is Status.DONE
            message = (
                msg("Removed, though it was done.") if done else msg("Removed: the new version lacks it.")
            )
            if key in after.town.units:
                message = msg("No longer visited. It stays on the map, with its reports.")
            yield about(Note(message), [before.town.units[key]])
            continue
        block = after.town.units[key]
        owner = _owner(after, key)
        if key not in before.work:
            messages = [
                msg("New, in assignment {name}.", name=owner) if owner else msg("New, and not assigned.")
            ]
        else:
            messages = list(_differences(before.town.units[key], block))
            if (interviews := after.work[key].interviews) not in (None, before.work[key].interviews):
                messages.append(msg("Its interviews are now {count}.", count=interviews))
            if owner != _owner(before, key):
                messages.append(msg("Moved to assignment {name}.", name=owner))
        for message in messages:
            yield about(Note(message, warning=not owner and key not in before.work), [block])


def _owner(project: Project, key: str) -> str:
    number = project.work[key].assignment
    return "" if number is None else project.assignments[number].name


def _differences(old: Unit, new: Unit) -> Iterator[Message]:
    same = old.shape is new.shape or old.shape.equals_exact(new.shape, _SAME_OUTLINE_M)
    if not same and old.shape.hausdorff_distance(new.shape) > _SAME_OUTLINE_M:
        yield msg("Its outline changed.") if old.shape.length else msg("Its place changed.")
    if old.dwellings is None and new.dwellings is not None:
        yield msg("Its dwellings are now known: {count}.", count=new.dwellings)
    elif old.dwellings != new.dwellings:
        yield msg("Its dwellings went from {old} to {new}.", old=old.dwellings, new=new.dwellings)


def _other_changes(before: Project, after: Project) -> Iterator[Note]:
    old, new = before.cartography.town, after.cartography.town
    for name, was, now in (
        (msg("Streets"), old.streets, new.streets),
        (msg("Block fronts"), old.fronts, new.fronts),
        (msg("Landmarks"), old.landmarks, new.landmarks),
        (msg("Barriers"), old.barriers, new.barriers),
        (msg("Crossings"), old.crossings, new.crossings),
        (msg("Roads"), old.roads, new.roads),
        (msg("Addresses"), old.addresses, new.addresses),
    ):
        if was.features != now.features and (had := set(was)) != (has := set(now)):
            message = msg(
                "{layer}: {added} added and {removed} removed.",
                layer=name,
                added=len(has - had),
                removed=len(had - has),
            )
            yield Note(message, warning=False)
    for number, pollster in after.pollsters.items():
        if number not in before.pollsters:
            yield Note(msg("New pollster: {name}.", name=pollster.name), warning=False)
        elif pollster != before.pollsters[number]:
            yield Note(msg("The details of {name} changed.", name=pollster.name), warning=False)
