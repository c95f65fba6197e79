"""One case from its folder to its files."""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from vrplite_batch.console import Console
from vrplite_batch.model.case import Case
from vrplite_batch.model.earlier_plan import EarlierPlan
from vrplite_batch.model.given_plan import GivenPlan
from vrplite_batch.model.solution import Solution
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
    now: str | None = None  # that plan is being driven, and is replanned from this time
    scheduler: str | None = None  # of the Dask cluster that the case is spread over


def result_of(
    case: Case, solution: Solution, given: GivenPlan | None, earlier: EarlierPlan | None
) -> Result:
    if earlier and solution.replanning:
        return Result(solution.replanning.case, solution, earlier=earlier.files)
    if solution.fleet:
        case = case.with_fleet(solution.fleet.planned)
    if solution.network and solution.network is not case.network:
        case = replace(case, network=solution.network)
    return Result(case, solution, given)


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
    given, earlier = None, None
    if job.plan and job.now is not None:
        from vrplite_batch.reading.earlier_plan import EarlierFiles, read_earlier_plan

        earlier = read_earlier_plan(case, EarlierFiles.beside(job.plan), job.now, "--now")
        console.say(earlier.overview)
    elif job.plan:
        given = read_plan(case, job.plan, job.evaluate)
        console.say(given.overview)
        console.warn(given.warnings)
    prepare_destination(case, job.out, replans=earlier is not None)
    console.show_step("starting")
    on_progress = partial(console.show_progress, case.settings.time_limit_seconds)
    watcher = Watcher(started, interrupt, console.announce, on_ready, on_progress)
    solution = find_solution(case, watcher, given, earlier, job.scheduler)
    if solution.premature:
        raise KeyboardInterrupt
    result = result_of(case, solution, given, earlier)
    written = write_results(result, job.out)
    console.warn(solution.warnings + written.warnings)
    return result, written
