"""Times case folders or benchmark files, one process each, and prints a Markdown table.

python benchmarks/time_cases.py CASE... [--optima FILE] [--keep DIR] [solver options]
"""

import argparse
from pathlib import Path

from harness import (
    add_keep_option,
    as_case,
    compile_first,
    measure,
    print_header,
    print_row,
    read_rows,
    workspace,
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--optima", type=Path, help="a CSV of names and known optima")
    add_keep_option(parser)
    arguments, options = parser.parse_known_args()
    known = [list(row.values()) for row in read_rows(arguments.optima)] if arguments.optima else []
    optima = {Path(name).stem: optimum for name, optimum, *_ in known}
    with workspace(arguments.keep) as scratch:
        compile_first()
        figures = (
            "status",
            "lower",
            "upper",
            "gap",
            "served",
            "first plan s",
            "first bound s",
            "vehicles",
            "total s",
            "MB",
            "cores busy",
        )
        print_header("case", *figures, *["optimum"] * bool(optima))
        for path in arguments.cases:
            case = as_case(path, scratch)
            out = scratch / "results" / case.name
            run = measure(case, out, options)
            summary, log = run.summary, read_rows(out / "bound_log.csv")
            bounded = next((row for row in log if float(row["lower_bound"]) > 0), log[-1])
            print_row(
                case.name,
                summary["status"],
                *(f"{float(summary[bound]):.2f}" for bound in ("lower_bound", "upper_bound")),
                f"{float(summary['gap']):.2%}",
                f"{summary['served']}/{int(summary['served']) + int(summary['unserved'])}",
                *(f"{float(row['seconds']):.1f}" for row in (log[0], bounded)),
                summary["vehicles_used"],
                f"{run.seconds:.1f}",
                f"{run.megabytes:.0f}",
                f"{run.busy_cores:.2f}",
                *[optima.get(case.name, "")] * bool(optima),
            )


if __name__ == "__main__":
    main()
