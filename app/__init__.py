"""What a coordinator does: import, share out, solve, print, and enter what comes back.

New programs should use only the names that are listed here. docs/library.md has an example.
"""

from typing import TYPE_CHECKING

import solver.moved  # noqa: F401 (old import paths)
from solver.listing import list_names

if TYPE_CHECKING:
    from app.languages import load_language as load_language
    from app.operations.assignments import reassign as reassign
    from app.operations.desk import Desk as Desk
    from app.operations.exporting import export as export
    from app.operations.field.marking import enter_reports as enter_reports
    from app.operations.field.marking import mark as mark
    from app.operations.library import import_files as import_files
    from app.operations.library import share_out as share_out
    from app.operations.printing.run import PrintOptions as PrintOptions
    from app.operations.printing.run import print_to_folder as print_to_folder
    from app.operations.routing.routes import current_route as current_route
    from app.operations.routing.solving import solve as solve

__all__ = list_names(
    __name__,
    {
        "Desk": "app.operations.desk",
        "import_files": "app.operations.library",
        "share_out": "app.operations.library",
        "solve": "app.operations.routing.solving",
        "current_route": "app.operations.routing.routes",
        "reassign": "app.operations.assignments",
        "mark": "app.operations.field.marking",
        "enter_reports": "app.operations.field.marking",
        "PrintOptions": "app.operations.printing.run",
        "print_to_folder": "app.operations.printing.run",
        "export": "app.operations.exporting",
        "load_language": "app.languages",
    },
)
