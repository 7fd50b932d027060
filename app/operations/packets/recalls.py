"""Paper that sends its holder to other people's work, and that no new packet is going to replace."""

from collections.abc import Iterable
from dataclasses import replace

from app.operations.packets.differences import is_done
from solver.messages import Message, msg
from storage.project.packets import PrintedPacket
from storage.project.records import Project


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


def _is_in_service(project: Project, packet: PrintedPacket) -> bool:
    number = packet.assignment
    if project.packet_of(number) is not packet:
        return False
    return packet.pollster in (None, project.assignments[number].pollster) and bool(project.left(number))
