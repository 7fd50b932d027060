"""Pages bound into a PDF, each with its heading, its number and its bookmark."""

import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from itertools import chain, pairwise
from threading import Lock
from typing import BinaryIO

from babel.dates import format_date
from reportlab.pdfgen.canvas import Canvas

from printing.drawing.lettering import SMALLEST_PT, Style, font, printable, stress, width
from printing.drawing.paper import Box
from printing.drawing.pen import DARK, HEAVY_RULE, Pen
from printing.job import Job
from solver.messages import msg
from solver.progress import Progress

MARGIN = 30.0
HEADER = 32.0
FOOTER = 10.0

_FACTS = Style(8.5)
_SAVING = Lock()
"""ReportLab cuts each document's fonts with one parser, which threads cannot share."""


@dataclass(frozen=True, slots=True)
class Page:
    title: str
    draw: Callable[[Pen, Box], None]
    """Fills the body of the page."""
    landscape: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Booklet:
    """Pages that go to one person, numbered from 1."""

    name: str
    subject: str
    bookmark: str
    version: int | None
    pages: Sequence[Page]
    slip: int | None = None
    """Its number, if it amends the packet of that version."""


class _QuickFlate:
    """ReportLab's own filter has no setting, and takes three times as long to save a fifth of the bytes."""

    pdfname = "FlateDecode"

    def encode(self, content: str | bytes) -> bytes:
        return zlib.compress(content.encode() if isinstance(content, str) else content, level=2)


def body(job: Job, *, landscape: bool = False) -> Box:
    """The part of a page between its heading and its foot."""
    return _sheet(job, landscape).inset(MARGIN).take_top(HEADER, 5)[1].take_bottom(FOOTER, 2)[1]


def write_pdf(stream: BinaryIO, job: Job, booklets: Iterable[Booklet], title: str, progress: Progress) -> int:
    """Returns the number of pages."""
    # Naming the first font keeps Helvetica, which is not embedded, out of the file.
    canvas = Canvas(stream, initialFontName=font(False).fontName, lang=job.language.code, invariant=1)  # type: ignore[arg-type]
    # The job's day and no time, so that the same job gives the same bytes.
    canvas.setDateFormatter(lambda *_: f"D:{job.day:%Y%m%d}")
    canvas.setPageCompression(0)
    canvas._doc.defaultStreamFilters = [_QuickFlate()]  # type: ignore[attr-defined]
    canvas.setTitle(printable(title))
    canvas.setCreator("Recorrido")
    canvas.setAuthor("")
    canvas.setSubject(printable(job.place))
    canvas.showOutline()
    pen = Pen(canvas)
    written = 0
    for booklet, following in pairwise(chain(booklets, [None])):
        assert booklet is not None
        pages = list(booklet.pages)
        if following and job.layout.two_sided and len(pages) % 2:
            pages.append(Page(job.language(msg("Notes")), _ruled))
        for index, page in enumerate(pages):
            progress.check()
            written += 1
            if index == 0:
                _bookmark(canvas, booklet.bookmark, level=0)
            if index == 0 or page.title != pages[index - 1].title:
                _bookmark(canvas, page.title, level=1)
            sheet = _sheet(job, page.landscape)
            canvas.setPageSize((sheet.width, sheet.height))
            _frame(pen, sheet.inset(MARGIN), job, booklet, page.title, (index + 1, len(pages)))
            page.draw(pen, body(job, landscape=page.landscape))
            canvas.showPage()
    with _SAVING:
        canvas.save()
    return written


def _sheet(job: Job, landscape: bool) -> Box:
    short, long = job.layout.paper.size
    return Box(0, 0, long, short) if landscape else Box(0, 0, short, long)


def _bookmark(canvas: Canvas, title: str, *, level: int) -> None:
    key = f"{canvas.getPageNumber()}-{level}"
    canvas.bookmarkPage(key)
    canvas.addOutlineEntry(" ".join(title.split()), key, level=level, closed=True)


def _frame(pen: Pen, box: Box, job: Job, booklet: Booklet, title: str, number: tuple[int, int]) -> None:
    say = job.language
    header, _ = box.take_top(HEADER)
    facts = [_dated(job.day, say.code)]
    if booklet.version is not None:
        facts.append(stress(say(msg("Version {number}", number=booklet.version))))
    if booklet.slip is not None:
        facts.append(stress(say(msg("Slip {number}", number=booklet.slip))))
    facts.append(say(msg("Page {number} of {total}", number=number[0], total=number[1])))
    right, left = header.take_bottom(1.5)[1].take_right(width(" · ".join(facts), _FACTS) + 1, 10)
    # A long subject takes its second line from the name.
    upper, lower = left.take_top(12.4 if width(booklet.subject, Style(SMALLEST_PT)) > left.width else 18.5)
    pen.cell(upper, booklet.name, Style(13, bold=True))
    pen.cell(right.take_top(18.5)[0], title, Style(10, bold=True), align="right")
    pen.cell(lower, booklet.subject, _FACTS)
    pen.cell(right.take_top(18.5)[1], " · ".join(facts), _FACTS, align="right")
    pen.rule(header, header.bottom, HEAVY_RULE)

    right, left = box.take_bottom(FOOTER)[0].take_right(50, 10)
    if job.credits:
        credit = " · ".join(job.credits)
        # INEGI's terms give its credit a label of its own.
        if ": " not in job.credits[0]:
            credit = say(msg("Map data: {sources}", sources=credit))
        place, left = left.take_right(left.width / 2) if job.made_up else (left, left)
        pen.cell(place, credit, Style(7, grey=DARK))
    pen.cell(right, "Recorrido", Style(7.5, grey=DARK), align="right")
    if job.made_up:
        pen.cell(left, say(msg("A made-up town: no place or person here is real.")), Style(7.5, bold=True))


@lru_cache(maxsize=4)
def _dated(day: date, language: str) -> str:
    return format_date(day, "d MMM y", locale=language)


def _ruled(pen: Pen, box: Box) -> None:
    for line in range(1, int(box.height / 24) + 1):
        pen.rule(box, box.top - 24 * line)
