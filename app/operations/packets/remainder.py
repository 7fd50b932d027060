"""What is left of a printed route, walked as the paper has it. It takes no solving."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import groupby

from app.operations.packets.differences import Differences
from app.operations.packets.numbering import labelled
from solver.arrays import XY
from solver.memo import Same
from solver.route import Route, Step, StepKind
from storage.project.claims import units_served


def remainder(differences: Differences) -> Route:
    """The paper's order less what is done. Its zigzag is in proportion, until the solver measures it."""
    return _remainder(Same(differences.packet.route), tuple(stop.unit for stop in differences.kept))


@lru_cache(512)
def _remainder(printed: Same, left: tuple[str, ...]) -> Route:
    route: Route = printed.value
    order, labels = route.order, route.labels
    if left == order:
        return route
    steps, to_end = steps_by_stop(route)
    ahead = order[order.index(left[0]) : None if to_end else order.index(left[-1]) + 1]
    walk = [step for key in ahead for step in (steps[key] if key in left else passing(steps[key]))]
    rest = replace(
        route,
        steps=(*walk, *to_end),
        zigzag_links_m=route.zigzag_links_m * len(left) / len(order),
        proven_shortest=route.proven_shortest and left == order[-len(left) :],
    )
    return labelled(rest, [labels[key] for key in left])


def steps_by_stop(route: Route) -> tuple[dict[str, list[Step]], tuple[Step, ...]]:
    """Each stop's way in and visits, and then the way from the last one to a fixed end point."""
    end = max(index for index, step in enumerate(route.steps) if not step.is_link) + 1
    pairs = zip(units_served(route.steps[:end]), route.steps[:end], strict=True)
    return {key: [step for _, step in own] for key, own in groupby(pairs, lambda pair: pair[0])}, route.steps[
        end:
    ]


def passing(steps: Sequence[Step]) -> Iterator[Step]:
    """A stop's steps for someone who goes past it. A lap ends where it starts, and a stretch does not."""
    for step in steps:
        if step.is_link:
            yield step
        elif step.kind is StepKind.STRETCH:
            yield replace(step, kind=StepKind.LINK, block=None)


def passing_by(route: Route, units: Collection[str]) -> Route:
    """The same walk, with no visit to these units."""
    steps = [each for step in route.steps for each in (passing([step]) if step.block in units else [step])]
    labels = [label for key, label in route.labels.items() if key not in units]
    return labelled(replace(route, steps=tuple(steps)), labels)


def stops_behind(differences: Differences) -> list[str]:
    """The stops that were done before the first that is left, in order."""
    packet, kept, skipped = differences.packet, differences.kept, {stop.unit for stop in differences.skipped}
    return [
        stop.unit
        for stop in packet.stops[: packet.places[kept[0].unit] if kept else None]
        if stop.unit not in skipped
    ]


def position_on_paper(differences: Differences) -> XY | None:
    """Where the paper has the pollster stand before the first stop that is left."""
    route = differences.packet.route
    assert route is not None
    if behind := stops_behind(differences):
        return next(step.end for step in reversed(route.steps) if step.block == behind[-1])
    return route.steps[0].start if route.steps[0].is_link else None
