"""Documents into PDFs, drawn on all the cores where there is enough to draw."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from io import BytesIO
from itertools import islice

from printing.booklets import itinerary_booklet
from printing.directions.accounts import Account, account_from
from printing.drawing.pen import Recorder
from printing.job import Job, Packet
from printing.pages.document import Booklet, body, write_pdf
from printing.pages.itinerary import Itinerary
from printing.workers import run_tasks, usable_cores
from solver.messages import msg
from solver.progress import Progress
from solver.sides import Outline, known_outlines

_STOPS_WORTH_WORKERS = 300
"""Fewer are drawn in the time that workers take to start."""

Part = Packet | Callable[[Job], Booklet]
"""A packet, or what makes any other booklet, such as a `partial` of `coordinator_booklet`."""


@dataclass(frozen=True, slots=True)
class Document:
    title: str
    parts: Sequence[Part]


@dataclass(frozen=True, slots=True)
class Pdf:
    data: bytes
    pages: int


def make_pdfs(
    job: Job,
    documents: Sequence[Document],
    progress: Progress | None = None,
    processes: int | None = None,
    accounts: dict[str, Account] | None = None,
) -> Generator[Pdf, None, None]:
    """Yields each document's PDF when it is whole, in order. Its bytes do not depend on `processes`.

    A large job takes a process for each core unless told otherwise; they end when the generator does, or is
    closed. Reports progress by booklets, and raises `CancelledError` when that is cancelled.
    `accounts` is given that of each packet's route, by assignment, which spares an export the same work.
    """
    progress = progress or Progress()
    parts = [part for document in documents for part in document.parts]
    if processes is None:
        stops = sum(len(part.route.order) for part in parts if isinstance(part, Packet))
        processes = usable_cores() if stops >= _STOPS_WORTH_WORKERS else 1
    # The copy leaves the job's gazetteer behind. The sides that are named already are worth sending.
    shared = replace(job), dict(known_outlines(job.town))
    drawn = run_tasks(
        shared,
        [partial(_draw, part, with_account=accounts is not None) for part in parts],
        progress,
        processes,
    )

    def reported() -> Iterator[Booklet]:
        for done, part in enumerate(parts):
            progress.report(msg("Drawing the sheets"), done, len(parts))
            booklet, account = next(drawn)
            if account and accounts is not None and isinstance(part, Packet):
                accounts[part.assignment] = account
            yield booklet

    booklets = reported()
    with closing(drawn):
        for document in documents:
            stream = BytesIO()
            pages = write_pdf(stream, job, islice(booklets, len(document.parts)), document.title, progress)
            yield Pdf(stream.getvalue(), pages)


def _draw(
    part: Part,
    shared: tuple[Job, dict[str, tuple[Outline, ...]]],
    progress: Progress,
    *,
    with_account: bool = False,
) -> tuple[Booklet, Account | None]:
    """The booklet with its pages recorded, so that it can go from one process to another."""
    # A gazetteer of its own, so that it does not depend on which booklets this process drew before.
    job = replace(shared[0])
    known_outlines(job.town).update(shared[1])
    if isinstance(part, Packet):
        itinerary = Itinerary(job, part)
        booklet = itinerary_booklet(itinerary)
        account = account_from(itinerary.directions, part.route, job.language) if with_account else None
    else:
        booklet, account = part(job), None
    pages = []
    for page in booklet.pages:
        progress.check()
        recorder = Recorder()
        page.draw(recorder, body(job, landscape=page.landscape))
        pages.append(replace(page, draw=recorder.recording()))
    return replace(booklet, pages=pages), account
