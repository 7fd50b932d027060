"""The list of what an import changes in a project."""

from collections.abc import Iterator

from solver.messages import Message, msg
from solver.town import Block
from storage.project.records import Project, Status
from storage.readers.basics.notes import Note, place_of

_SAME_OUTLINE_M = 0.05


def list_changes(before: Project, after: Project) -> list[Note]:
    """Nothing for a first import, where all is new."""
    if not (before.work or before.pollsters):
        return []
    changes = [*_block_changes(before, after), *_other_changes(before, after)]
    return changes or [Note(msg("Nothing changes."), warning=False)]


def _block_changes(before: Project, after: Project) -> Iterator[Note]:
    if not before.work:
        return
    for key in sorted(before.work.keys() | after.work.keys()):
        if key not in after.work:
            done = before.work[key].status is Status.DONE
            message = (
                msg("Removed, though it was done.") if done else msg("Removed: the new version lacks it.")
            )
            yield Note(message, place=place_of(before.town.by_key[key].shape), key=key)
            continue
        block = after.town.by_key[key]
        owner = _owner(after, key)
        if key not in before.work:
            messages = [
                msg("New, in assignment {name}.", name=owner) if owner else msg("New, and not assigned.")
            ]
        else:
            messages = list(_differences(before.town.by_key[key], block))
            if owner != _owner(before, key):
                messages.append(msg("Moved to assignment {name}.", name=owner))
        for message in messages:
            yield Note(
                message, place=place_of(block.shape), warning=not owner and key not in before.work, key=key
            )


def _owner(project: Project, key: str) -> str:
    number = project.work[key].assignment
    return "" if number is None else project.assignments[number].name


def _differences(old: Block, new: Block) -> Iterator[Message]:
    same = old.shape is new.shape or old.shape.equals_exact(new.shape, _SAME_OUTLINE_M)
    if not same and old.shape.hausdorff_distance(new.shape) > _SAME_OUTLINE_M:
        yield msg("Its outline changed.")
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
