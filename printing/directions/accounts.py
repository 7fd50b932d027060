"""What an export says of a route beyond its lines: the sides of its laps, and its legs in words."""

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from printing.directions.gazetteer import Gazetteer
from printing.directions.stops import Directions, Transfer, transfers_of
from printing.directions.wording import Narrator
from printing.workers import run_tasks, usable_cores
from solver.arrays import XY
from solver.messages import Language
from solver.progress import Progress
from solver.route import Route
from solver.sides import Outline, Side, SideName, known_outlines
from solver.town import Town

_STEPS_WORTH_WORKERS = 3000
"""Fewer are told in the time that workers take to start."""


class ToldSide(NamedTuple):
    street: str | None
    length_m: float


class ToldLeg(NamedTuple):
    length_m: float
    street: str | None
    crosses: tuple[str, ...]
    text: str


@dataclass(frozen=True, slots=True)
class Account:
    """Both go by the step's place in the route, from 0."""

    sides: Mapping[int, Sequence[ToldSide]]
    legs: Mapping[int, Sequence[ToldLeg]]


def accounts_of(
    town: Town,
    corrections: Iterable[SideName],
    routes: Sequence[Route],
    language: Language,
    progress: Progress,
    to_degrees: Callable[[XY], XY] | None = None,
) -> Generator[Account, None, None]:
    """Each route's in turn, worked out on all the cores where there are many. Closing it ends the workers."""
    many = sum(len(route.steps) for route in routes) >= _STEPS_WORTH_WORKERS
    shared = town, tuple(corrections), dict(known_outlines(town))
    tasks = [partial(_work_out, route, language, to_degrees) for route in routes]
    return run_tasks(shared, tasks, progress, usable_cores() if many else 1)


def account_from(
    directions: Directions, route: Route, language: Language, to_degrees: Callable[[XY], XY] | None = None
) -> Account:
    """The same as `accounts_of` gives, for a route whose directions are at hand."""
    transfers = [
        *(transfer for stop in directions.stops for transfer in stop.approach),
        *directions.departure,
    ]
    return _account(
        route, [stop.sides for stop in directions.stops], transfers, Narrator(language, str, to_degrees)
    )


def _work_out(
    route: Route,
    language: Language,
    to_degrees: Callable[[XY], XY] | None,
    shared: tuple[Town, tuple[SideName, ...], dict[str, tuple[Outline, ...]]],
    _: Progress,
) -> Account:
    town, corrections, outlines = shared
    known_outlines(town).update(outlines)
    gazetteer = Gazetteer(town, corrections)
    transfers = [transfer for transfer, _ in transfers_of(gazetteer, route) if transfer]
    return _account(
        route, gazetteer.sides_of_laps(route.visits), transfers, Narrator(language, str, to_degrees)
    )


def _account(
    route: Route, sides: Iterable[Sequence[Side]], transfers: Iterable[Transfer], narrator: Narrator
) -> Account:
    visits = [place for place, step in enumerate(route.steps) if not step.is_link]
    links = [place for place, step in enumerate(route.steps) if step.is_link]
    legs = map(partial(_told, narrator), transfers)
    told = ([ToldSide(side.street, side.length_m) for side in own] for own in sides)
    return Account(dict(zip(visits, told, strict=True)), dict(zip(links, legs, strict=True)))


def _told(narrator: Narrator, transfer: Transfer) -> list[ToldLeg]:
    texts = [text.replace("\N{NO-BREAK SPACE}", " ") for text in narrator.leg_texts(transfer)]
    legs = [
        ToldLeg(leg.length_m, leg.street, leg.crosses, text)
        for leg, text in zip(transfer.legs, texts, strict=False)
    ]
    return legs or [ToldLeg(transfer.link.length_m, None, (), texts[0])]
