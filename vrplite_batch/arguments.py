"""The command line's options."""

import argparse
from pathlib import Path

from vrplite_batch import __version__

DESCRIPTION = """\
Plans pickups and deliveries with time windows on a road network, and proves
how good the plan is. A case is a folder with node.csv, link.csv, agent.csv
and, if you like, settings.yml; --new makes one with every setting explained."""
EPILOG = """\
exit status: 0 a plan was written; 2 bad input or usage, an evaluated plan that
breaks a rule, or a failed run in a batch; 3 no conflict-free plan; 130 Ctrl-C,
with the best plan so far written; 1 anything else"""


def parse_arguments(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="vrplite-batch",
        description=DESCRIPTION,
        epilog=EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("cases", nargs="*", type=Path, metavar="CASE", help="case folders (default: this folder)")
    add("--out", type=Path, metavar="DIR", help="where results go (default: CASE/output)")
    add(
        "--set",
        action="append",
        default=[],
        type=_pair,
        metavar="KEY=VALUE",
        help="override a setting; repeatable",
    )
    add("--time-limit", metavar="S", help="seconds for each run, from reading to writing")
    add("--threads", metavar="N", help="threads for each run (default: all usable cores)")
    add("--quiet", action="store_true", help="print only warnings and errors")
    own = parser.add_argument_group(
        "a plan of your own (vehicle_id, event and passenger_id, in order; itinerary.csv will do)"
    )
    plan = own.add_mutually_exclusive_group()
    plan.add_argument(
        "--evaluate",
        type=Path,
        metavar="FILE",
        help="write its results and how far it can be from the best, or name each rule it breaks",
    )
    plan.add_argument(
        "--start-from", type=Path, metavar="FILE", help="improve it; the result is never worse"
    )
    own.add_argument(
        "--now",
        metavar="TIME",
        help="with --start-from an itinerary.csv: keep what it did before TIME, replan the rest",
    )
    batch = parser.add_argument_group("batches (several CASEs, or a sweep)").add_argument
    batch(
        "--sweep",
        action="append",
        default=[],
        type=_pair,
        metavar="KEY=A,B,C",
        help="a run for each value of a setting; repeatable",
    )
    batch(
        "--jobs", type=_count, metavar="N", help="runs at a time; they share the cores (default: 1)"
    )
    batch("--scheduler", metavar="ADDRESS", help="send the runs to this Dask scheduler")
    add("--spread", action="store_true", help="with --scheduler: one case on all of its workers")
    instead = parser.add_argument_group("instead of solving").add_mutually_exclusive_group()
    instead.add_argument("--check", action="store_true", help="read and validate the cases")
    instead.add_argument("--new", type=Path, metavar="DIR", help="start a case from the template")
    instead.add_argument(
        "--import",
        dest="benchmark",
        nargs=2,
        type=Path,
        metavar=("FILE", "DIR"),
        help="turn a Li and Lim, Ropke-Cordeau, Cordeau, Solomon or VRPLIB file, or a Moving "
        "AI map, into a case",
    )
    grid = parser.add_argument_group("importing a Moving AI map").add_argument
    grid(
        "--scenario", type=Path, metavar="FILE", help="its .scen file (default: the one beside it)"
    )
    grid("--agents", type=_count, metavar="N", help="the first so many agents (default: all)")
    add("--version", action="version", version=f"%(prog)s {__version__}")
    options = parser.parse_intermixed_args(arguments)
    if options.cases and (options.benchmark or options.new):
        parser.error("--new and --import take no CASE")
    if (options.scenario or options.agents) and not options.benchmark:
        parser.error("--scenario and --agents go with --import")
    options.plan = options.evaluate or options.start_from
    several = len(options.cases) > 1 or bool(options.sweep)
    if options.spread and not options.scheduler:
        parser.error("--spread needs --scheduler, with the address of a Dask scheduler")
    if options.spread and (several or options.jobs):
        parser.error("--spread goes with one run of one CASE, and without --jobs")
    is_batch = options.is_batch = several or bool(options.scheduler and not options.spread)
    if options.plan and (is_batch or options.check or options.new or options.benchmark):
        parser.error("--evaluate and --start-from go with one run of one CASE")
    if options.now is not None and not options.start_from:
        parser.error("--now needs --start-from, with the itinerary.csv that is being driven")
    options.sweeps = {}
    for key, values in options.sweep:
        swept = [value.strip() for value in values.split(",") if value.strip()]
        options.sweeps[key] = list(dict.fromkeys(options.sweeps.get(key, []) + swept))
        if not swept:
            parser.error(f"--sweep {key} has no values")
    flags = {"time_limit_seconds": options.time_limit, "threads": options.threads}
    options.settings = dict(options.set) | {k: v for k, v in flags.items() if v is not None}
    options.cases = options.cases or [Path()]
    return options


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} should be a whole number, 1 or more")
    return int(text)


def _pair(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip() or not value.strip():
        raise argparse.ArgumentTypeError(f"{text!r} should be KEY=VALUE, such as fleet_size=10")
    return key.strip(), value.strip()
