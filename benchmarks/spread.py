"""Runs cases on local threads and on a Dask cluster on loopback, and prints a Markdown table:
of the plans' costs, or of what a task takes.

python benchmarks/spread.py CASE... [--seconds 60] [--tasks] [--keep DIR]
"""

import argparse
import pickle
import socket
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import psutil
from distributed import Client
from harness import (
    ROOT,
    add_keep_option,
    as_case,
    compile_first,
    measure,
    print_header,
    print_row,
    workspace,
)

sys.path.insert(0, str(ROOT))
from vrplite_batch import read_case, solve
from vrplite_batch.large.cluster import Cluster

HOST = "127.0.0.1"


@contextmanager
def cluster(workers: int) -> Iterator[tuple[str, psutil.Process]]:
    """Its address, and its scheduler's process. Each worker has one thread."""
    with socket.create_server((HOST, 0)) as free:
        port = free.getsockname()[1]
    address, dask = f"tcp://{HOST}:{port}", (sys.executable, "-m", "dask")
    own = "--host", HOST, "--no-dashboard", "--dashboard-address", f"{HOST}:0"
    commands = [(*dask, "scheduler", "--port", str(port), *own)]
    commands += [(*dask, "worker", address, "--nthreads", "1", "--no-nanny", *own)] * workers
    started = [subprocess.Popen(own, cwd=ROOT, stderr=subprocess.DEVNULL) for own in commands]
    try:
        with Client(address, timeout=60) as client:
            if workers:
                client.wait_for_workers(workers, timeout=60)
        yield address, psutil.Process(started[0].pid)
    finally:
        for process in started:
            process.kill()
            process.wait()


def plan_cost(case: Path, out: Path, seconds: float, workers: int | None) -> float:
    """With None it is not spread. With no worker it is planned in parts on two local threads."""
    options = ["--time-limit", str(seconds), "--threads", "2"]
    if workers is None:
        return float(measure(case, out, options).summary["upper_bound"])
    with cluster(workers) as (address, _):
        run = measure(case, out, [*options, "--scheduler", address, "--spread"])
    return float(run.summary["upper_bound"])


def task_figures(case: Path, seconds: float) -> list[str]:
    """With one worker, so that the two serial processes have the other core."""
    tasks, marks, network = [], [], []
    search, watch = Cluster._search, Cluster._watch

    def timed_search(*arguments):
        began, outcome = time.monotonic(), search(*arguments)
        if outcome and arguments[-1].effort.rounds:
            sizes = (len(pickle.dumps(own)) / 1000 for own in (arguments[-1], outcome))
            work = outcome.table_seconds + outcome.search_seconds
            tasks.append((*sizes, work, time.monotonic() - began - work))
            marks.append((time.process_time(), sum(scheduler.cpu_times()[:2])))
        return outcome

    def noted_watch(own, data, workers):
        network.append(len(data) / 1e6)
        watch(own, data, workers)

    with (
        cluster(1) as (address, scheduler),
        patch.object(Cluster, "_search", timed_search),
        patch.object(Cluster, "_watch", noted_watch),
    ):
        solve(
            read_case(case, {"time_limit_seconds": seconds, "dispatch": "ahead"}), scheduler=address
        )
    sent, returned, work, waiting = map(statistics.mean, zip(*tasks, strict=True))
    serial = [
        (last - first) / (len(marks) - 1) for first, last in zip(marks[0], marks[-1], strict=True)
    ]
    return [
        f"{network[0]:.1f}",
        *(f"{kilobytes:.0f}" for kilobytes in (sent, returned)),
        *(f"{1000 * own:.0f}" for own in (work, waiting, *serial)),
        f"{serial[0] / (serial[0] + work):.1%}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--tasks", action="store_true", help="what a task costs, instead of plans")
    add_keep_option(parser)
    arguments = parser.parse_args()
    with workspace(arguments.keep) as scratch:
        compile_first()
        if arguments.tasks:
            sizes = "network MB", "sent kB", "returned kB"
            times = "work ms", "waiting ms", "coordinator ms", "scheduler ms", "serial share"
            print_header("case", *sizes, *times)
        else:
            print_header("case", "two threads", "the same in parts", "one worker", "two workers")
        for case in (as_case(path, scratch) for path in arguments.cases):
            if arguments.tasks:
                print_row(case.name, *task_figures(case, arguments.seconds))
                continue
            out = scratch / "results" / case.name
            costs = (plan_cost(case, out, arguments.seconds, count) for count in (None, 0, 1, 2))
            print_row(case.name, *(f"{cost:.0f}" for cost in costs))


if __name__ == "__main__":
    main()
