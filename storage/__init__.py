"""Users' files, the project file, and exports.

New programs should use only the names that are listed here. docs/library.md has an example.
"""

from typing import TYPE_CHECKING

import solver.moved  # noqa: F401 (old import paths)
from solver.listing import list_names

if TYPE_CHECKING:
    from storage.project.records import Project as Project
    from storage.project.reports import Report as Report
    from storage.project.reports import Status as Status
    from storage.readers.reading import read_files as read_files
    from storage.readers.sources import ReadOptions as ReadOptions

__all__ = list_names(
    __name__,
    {
        "ReadOptions": "storage.readers.sources",
        "read_files": "storage.readers.reading",
        "Project": "storage.project.records",
        "Report": "storage.project.reports",
        "Status": "storage.project.reports",
    },
)
