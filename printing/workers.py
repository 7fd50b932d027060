"""One job's tasks, spread over the cores by worker processes that load neither Qt nor the compiled solver."""

import gc
import os
import pickle
import re
import signal
import sys
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from gettext import GNUTranslations, c2py
from io import BytesIO
from multiprocessing import get_context
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from threading import Lock
from types import ModuleType
from typing import Any, TypeVar

from solver.progress import Progress

_S = TypeVar("_S")
_R = TypeVar("_R")

_MOST_WORKERS = 4
"""Each holds a copy of the town, and a city must fit in an old laptop's memory."""
_AHEAD = 24
"""So many results may wait for a slow task before them."""
_OBJECTS_BETWEEN_COLLECTIONS = 50_000
_POLL_SECONDS = 0.1
_STARTING = Lock()


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_WORKERS)


def run_tasks(
    shared: _S, tasks: Sequence[Callable[[_S, Progress], _R]], progress: Progress, processes: int
) -> Generator[_R, None, None]:
    """Each task's result, in order. Closing the generator ends the workers.

    What no worker can do, as none starts or one dies or fails, is done here, and raises its error here.
    """
    crew = _Crew(tasks)
    try:
        if min(processes, len(tasks)) > 1:
            crew.start(shared, min(processes, len(tasks)))
        for index, task in enumerate(tasks):
            progress.check()
            yield crew.results.pop(index) if crew.finishes(index, progress) else task(shared, progress)
    finally:
        crew.stop()


class _Crew:
    """A worker says that it is ready, gets what the tasks share, and then answers one task at a time."""

    def __init__(self, tasks: Sequence[object]) -> None:
        self.results: dict[int, Any] = {}
        self._tasks, self._next, self._shared = tasks, 0, b""
        self._processes: dict[Connection, BaseProcess] = {}
        self._idle: list[Connection] = []
        self._busy: dict[Connection, int] = {}

    def start(self, shared: object, count: int) -> None:
        context = get_context("spawn")
        # A daemonic process asserts that it has no children.
        with suppress(OSError, AssertionError), _without_main_script():
            for _ in range(count):
                ours, theirs = context.Pipe()
                with theirs:
                    process = context.Process(target=_serve, args=(theirs,), daemon=True)
                    process.start()
                self._processes[ours] = process
        self._shared = _pickled(shared)
        if not self._shared:
            self.stop()

    def finishes(self, index: int, progress: Progress) -> bool:
        """Waits for a task's result, and says whether a worker gave it."""
        self._exchange(index, 0)
        while index in self._busy.values() or (self._processes and index >= self._next):
            progress.check()
            self._exchange(index, _POLL_SECONDS)
        return index in self.results

    def _exchange(self, index: int, seconds: float) -> None:
        """Takes in the answers, and hands out the next tasks."""
        answered = wait(list(self._processes), seconds) if self._processes else []
        for line in [line for line in self._processes if line in answered]:
            with self._dropping(line):
                answer = line.recv()
                if line in self._busy:
                    self.results[self._busy.pop(line)] = answer
                else:
                    line.send_bytes(self._shared)
                self._idle.append(line)
        while self._idle and self._next < min(len(self._tasks), index + _AHEAD):
            self._next += 1
            if task := _pickled(self._tasks[self._next - 1]):
                line = self._idle.pop()
                self._busy[line] = self._next - 1
                with self._dropping(line):
                    line.send_bytes(task)

    @contextmanager
    def _dropping(self, line: Connection) -> Iterator[None]:
        try:
            yield
        except (EOFError, OSError):
            self._end(line)

    def _end(self, line: Connection) -> None:
        process = self._processes.pop(line)
        process.terminate()
        process.join()
        line.close()
        self._busy.pop(line, None)
        self._idle = [other for other in self._idle if other is not line]

    def stop(self) -> None:
        for line in list(self._processes):
            self._end(line)


def _serve(line: Connection) -> None:
    """A worker's life. It ends with its line, so it cannot outlive a program that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    with suppress(Exception):
        line.send(None)
        shared = line.recv()
        # It lives as long as the worker, so the collector need not look through it again.
        gc.freeze()
        while True:
            line.send(line.recv()(shared, Progress()))


@contextmanager
def _without_main_script() -> Iterator[None]:
    """A spawned process runs its parent's script again, with all that the script does outside a guard."""
    with _STARTING:
        main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            yield
        finally:
            sys.modules["__main__"] = main


def _pickled(value: object) -> bytes:
    """Nothing if it cannot be sent, as a lambda cannot."""
    for _ in range(3):
        stream = BytesIO()
        try:
            _Pickler(stream, pickle.HIGHEST_PROTOCOL).dump(value)
        except RuntimeError:
            continue  # Another thread filled one of its caches meanwhile.
        except (pickle.PicklingError, AttributeError, TypeError):
            break
        return stream.getvalue()
    return b""


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: object) -> Any:
        """A catalogue's rule for plurals is a lambda, which is compiled again on arrival."""
        if isinstance(value, GNUTranslations):
            return _catalogue, (vars(value) | {"plural": None},)
        return NotImplemented


def _catalogue(state: dict[str, Any]) -> GNUTranslations:
    catalogue = GNUTranslations()
    rule = re.search(r"\bplural=([^;]+)", state["_info"].get("plural-forms", ""))
    vars(catalogue).update(state, plural=c2py(rule[1] if rule else "n != 1"))
    return catalogue
