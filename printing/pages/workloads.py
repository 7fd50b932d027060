"""The coordinator's table of workloads, which pollsters sign for their packets."""

from collections.abc import Sequence
from functools import partial

from printing.drawing import symbols
from printing.drawing.lettering import Style, stress
from printing.drawing.paper import Box
from printing.drawing.pen import DARK, HAIRLINE, LIGHT, RULE, Pen, Stroke
from printing.job import Job, Territory
from printing.pages import figures
from printing.pages.document import Page, body
from solver.messages import Message, msg, plural
from solver.workload import saving

ROW = 30.0
HEADINGS = 20.0
NOTE = 13.0
COLUMNS = 26, 116, 82, 32, 44, 44, 32, 44, 26, 98
TEXT = Style(8.5)


class WorkloadTable:
    def __init__(self, job: Job, territories: Sequence[Territory], unassigned: Sequence[str]) -> None:
        self._job, self._territories = job, territories
        self._counted = any(territory.dwellings for territory in territories)
        self._longest = max((territory.hours for territory in territories), default=0)
        routes = [territory.route for territory in territories if territory.route]
        self._notes: list[Message] = [figures.saving_text(saving(routes))] if routes else []
        if not self._counted:
            self._notes.append(figures.WALKING_ONLY)
        if len(routes) < len(territories):
            self._notes.append(msg("* An estimate: the route is out of date or cannot be walked."))
        if unassigned:
            count = len(unassigned)
            self._notes.append(
                plural("{n} block is in no assignment.", "{n} blocks are in no assignment.", count)
            )

    def pages(self) -> list[Page]:
        rows = int((self._split(body(self._job))[1].height - HEADINGS) / ROW)
        numbers = range(len(self._territories))
        title = self._job.language(msg("Workloads"))
        return [
            Page(title, partial(self._draw, rows=numbers[first : first + rows])) for first in numbers[::rows]
        ]

    def _split(self, box: Box) -> tuple[Box, Box]:
        return box.take_top(figures.HEIGHT + 4 + NOTE * len(self._notes), 6)

    def _draw(self, pen: Pen, box: Box, rows: range) -> None:
        say = self._job.language
        top, box = self._split(box)
        self._draw_totals(pen, top)
        headings, box = box.take_top(HEADINGS)
        pen.box(headings, fill=LIGHT)
        pen.rule(headings, headings.top, RULE)
        _, *cells, signature = headings.columns(*COLUMNS)
        names = msg("Pollster"), msg("Assignment"), msg("Version"), msg("Blocks"), msg("Dwellings")
        style = Style(7, bold=True)
        for index, text in enumerate([*map(say, names), "km", say(msg("Hours")), say(msg("Days"))]):
            pen.cell(cells[index].inset(1, 0), text, style, align="left" if index < 2 else "right")
        pen.cell(signature, say(msg("Signature")), style, align="centre")
        for index in rows:
            row, box = box.take_top(ROW)
            self._draw_row(pen, row, index)

    def _draw_totals(self, pen: Pen, box: Box) -> None:
        say, territories = self._job.language, self._territories
        strip, box = box.take_top(figures.HEIGHT, 4)
        totals = [
            (f"{len(territories):,}", msg("Assignments")),
            (f"{sum(len(territory.blocks) for territory in territories):,}", msg("Blocks")),
            (
                self._dwellings(sum(territory.dwellings for territory in territories)),
                msg("Expected dwellings"),
            ),
            (
                figures.kilometres(sum(territory.metres for territory in territories)),
                msg("Kilometres on foot"),
            ),
            (f"{sum(territory.hours for territory in territories):,.1f}", msg("Hours of work")),
        ]
        figures.draw_figures(pen, strip, [(value, say(caption)) for value, caption in totals])
        for note in self._notes:
            line, box = box.take_top(NOTE)
            pen.cell(line, say(note), Style(8), align="centre")

    def _dwellings(self, count: float) -> str:
        return f"{count:,.0f}" if self._counted else figures.UNKNOWN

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
        estimate = "" if territory.route else "*"
        values = (
            str(territory.version or figures.UNKNOWN),
            f"{len(territory.blocks):,}",
            self._dwellings(territory.dwellings),
            figures.kilometres(territory.metres) + estimate,
            f"{territory.hours:,.1f}{estimate}",
            f"{territory.days}{estimate}",
        )
        for cell, value in zip(cells, values, strict=True):
            pen.cell(cell.inset(1, 1), value, TEXT, align="right")
        if self._longest:
            track = cells[4].take_left(8)[1].inset(1, 4).take_bottom(3)[0]
            pen.box(track, Stroke(0.3, DARK, square=True))
            pen.box(track.take_left(track.width * territory.hours / self._longest)[0], fill=DARK)
        pen.path([(signature.left + 8, row.bottom), (signature.left + 8, row.top)], HAIRLINE)
        pen.rule(row, row.bottom, HAIRLINE)
