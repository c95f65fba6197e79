"""Holds every relaxation against the best plan on odd random cases, for as long as you like.

python benchmarks/false_bounds.py [--tiny] [--cases N] [--first SEED] [--jobs 2] [--keep DIR]

Odd seeds draw the rules of the working day too. Needs Linux, and the packages of
`python run.py --test`. Ctrl-C ends it with the tally so far.
"""

import argparse
import os
import random
import resource
import shutil
import sys
import tempfile
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import partial
from pathlib import Path

from harness import ROOT, add_keep_option, compile_first, print_header, print_row

os.environ |= {"VRPLITE_STRICT_BOUNDS": "1", "OPENBLAS_NUM_THREADS": "1"}
sys.path[:0] = [str(ROOT), str(ROOT / "tests")]

MOST_MEGABYTES = 2000  # in use
ADDRESS_SPACE = 8 * 2**30  # the kernels reserve room that they never touch
CASES_PER_PROCESS = 100


def prepare_process() -> None:
    import vrplite_batch.api
    import vrplite_batch.solving.bounds.flow.stages  # noqa: F401
    from vrplite_batch.kernels.decorators import load_kernels

    resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))
    load_kernels(lambda: None)


def try_case(arguments: argparse.Namespace, seed: int) -> tuple[dict, float, str]:
    """The claims, the process's megabytes so far, and any fault."""
    from support import every_bound
    from support.odd_cases import odd_case

    requests = random.Random(seed).randint(*((2, 4) if arguments.tiny else (30, 150)))
    check = every_bound.claims_against_the_best_plan
    check = every_bound.claims_against_the_optimum if arguments.tiny else check
    with tempfile.TemporaryDirectory() as scratch:
        claims, fault = {}, ""
        try:
            folder = odd_case(Path(scratch), seed, requests, working_day=seed % 2 == 1)
            claims = check(folder, arguments.seconds)
        except Exception:
            fault = traceback.format_exc(limit=-6)
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
        if megabytes > MOST_MEGABYTES:
            fault += f"The process has reached {megabytes:.0f} MB."
        if fault and arguments.keep:
            shutil.copytree(scratch, arguments.keep / str(seed), dirs_exist_ok=True)
    return claims, megabytes, fault


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--tiny", action="store_true", help="2 to 4 requests, and brute force")
    parser.add_argument("--cases", type=int, default=10**9)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--seconds", type=float, default=0.15, help="for each relaxation")
    parser.add_argument("--jobs", type=int, default=2)
    add_keep_option(parser)
    arguments, batch = parser.parse_args(), CASES_PER_PROCESS
    compile_first()
    sources, cases, runs, faults, most = Counter[str](), 0, 0, 0, 0.0
    seeds = range(arguments.first, arguments.first + arguments.cases)
    with suppress(KeyboardInterrupt):
        for begin in range(0, len(seeds), batch * arguments.jobs):
            some = seeds[begin : begin + batch * arguments.jobs]
            with ProcessPoolExecutor(arguments.jobs, initializer=prepare_process) as pool:
                try:
                    outcomes = pool.map(partial(try_case, arguments), some)
                    for seed, (claims, megabytes, fault) in zip(some, outcomes, strict=True):
                        own = [claimed for name, claimed in claims.items() if name != "auto"]
                        sources.update(str(source) for claimed in own for source in claimed)
                        cases, runs, most = cases + 1, runs + len(own), max(most, megabytes)
                        if fault:
                            faults += 1
                            print(f"seed {seed}: {fault}", file=sys.stderr, flush=True)
                except BrokenProcessPool:
                    faults += 1
                    print(f"A process died after {cases:,} cases.", file=sys.stderr, flush=True)
    print_header("bound", "runs in which it claimed one")
    for source, count in sorted(sources.items()):
        print_row(source, count)
    print(f"\n{cases:,} cases, {runs:,} runs of one relaxation, {faults} faults, {most:.0f} MB.")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
