"""Our solver, PyVRP and VROOM on the same cases, time and cores. Prints a Markdown table.

    pip install pyvrp pyvroom
    python benchmarks/peers.py CASE... [--seconds 30] [--cores 2] [--no-vroom] [--keep DIR]

Our time includes starting, reading, travel times and writing. The peers get their matrix free.
PyVRP runs a seed on each core. VROOM is left out where there are reloads or release times.
"""

import argparse
import math
import multiprocessing
import time
from pathlib import Path

from harness import (
    add_peer_options,
    as_case,
    compile_first,
    measure,
    print_header,
    print_ratios,
    print_row,
    read_rows,
    workspace,
)
from instance import Instance, Plan, load_instance
from peer_models import run_pyvrp, run_vroom

from vrplite_batch.model.stops import RELOAD

GRACE_SECONDS = 30  # beyond twice its time, after which PyVRP is taken to hang


def run_ours(instance: Instance, out: Path, seconds: float, cores: int) -> tuple[Plan, float, str]:
    assert instance.case.folder is not None
    run = measure(
        instance.case.folder, out, ["--time-limit", str(seconds), "--threads", str(cores)]
    )
    numbers = {vehicle.id: number for number, vehicle in enumerate(instance.case.vehicles)}
    plan: Plan = {}
    for row in read_rows(out / "trajectory.csv"):
        vehicle = numbers[row["vehicle_id"]]
        if row["event"] in ("pickup", "delivery"):
            plan.setdefault(vehicle, []).append(int(row["label"]) - instance.case.label(0))
        elif row["event"] == "reload":
            stop = instance.case.errands.find(vehicle, RELOAD, int(row["label"]) - 1)
            assert stop is not None
            plan.setdefault(vehicle, []).append(stop)
    return plan, run.seconds, f"{float(run.summary['gap']):.1%}"


def best_of_pyvrp(instance: Instance, seconds: float, cores: int) -> float:
    """Of the seeds that end in time."""
    deadline = time.monotonic() + 2 * seconds + GRACE_SECONDS
    with multiprocessing.Pool(cores) as pool:
        runs = [pool.apply_async(run_pyvrp, (instance, seconds, seed)) for seed in range(cores)]
        for run in runs:
            run.wait(max(deadline - time.monotonic(), 0))
        return min((instance.cost(run.get()) for run in runs if run.ready()), default=math.inf)


def compare(instance: Instance, out: Path, seconds: float, cores: int, vroom: bool) -> float:
    plan, our_seconds, gap = run_ours(instance, out, seconds, cores)
    by_pyvrp = best_of_pyvrp(instance, seconds, cores)
    vroom &= not (instance.case.errands.all or any(p.release for p in instance.case.passengers))
    began = time.monotonic()
    by_vroom = instance.cost(run_vroom(instance, seconds, cores)) if vroom else math.inf
    vroom_seconds, ours = time.monotonic() - began, instance.cost(plan)
    ratio = ours / min(by_pyvrp, by_vroom)
    costs = (f"{cost:.2f}" for cost in (ours, by_pyvrp, by_vroom))
    print_row(out.name, *costs, f"{ratio:.4f}", gap, f"{our_seconds:.0f}", f"{vroom_seconds:.0f}")
    return ratio


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", type=Path, help="case folders or benchmark files")
    parser.add_argument("--no-vroom", action="store_true", help="PyVRP alone")
    add_peer_options(parser)
    arguments, ratios = parser.parse_args(), []
    with workspace(arguments.keep) as scratch:
        compile_first()
        print_header(
            "case", "ours", "PyVRP", "VROOM", "ours / better peer", "our gap", "our s", "VROOM s"
        )
        for path in arguments.cases:
            instance = load_instance(as_case(path, scratch))
            ratios.append(
                compare(
                    instance,
                    scratch / "results" / path.stem,
                    arguments.seconds,
                    arguments.cores,
                    not arguments.no_vroom,
                )
            )
    print_ratios(ratios)


if __name__ == "__main__":
    main()
