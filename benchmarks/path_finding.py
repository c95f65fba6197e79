"""Solves Moving AI maps beside their best known costs, and prints a Markdown table.

python benchmarks/path_finding.py MAPS [--keep DIR] [solver options]

MAPS is a folder with the maps below, and beside each its scenario NAME-random-1.scen.
"""

import argparse
import subprocess
from pathlib import Path

from harness import (
    PROGRAM,
    add_keep_option,
    compile_first,
    measure_typical,
    print_header,
    print_row,
    workspace,
)

# By map and number of agents: the optimum by CBSH2-RTC, and what MAPF-LNS2 reaches in 30 s.
OPTIMA = {
    "random-32-32-20": {10: 200, 20: 413, 40: 837},
    "room-32-32-4": {10: 305, 30: 840},
    "warehouse-10-20-10-2-1": {40: 3196, 100: 9016},
    "maze-32-32-2": {10: 389, 20: 1110},
}
REACHED = {
    "random-32-32-20": {100: 2419, 200: 5413, 300: 10259},
    "warehouse-10-20-10-2-1": {300: 24887},
}
ROWS = [
    (name, str(agents), f"{cost}{remark}")
    for known, remark in ((OPTIMA, " (proven)"), (REACHED, ""))
    for name, costs in known.items()
    for agents, cost in costs.items()
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("maps", type=Path)
    add_keep_option(parser)
    arguments, options = parser.parse_known_args()
    with workspace(arguments.keep) as scratch:
        compile_first()
        print_header("Map", "Agents", "Lower", "Upper", "Gap", "Best known", "Seconds")
        for name, agents, best in ROWS:
            grid, case = arguments.maps / f"{name}.map", scratch / f"{name}_{agents}"
            importing = ["--quiet", "--import", grid, case, "--agents", agents]
            subprocess.run([*PROGRAM, *importing], check=True)
            run = measure_typical(case, scratch / "results" / case.name, options)
            gap = float(run.summary["gap"])
            print_row(
                name,
                agents,
                *(run.summary[bound] for bound in ("lower_bound", "upper_bound")),
                f"{gap:.2%}" if gap else "proven",
                best,
                f"{run.seconds:.1f}",
            )


if __name__ == "__main__":
    main()
