"""Our solver and PyVRP on VRPLIB files with depots, shifts, sites, mixed fleets or prizes.

    pip install pyvrp
    python benchmarks/fleet_peer.py FILE... [--seconds 30] [--cores 2] [--keep DIR]

PyVRP reads each file itself and runs a seed on each core. Its vehicles may leave at any moment, and
ours at whole minutes. Our time includes starting, reading, travel times and writing.
"""

import argparse
import math
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pyvrp
from harness import (
    add_peer_options,
    as_case,
    compile_first,
    measure,
    print_header,
    print_ratios,
    print_row,
    workspace,
)
from pyvrp.stop import MaxRuntime

PRECISION, UNIT_COST_SCALE = 1000, 100
# For legs to a barred site: beyond any day. With its reader's own figure PyVRP's search can hang.
BARRED = 10_000 * PRECISION


def run_pyvrp(path: Path, seconds: float, seed: int) -> float:
    data = pyvrp.read(path, "exact")
    distances, durations = (
        [np.minimum(m, BARRED) for m in matrices]
        for matrices in (data.distance_matrices(), data.duration_matrices())
    )
    data = data.replace(distance_matrices=distances, duration_matrices=durations)
    with warnings.catch_warnings(action="ignore"):
        result = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False)
    scale = PRECISION * (UNIT_COST_SCALE if "UNIT_DISTANCE_COST" in path.read_text() else 1)
    return result.cost() / scale if result.is_feasible() else math.inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    add_peer_options(parser)
    arguments, ratios = parser.parse_args(), []
    options = ["--time-limit", str(arguments.seconds), "--threads", str(arguments.cores)]
    with workspace(arguments.keep) as scratch:
        compile_first()
        print_header("case", "ours", "PyVRP", "ratio", "our lower bound")
        for path in arguments.files:
            summary = measure(
                as_case(path, scratch), scratch / "results" / path.stem, options
            ).summary
            with ProcessPoolExecutor(arguments.cores) as pool:
                theirs = min(
                    pool.map(partial(run_pyvrp, path, arguments.seconds), range(arguments.cores))
                )
            ours, lower = float(summary["upper_bound"]), float(summary["lower_bound"])
            ratios.append(ours / theirs)
            print_row(
                path.stem, f"{ours:.2f}", f"{theirs:.2f}", f"{ratios[-1]:.4f}", f"{lower:.2f}"
            )
    print_ratios(ratios)


if __name__ == "__main__":
    main()
