"""Times case folders or benchmark files, one process each, and prints a Markdown table.

python benchmarks/time_cases.py CASE... [--optima FILE] [--best-known FILE] [--keep DIR] [options]
"""

import argparse
from pathlib import Path

from harness import (
    add_keep_option,
    as_case,
    compile_first,
    measure_typical,
    print_header,
    print_row,
    read_rows,
    workspace,
)

BESIDE_BEST = ("distance", "best vehicles", "best distance", "above")


def beside_best(summary: dict[str, str], out: Path, best: dict[str, str] | None) -> list[str]:
    """Where vehicles come first, distances compare only between fleets of one size."""
    if best is None:
        return [""] * len(BESIDE_BEST)
    driven = sum(float(row["travel_cost"] or 0) for row in read_rows(out / "vehicle.csv"))
    distance = driven if best["vehicles"] else float(summary["upper_bound"])
    is_alike = best["vehicles"] in ("", summary["vehicles_used"]) and summary["unserved"] == "0"
    above = f"{distance / float(best['cost']) - 1:.2%}" if is_alike else ""
    return [f"{distance:.2f}", best["vehicles"], best["cost"], above]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--optima", type=Path, help="a CSV of names and known optima")
    parser.add_argument("--best-known", type=Path, help="a CSV of file, vehicles and cost")
    add_keep_option(parser)
    arguments, options = parser.parse_known_args()
    known = [list(row.values()) for row in read_rows(arguments.optima)] if arguments.optima else []
    optima = {Path(name).stem: optimum for name, optimum, *_ in known}
    rows = read_rows(arguments.best_known) if arguments.best_known else []
    best = {Path(row["file"]).stem: row for row in rows}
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
        fleet = ("fleet_needed", "fleet_at_least") if "serve_share" in " ".join(options) else ()
        print_header(
            "case", *figures, *fleet, *["optimum"] * bool(optima), *BESIDE_BEST * bool(best)
        )
        for path in arguments.cases:
            case = as_case(path, scratch)
            out = scratch / "results" / case.name
            run = measure_typical(case, out, options)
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
                *(summary[name] for name in fleet),
                *[optima.get(case.name, "")] * bool(optima),
                *beside_best(summary, out, best.get(case.name)) * bool(best),
            )


if __name__ == "__main__":
    main()
