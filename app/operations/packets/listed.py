"""The folios on the supervisors' lists: a unit's own sheet's, or one that the list is the first to bear."""

from collections.abc import Collection
from dataclasses import replace
from datetime import datetime

from app.operations.packets.in_hand import folio_on
from storage.project.issuing import Issue, sheet_for
from storage.project.records import Project
from storage.project.sheets import edition_of


def listed_folio(project: Project, assignment: int, key: str) -> str:
    """Find the folio under which an assignment's pollster has a unit. Empty if they have it under none."""
    pollster, packet = project.assignments[assignment].pollster, project.packet_of(assignment)
    on_paper = folio_on(packet, key) if packet and key in packet.places else None
    own = [
        sheet.folio
        for sheet in project.sheets_by_key.get(key, ())
        if (sheet.assignment, sheet.pollster) == (assignment, pollster) and project.key_of(sheet) == key
    ]
    return on_paper if on_paper in own else own[-1] if own else ""


def with_listed_sheets(
    project: Project, teams: Collection[str] | None = None, issue: Issue | None = None
) -> Project:
    """Give a folio to each unit on the lists of these teams, or of everyone, that has none."""
    issue, now, sheets = issue or Issue(project), datetime.now().replace(microsecond=0), {}
    for number, plan in project.assignments.items():
        person = project.pollster_of(number)
        if teams is not None and (person is None or person.team not in teams):
            continue
        for key in (key for key in project.left(number) if not listed_folio(project, number, key)):
            folio = issue.folio(key, plan.pollster, number, edition_of(project.town.units[key]))
            sheets[folio] = sheet_for(project, folio, key, plan.pollster, number, now)
    return replace(project, sheets={**project.sheets, **sheets}) if sheets else project
