"""The workers of a Dask cluster as lanes. Each gets the network once, and then parts.

Every call to Dask is made from a thread that nothing waits for, so a silent scheduler cannot hold
up the deadline or Ctrl-C.
"""

import pickle
import threading
import time
import uuid
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from traceback import format_exception_only
from typing import Any

from vrplite_batch import __version__
from vrplite_batch.batch.connecting import connect
from vrplite_batch.budget import Budget
from vrplite_batch.kernels.decorators import load_kernels
from vrplite_batch.large.improving import improve
from vrplite_batch.large.parts import Outcome, Part
from vrplite_batch.large.travel import Travel
from vrplite_batch.large.tuning import LARGE
from vrplite_batch.large.workers import LaneLostError, Workers

ROLL_CALL_SECONDS = 0.25
SILENT_SECONDS = 10  # after which the scheduler counts as lost
CLOSING_SECONDS = 1.0


class Cluster:
    def __init__(self, address: str) -> None:
        self._address, self._client = address, connect(address)
        warnings.filterwarnings("ignore", "Sending large graph")  # the network, once to each
        self._over = threading.Event()
        self._threads: dict[str, int] = {}  # of each worker that is there now
        self._table_seconds = 0.0  # the longest so far
        self._faults: dict[str, None] = {}
        self._done = self._lost = 0

    def join(self, network: Travel, workers: Workers) -> None:
        """From now on, each worker is added once it holds the network."""
        _in_background(self._watch, pickle.dumps(network), workers)

    def close(self) -> None:
        self._over.set()
        _in_background(self._client.close).join(CLOSING_SECONDS)

    @property
    def warnings(self) -> list[str]:
        notes = list(self._faults)
        if self._lost:
            notes.append(
                f"{self._lost:,} of {self._lost + self._done:,} parts were given up, as their "
                "worker died or was late. The plan is whole all the same."
            )
        if not self._done:
            notes.append("no worker searched any part, so this machine did all the work.")
        return [f"--scheduler {self._address}: {note}" for note in notes]

    def _watch(self, network: bytes, workers: Workers) -> None:
        try:
            while not self._over.is_set():
                known = self._threads
                self._threads = self._client.nthreads(callback_timeout=SILENT_SECONDS)
                for worker in self._threads.keys() - known:
                    _in_background(self._enlist, worker, self._threads[worker], network, workers)
                self._over.wait(ROLL_CALL_SECONDS)
        except Exception:
            self._fault("the connection was lost, so this machine went on alone.")
            self._over.set()

    def _enlist(self, worker: str, threads: int, network: bytes, workers: Workers) -> None:
        with suppress(LaneLostError):
            travel = self._submit(worker, settle, __version__, network, threads)
            self._await(worker, travel)
            for _ in range(threads):
                workers.add(partial(self._search, worker, travel, workers))

    def _search(self, worker: str, travel: Any, workers: Workers, part: Part) -> Outcome | None:
        patience = LARGE.patience_seconds + 2 * self._table_seconds
        due = time.monotonic() + part.effort.most_search_seconds + patience
        try:
            future = self._submit(worker, search, travel, pickle.dumps(part))
            if self._await(worker, future, due):
                outcome, self._done = self._outcome(future), self._done + 1
                return outcome
            _in_background(self._rejoin, worker, future, travel, workers)
            raise LaneLostError
        except LaneLostError:
            self._lost += 1
            raise

    def _rejoin(self, worker: str, late: Any, travel: Any, workers: Workers) -> None:
        """A worker that lags gets no further part until it has answered."""
        with suppress(LaneLostError):
            self._await(worker, late)
            self._outcome(late)
            workers.add(partial(self._search, worker, travel, workers))

    def _submit(self, worker: str, work: Callable[..., object], *arguments: object) -> Any:
        try:
            key = f"vrplite-{uuid.uuid4().hex}"
            return self._client.submit(work, *arguments, key=key, workers=[worker])
        except Exception:
            raise LaneLostError from None

    def _await(self, worker: str, future: Any, due: float = float("inf")) -> bool:
        """False once it is overdue."""
        ended = threading.Event()
        try:
            future.add_done_callback(lambda _: ended.set())
            while not ended.wait(ROLL_CALL_SECONDS):
                if self._over.is_set() or worker not in self._threads:
                    raise LaneLostError
                if time.monotonic() > due:
                    return False
            if future.status == "error":
                # Dask may put a whole traceback into the text.
                error = "".join(format_exception_only(future.exception(SILENT_SECONDS)))
                self._fault(
                    f"a worker failed ({error.splitlines()[0]}) and was left out. Check "
                    "that the scheduler and each worker have this version of vrplite-batch, and "
                    "enough memory."
                )
        except Exception:
            raise LaneLostError from None
        if future.status != "finished":
            raise LaneLostError
        return True

    def _outcome(self, future: Any) -> Outcome | None:
        try:
            outcome: Outcome | None = pickle.loads(future.result(LARGE.patience_seconds))
        except Exception:
            raise LaneLostError from None
        self._table_seconds = max(self._table_seconds, outcome.table_seconds if outcome else 0.0)
        return outcome

    def _fault(self, words: str) -> None:
        if not self._over.is_set():
            self._faults[words] = None


def _in_background(work: Callable[..., object], *arguments: object) -> threading.Thread:
    thread = threading.Thread(target=work, args=arguments, daemon=True)
    thread.start()
    return thread


def settle(version: str, network: bytes, threads: int) -> Travel:
    """Runs on a worker, which keeps what it returns."""
    if version != __version__:
        raise RuntimeError(f"it has version {__version__}, not {version}")
    load_kernels(lambda: None, ("vrplite_batch.solving.pricing", "vrplite_batch.solving.bounds"))
    budget = Budget(float("inf"), threads)
    try:
        travel: Travel = pickle.loads(network)
        return travel.tabled(budget)
    finally:
        budget.close()


def search(travel: Travel, part: bytes) -> bytes:
    """Runs on a worker. Dask would take a part apart, in search of further tasks."""
    return pickle.dumps(improve(travel, pickle.loads(part), threading.Event()))
