"""A batch from its runs to its summary."""

import threading
from collections.abc import Sequence
from pathlib import Path

from vrplite_batch.batch.cluster import run_on_cluster
from vrplite_batch.batch.local import run_locally
from vrplite_batch.batch.runs import Outcome, Run
from vrplite_batch.batch.summary import write_summary
from vrplite_batch.budget import usable_cores
from vrplite_batch.console import Console
from vrplite_batch.kernels.decorators import load_kernels
from vrplite_batch.reading.settings import check_overrides
from vrplite_batch.runs.solver import COMPILING
from vrplite_batch.writing.staging import check_writable


def run_batch(
    runs: Sequence[Run],
    folder: Path,
    jobs: int | None,
    scheduler: str | None,
    console: Console,
    interrupt: threading.Event,
) -> set[object]:
    """Writes the summary into `folder`, however the batch ends. Returns the runs' statuses."""
    check_overrides(runs[0].settings, skip_values_of=runs[0].swept)
    check_writable(folder)
    if scheduler:
        ended = run_on_cluster(runs, scheduler, jobs, interrupt)
    else:
        # Once, not in every process.
        load_kernels(lambda: console.announce(COMPILING), cores=jobs or usable_cores())
        ended = run_locally(runs, jobs, interrupt)
    outcomes: dict[int, Outcome] = {}
    told: set[tuple[Path, str]] = set()  # the runs of a sweep share most warnings
    try:
        for index, outcome in ended:
            outcomes[index] = outcome
            run = runs[index]
            console.warn(
                f"{run.name}: {w}" for w in outcome.warnings if (run.folder, w) not in told
            )
            told.update((run.folder, warning) for warning in outcome.warnings)
            _tell(console, f"[{len(outcomes)}/{len(runs)}]", run.name, outcome)
    finally:
        if outcomes:
            console.say("\n".join(write_summary(folder, runs, outcomes)))
    return {outcome.summary.get("status", "failed") for outcome in outcomes.values()}


def _tell(console: Console, count: str, name: str, outcome: Outcome) -> None:
    if not outcome.message:
        figures = "{status}, cost {upper_bound:,.2f}, {gap}, {served} served, {unserved} unserved"
        console.say(
            f"{count} {name}: {figures.format_map({**outcome.summary, 'gap': outcome.gap})}"
            + f". {outcome.fleet}" * bool(outcome.fleet)
        )
    else:
        console.error([f"{name}: {outcome.message}"])
