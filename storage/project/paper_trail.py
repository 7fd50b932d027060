"""Paper cannot be unprinted: what an earlier state of a project has to learn from a later one."""

from dataclasses import replace

from storage.project.packets import PrintedPacket
from storage.project.records import Project


def with_later_paper(then: Project, now: Project) -> Project:
    """Give an earlier state every printing since, with the people who hold them. No id comes free again."""
    packets = now.packets
    # Only a file that another copy took the place of lacks some of its backup's.
    if then.packets is not packets:
        strange = [each for number, each in then.packets.items() if packets.get(number) is not each]
        known = set(map(printing_of, packets.values())) if strange else set()
        if lost := [each for each in strange if not each.unfinished and printing_of(each) not in known]:
            packets = dict(enumerate(sorted([*lost, *packets.values()], key=lambda each: each.at), 1))
    sheets = now.sheets if then.sheets is now.sheets else {**then.sheets, **now.sheets}
    people = {**now.former_pollsters, **now.pollsters}
    strangers = people.keys() - then.pollsters.keys() - then.former_pollsters.keys()
    holders = strangers and strangers & {sheet.pollster for sheet in sheets.values()}
    return replace(
        then,
        sheets=sheets,
        former_pollsters={**then.former_pollsters, **{number: people[number] for number in holders}},
        last_pollster=max(then.last_pollster, now.last_pollster),
        last_assignment=max(then.last_assignment, now.last_assignment),
        printed={**then.printed, **now.printed} if packets is now.packets else {},
    ).with_packets(packets)


def printing_of(packet: PrintedPacket) -> object:
    """Tell a printing from any other, in whichever copy of the project."""
    return packet.at, packet.version, packet.slips, tuple(stop.folio for stop in packet.stops)
