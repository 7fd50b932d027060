"""The report on progress: one page that answers the boss, and then the details."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import shapely

from printing.drawing.lettering import Style, fit
from printing.drawing.paper import Box
from printing.drawing.pen import BLACK, HAIRLINE, RULE, WHITE, Pen, Stroke
from printing.job import Job
from printing.maps.legend import ROW, Entry, Legend, area_entry
from printing.maps.sheet_map import SCALE_BAR, SheetMap, extent_of, fitting_scale
from printing.pages import figures
from printing.pages.document import Booklet, Page
from printing.reports.chart import Curve, draw_chart
from printing.reports.grid import Grid, grid_pages
from solver.arrays import XY
from solver.messages import Message, msg
from solver.town import Block

# Far enough apart, and from white, for a photocopier that knows few greys.
_DONE, _BEGUN = 0.3, 0.72
_EDGE, _CONTEXT = Stroke(0.35, 0.2), Stroke(0.2, 0.8)
_SPECK, _CITY_SCALE = Stroke(0.08, 0.6), 0.04
_DETAIL = Style(9)
_CHART_PT, _MARGIN_PT = 165.0, 8.0
_LARGEST_SCALE = 1.0


class Answer(NamedTuple):
    question: str
    verdict: str
    detail: str
    alarming: bool = False
    advice: tuple[str, ...] = ()
    """Each is one way to mend what is wrong."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ProgressReport:
    """In words, as the paper and the window both show it."""

    answers: Sequence[Answer]
    totals: Sequence[tuple[str, str]]
    """Values, with their captions."""
    curve: Curve
    grids: Sequence[Grid]
    shares_done: Mapping[str, float]
    """Of every unit to be visited."""
    flagged: Collection[str]
    title: Message = field(default_factory=lambda: msg("Progress report"))


def progress_booklet(job: Job, report: ProgressReport) -> Booklet:
    say = job.language
    name = say(report.title)
    pages = [
        Page(say(msg("Summary")), partial(_draw_summary, job, report)),
        *grid_pages(job, say(msg("Details")), report.grids),
    ]
    return Booklet(name=name, subject=job.place, bookmark=name, version=None, pages=pages)


def _draw_summary(job: Job, report: ProgressReport, pen: Pen, box: Box) -> None:
    for answer in report.answers:
        box = _draw_answer(pen, box, answer)
    strip, box = box.take_top(figures.HEIGHT, 10)
    figures.draw_figures(pen, strip, report.totals)
    pen.rule(strip, strip.bottom - 4, HAIRLINE)
    extent = extent_of([job.town.units[key].shape for key in report.shares_done])
    # The map goes under the chart, or beside it if the town is long from north to south.
    under, beside = box.take_top(_CHART_PT, 8), box.take_left(box.width * 0.48, 10)
    wide, tall = (fitting_scale(extent, place, _MARGIN_PT) for _, place in (under, beside))
    chart, place = beside if tall > 1.25 * wide else under
    draw_chart(pen, chart, report.curve, job.language)
    _draw_map(job, report, pen, place, extent)


def _draw_answer(pen: Pen, box: Box, answer: Answer) -> Box:
    """Returns the room that is left."""
    question, text = box.take_left(112, 12)
    lines, style = fit(answer.detail, _DETAIL, text.width, 5 * _DETAIL.leading + 1)
    for advice in answer.advice:
        lines = [*lines, *fit(f"• {advice}", style, text.width, 3 * style.leading + 1)[0]]
    height = max(20 + len(lines) * style.leading, 32)
    question = question.take_top(height)[0]
    pen.box(question, RULE, BLACK if answer.alarming else WHITE)
    pen.cell(question.inset(6, 1), answer.question, Style(10, True, WHITE if answer.alarming else BLACK))
    verdict, text = text.take_top(18, 1)
    pen.cell(verdict, answer.verdict, Style(13, bold=True))
    pen.lines(text, lines, style)
    return box.take_top(height, 8)[1]


def _draw_map(job: Job, report: ProgressReport, pen: Pen, box: Box, extent: Box) -> None:
    tones = {
        key: _DONE if done == 1 else _BEGUN if done else WHITE for key, done in report.shares_done.items()
    }
    names = {_DONE: msg("Done"), _BEGUN: msg("Partly done"), WHITE: msg("Pending")}
    entries = [area_entry(name, _EDGE, tone) for tone, name in names.items() if tone in tones.values()]
    if report.flagged:
        entries.append(Entry(msg("To check"), _draw_flag))
    legend = Legend(entries, job.language, box.width, SCALE_BAR)
    foot, frame = box.take_bottom(legend.height, 2)
    units = job.town.units
    sheet = SheetMap(
        pen, frame, job, extent.centre, min(fitting_scale(extent, frame, _MARGIN_PT), _LARGEST_SCALE)
    )
    blocks = {key: tone for key, tone in tones.items() if isinstance(units[key], Block)}
    # In a city the blocks are specks, which their own outlines would fill in.
    edge = _EDGE if sheet.scale > _CITY_SCALE else None
    sheet.draw_ground(blocks, edge, faint=_CONTEXT if edge else _SPECK, streets=False)
    for key in sorted(tones.keys() - blocks.keys()):
        points = [sheet.point(point) for point in shapely.get_coordinates(units[key].shape).tolist()]
        points.append((points[-1][0] + 0.01, points[-1][1]))
        pen.path(points, Stroke(3.4))
        pen.path(points, Stroke(2.4, tones[key]))
    for key in report.flagged:
        spot = units[key].shape.representative_point()
        _draw_flag(pen, sheet.point((spot.x, spot.y)))
    sheet.finish(foot.take_top(ROW)[0])
    legend.draw(pen, foot)


def _draw_flag(pen: Pen, at: XY) -> None:
    x, y = at
    pen.polygon([(x - 2.8, y - 2), (x + 2.8, y - 2), (x, y + 3)], Stroke(0.8), WHITE)
