"""What "done up to here" covers: the stops before this one on the paper that the pollster held that day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from app.operations.lookup import folded
from app.operations.packets.in_hand import papers_in_use, sheets_in_use, successors
from app.operations.packets.in_hand import papers_with as papers_with
from app.operations.packets.recalls import paper_name as paper_name
from solver.errors import InputError
from solver.messages import listed, msg
from storage.project.packets import PrintedPacket
from storage.project.records import Project
from storage.project.sheets import PrintedSheet


@dataclass(frozen=True, slots=True)
class Passed:
    units: tuple[str, ...]
    """Before the stop on every paper that the sheet may belong to, whatever their status."""
    papers: tuple[PrintedPacket, ...] = ()
    """Those papers, the likeliest last. There is none for a route that was never printed."""
    doubtful: tuple[str, ...] = ()
    """Before it on only some of them. They are left as they are, since nobody may have been there."""
    folios: Mapping[str, str] = field(default_factory=dict)
    """Of the `units`."""


def passed_before(
    project: Project,
    key: str,
    day: date,
    paper: PrintedPacket | None = None,
    *,
    sheets: Sequence[PrintedSheet] | None = None,
) -> Passed:
    """`paper` settles which packet the sheet came from, and `sheets` which it may be, the likeliest first."""
    papers = [paper] if paper else _papers_in_use(project, key, day, sheets)
    if papers:
        earlier = [{stop.unit: stop.folio for stop in one.stops[: one.places[key]]} for one in papers]
        grounds = [{(unit, _edition(project, folio)) for unit, folio in each.items()} for each in earlier]
        sure = {unit for unit, _ in set.intersection(*grounds)}
        if paper is None:
            sure -= _withdrawn(project, papers[-1], day)
        known = list(filter(project.knows, dict.fromkeys(unit for units in earlier for unit in units)))
        folios = {unit: earlier[-1][unit] for unit in known if unit in sure}
        return Passed(tuple(folios), tuple(papers), tuple(unit for unit in known if unit not in sure), folios)
    assignment = project.work[key].assignment if key in project.work else None
    route = project.stored_route(assignment)
    if project.packet_of(assignment):
        raise _on_no_sheet(key)
    if route is None or key not in route.order:
        raise InputError(msg("Block {key} is not on a route yet.", key=key))
    members = set(project.members[assignment])
    return Passed(tuple(unit for unit in route.order[: route.order.index(key)] if unit in members))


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


def _on_no_sheet(key: str) -> InputError:
    return InputError(msg("Block {key} is on no printed sheet yet, so “up to here” has no meaning.", key=key))


def _papers_in_use(
    project: Project, key: str, day: date, sheets: Sequence[PrintedSheet] | None = None
) -> list[PrintedPacket]:
    if sheets is None:
        sheets = sheets_in_use(project, project.sheets_by_key.get(key, ()), day)
    papers = [each for sheet in reversed(sheets) for each in papers_in_use(project, sheet, day)]
    # A program may have recorded a packet with no sheets.
    return papers if sheets else papers_with(project, key)[-1:]


def _edition(project: Project, folio: str) -> str | None:
    sheet = project.sheets.get(folio)
    return (project.key_of(sheet) or sheet.edition) if sheet else None


def _withdrawn(project: Project, packet: PrintedPacket, day: date) -> set[str]:
    """The stops that its holder had been told to leave by then."""
    later = [each for each in successors(project, packet) if each.at.date() < day]
    return packet.places.keys() - later[-1].places.keys() if later else set()
