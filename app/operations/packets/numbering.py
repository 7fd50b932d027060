"""The numbers of stops and of versions. None that was printed is ever given to anything else."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, product
from string import ascii_uppercase

from app.operations.packets.differences import (
    can_join,
    differences_of,
    ground_of_stop,
    is_true,
    unfinished_printings,
)
from solver.route import Route
from storage.project.packets import PrintedPacket
from storage.project.records import Project

_LETTERS = [letter for letter in ascii_uppercase if letter not in "IO"]
"""Without those that pass for digits."""


def labelled(route: Route, labels: Sequence[str]) -> Route:
    """The route with these labels for its stops."""
    first = int(labels[0]) if labels and labels[0].isdigit() else 1
    plain = list(labels) == [str(number) for number in range(first, first + len(labels))]
    stop_labels = () if plain else tuple(labels)
    if (route.first_number, route.stop_labels) == (first, stop_labels):
        return route
    return replace(route, first_number=first, stop_labels=stop_labels)


def numbered_after_the_paper(project: Project, assignment: int, route: Route) -> Route:
    """In the paper's order, stops keep their numbers and new ones get letters. A new order counts on."""
    used = {stop.label for packet in earlier_printings(project, assignment).values() for stop in packet.stops}
    unknown = project.printed[assignment].blocks if assignment in project.printed else 0
    highest = max((int(label) for label in used if label.isdigit()), default=unknown)
    unused = map(str, count(highest + 1))
    packet, order = project.packet_of(assignment), route.order
    places = [packet.places[key] for key in order if key in packet.places] if packet else []
    if (
        not packet
        or not places
        or places != sorted(places)
        or not can_join(len(order) - len(places), len(places))
        or any(ground_of_stop(project, packet.stops[place]) != packet.stops[place].unit for place in places)
    ):
        return labelled(route, [next(unused) for _ in order])

    labels: list[str] = []
    passed = places[0] - 1
    for key in order:
        if key in packet.places:
            passed = packet.places[key]
            labels.append(packet.stops[passed].label)
        elif passed == len(packet.stops) - 1:
            labels.append(next(unused))
        else:
            stem = _stem(packet.stops[passed].label) if passed >= 0 else _stem(packet.stops[0].label) - 1
            labels.append(next(label for label in _lettered(max(stem, 0)) if label not in used))
            used.add(labels[-1])
    return labelled(route, labels)


def version_of(project: Project, assignment: int, *, anew: bool = False) -> int:
    """The paper's own while that is true, and otherwise what the next whole packet will bear.

    One that is printed `anew` takes in the slips, and so is another version too.
    """
    differences = differences_of(project, assignment)
    if differences is not None and not differences and not (anew and differences.packet.slips):
        return differences.packet.version
    # One that was cut short is simply printed again, while it is true.
    again = [each for each in unfinished_printings(project, assignment) if is_true(project, each)]
    versions = [each.version for each in earlier_printings(project, assignment).values() if each not in again]
    printed = project.printed.get(assignment)
    return max([printed.version if printed else 0, *versions]) + 1


def earlier_printings(project: Project, assignment: int) -> dict[int, PrintedPacket]:
    """By id, those that a new packet of the assignment could be mistaken for.

    They include its pollster's from an assignment that is gone, as when someone falls ill and returns.
    """
    if not project.packets:
        return {}
    plan = project.assignments[assignment]
    others = {number for number in project.assignments_of(plan.pollster) if number in project.printed} - {
        assignment
    }
    return {
        number: packet
        for number, packet in project.packets.items()
        if packet.assignment == assignment
        or packet.assignment_name == plan.name
        or (
            plan.pollster is not None and packet.pollster == plan.pollster and packet.assignment not in others
        )
    }


def _stem(label: str) -> int:
    return int(label.rstrip(ascii_uppercase))


def _lettered(stem: int) -> Iterator[str]:
    for length in count(1):
        yield from (f"{stem}{''.join(letters)}" for letters in product(_LETTERS, repeat=length))
