"""One run of a batch, in whichever process it lands. No failure escapes to the other runs."""

import threading
from collections.abc import Callable
from typing import TypeVar

from vrplite_batch.batch.runs import Outcome, Run
from vrplite_batch.budget import one_blas_thread
from vrplite_batch.console import Console
from vrplite_batch.interrupts import UNCHANGED
from vrplite_batch.model.errors import InputError, describe_failure
from vrplite_batch.runner import Job, run_job
from vrplite_batch.writing.fleet_words import fleet_words
from vrplite_batch.writing.headline import gap_words

Returned = TypeVar("Returned")


def guarded(work: Callable[[], Returned]) -> Returned | Outcome:
    """A failure becomes an Outcome with its message."""
    try:
        return work()
    except InputError as error:
        return Outcome(message=" | ".join(error.messages))
    except Exception as error:
        return Outcome(message=describe_failure(error))


def execute(run: Run, most_threads: int, interrupt: threading.Event) -> Outcome:
    def work() -> Outcome:
        job = Job(run.folder, run.out, run.settings, most_threads)
        try:
            with one_blas_thread():
                result, written = run_job(job, Console(quiet=True, warnings=False), interrupt)
        except KeyboardInterrupt:
            return Outcome(message=UNCHANGED)
        warnings = result.warnings + written.warnings
        obstacle, gap = result.solution.obstacle, gap_words(result)
        fleet = fleet_words(result.case, result.solution.fleet)
        return Outcome(result.summary_row, written.folder, obstacle, warnings, gap, fleet)

    return guarded(work)
