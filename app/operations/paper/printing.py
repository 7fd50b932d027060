"""Printing: choosing the packets, making their PDFs, and remembering what went out."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from app.operations.desk import Desk
from app.operations.paper.printed import needing_sheets, record_printed
from app.operations.routing.routes import RouteState, current_route, route_state
from app.operations.summary import figures_of
from printing.booklets import coordinator_booklet, packet_booklet
from printing.job import Job, Layout, Packet, Territory
from printing.pages.document import Booklet, write_pdf
from solver.messages import Language, Message, msg
from solver.progress import Progress
from storage.files import make_folder, unique_names, writing
from storage.project.records import Pollster, Project, Status

NOBODY = Pollster("")


@dataclass(frozen=True, kw_only=True)
class PrintOptions:
    language: Language
    layout: Layout = field(default_factory=Layout)
    assignments: Collection[int] | None = None
    """None for all."""
    changed_only: bool = False
    """Leave out the assignments whose last sheets still hold."""
    overview: bool = True
    """Add the coordinator's map and table."""


@dataclass(frozen=True)
class PrintReport:
    files: tuple[Path, ...]
    assignments: tuple[int, ...]
    pages: int
    warnings: tuple[Message, ...]
    """One for each route that was asked for and could not be printed."""


class PrintRun:
    """The sheets that some options ask of one state of a project. Only current routes get a packet."""

    def __init__(self, project: Project, options: PrintOptions) -> None:
        self.project, self._options = project, options
        asked = set(project.assignments if options.assignments is None else options.assignments)
        if options.changed_only:
            asked &= set(needing_sheets(project))
        states = {
            number: route_state(project, number) for number in in_sheet_order(project) if number in asked
        }
        self.assignments = tuple(number for number, state in states.items() if state is RouteState.CURRENT)
        self.warnings = tuple(
            self._warning(number, state)
            for number, state in states.items()
            if state in (RouteState.OUTDATED, RouteState.IMPOSSIBLE)
        )
        anything_left = any(work.status is not Status.DONE for work in project.work.values())
        self.overview = options.overview and anything_left

    def __bool__(self) -> bool:
        return bool(self.assignments) or self.overview

    def pdf(self, progress: Progress | None = None) -> bytes:
        """Everything in one document, for a preview. Records nothing."""
        stream = BytesIO()
        self.write(stream, self.assignments, progress or Progress(), overview=self.overview)
        return stream.getvalue()

    def write(
        self, stream: BinaryIO, assignments: Sequence[int], progress: Progress, *, overview: bool = False
    ) -> int:
        """Some of the packets, after the coordinator's pages if asked. Returns the number of pages."""
        title = self._job.language(msg("Route sheets"))
        return write_pdf(stream, self._job, self._booklets(assignments, overview, progress), title, progress)

    def files(self, folder: Path) -> dict[Path, list[int]]:
        """The assignments that go in each file of a folder. The coordinator's has none."""
        names = ({self._overview_name: list[int]()} if self.overview else {}) | self._file_names()
        return {folder / f"{name}.pdf": assignments for name, assignments in names.items()}

    @property
    def file_name(self) -> str:
        """A name for the one file that holds everything."""
        names = list(self.files(Path()))
        title = self._options.language(msg("Route sheets"))
        return names[0].name if len(names) == 1 else f"{title} {self._job.day}.pdf"

    def _file_names(self) -> dict[str, list[int]]:
        """The assignments of each pollster's file. A pollster keeps their name whoever else is printed."""
        project = self.project
        loose = sorted(project.assignments_of(None))
        owners = [self._overview_name]
        owners += [project.pollsters[number].name for number in sorted(project.pollsters)]
        owners += [project.assignments[number].name for number in loose]
        _, *names = unique_names(owners)
        of_pollster = dict(zip(sorted(project.pollsters), names, strict=False))
        of_assignment = dict(zip(loose, names[len(of_pollster) :], strict=True))
        files: dict[str, list[int]] = defaultdict(list)
        for number in self.assignments:
            pollster = project.assignments[number].pollster
            if pollster is None:
                name = of_assignment[number]
            elif all(
                own in self.assignments for own in project.assignments_of(pollster) if project.left(own)
            ):
                name = of_pollster[pollster]
            else:
                # Part of a pollster's work must not take the place of the file that holds all of it.
                part = f"{of_pollster[pollster]} - {project.assignments[number].name}"
                (name,) = unique_names([part], taken=[self._overview_name, *names, *files])
            files[name].append(number)
        return files

    @property
    def _overview_name(self) -> str:
        """It sorts before the pollsters' files."""
        return "00 " + self._options.language(msg("For the coordinator"))

    def _warning(self, assignment: int, state: RouteState) -> Message:
        name = self.project.assignments[assignment].name
        if state is RouteState.OUTDATED:
            return msg("“{name}” cannot be printed: its route is out of date. Solve it first.", name=name)
        cause = self.project.solutions[assignment].failure
        return msg("“{name}” cannot be printed: it has no route. {cause}", name=name, cause=cause)

    @cached_property
    def _job(self) -> Job:
        project = self.project
        return Job(
            town=project.town,
            dwellings=project.dwellings_left,
            credits=project.cartography.credits,
            to_degrees=project.projection.point_in_degrees,
            day=date.today(),
            corrections=tuple(correction for _, correction in sorted(project.side_names.items())),
            pace=project.settings.pace,
            place=project.cartography.place,
            made_up=project.cartography.made_up,
            language=self._options.language,
            layout=self._options.layout,
        )

    def _booklets(self, assignments: Sequence[int], overview: bool, progress: Progress) -> Iterator[Booklet]:
        stage, total = msg("Drawing the sheets"), len(self.assignments)
        if overview:
            progress.report(stage, 0, total)
            numbers = [number for number in in_sheet_order(self.project) if self.project.left(number)]
            yield coordinator_booklet(self._job, list(map(self._territory, numbers)), self.project.left(None))
        for number in assignments:
            progress.report(stage, self.assignments.index(number), total)
            yield packet_booklet(self._job, self._packet(number))

    def _packet(self, assignment: int) -> Packet:
        project = self.project
        route, pollster = current_route(project, assignment), project.pollster_of(assignment) or NOBODY
        assert route is not None
        work = {key: project.work[key] for key in route.order}
        return Packet(
            route=route,
            assignment=project.assignments[assignment].name,
            version=project.solutions[assignment].version,
            pollster=pollster.name,
            code=pollster.code,
            team=pollster.team,
            supervisor=pollster.supervisor,
            pace=project.pace_of(assignment),
            interviews={key: each.interviews for key, each in work.items() if each.interviews is not None},
            notes={key: block.note for key, block in work.items()},
            revisits=frozenset(key for key, block in work.items() if block.status is Status.REVISIT),
        )

    def _territory(self, assignment: int) -> Territory:
        project = self.project
        route, pollster = current_route(project, assignment), project.pollster_of(assignment) or NOBODY
        load = figures_of(project, assignment).left
        return Territory(
            assignment=project.assignments[assignment].name,
            blocks=project.left(assignment),
            dwellings=load.dwellings,
            metres=load.laps_m + load.links_m,
            hours=load.hours,
            days=load.days,
            pollster=pollster.name,
            code=pollster.code,
            phone=pollster.phone,
            team=pollster.team,
            route=route,
            version=project.solutions[assignment].version if route else None,
        )


def in_sheet_order(project: Project) -> list[int]:
    """A pollster's assignments together, in the roster's order, and those with no pollster last."""

    def place(number: int) -> tuple[bool, int, int]:
        pollster = project.assignments[number].pollster
        return pollster is None, pollster or 0, number

    return sorted(project.assignments, key=place)


def print_to_folder(
    desk: Desk, folder: Path, options: PrintOptions, progress: Progress | None = None
) -> PrintReport:
    """A PDF for each pollster. After an error or a cancellation, finished files stay and are on record."""
    run, progress = PrintRun(desk.project, options), progress or Progress()
    files = run.files(folder)
    paths, printed, pages = [], [], 0
    if files:
        make_folder(folder)
    try:
        for path, assignments in files.items():
            with writing(path) as stream:
                pages += run.write(stream, assignments, progress, overview=not assignments)
            paths.append(path)
            printed += assignments
    finally:
        record_printed(desk, run.project, printed)
    return PrintReport(tuple(paths), tuple(printed), pages, run.warnings)


def print_to_file(
    desk: Desk, path: Path, options: PrintOptions, progress: Progress | None = None
) -> PrintReport:
    """One PDF for all. No file is written if there is nothing to put in it."""
    run = PrintRun(desk.project, options)
    if not run:
        return PrintReport((), (), 0, run.warnings)
    with writing(path) as stream:
        pages = run.write(stream, run.assignments, progress or Progress(), overview=run.overview)
    record_printed(desk, run.project, run.assignments)
    return PrintReport((path,), run.assignments, pages, run.warnings)


def print_with(
    desk: Desk, send: Callable[[bytes, Progress], bool], options: PrintOptions, progress: Progress
) -> PrintReport:
    """`send` takes a PDF to a printer and says whether every page went. Only then are they on record."""
    run, stream = PrintRun(desk.project, options), BytesIO()
    if not run:
        return PrintReport((), (), 0, run.warnings)
    pages = run.write(stream, run.assignments, progress, overview=run.overview)
    printed = run.assignments if send(stream.getvalue(), progress) else ()
    record_printed(desk, run.project, printed)
    return PrintReport((), printed, pages, run.warnings)


def remember_choices(desk: Desk, options: PrintOptions) -> None:
    """Makes this paper and this language the project's own."""

    def update(project: Project) -> Project:
        paper, language = options.layout.paper.value, options.language.code
        settings = replace(project.settings, paper=paper, sheet_language=language)
        return project if settings == project.settings else replace(project, settings=settings)

    desk.record(update)
