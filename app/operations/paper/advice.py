"""What the coordinator should know about the paper in the field, in the words that both fronts use."""

from app.operations.routing.routes import wasted_m
from solver.memo import by_identity
from solver.messages import Message, msg, plural
from solver.town import Barrier, Town
from solver.units import UnitKind
from storage.project.records import Project, Status

KEYS_NAMED = 4


def waste_advice(project: Project, assignment: int) -> Message | None:
    if not (metres := wasted_m(project, assignment)):
        return None
    return msg(
        "A new order would save {name} about {km:.1f} km ({minutes:.0f} min), but takes a new packet.",
        name=project.pollster_name(assignment) or project.assignments[assignment].name,
        km=metres / 1000,
        minutes=project.settings.pace.hours(metres, 0) * 60,
    )


def closed_laps(project: Project) -> list[str]:
    """The units still to do whose own walk a closure crosses."""
    met = {key for closure in project.closures.values() for key in _units_met(project.town, closure)}
    return sorted(key for key in met if key in project.work and project.work[key].status is not Status.DONE)


def closed_laps_advice(project: Project) -> Message | None:
    if not (keys := closed_laps(project)):
        return None
    return plural(
        "A closure cuts the walk round block {keys}. Its sheet tells the pollster what to do.",
        "Closures cut the walk round {n} blocks: {keys}. Their sheets tell the pollster what to do.",
        len(keys),
        keys=", ".join(keys[:KEYS_NAMED]) + ("…" if len(keys) > KEYS_NAMED else ""),
    )


@by_identity(256)
def _units_met(town: Town, closure: Barrier) -> list[str]:
    met = [
        block.key
        for block in town.blocks.near(closure.shape)
        if closure.shape.intersects(block.shape.boundary)
    ]
    others = () if town.units is town.by_key else town.units.values()
    return met + [
        unit.key for unit in others if unit.kind is UnitKind.STRETCH and closure.shape.intersects(unit.shape)
    ]
