"""One case from its folder to its files."""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from vrplite_batch.console import Console
from vrplite_batch.reading.case import read_files
from vrplite_batch.reading.folder import CaseFolder
from vrplite_batch.reading.plan_file import read_plan
from vrplite_batch.runs.solver import Watcher, find_solution
from vrplite_batch.writing.files import Written, prepare_destination, write_results
from vrplite_batch.writing.result import Result


@dataclass(frozen=True)
class Job:
    folder: Path
    out: Path | None = None
    settings: Mapping[str, object] = field(default_factory=dict)
    most_threads: int | None = None  # its share of the cores, in a batch
    plan: Path | None = None  # to start from
    evaluate: bool = False  # that plan is the result


def run_job(
    job: Job,
    console: Console,
    interrupt: threading.Event,
    started: float | None = None,
    on_ready: Callable[[], object] = lambda: None,
) -> tuple[Result, Written]:
    """Ctrl-C before there is a plan raises KeyboardInterrupt, and the old results stay."""
    started = time.monotonic() if started is None else started
    files = CaseFolder(job.folder)
    if job.plan:
        files.pass_over(job.plan)
    case = read_files(files, job.settings)
    if job.most_threads is not None:
        threads = min(case.settings.threads or job.most_threads, job.most_threads)
        case = replace(case, settings=replace(case.settings, threads=threads))
    console.introduce(case)
    if given := read_plan(case, job.plan, job.evaluate) if job.plan else None:
        console.say(given.overview)
        console.warn(given.warnings)
    prepare_destination(case, job.out)
    console.show_step("starting")
    on_progress = partial(console.show_progress, case.settings.time_limit_seconds)
    watcher = Watcher(started, interrupt, console.announce, on_ready, on_progress)
    solution = find_solution(case, watcher, given)
    if solution.premature:
        raise KeyboardInterrupt
    result = Result(case, solution, given)
    written = write_results(result, job.out)
    console.warn(solution.warnings + written.warnings)
    return result, written
