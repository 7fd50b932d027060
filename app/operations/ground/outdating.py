"""Putting routes out of date by hand. A change of the map needs none of it: see `claims.ground_near`."""

from collections.abc import Collection
from dataclasses import replace

from storage.project.records import Project


def outdate_near_changes(before: Project, after: Project, *, visiting: Collection[str] = ()) -> Project:
    """Put out of date the routes that visit these units. Those near a change from `before` are so already."""
    stale = {
        number: replace(solution, fingerprint="")
        for number, solution in after.solutions.items()
        if solution.route and not set(visiting).isdisjoint(solution.route.order)
    }
    return replace(after, solutions={**after.solutions, **stale}) if stale else after
