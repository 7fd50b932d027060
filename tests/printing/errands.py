"""Tasks for worker processes. They import this module, so it imports little."""

import multiprocessing
import os
import sys


def process_number(*_):
    return os.getpid()


def heavy_modules(*_):
    import printing.press  # noqa: F401

    return [name for name in ("numba", "PySide6", "sqlalchemy") if name in sys.modules]


def divide(by, shared, _):
    return shared / by


def die_in_a_worker(*_):
    if multiprocessing.parent_process():
        os._exit(1)
    return "survived"


def leave_a_mark(name, path, _):
    with path.open("a") as marks:
        marks.write(name)
    return name
