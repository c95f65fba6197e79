"""What a live day could at best have been, had every booking been known in advance."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.compile.horizon import cost_beyond_horizon
from vrplite_batch.compile.preparing import Prepared
from vrplite_batch.dispatch.bound import for_the_bound
from vrplite_batch.dispatch.results import with_bound
from vrplite_batch.model.case import Case
from vrplite_batch.model.solution import Solution, StoppedBy, Trip
from vrplite_batch.reading import limits
from vrplite_batch.runs.road_run import LONGEST_STEP_SECONDS, RoadRun, stopped_by
from vrplite_batch.solving.bounds.first import bound_at_once
from vrplite_batch.solving.bounds.limits import most_served
from vrplite_batch.solving.route.packed import Route, costed, pack
from vrplite_batch.solving.route.plan import Plan, make_plan

MOST_PLANNED = limits.TABLED_PASSENGERS  # more get only the bounds that need no search


class Hindsight(NamedTuple):
    lower_bound: float
    most_served: int
    served: int | None  # by the best plan that was found ahead
    ending: StoppedBy
    warnings: tuple[str, ...] = ()


def with_hindsight(case: Case, solution: Solution, budget: Budget) -> Solution:
    assert solution.live
    best = _hindsight(case, solution, budget)
    live = replace(solution.live, served_with_foresight=best.served)
    solution = replace(solution, live=live, warnings=solution.warnings + best.warnings)
    ending = "interrupt" if budget.interrupt.is_set() else best.ending
    solution = with_bound(solution, best.lower_bound, best.most_served, budget.elapsed, ending)
    is_cut = live.cut_short is not None and not budget.interrupt.is_set()
    return replace(solution, stopped_by="time_limit") if is_cut else solution


def _hindsight(case: Case, live: Solution, budget: Budget) -> Hindsight:
    unknown = Hindsight(0.0, case.group_count(), None, "time_limit")
    if budget.spent:
        return unknown
    settings = for_the_bound(case.settings)
    run = RoadRun(case := replace(case, settings=settings), budget)
    if not run.prepared.complete:
        return unknown
    incumbent, is_planned = run.incumbent, len(case.passengers) <= MOST_PLANNED
    incumbent.offer(_as_plan(run.prepared, live.trips))
    if is_planned:
        run.run_method()
    else:
        bound_at_once(incumbent)
    lower = incumbent.plan.cost if incumbent.proven else incumbent.lower_bound
    return Hindsight(
        min(lower + incumbent.offset, cost_beyond_horizon(case, run.prepared.whole)),
        most_served(incumbent),
        incumbent.plan.served if is_planned else None,
        stopped_by(settings, budget, incumbent.gap, budget.remaining < LONGEST_STEP_SECONDS),
        tuple(incumbent.warnings),
    )


def _as_plan(prepared: Prepared, trips: Sequence[Trip]) -> Plan:
    """Of those routes that hold when they are planned ahead, as nearly all do."""
    problem, numbers = prepared.problem, {name: n for n, name in enumerate(prepared.names.tolist())}
    stops = {trip.vehicle: [visit.stop for visit in trip.visits[1:-1]] for trip in trips}
    known = (stops.get(vehicle, []) for vehicle in prepared.vehicles.tolist())
    routes: list[Route] = [
        tuple(numbers[stop] for stop in own) if numbers.keys() >= set(own) else () for own in known
    ]
    costs = costed(problem, pack(range(len(routes)), routes)).cost
    return make_plan(problem, [r if c < np.inf else () for r, c in zip(routes, costs, strict=True)])
