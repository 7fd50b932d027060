"""Reads users' files into plain data, with a report of all that was guessed, mended or left out.

A file's format gives tables (`formats`). Each table gets a role and fields (`guessing`), which the user may
correct, and the layers are then read together (`reading`).
"""

from storage.readers.contents import Contents, Known
from storage.readers.reading import read_files
from storage.readers.sources import ReadOptions

__all__ = ["Contents", "Known", "ReadOptions", "read_files"]
