"""Lends the cores that the foreground leaves idle to work in the background, and takes them back at
once. So a search can fill every pause of a bound, and no more threads run than were allowed."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from vrplite_batch.model.arrays import Flags


class Cores:
    def __init__(self, count: int, clock: Callable[[], float]) -> None:
        self.count, self._clock = count, clock
        self._changed = threading.Condition()
        self._taken, self._since, self._seconds = 1, clock(), 0.0
        self._pauses: dict[int, Flags] = {}  # of the threads that have borrowed one

    @property
    def foreground_seconds(self) -> float:
        """On all the cores together."""
        with self._changed:
            return self._seconds + self._taken * (self._clock() - self._since)

    @property
    def spare(self) -> int:
        return self.count - self._taken

    def take(self, count: int) -> None:
        """From now on the foreground uses so many."""
        with self._changed:
            self._seconds, self._since = self.foreground_seconds, self._clock()
            self._taken = min(count, self.count)
            for rank, pause in enumerate(self._pauses.values()):
                pause[0] = rank >= self.spare
            if self._is_one_spare():
                self._changed.notify_all()

    @contextmanager
    def borrow(self) -> Iterator[Flags]:
        """Waits for a spare one. The flag is raised when it is wanted back."""
        with self._changed:
            self._changed.wait_for(self._is_one_spare)
            pause = self._pauses[threading.get_ident()] = np.zeros(1, dtype=np.bool_)
        try:
            yield pause
        finally:
            with self._changed:
                del self._pauses[threading.get_ident()]
                self.take(self._taken)

    def _is_one_spare(self) -> bool:
        return len(self._pauses) < self.spare
