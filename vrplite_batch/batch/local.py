"""Runs a batch on this machine: `jobs` processes that share out the cores."""

import multiprocessing
import queue
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, ThreadPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from vrplite_batch.batch.runs import Outcome, Run
from vrplite_batch.batch.worker import execute
from vrplite_batch.budget import POLL_SECONDS, usable_cores
from vrplite_batch.interrupts import ignore_interrupts, shield_children

CRASHED = "Its process died, most likely for lack of memory. Try fewer --jobs."

_interrupt: Any = None  # in a worker process, the event that relays Ctrl-C


def run_locally(
    runs: Sequence[Run], jobs: int | None, interrupt: threading.Event
) -> Iterator[tuple[int, Outcome]]:
    """Yields each run's index and outcome as it ends. After Ctrl-C no further run begins."""
    cores = usable_cores()
    jobs = min(jobs or 1, cores, len(runs))
    if jobs > 1:
        yield from _in_processes(runs, jobs, cores // jobs, interrupt)
        return
    for index, run in enumerate(runs):
        if not interrupt.is_set():
            yield index, execute(run, cores, interrupt)


def _in_processes(
    runs: Sequence[Run], jobs: int, threads: int, interrupt: threading.Event
) -> Iterator[tuple[int, Outcome]]:
    context = multiprocessing.get_context("spawn")

    # A pool of one for each job: a process that dies takes its whole pool with it.
    def new_worker() -> tuple[ProcessPoolExecutor, Any]:
        relay = context.Event()
        return ProcessPoolExecutor(1, context, _adopt, (relay,)), relay

    idle: queue.SimpleQueue = queue.SimpleQueue()
    for _ in range(jobs):
        idle.put(new_worker())

    def supervise(run: Run) -> Outcome | None:
        pool, relay = idle.get()
        try:
            if interrupt.is_set():
                return None
            future = pool.submit(_execute, run, threads)
            while not future.done() and not interrupt.is_set():
                wait([future], POLL_SECONDS)
            if interrupt.is_set():
                relay.set()
            return future.result()
        except BrokenProcessPool:
            pool, relay = new_worker()
            return None if interrupt.is_set() else Outcome(message=CRASHED)
        finally:
            idle.put((pool, relay))

    with ThreadPoolExecutor(jobs, initializer=shield_children) as supervisors:
        futures = {supervisors.submit(supervise, run): index for index, run in enumerate(runs)}
        while futures:
            # On Windows a wait without a timeout does not see Ctrl-C.
            for done in wait(futures, POLL_SECONDS, FIRST_COMPLETED).done:
                index = futures.pop(done)
                if outcome := done.result():
                    yield index, outcome
    for _ in range(jobs):
        idle.get()[0].shutdown()


def _adopt(relay: Any) -> None:
    global _interrupt
    ignore_interrupts()
    _interrupt = relay


def _execute(run: Run, threads: int) -> Outcome:
    return execute(run, threads, _interrupt)
