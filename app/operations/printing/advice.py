"""What the coordinator should know about the paper in the field, in the words that both fronts use."""

from app.operations.packets.differences import Differences
from app.operations.packets.recalls import holder_name
from app.operations.printing.amendments import MOST_SLIPS
from app.operations.routing.routes import wasted_m
from solver.memo import by_identity
from solver.messages import Message, first_few, msg, plural
from solver.town import Barrier, Town
from solver.units import UnitKind
from storage.project.claims import CLOSING_REACH_M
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


def slip_advice(differences: Differences) -> Message:
    """Why a whole packet would serve better than the slip for these."""
    packet = differences.packet
    if packet.slips >= MOST_SLIPS:
        return msg(
            "{name} has {slips} slips already. A whole packet would be easier to follow.",
            name=holder_name(packet),
            slips=packet.slips,
        )
    return msg(
        "The slip for {name} changes {stops} stops. A whole packet would be easier to follow.",
        name=holder_name(packet),
        stops=differences.stops_changed,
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
        keys=first_few(keys, KEYS_NAMED),
    )


@by_identity(256)
def _units_met(town: Town, closure: Barrier) -> list[str]:
    blocks = town.blocks.near(closure.shape, CLOSING_REACH_M)
    walks = {block.key: block.shape.boundary for block in blocks}
    if town.units is not town.by_key:
        walks |= {unit.key: unit.shape for unit in town.units.values() if unit.kind is UnitKind.STRETCH}
    return [key for key, walk in walks.items() if closure.shape.dwithin(walk, CLOSING_REACH_M)]
