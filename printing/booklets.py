"""The two kinds of booklet: a pollster's packet, and the coordinator's pages."""

from collections.abc import Sequence

from printing.job import Job, Packet, Territory
from printing.pages.address_list import address_pages
from printing.pages.document import Booklet, Page
from printing.pages.flow import Flow
from printing.pages.itinerary import Itinerary, is_ageb
from printing.pages.overview import Overview
from printing.pages.route_map import RouteMaps
from printing.pages.workloads import WorkloadTable
from solver.messages import msg

MOST_AREAS_NAMED = 3
POLLSTER = msg("Pollster")


def packet_booklet(job: Job, packet: Packet) -> Booklet:
    """Bind a route's maps and its stops' sheets. The route must have a stop."""
    return itinerary_booklet(Itinerary(job, packet))


def itinerary_booklet(itinerary: Itinerary) -> Booklet:
    maps, among = RouteMaps(itinerary, compact=itinerary.job.layout.has_rows).set_out()
    pages = [*maps, *Flow(itinerary).pages(among), *address_pages(itinerary, itinerary.labels)]
    return pollster_booklet(itinerary, pages)


def pollster_booklet(itinerary: Itinerary, pages: Sequence[Page], slip: int | None = None) -> Booklet:
    """Any pages, under the heading of a packet."""
    job, packet, say = itinerary.job, itinerary.packet, itinerary.job.language
    name = packet.pollster or f"{say(POLLSTER)}: {'_' * 30}"
    subject = [say(msg("Assignment: {name}", name=packet.assignment))]
    if len(itinerary.areas) <= MOST_AREAS_NAMED:
        areas = [area for area in itinerary.areas if is_ageb(area) or area != packet.assignment]
        subject += [say(itinerary.area_name(area)) for area in areas]
    if packet.team:
        subject.append(say(msg("Team: {name}", name=packet.team)))
    if packet.supervisor:
        subject.append(say(msg("Supervisor: {name}", name=packet.supervisor)))
    return Booklet(
        name=f"{name} ({packet.code})" if packet.code else name,
        subject=" · ".join(filter(None, [*subject, job.place])),
        bookmark=" · ".join(dict.fromkeys(filter(None, (packet.pollster, packet.assignment)))),
        version=packet.version,
        pages=pages,
        slip=slip,
    )


def coordinator_booklet(
    job: Job,
    territories: Sequence[Territory],
    unassigned: Sequence[str],
    team: str = "",
    supervisor: str = "",
) -> Booklet:
    """The map of territories and the table of workloads, of all or of one team. There must be work left."""
    say = job.language
    name, subject = say(msg("For the coordinator")), say(msg("All assignments, with the work that is left"))
    teams = list(dict.fromkeys(territory.team for territory in territories))
    territories = sorted(territories, key=lambda each: (not each.team, teams.index(each.team)))
    if team:
        territories, unassigned = [territory for territory in territories if territory.team == team], ()
        name, subject = say(msg("Team: {name}", name=team)), say(msg("The work that is left"))
    return Booklet(
        name=name,
        subject=" · ".join(
            filter(None, [supervisor and say(msg("Supervisor: {name}", name=supervisor)), subject, job.place])
        ),
        bookmark=name,
        version=None,
        pages=[
            *Overview(job, territories, unassigned, one_team=bool(team)).pages(),
            *WorkloadTable(job, territories, unassigned).pages(),
        ],
    )
