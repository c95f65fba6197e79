"""Times the travel table of each case, from its network to its layers. Prints a Markdown table.

python benchmarks/table_speed.py CASE... [--repeats 5]
"""

import argparse
import statistics
import sys
import time
from pathlib import Path

from harness import ROOT, compile_first, print_header, print_row

sys.path.insert(0, str(ROOT))
from vrplite_batch import Case, read_case
from vrplite_batch.budget import Budget, usable_cores
from vrplite_batch.compile.preparing import prepare
from vrplite_batch.network.classes import FleetRoads


def seconds_for(case: Case) -> float:
    budget, began = Budget(3600, usable_cores()), time.perf_counter()
    prepare(case, FleetRoads(case), budget)
    budget.close()
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--repeats", type=int, default=5, help="in turns; the median counts")
    arguments = parser.parse_args()
    compile_first()
    cases = [read_case(folder) for folder in arguments.cases]
    seconds_for(cases[0])  # loads the kernels
    turns = [[seconds_for(case) for case in cases] for _ in range(arguments.repeats)]
    medians = [statistics.median(own) for own in zip(*turns, strict=True)]
    print_header("case", "seconds", "times the first")
    for folder, seconds in zip(arguments.cases, medians, strict=True):
        print_row(folder.name, f"{seconds:.2f}", f"{seconds / medians[0]:.2f}")


if __name__ == "__main__":
    main()
