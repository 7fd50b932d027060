"""The line between long work and whoever waits for it: reports go out, a cancellation comes in."""

from collections.abc import Callable

import numpy as np

from solver.errors import CancelledError
from solver.messages import Message

Listener = Callable[[Message, int, int], None]
"""Takes the stage, the units done and their total. A total of 0 means unknown."""


class Progress:
    """Safe to share among threads. The listener runs in the thread that reports."""

    def __init__(self, listener: Listener | None = None) -> None:
        self._listener = listener
        # An array, so that compiled loops can poll it without the GIL.
        self.cancel_flag = np.zeros(1, dtype=np.int64)

    def report(self, stage: Message, done: int = 0, total: int = 0) -> None:
        """Tell the listener, unless the work is cancelled: then raise `CancelledError`."""
        self.check()
        if self._listener is not None:
            self._listener(stage, done, total)

    def cancel(self) -> None:
        self.cancel_flag[0] = 1

    @property
    def cancelled(self) -> bool:
        return bool(self.cancel_flag[0])

    def check(self) -> None:
        if self.cancelled:
            raise CancelledError
