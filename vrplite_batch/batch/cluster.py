"""Runs a batch on a Dask cluster. Files travel with the tasks, so no disk need be shared."""

import tempfile
import threading
import time
import uuid
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from vrplite_batch import __version__
from vrplite_batch.batch.connecting import connect
from vrplite_batch.batch.runs import Outcome, Run
from vrplite_batch.batch.worker import execute, guarded
from vrplite_batch.budget import POLL_SECONDS, usable_cores
from vrplite_batch.model.errors import InputError
from vrplite_batch.reading.case import read_case
from vrplite_batch.writing.files import Destination, prepare_destination, store_files

WORKERLESS_SECONDS = 60

Parcel = dict[str, bytes]


def run_on_cluster(
    runs: Sequence[Run], address: str, jobs: int | None, interrupt: threading.Event
) -> Iterator[tuple[int, Outcome]]:
    """Yields each run's index and outcome as it ends. Dask repeats a run whose worker dies."""
    waiting, last_worker = list(enumerate(runs))[::-1], time.monotonic()
    running: dict[int, tuple[Any, Destination]] = {}
    with connect(address) as client:
        while (waiting or running) and not interrupt.is_set():
            slots = _slots(client, address)
            last_worker = time.monotonic() if slots else last_worker
            if time.monotonic() - last_worker > WORKERLESS_SECONDS:
                raise InputError(
                    f"--scheduler {address}: has had no workers for {WORKERLESS_SECONDS} s. "
                    f"Start one with `dask worker {address}`."
                )
            while waiting and len(running) < (jobs or 2 * slots) and not interrupt.is_set():
                index, run = waiting.pop()
                if failure := guarded(partial(_submit, client, run, index, running)):
                    yield index, failure
            for index in [index for index, (future, _) in running.items() if future.done()]:
                yield index, guarded(partial(_collect, *running.pop(index)))
            interrupt.wait(2 * POLL_SECONDS)


def _slots(client: Any, address: str) -> int:
    try:
        return sum(client.nthreads(callback_timeout=WORKERLESS_SECONDS).values())
    except Exception:
        raise InputError(
            f"--scheduler {address}: the connection was lost. Finished runs are kept; "
            "start the scheduler again and run the others."
        ) from None


def _submit(client: Any, run: Run, index: int, running: dict[int, tuple[Any, Destination]]) -> None:
    """Reads the case here first, so that bad input or a bad folder costs the cluster nothing."""
    case = read_case(run.folder, run.settings)
    destination = prepare_destination(case, run.out)
    files = {file.name: file.read_bytes() for file in case.input_files}
    task = partial(solve_parcel, __version__, run.folder.resolve().name, files, dict(run.settings))
    running[index] = client.submit(task, key=f"vrplite-{uuid.uuid4().hex}"), destination


def solve_parcel(
    version: str, name: str, files: Parcel, settings: Mapping[str, object]
) -> tuple[Outcome, Parcel]:
    """Runs on a worker."""
    from distributed import get_worker

    if version != __version__:
        return Outcome(
            message=f"A worker has version {__version__}, not {version}. Install the same one."
        ), {}
    # Each of the worker's threads may be running a task like this one.
    threads = max(usable_cores() // get_worker().state.nthreads, 1)
    with tempfile.TemporaryDirectory() as scratch:
        folder, out = Path(scratch, "case", Path(name).name), Path(scratch, "results")
        folder.mkdir(parents=True)
        for file, content in files.items():
            (folder / Path(file).name).write_bytes(content)
        outcome = execute(Run(name, folder, out, settings, {}), threads, threading.Event())
        results = (
            {file.name: file.read_bytes() for file in out.glob("*")} if outcome.summary else {}
        )
    return replace(outcome, folder=None), results


def _collect(future: Any, destination: Destination) -> Outcome:
    try:
        outcome, results = future.result()
    except Exception as error:
        return Outcome(
            message=f"The cluster could not run it ({type(error).__name__}: {error}). Check that "
            "the scheduler and every worker have vrplite-batch installed, and enough memory."
        )
    if not outcome.summary:
        return outcome
    files = {name: partial(Path.write_bytes, data=data) for name, data in results.items()}
    written = store_files(destination, files)
    return replace(outcome, folder=written.folder, warnings=outcome.warnings + written.warnings)
