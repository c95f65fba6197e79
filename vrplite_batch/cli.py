"""The program: what each option does, and the exit status.

Heavy modules are imported where they are needed, inside the time limit and the error handling.
"""

import argparse
import atexit
import gc
import io
import os
import sys
import threading
import time
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

from vrplite_batch.arguments import parse_arguments
from vrplite_batch.console import Console
from vrplite_batch.interrupts import (
    INTERRUPTED,
    UNCHANGED,
    cooperative_interrupt,
    ignore_interrupts,
)
from vrplite_batch.model.errors import InputError, describe_failure
from vrplite_batch.new_case import create_case, template_files

SUCCESS, FAILURE, BAD_INPUT, NO_PLAN = 0, 1, 2, 3


def launch() -> None:
    """For a process of its own, which already leaves on Ctrl-C."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our threads use the cores
    gc.set_threshold(1_000_000)  # collections during the imports took a third of a small run
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Ids may not fit the terminal's code page.
        sys.stdout.reconfigure(errors="backslashreplace")
    status: int | None = None
    # Registered first, so it runs after every library's own. Unloading their modules gains nothing.
    atexit.register(lambda: _leave(status))
    status = main()
    ignore_interrupts()  # the results are written
    gc.freeze()
    # An overdue call of HiGHS cannot be stopped, and would hold up a normal exit.
    libraries = [
        thread for thread in threading.enumerate() if thread.name.startswith("vrplite-library")
    ]
    for thread in libraries:
        thread.join(0.02)
    if any(thread.is_alive() for thread in libraries):
        _leave(status)
    sys.exit(status)


def _leave(status: int | None) -> None:
    """At once, unless the run ended without a status."""
    if status is not None:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            with suppress(OSError):
                stream.flush()
        os._exit(status)


def main(arguments: list[str] | None = None) -> int:
    started, options = time.monotonic(), parse_arguments(arguments)
    console = Console(options.quiet)
    try:
        if options.benchmark:
            return _import(options, console)
        if options.new:
            create_case(options.new, template_files())
            console.say(
                f"{options.new} is a small case that runs. Edit its files to make it yours."
            )
            return SUCCESS
        if options.check:
            return _check(options, console)
        if options.is_batch:
            return _solve_batch(options, console)
        return _solve(options, console, started)
    except InputError as error:
        console.error(error.messages)
        return BAD_INPUT
    except KeyboardInterrupt:
        console.error([UNCHANGED])
        return INTERRUPTED
    except Exception as error:
        if os.environ.get("VRPLITE_TRACEBACK"):
            raise
        console.error([describe_failure(error)])
        return FAILURE


def _import(options: argparse.Namespace, console: Console) -> int:
    from vrplite_batch.reading.benchmarks.importing import benchmark_as_case

    file, folder = options.benchmark
    create_case(folder, benchmark_as_case(file, options.scenario, options.agents))
    console.say(f"{file.name} is now a case in {folder}")
    return SUCCESS


def _check(options: argparse.Namespace, console: Console) -> int:
    from vrplite_batch.reading.case import read_case

    status = SUCCESS
    for folder in options.cases:
        try:
            case = read_case(folder, options.settings)
        except InputError as error:
            prefix = f"{folder}: " if len(options.cases) > 1 else ""
            console.error(prefix + message for message in error.messages)
            status = BAD_INPUT
            continue
        console.introduce(case)
        console.say(f"{folder} is valid.")
    return status


def _solve(options: argparse.Namespace, console: Console, started: float) -> int:
    console.show_step("reading")
    from vrplite_batch.runner import Job, run_job

    plan = options.plan, options.evaluate is not None, options.now
    job = Job(options.cases[0], options.out, options.settings, None, *plan, options.scheduler)
    interrupt = threading.Event()
    with ExitStack() as solving:
        on_ready = partial(solving.enter_context, cooperative_interrupt(interrupt))
        result, written = run_job(job, console, interrupt, started, on_ready)
        console.summarise(result, written)
    return INTERRUPTED if interrupt.is_set() else NO_PLAN if result.solution.obstacle else SUCCESS


def _solve_batch(options: argparse.Namespace, console: Console) -> int:
    from vrplite_batch.batch.batch import run_batch
    from vrplite_batch.batch.runs import list_runs

    runs = list_runs(options.cases, options.out, options.settings, options.sweeps)
    with cooperative_interrupt() as interrupt:
        folder = options.out or Path()
        statuses = run_batch(runs, folder, options.jobs, options.scheduler, console, interrupt)
    if interrupt.is_set():
        return INTERRUPTED
    return BAD_INPUT if "failed" in statuses else NO_PLAN if "no_plan" in statuses else SUCCESS
