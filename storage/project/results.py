"""What happened at the doors: the names of the results, and the rates that they give."""

from collections.abc import Iterable, Mapping

from solver.messages import Message, listed, msg
from storage.project.reports import RESULTS, Report

RESULT_NAMES = dict(
    zip(
        RESULTS,
        (msg("Interviewed"), msg("Nobody home"), msg("Refused"), msg("Vacant"), msg("Not a dwelling")),
        strict=True,
    )
)
OCCUPIED, DWELLINGS = RESULTS[:3], RESULTS[:4]
"""The results of the doors where someone lives, and of those that are dwellings at all."""

Results = Mapping[str, int]
"""Counts of doors by the name of their result. One that no sheet gave is missing."""


def results_of(report: Report | None) -> dict[str, int]:
    return {name: count for name in RESULTS if (count := getattr(report, name, None)) is not None}


def results_in_words(results: Results) -> Message:
    return listed(listed([RESULT_NAMES[name], count], ": ") for name, count in results.items())


def added_up(counts: Iterable[Results]) -> dict[str, int]:
    totals: dict[str, int] = {}
    for results in counts:
        for name, count in results.items():
            totals[name] = totals.get(name, 0) + count
    return totals


def doors_among(results: Results, names: Iterable[str]) -> int:
    return sum(results.get(name, 0) for name in names)


def rate(results: Results, name: str = "interviewed") -> float | None:
    """Give a result's share of the occupied dwellings. By default that is the response rate."""
    base = doors_among(results, OCCUPIED)
    return results.get(name, 0) / base if base else None
