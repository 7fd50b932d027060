"""The coordinator's table of workloads, which pollsters sign for their packets."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby

from printing.drawing import symbols
from printing.drawing.lettering import Style, stress
from printing.drawing.paper import Box
from printing.drawing.pen import DARK, HAIRLINE, LIGHT, RULE, Pen, Stroke
from printing.drawing.rows import Row, draw_rows, height_of
from printing.job import Job, Territory
from printing.pages import figures
from printing.pages.document import Page, body
from printing.pages.itinerary import tally_of
from solver.messages import Message, msg, plural
from solver.town import Unit
from solver.workload import saving

ROW = 30.0
HEADINGS = 20.0
_TEAM_ROW = 18.0
NOTE = 13.0
COLUMNS = 26, 112, 76, 32, 42, 44, 52, 42, 26, 92
TEXT = Style(8.5)


class WorkloadTable:
    """The territories of a team must follow each other. If there are several, each has a heading."""

    def __init__(self, job: Job, territories: Sequence[Territory], unassigned: Sequence[str]) -> None:
        self._job, self._territories = job, territories
        self._interviews = {key: asked for each in territories for key, asked in each.interviews.items()}
        self._longest = max((territory.hours for territory in territories), default=0)
        routes = [territory.route for territory in territories if territory.route]
        self._notes: list[Message] = [figures.saving_text(saving(routes))] if routes else []
        self._notes += self._tally(territories).notes
        if _ridden_m(territories):
            self._notes.append(msg("Kilometres in brackets are by vehicle."))
        if len(routes) < len(territories):
            self._notes.append(msg("* An estimate: the route is out of date or cannot be walked."))
        if count := len(unassigned):
            blocks = plural("{n} block is in no assignment.", "{n} blocks are in no assignment.", count)
            stops = plural("{n} stop is in no assignment.", "{n} stops are in no assignment.", count)
            self._notes.append(blocks if job.town.by_key.keys() >= set(unassigned) else stops)

    def pages(self) -> list[Page]:
        room = self._split(body(self._job))[1].height - HEADINGS
        teams = [
            list(team) for _, team in groupby(enumerate(self._territories), key=lambda each: each[1].team)
        ]
        pages: list[list[Row]] = []
        for team in teams:
            members = [territory for _, territory in team]
            heading = [Row(_TEAM_ROW, partial(self._draw_team, team=members))] if len(teams) > 1 else []
            for index, territory in team:
                row = Row(ROW, partial(self._draw_row, index=index))
                rows = [*heading, row] if territory is members[0] else [row]
                if pages and height_of([*pages[-1], *rows]) <= room:
                    pages[-1] += rows
                else:
                    pages.append([*heading, row])
        title = self._job.language(msg("Workloads"))
        return [Page(title, partial(self._draw, rows=rows)) for rows in pages]

    def _units(self, territories: Sequence[Territory]) -> list[Unit]:
        return [self._job.town.units[key] for territory in territories for key in territory.blocks]

    def _tally(self, territories: Sequence[Territory]) -> figures.Tally:
        return tally_of(self._job, (key for each in territories for key in each.blocks), self._interviews)

    def _split(self, box: Box) -> tuple[Box, Box]:
        return box.take_top(figures.HEIGHT + 4 + NOTE * len(self._notes), 6)

    def _draw(self, pen: Pen, box: Box, rows: Sequence[Row]) -> None:
        say = self._job.language
        top, box = self._split(box)
        self._draw_totals(pen, top)
        headings, box = box.take_top(HEADINGS)
        pen.box(headings, fill=LIGHT)
        pen.rule(headings, headings.top, RULE)
        _, *cells, signature = headings.columns(*COLUMNS)
        units = figures.unit_count(self._units(self._territories))[1]
        work = msg("Interviews") if self._interviews else msg("Dwellings")
        names = msg("Pollster"), msg("Assignment"), msg("Version"), units, work
        style = Style(7, bold=True)
        for index, text in enumerate([*map(say, names), "km", say(msg("Hours")), say(msg("Days"))]):
            pen.cell(cells[index].inset(1, 0), text, style, align="left" if index < 2 else "right")
        pen.cell(signature, say(msg("Signature")), style, align="centre")
        draw_rows(pen, box, rows)

    def _draw_totals(self, pen: Pen, box: Box) -> None:
        say, territories = self._job.language, self._territories
        strip, box = box.take_top(figures.HEIGHT, 4)
        totals = [
            (f"{len(territories):,}", msg("Assignments")),
            figures.unit_count(self._units(territories)),
            (
                self._dwellings(territories),
                msg("Interviews") if self._interviews else msg("Expected dwellings"),
            ),
            *figures.distances(sum(territory.metres for territory in territories), _ridden_m(territories)),
            (f"{sum(territory.hours for territory in territories):,.1f}", msg("Hours of work")),
        ]
        figures.draw_figures(pen, strip, [(value, say(caption)) for value, caption in totals])
        for note in self._notes:
            line, box = box.take_top(NOTE)
            pen.cell(line, say(note), Style(8), align="centre")

    def _dwellings(self, territories: Sequence[Territory]) -> str:
        return self._tally(territories).text(sum(territory.dwellings for territory in territories))

    def _draw_team(self, pen: Pen, row: Box, team: Sequence[Territory]) -> None:
        pen.box(row, fill=0.94)
        pen.rule(row, row.top, RULE)
        _, _, assignment, *cells, _ = row.columns(*COLUMNS)
        name = msg("Team: {name}", name=team[0].team) if team[0].team else msg("No team")
        style = TEXT._replace(bold=True)
        pen.cell(row._replace(right=assignment.right).inset(4, 0), self._job.language(name), style)
        self._draw_figures(pen, cells[1:], team, style)

    def _draw_figures(
        self, pen: Pen, cells: Sequence[Box], territories: Sequence[Territory], style: Style
    ) -> None:
        estimate = "" if all(territory.route for territory in territories) else "*"
        ridden_m = _ridden_m(territories)
        walked = figures.kilometres(sum(territory.metres for territory in territories) - ridden_m) + estimate
        values = (
            f"{sum(len(territory.blocks) for territory in territories):,}",
            self._dwellings(territories),
            f"{walked} ({ridden_m / 1000:,.0f})" if ridden_m else walked,
            f"{sum(territory.hours for territory in territories):,.1f}{estimate}",
            f"{max(territory.days for territory in territories)}{estimate}",
        )
        for cell, value in zip(cells, values, strict=True):
            pen.cell(cell.inset(1, 0), value, style, align="right")

    def _draw_row(self, pen: Pen, row: Box, index: int) -> None:
        territory = self._territories[index]
        number, pollster, assignment, *cells, signature = row.columns(*COLUMNS)
        symbols.badge(pen, number.centre, str(index + 1))
        name = (
            stress(territory.pollster) if territory.pollster else self._job.language(msg("No pollster yet"))
        )
        pen.cell(
            pollster.inset(1, 1), " · ".join(filter(None, (name, territory.code, territory.phone))), TEXT
        )
        pen.cell(assignment.inset(1, 1), territory.assignment, TEXT)
        pen.cell(cells[0].inset(1, 1), str(territory.version or figures.UNKNOWN), TEXT, align="right")
        self._draw_figures(pen, cells[1:], [territory], TEXT)
        if self._longest:
            track = cells[4].take_left(8)[1].inset(1, 4).take_bottom(3)[0]
            pen.box(track, Stroke(0.3, DARK, square=True))
            pen.box(track.take_left(track.width * territory.hours / self._longest)[0], fill=DARK)
        pen.path([(signature.left + 8, row.bottom), (signature.left + 8, row.top)], HAIRLINE)
        pen.rule(row, row.bottom, HAIRLINE)


def _ridden_m(territories: Sequence[Territory]) -> float:
    return sum(territory.route.ridden_m for territory in territories if territory.route)
