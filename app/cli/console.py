"""What the command line writes: results to standard output; progress and warnings to standard error."""

import codecs
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import TextIOWrapper
from typing import NoReturn, TextIO

import click
from tqdm import tqdm

from solver.messages import Language, Message
from solver.progress import Progress

INCOMPLETE = 1
"""The exit status when all went well but for a route that is impossible."""
BAD_INPUT = 2
INTERRUPTED = 130

LOG_EVERY_S = 3.0
BAR = "{desc} {percentage:3.0f}% |{bar}| {n_fmt}/{total_fmt} [{elapsed}<{remaining}]"


_PLAINLY, _PLAIN_SIGNS = "recorrido-plainly", {"→": "->", "≈": "~", "−": "-"}


def _spell_plainly(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return _PLAIN_SIGNS.get(error.object[error.start], "?"), error.start + 1


codecs.register_error(_PLAINLY, _spell_plainly)


class Console:
    def __init__(self, language: Language, *, chosen: bool = False) -> None:
        self.language = language
        self.chosen_language = language.code if chosen else None
        """Set by --lang, which also decides the language of the sheets."""
        for stream in (sys.stdout, sys.stderr):
            # Output that Windows redirects is in a code page that lacks many letters.
            if isinstance(stream, TextIOWrapper):
                stream.reconfigure(errors=_PLAINLY)

    def say(self, text: Message | str = "") -> None:
        self._write(text, sys.stdout)

    def warn(self, text: Message | str) -> None:
        self._write(text, sys.stderr)

    def table(self, rows: Sequence[Sequence[Message | str]], *, numbers: range = range(0)) -> None:
        """The columns in `numbers` are aligned to the right."""
        cells = [[self._text(cell) for cell in row] for row in rows]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        for row in cells:
            padded = (
                cell.rjust(width) if column in numbers else cell.ljust(width)
                for column, (cell, width) in enumerate(zip(row, widths, strict=True))
            )
            self.say("  ".join(padded).rstrip())

    @contextmanager
    def progress(self) -> Iterator[Progress]:
        """Shows the work's progress, and lets Ctrl-C cancel it at its next safe point."""
        bars = _Bars(self.language)
        progress = Progress(bars.show)
        try:
            with _cancelling_on_interrupt(progress):
                yield progress
            progress.check()
        finally:
            bars.close()

    def _text(self, text: Message | str) -> str:
        return self.language(text) if isinstance(text, Message) else text

    def _write(self, text: Message | str, stream: TextIO | None) -> None:
        # A Windows program that was started without a console has no streams.
        if stream is not None:
            click.echo(_printable(self._text(text)), stream)


def _printable(text: str) -> str:
    """Names come from users' files, and must not send commands to the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


class _Bars:
    """One bar for each stage on a terminal.

    Elsewhere, a line now and then. Quick work logs nothing, so a script finds an error alone on the stream.
    """

    def __init__(self, language: Language) -> None:
        self._language = language
        self._turn = threading.Lock()
        self._bar: tqdm[NoReturn] | None = None
        self._shown: tuple[str, int] | None = None
        self._logged_at = time.monotonic()

    def show(self, stage: Message, done: int, total: int) -> None:
        if sys.stderr is None:
            return
        with self._turn:
            if sys.stderr.isatty():
                self._draw(stage, done, total)
            elif time.monotonic() - self._logged_at >= LOG_EVERY_S:
                self._logged_at = time.monotonic()
                count = f" {done}/{total}" if total else ""
                click.echo(_printable(self._language(stage)) + count, err=True)

    def _draw(self, stage: Message, done: int, total: int) -> None:
        title = _printable(self._language(stage))
        if self._bar is None or self._shown != (stage.template, total):
            self.close()
            layout = BAR if total else "{desc}"
            # Left to itself, tqdm draws nothing on a terminal that does not tell its size.
            columns, rows = shutil.get_terminal_size()
            self._bar = tqdm(
                desc=title,
                total=total or None,
                bar_format=layout,
                leave=False,
                ncols=columns - 1,
                nrows=rows,
                miniters=0,
            )
            self._shown = (stage.template, total)
        self._bar.set_description_str(title, refresh=False)
        self._bar.update(done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


@contextmanager
def _cancelling_on_interrupt(progress: Progress) -> Iterator[None]:
    def cancel(*_: object) -> None:
        progress.cancel()
        # A second Ctrl-C does not wait.
        signal.signal(signal.SIGINT, signal.default_int_handler)

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    former = signal.signal(signal.SIGINT, cancel)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, former)
