"""The town and its routes, in metres on the ground. It reads no files.

New programs should use only the names that are listed here. docs/library.md has an example.
"""

from typing import TYPE_CHECKING

import solver._visual_cpp
import solver.moved  # noqa: F401 (old import paths)
from solver.listing import list_names

if TYPE_CHECKING:
    from solver.errors import RecorridoError as RecorridoError
    from solver.progress import Progress as Progress
    from solver.route import Method as Method
    from solver.route import Route as Route
    from solver.route import RouteRequest as RouteRequest
    from solver.route import SolveOptions as SolveOptions
    from solver.route import StartRule as StartRule
    from solver.route import Step as Step
    from solver.solve import solve_route as solve_route
    from solver.town import Block as Block
    from solver.town import Street as Street
    from solver.town import Town as Town

__all__ = list_names(
    __name__,
    {
        "Block": "solver.town",
        "Street": "solver.town",
        "Town": "solver.town",
        "Method": "solver.route",
        "StartRule": "solver.route",
        "Route": "solver.route",
        "RouteRequest": "solver.route",
        "SolveOptions": "solver.route",
        "Step": "solver.route",
        "solve_route": "solver.solve",
        "Progress": "solver.progress",
        "RecorridoError": "solver.errors",
    },
)
