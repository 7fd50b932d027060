"""Paper that sends its holder to other people's work, and that no reprint is going to mend."""

from collections.abc import Iterable
from dataclasses import replace

from app.operations.packets.differences import is_done
from solver.memo import by_identity
from solver.messages import Message, msg, plural
from storage.project.packets import PrintedPacket
from storage.project.records import Project
from storage.project.reports import Reports, Status


def packets_to_recall(project: Project) -> dict[int, PrintedPacket]:
    """By id: those of assignments that were emptied, deleted or given to someone else."""
    return {
        number: packet
        for number, packet in project.packets.items()
        if not packet.collected
        and not _is_in_service(project, packet)
        and not all(is_done(project, stop.unit) for stop in packet.stops)
    }


def with_recalled(project: Project, packets: Iterable[int]) -> Project:
    """Notes that their holders have been told. Give it to `Desk.record`: it is a fact, and no edit."""
    told = {number: replace(project.packets[number], collected=True) for number in packets}
    return replace(project, packets={**project.packets, **told}) if told else project


def holder_name(packet: PrintedPacket) -> str:
    return packet.pollster_name or packet.assignment_name


def recall_advice(packet: PrintedPacket) -> Message:
    return msg(
        "Take back the sheets of {name} (version {version}): their blocks are no longer theirs.",
        name=holder_name(packet),
        version=packet.version,
    )


def done_by_others(project: Project) -> dict[int, list[str]]:
    """By assignment, the stops ahead on its paper that a late sheet shows someone else to have done.

    That is progress, which puts no paper out of date. But its holder does not know.
    """
    workers, found = _workers(project.reports), {}
    for number in project.printed:
        packet = project.packet_of(number)
        if packet is None or packet.collected or packet.pollster is None:
            continue
        done = [stop.unit for stop in packet.stops if stop.unit in workers]
        others = [key for key in done if workers[key] not in (None, packet.pollster)]
        passed = max((packet.places[key] for key in done if workers[key] == packet.pollster), default=-1)
        if ahead := [key for key in others if packet.places[key] > passed]:
            found[number] = ahead
    return found


def skip_advice(project: Project, assignment: int, keys: list[str]) -> Message:
    packet = project.packet_of(assignment)
    assert packet is not None
    return plural(
        "Tell {name} to skip stop {stops}: someone else has done it.",
        "Tell {name} to skip stops {stops}: someone else has done them.",
        len(keys),
        name=holder_name(packet),
        stops=", ".join(packet.stops[packet.places[key]].label for key in keys),
    )


@by_identity(2)
def _workers(reports: Reports) -> dict[str, int | None]:
    """Who finished each unit that is done."""
    latest = filter(None, map(reports.prevailing, reports.by_unit))
    return {report.unit: report.pollster for report in latest if report.status is Status.DONE}


def _is_in_service(project: Project, packet: PrintedPacket) -> bool:
    number = packet.assignment
    if project.packet_of(number) is not packet:
        return False
    return packet.pollster in (None, project.assignments[number].pollster) and bool(project.left(number))
