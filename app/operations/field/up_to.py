"""What "done up to here" covers: the stops before this one on the paper that the pollster held that day."""

from dataclasses import dataclass
from datetime import date, timedelta

from app.operations.lookup import folded
from app.operations.packets.recalls import holder_name
from solver.errors import InputError
from solver.messages import Message, listed, msg
from storage.project.packets import PrintedPacket
from storage.project.records import Project


@dataclass(frozen=True, slots=True)
class Passed:
    units: tuple[str, ...]
    """Before the stop on every paper that the sheet may belong to, whatever their status."""
    papers: tuple[PrintedPacket, ...] = ()
    """Those papers, oldest first. There is none for a route that was never printed."""
    doubtful: tuple[str, ...] = ()
    """Before it on only some of them. They are left as they are, since nobody may have been there."""


def passed_before(project: Project, key: str, day: date, paper: PrintedPacket | None = None) -> Passed:
    """`paper` settles which packet the sheet came from."""
    papers = [paper] if paper else _papers_in_use(project, key, day)
    if papers:
        each = [[stop.unit for stop in one.stops[: one.places[key]]] for one in papers]
        sure = set(each[0]).intersection(*each)
        if paper is None:
            sure -= _withdrawn(project, papers[-1], day)
        known = [
            unit for unit in dict.fromkeys(unit for units in each for unit in units) if project.knows(unit)
        ]
        doubtful = tuple(unit for unit in known if unit not in sure)
        return Passed(tuple(unit for unit in known if unit in sure), tuple(papers), doubtful)
    assignment = project.work[key].assignment if key in project.work else None
    route = project.stored_route(assignment)
    if project.packet_of(assignment):
        raise _on_no_sheet(key)
    if route is None or key not in route.order:
        raise InputError(msg("Block {key} is not on a route yet.", key=key))
    members = set(project.members[assignment])
    return Passed(tuple(unit for unit in route.order[: route.order.index(key)] if unit in members))


def papers_with(project: Project, key: str) -> list[PrintedPacket]:
    """Every printing that bears the unit, oldest first."""
    return [packet for _, packet in sorted(project.packets.items()) if key in packet.places]


def named_paper(project: Project, key: str, holder: str | None, version: int | None) -> PrintedPacket:
    """The last printing with the unit that has this pollster's or assignment's name, and this version."""
    papers = papers_with(project, key)
    for packet in reversed(papers):
        names = folded(packet.pollster_name), folded(packet.assignment_name)
        if version in (None, packet.version) and (holder is None or folded(holder) in names):
            return packet
    if not papers:
        raise _on_no_sheet(key)
    raise InputError(
        msg(
            "Block {key} was printed only on these: {papers}.",
            key=key,
            papers=listed(map(paper_name, papers), "; "),
        )
    )


def paper_in_hand(project: Project, key: str, day: date) -> PrintedPacket | None:
    """The likeliest one for a sheet of that day."""
    return next(reversed(_papers_in_use(project, key, day)), None)


def paper_name(packet: PrintedPacket) -> Message:
    name = holder_name(packet)
    if packet.slips:
        return msg(
            "{name}, version {version} with slip {slip}", name=name, version=packet.version, slip=packet.slips
        )
    return msg("{name}, version {version}", name=name, version=packet.version)


def _on_no_sheet(key: str) -> InputError:
    return InputError(msg("Block {key} is on no printed sheet yet, so “up to here” has no meaning.", key=key))


def _papers_in_use(project: Project, key: str, day: date) -> list[PrintedPacket]:
    """On the day of a printing the pollster may have had the old paper or the new."""
    bearing = papers_with(project, key)
    if len(bearing) < 2:
        return bearing
    day = max(day, bearing[0].at.date())
    printed = [packet for packet in bearing if packet.at.date() <= day]
    in_use = [packet for packet in printed if not _was_replaced(project, packet, key, day)]
    if len({packet.at.date() for packet in in_use}) == 1:
        # One holder's printings of a single day are drafts of the last.
        last = [packet for packet in in_use if not _has_successor(project, packet, day + timedelta(1))]
        in_use = last or in_use[-1:]
    return in_use or printed[-1:]


def _was_replaced(project: Project, packet: PrintedPacket, key: str, day: date) -> bool:
    holder = None if packet.pollster is None else project.pollsters.get(packet.pollster)
    idle = packet.collected or (holder is not None and holder.out)
    return any(
        _is_same_line(later, packet) or (idle and key in later.places and not _has_successor(project, packet))
        for later in _printed_after(project, packet, day)
    )


def _has_successor(project: Project, packet: PrintedPacket, before: date = date.max) -> bool:
    return any(_is_same_line(later, packet) for later in _printed_after(project, packet, before))


def _withdrawn(project: Project, packet: PrintedPacket, day: date) -> set[str]:
    """The stops that its holder had been told to leave by then."""
    later = [each for each in _printed_after(project, packet, day) if _is_same_line(each, packet)]
    return packet.places.keys() - later[-1].places.keys() if later else set()


def _printed_after(project: Project, packet: PrintedPacket, before: date) -> list[PrintedPacket]:
    printings = [each for _, each in sorted(project.packets.items())]
    return [each for each in printings[printings.index(packet) + 1 :] if each.at.date() < before]


def _is_same_line(one: PrintedPacket, other: PrintedPacket) -> bool:
    # The id of an assignment that was deleted is given again.
    same = one.assignment_name == other.assignment_name or (
        one.assignment == other.assignment and one.pollster is not None
    )
    return same and one.pollster == other.pollster
