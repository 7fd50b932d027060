"""The one dialog for every kind of file that can be imported."""

from app.window.importing.choosing import choose_files, dropped_paths, file_filter
from app.window.importing.dialog import ImportDialog

__all__ = ["ImportDialog", "choose_files", "dropped_paths", "file_filter"]
