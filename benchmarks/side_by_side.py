"""Times this checkout and another in turns on the same cases, and prints a Markdown table.

python benchmarks/side_by_side.py OTHER_CHECKOUT CASE... [--repeats 1] [--keep DIR] [solver options]
"""

import argparse
import statistics
from pathlib import Path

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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("other", type=Path)
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--repeats", type=int, default=1, help="the median run counts")
    add_keep_option(parser)
    arguments, options = parser.parse_known_args()
    checkouts, ratios = (arguments.other, ROOT), []
    with workspace(arguments.keep) as scratch:
        for checkout in checkouts:
            compile_first(checkout)
        print_header(
            "case",
            *(f"{who} {what}" for who in ("other", "this") for what in ("lower", "upper", "s")),
        )
        for path in arguments.cases:
            case, cells, seconds = as_case(path, scratch), [], []
            out, turns = scratch / "results" / case.name, []
            for repeat in range(arguments.repeats):
                order = -1 if repeat % 2 else 1  # so that neither always runs first
                turns.append([measure(case, out, options, c) for c in checkouts[::order]][::order])
            for runs in zip(*turns, strict=True):
                run = sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
                seconds.append(run.seconds)
                cells += [run.summary["lower_bound"], run.summary["upper_bound"], run.seconds]
            print_row(case.name, *(f"{float(cell):.2f}" for cell in cells))
            ratios.append(seconds[1] / seconds[0])
    print(f"\nThis checkout takes {statistics.geometric_mean(ratios):.3f} of the other's time.")


if __name__ == "__main__":
    main()
