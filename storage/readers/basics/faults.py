"""Errors that nobody foresaw, which a strange file can still cause. They cost a row, or name the file."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import ParamSpec, TypeVar

from solver.errors import InputError, RecorridoError
from solver.messages import Message, msg

P = ParamSpec("P")
T = TypeVar("T")

_FORESEEN = (RecorridoError, MemoryError, OSError)
"""Each has a message of its own."""


@contextmanager
def blaming(*files: str) -> Iterator[None]:
    """Turn an unexpected error into one that names the files that were being read."""
    try:
        yield
    except _FORESEEN:
        raise
    except Exception as error:
        raise InputError(
            msg(
                "Something unexpected in {file} stopped its reading ({detail}). Save it in another format, "
                "and try again.",
                file=", ".join(dict.fromkeys(files)),
                detail=_detail(error),
            )
        ) from error


def attempt(read: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T | Message:
    """Read one feature. If that fails unexpectedly, return the reason for leaving it out."""
    try:
        return read(*args, **kwargs)
    except _FORESEEN:
        raise
    except Exception as error:
        return msg(
            "Left out: something unexpected in it could not be read ({detail}).", detail=_detail(error)
        )


def _detail(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"[:120]
