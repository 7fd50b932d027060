"""Which printed packets and sheets were in their holders' hands on a day."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from solver.memo import by_identity
from storage.project.packets import PrintedPacket
from storage.project.records import Project
from storage.project.sheets import PrintedSheet


def papers_with(project: Project, key: str) -> list[PrintedPacket]:
    """List every printing that bears the unit, oldest first."""
    return list(_by_key(project.packets).get(key, ()))


def papers_of(project: Project, sheet: PrintedSheet) -> list[PrintedPacket]:
    """List a sheet's packet as it stood after each printing, oldest first. A list's row has none."""
    return [each for each in papers_with(project, sheet.unit) if folio_on(each, sheet.unit) == sheet.folio]


def folio_on(packet: PrintedPacket, key: str) -> str:
    return packet.stops[packet.places[key]].folio


def papers_in_use(project: Project, sheet: PrintedSheet, day: date) -> list[PrintedPacket]:
    """Choose among `papers_of` a sheet. On the day of a slip its holder may have had it, or not yet."""
    papers = papers_of(project, sheet)
    printed = [each for each in papers if each.at.date() <= max(day, papers[0].at.date())]
    in_use = [
        each for each in printed if not (later := successors(project, each)) or day <= later[0].at.date()
    ]
    return in_use or printed[-1:]


def sheets_in_use(project: Project, sheets: Sequence[PrintedSheet], day: date) -> list[PrintedSheet]:
    """Choose among the sheets of one key, which come oldest first, and put the likeliest first.

    On the day of a printing both the old sheet and the new may have been used. Printing is mostly for the
    next day, so the old one is the likelier.
    """
    if len(sheets) < 2:
        return list(sheets)
    first = {sheet.folio: _first_day(project, sheet) for sheet in sheets}
    printed = [sheet for sheet in sheets if first[sheet.folio] <= max(day, min(first.values()))]
    in_use = [sheet for sheet in printed if day <= _last_day(project, sheet)] or printed[-1:]
    earlier = [sheet for sheet in in_use if first[sheet.folio] < day]
    return [*reversed(earlier), *in_use[len(earlier) :]]


def successors(project: Project, packet: PrintedPacket) -> list[PrintedPacket]:
    """List the later printings that took a packet's place in the same hands, oldest first."""
    own = _by_holder(project.packets)[packet.pollster]
    return [
        each
        for each in own[own.index(packet) + 1 :]
        if not each.unfinished
        and (each.assignment == packet.assignment or each.assignment_name == packet.assignment_name)
    ]


def _first_day(project: Project, sheet: PrintedSheet) -> date:
    return next((each.at for each in papers_of(project, sheet)), sheet.at).date()


def _last_day(project: Project, sheet: PrintedSheet) -> date:
    if papers := papers_of(project, sheet):
        if later := successors(project, papers[-1]):
            return later[0].at.date()
        if not papers[-1].collected or papers[-1].collected_on:
            return papers[-1].collected_on or date.max
    sheets = project.sheets_by_key[sheet.unit]
    return next((each.at.date() for each in sheets[sheets.index(sheet) + 1 :]), date.max)


@by_identity(2)
def _by_key(packets: Mapping[int, PrintedPacket]) -> dict[str, list[PrintedPacket]]:
    by_key = defaultdict(list)
    for _, packet in sorted(packets.items()):
        for stop in packet.stops:
            by_key[stop.unit].append(packet)
    return dict(by_key)


@by_identity(2)
def _by_holder(packets: Mapping[int, PrintedPacket]) -> dict[int | None, list[PrintedPacket]]:
    by_holder = defaultdict(list)
    for _, packet in sorted(packets.items()):
        by_holder[packet.pollster].append(packet)
    return dict(by_holder)
