"""The time and the threads that a run may use."""

import math
import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from typing import Any, Self, TypeVar

import numpy as np

from vrplite_batch.cores import Cores
from vrplite_batch.model.arrays import Flags

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

POLL_SECONDS = 0.05
GRACE_SECONDS = 0.3
OVERTIME_SECONDS = 1.0
LEAST_SPARE_SHARE = 0.25  # of the cores, that the background can expect
SWITCH_SECONDS = 5e-4  # for the GIL; at Python's 0.005 a paused search resumes late


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def one_blas_thread() -> AbstractContextManager[object]:
    """Our own threads use the cores. The command says so before NumPy is loaded, and needs none."""
    return _libraries().limit(limits=1, user_api="blas")


@cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401  (it has a BLAS of its own)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


class Budget:
    """Work runs in threads while the caller's thread watches the deadline and Ctrl-C.

    Kernels poll `halt`, which is raised when either comes.
    """

    def __init__(
        self,
        seconds: float,
        threads: int | None,
        started: float | None = None,
        interrupt: threading.Event | None = None,
    ) -> None:
        self.threads = threads = threads or usable_cores()
        self.started = time.monotonic() if started is None else started
        self._deadline, self._phase_end = seconds, math.inf
        self._lent = 0.0
        self.interrupt = interrupt or threading.Event()
        self.halt = np.zeros(1, dtype=np.bool_)
        self.on_poll: Callable[[], None] = lambda: None
        self.cores = Cores(threads, lambda: self.elapsed)
        self._workers = ThreadPoolExecutor(threads)
        self._outside = ThreadPoolExecutor(2, thread_name_prefix="vrplite-library")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupt.is_set() else max(0.0, self._end - self.elapsed)

    @property
    def spent(self) -> bool:
        return self.remaining <= 0

    def at_most(self, seconds: float) -> AbstractContextManager[None]:
        """Brings the deadline forward for one phase."""
        return self._until(min(self._phase_end, self.elapsed + seconds), self._deadline)

    def share(self, share: float) -> AbstractContextManager[None]:
        """The same, for so much of the time left."""
        return self.at_most(share * self.remaining)

    def overtime(self, more_seconds: float = 0.0) -> AbstractContextManager[None]:
        """For a short closing step that must run even if the methods have used up their time."""
        return self._until(math.inf, max(self._end, self.elapsed + OVERTIME_SECONDS + more_seconds))

    def lend(self, seconds: float) -> None:
        """Puts off the deadline until `recall_loan`."""
        self._lent = max(seconds, 0.0)

    def recall_loan(self) -> None:
        self._lent = 0.0

    def excuse(self, seconds: float) -> None:
        """Time spent on compiling does not count."""
        self.started += seconds

    def compile(self, load: Callable[[], float]) -> None:
        """`load` returns the seconds that it spent compiling. The background waits meanwhile."""
        self.cores.take(self.threads)
        self.excuse(load())
        self.cores.take(1)

    @contextmanager
    def resting(self) -> Iterator[None]:
        """The background has every core meanwhile."""
        self.cores.take(0)
        try:
            yield
        finally:
            self.cores.take(1)

    @property
    def lanes(self) -> int:
        """The most tasks of `map` that can run at once, for the time being."""
        return self.threads

    def core(self) -> AbstractContextManager[Flags]:
        """For a task of `map` that can pause. The flag is raised when it should."""
        return nullcontext(np.zeros(1, dtype=np.bool_))

    @property
    def _end(self) -> float:
        return min(self._deadline + self._lent, self._phase_end)

    @contextmanager
    def _until(self, phase_end: float, deadline: float) -> Iterator[None]:
        outer = self._phase_end, self._deadline
        self._phase_end, self._deadline = phase_end, deadline
        try:
            yield
        finally:
            self._phase_end, self._deadline = outer

    def map(self, work: Callable[[Task], Outcome], tasks: Iterable[Task]) -> list[Outcome]:
        """Runs the tasks in parallel. The outcomes keep their order."""
        self.halt[0], unfinished = self.spent, list(tasks)
        inputs, lock = list(unfinished), threading.Lock()

        def run(task: Task) -> Outcome:
            try:
                return work(task)
            finally:
                with lock:
                    unfinished.pop()
                    self._occupy(max(len(unfinished), 1))

        self._occupy(max(len(inputs), 1))
        futures = [self._workers.submit(run, task) for task in inputs]
        while not self._wait(futures):
            self.halt[0] = self.spent
        return [future.result() for future in futures]

    def _occupy(self, cores: int) -> None:
        self.cores.take(cores)

    def call(self, work: Callable[[], Outcome]) -> Outcome | None:
        """For a library call that cannot poll: gives up on it, with None, once it is overdue."""
        future = self._outside.submit(work)
        while not self._wait([future]):
            if self.interrupt.is_set() or self.elapsed > self._end + GRACE_SECONDS:
                future.cancel()
                return None
        return future.result()

    def close(self) -> None:
        self.halt[0] = True
        self._workers.shutdown(wait=False, cancel_futures=True)
        self._outside.shutdown(wait=False, cancel_futures=True)

    def _wait(self, futures: list[Future]) -> bool:
        self.on_poll()
        timeout = min(POLL_SECONDS, self.remaining or POLL_SECONDS)
        return not wait(futures, timeout).not_done


class SpareBudget(Budget):
    """For work in the background, on the cores that another budget's work leaves idle.

    Its seconds are those that all the cores together would take for the same work.
    """

    def __init__(self, foreground: Budget) -> None:
        self._foreground, self._began = foreground, foreground.elapsed
        self._used_before, self._closed = foreground.cores.foreground_seconds, False
        self._last = foreground.elapsed + foreground.remaining
        self.reserved = 0.0  # the seconds on one core that the foreground is still expected to take
        super().__init__(math.inf, foreground.threads, interrupt=foreground.interrupt)

    @property
    def foreground_seconds(self) -> float:
        """On all the cores together, since this budget began."""
        return self._foreground.cores.foreground_seconds - self._used_before

    @property
    def foreground_width(self) -> float:
        """How many cores the foreground has had on average, if that is more than one."""
        return max(self.foreground_seconds / (self._foreground.elapsed - self._began + 1.0), 1.0)

    @property
    def elapsed(self) -> float:
        return self._foreground.elapsed - self._began - self.foreground_seconds / self.threads

    @property
    def remaining(self) -> float:
        left = 0.0 if self._closed else max(self._last - self._foreground.elapsed, 0.0)
        expected = max(left - self.reserved / self.threads, LEAST_SPARE_SHARE * left)
        return min(expected, super().remaining)

    @property
    def lanes(self) -> int:
        return max(self.threads - (self._foreground.cores.spare < self.threads), 1)

    def core(self) -> AbstractContextManager[Flags]:
        return self._foreground.cores.borrow()

    @contextmanager
    def running(self, work: Callable[[], None]) -> Iterator[Future]:
        """In a thread of its own. Leaving ends the work, and this budget."""
        usual = sys.getswitchinterval()
        sys.setswitchinterval(min(SWITCH_SECONDS, usual))
        thread = ThreadPoolExecutor(1, thread_name_prefix="vrplite-search")
        try:
            yield thread.submit(work)
        finally:
            self._closed = self.halt[0] = True
            with self._foreground.resting():  # whatever waits for a core then sees `halt`
                thread.shutdown()
            self.close()
            sys.setswitchinterval(usual)

    def _occupy(self, cores: int) -> None:
        """Its tasks borrow theirs."""
