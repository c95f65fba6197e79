"""One case from its arrays to its Solution, within the time limit."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from vrplite_batch.budget import Budget, usable_cores
from vrplite_batch.compile.records import whole_problem
from vrplite_batch.compile.tuning import TABLES
from vrplite_batch.explain.advice import replanning_advice
from vrplite_batch.kernels.decorators import load_kernels
from vrplite_batch.model.case import Case
from vrplite_batch.model.earlier_plan import EarlierPlan
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.given_plan import GivenPlan
from vrplite_batch.model.problem import with_shortcuts
from vrplite_batch.model.progress import Progress, Run
from vrplite_batch.model.solution import Solution
from vrplite_batch.network import profiles
from vrplite_batch.reading.size import is_large, needs_one_table
from vrplite_batch.runs.road_run import RoadRun
from vrplite_batch.solving.bounds import subsets
from vrplite_batch.solving.pricing import ng, pickup_delivery

COMPILING = "Compiling the solver. This happens once and takes about a minute."
NOT_SIZED = (
    "serve_share has no effect beside a plan of yours, so every vehicle may be used. To keep to "
    "the fleet that it named, set fleet_size."
)
NOBODY_TO_SERVE = "serve_share has no effect, since there are no requests."
TRACKS = "vrplite_batch.conflicts"
DAY_BOUNDS = "vrplite_batch.solving.bounds.exhaustive", "vrplite_batch.solving.bounds.spanning"
LEAST_SOLVING_SECONDS = 0.7
NO_PLAN_SECONDS = 0.5  # for saying that there is none


@dataclass(frozen=True)
class Watcher:
    """How a caller follows a run, and stops it."""

    started: float = field(default_factory=time.monotonic)  # the time limit counts from here
    interrupt: threading.Event = field(default_factory=threading.Event)
    announce: Callable[[str], None] = lambda _: None
    on_ready: Callable[[], object] = lambda: None  # compiling is over and solving begins
    on_progress: Callable[[float, Progress], None] = lambda *_: None


def find_solution(
    case: Case,
    watcher: Watcher,
    given: GivenPlan | None = None,
    earlier: EarlierPlan | None = None,
    scheduler: str | None = None,
) -> Solution:
    """An `earlier` plan is replanned. A `given` one is for a day that is planned ahead. With a
    `scheduler`, the case is spread over the workers of that Dask cluster."""
    settings = case.settings
    if scheduler and (need := "--now" if earlier else needs_one_table(settings)):
        raise InputError(f"--spread plans a case in parts, which {need} cannot do. Leave one out.")
    if in_parts := bool(scheduler) or (not earlier and is_large(case, given is not None)):
        from vrplite_batch.runs.large_run import LargeRun
    if settings.conflicts:  # nobody else waits for its import
        from vrplite_batch.runs.track_run import TrackRun
    if earlier:
        from vrplite_batch.runs.replan_run import ReplanRun
    elif settings.dispatch == "live":
        if given:
            raise InputError(
                "`dispatch: live` makes its own plan. To judge or improve yours, set `dispatch: "
                "ahead`; to replan a day from some time on, add --now."
            )
        from vrplite_batch.runs.live_run import LiveRun
    if sizes := bool(settings.serve_share and case.passengers and not (given or earlier)):
        from vrplite_batch.runs.sizing_run import SizingRun
    announce = partial(watcher.announce, COMPILING)
    started = watcher.started + load_solver(case, announce, given, in_parts)
    watcher.on_ready()
    limit = settings.time_limit_seconds
    # However long starting up and reading took, a short limit still gets a first plan.
    least = time.monotonic() - started + min(limit / 3, LEAST_SOLVING_SECONDS)
    closing = limit if in_parts else _closing_seconds(case)  # in parts it is measured later
    seconds = max(limit - min(closing, 0.6 * limit), least)

    def new_run(case: Case, budget: Budget, given: GivenPlan | None) -> Run:
        if earlier:
            return ReplanRun(case, budget, earlier)
        if settings.dispatch == "live":
            return LiveRun(case, budget)
        if in_parts:
            return LargeRun(case, budget, given, scheduler)
        return (TrackRun if settings.conflicts else RoadRun)(case, budget, given)

    with Budget(seconds, settings.threads, started, watcher.interrupt) as budget:
        if settings.conflicts:  # no time is kept for writing until there is a plan to write
            budget.lend(limit - NO_PLAN_SECONDS - seconds)
        run = SizingRun(case, budget, in_parts, new_run) if sizes else new_run(case, budget, given)
        budget.on_poll = lambda: watcher.on_progress(budget.elapsed, run.latest)
        solution = run.solve()
    advice = earlier.warnings if earlier else tuple(replanning_advice(case, solution))
    if settings.serve_share and not sizes:
        advice += (NOT_SIZED if case.passengers else NOBODY_TO_SERVE,)
    return replace(solution, warnings=advice + solution.warnings)


def load_solver(
    case: Case, announce: Callable[[], None], given: GivenPlan | None = None, in_parts: bool = False
) -> float:
    """Returns the seconds spent on compiling."""
    threads = case.settings.threads or usable_cores()
    return load_kernels(announce, _unused_packages(case, given, in_parts), threads)


def _unused_packages(case: Case, given: GivenPlan | None, in_parts: bool) -> tuple[str, ...]:
    """Nobody waits for a DP that their case does not run."""
    if case.settings.conflicts and not (case.passengers or given):
        return ("vrplite_batch.solving", "vrplite_batch.network")
    unused = [subsets] + [profiles] * (case.network.periods is None)
    prices = case.settings.method not in ("search", "arc_milp") or case.settings.serve_share
    if in_parts or not prices:
        unused += [ng, pickup_delivery]
    elif not case.only_hauls:
        unused += [ng]
    elif not case.settings.path_log and not _may_limit_few_hauls(case):
        unused += [pickup_delivery]
    names = tuple(package.__name__ for package in unused)
    return names + DAY_BOUNDS + (TRACKS,) * (not case.settings.conflicts)


def _may_limit_few_hauls(case: Case) -> bool:
    return (
        len(case.passengers) <= TABLES.hauls_on_states
        and with_shortcuts(whole_problem(case)).has_limits
    )


def _closing_seconds(case: Case) -> float:
    """Roughly what finding the plan's roads and writing the results will take."""
    nodes, links = len(case.network.nodes.ids), len(case.network.arcs.link)
    agents = len(case.passengers) + len(case.vehicles)
    listed = links if case.settings.network == "links" else links / 10
    each = 3e-4 + 2.3e-6 * min(links, 4 * nodes) ** 0.5 + 1.5e-3 * case.settings.conflicts
    each += 2e-4 * (case.network.periods is not None)  # the last timing
    each += 2e-4 * (case.settings.dispatch == "live")  # its vehicles are out all day
    return 0.9 + 3.5e-6 * listed + agents * each
