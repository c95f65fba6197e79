"""The work on one part. It is the same in a thread of this machine and on a cluster's worker."""

import threading
import time
from contextlib import suppress

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.large.hard_cases import with_hard_cases
from vrplite_batch.large.parts import Course, Outcome, Part
from vrplite_batch.large.savings import with_savings
from vrplite_batch.large.travel import Travel
from vrplite_batch.large.tuning import LARGE
from vrplite_batch.model.arrays import Floats, ints
from vrplite_batch.model.parts import names_in, restrict
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.settings import Settings
from vrplite_batch.model.stops import BREAK, agent_of, is_first
from vrplite_batch.network.row_cache import TimeUpError
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.groups import with_alternatives
from vrplite_batch.solving.route.packed import costed, pack, schedules_of
from vrplite_batch.solving.route.plan import Plan, make_plan
from vrplite_batch.solving.search.search import Search
from vrplite_batch.solving.search.tuning import tuning_for


def improve(travel: Travel, part: Part, interrupt: threading.Event) -> Outcome | None:
    """None if the time was up before it had its tables."""
    with Budget(part.effort.most_seconds, 1, interrupt=interrupt) as budget, suppress(TimeUpError):
        return _improved(travel.compiled(part.problem, part.effort.seconds, budget), part, budget)
    return None


def _improved(problem: Problem, part: Part, budget: Budget) -> Outcome:
    if problem.stays and part.is_cut.any():
        problem = _driving_home(problem, ~part.is_cut)
    is_break = problem.stops["kind"] == BREAK
    routes = [visits[1:-1][~is_break[visits[1:-1]]] for visits, _ in part.courses]
    # Rush hours are sampled anew for each part, and may now be too cautious for a route.
    holds = costed(problem, pack(range(len(routes)), [r.tolist() for r in routes])).cost < np.inf
    barred = np.concatenate([ints([]), *(routes[v] for v in np.flatnonzero(~holds))])
    barred = with_alternatives(problem, agent_of(barred[is_first(barred)]))
    passengers = ints(np.setdiff1d(np.arange(problem.passengers), barred))
    vehicles, usual_costs = ints(np.flatnonzero(holds)), part.usual_costs.copy()
    table_seconds, began = budget.elapsed, time.monotonic()
    if not len(passengers) or not len(vehicles):
        return Outcome({}, {}, usual_costs, {}, 0, table_seconds, 0.0)
    names, own = names_in(problem, passengers, vehicles), restrict(problem, passengers, vehicles)
    before = make_plan(own, [tuple(names.searchsorted(routes[v]).tolist()) for v in vehicles])
    plan, rounds, usual_costs[passengers] = _searched(
        own, before, part, usual_costs[passengers], budget
    )
    search_seconds = time.monotonic() - began
    plan, added = with_hard_cases(own, plan, budget)
    courses, costs = _courses(own, plan), plan.route_costs.copy()
    if (is_cut := part.is_cut[vehicles]).any():
        # An earlier change may have let the stretch start sooner than its course says.
        stated = _timing_costs(problem, [part.courses[v] for v in vehicles])
        costs -= is_cut * (before.route_costs + stated - _timing_costs(own, _courses(own, before)))
    costs -= own.origins["charge"] - part.problem.origins["charge"][vehicles]  # see _driving_home
    for course in courses:
        course[0] = names[course[0]]
    numbers = vehicles.tolist()
    return Outcome(
        dict(zip(numbers, courses, strict=True)),
        dict(zip(numbers, costs.tolist(), strict=True)),
        usual_costs,
        {int(passengers[number]): cost for number, cost in added.items()},
        rounds,
        table_seconds,
        search_seconds,
    )


def _driving_home(problem: Problem, may_stay: np.ndarray) -> Problem:
    """A stretch must be driven even when it is empty, so every route is. Those that could have
    stayed at home pay for their empty route once more when they are used."""
    problem = problem._replace(stays=False)
    idle = costed(problem, pack(range(problem.vehicles), [()] * problem.vehicles)).cost
    problem.origins["charge"] += np.where(may_stay & (idle < np.inf), idle, 0.0)
    return problem


def _searched(
    problem: Problem, plan: Plan, part: Part, usual_costs: Floats, budget: Budget
) -> tuple[Plan, int, Floats]:
    effort = part.effort
    settings = Settings(seed=effort.seed, search_iterations=effort.rounds)
    incumbent = RoadIncumbent(problem, settings, budget)
    tuning = tuning_for(problem)
    if part.is_slice:  # splitting it again would leave each request too few vehicles
        tuning = tuning._replace(part_passengers=problem.passengers)
    search, incumbent.plan = Search(incumbent, tuning), plan
    search.usual_costs[:] = usual_costs
    if len(plan.unserved):
        starts = [plan]
        if problem.only_hauls and not effort.rounds:
            starts.append(with_savings(problem, plan, incumbent.fleet))
        plan = incumbent.plan = min(plan, *map(search.complete, starts), key=lambda own: own.cost)
    if effort.rounds:
        moment = None if part.moment is None else _share_before(part, part.moment)
        warmth, cooled = effort.warmth, effort.cooled
        if part.is_slice and len(plan.unserved) > LARGE.crowded_share * problem.passengers:
            warmth, cooled = warmth * LARGE.crowded_warmth, cooled * LARGE.crowded_cooling
        with budget.at_most(effort.most_search_seconds):
            last, best = search.wander(plan, effort.rounds, warmth, cooled, moment)
        plan = best if effort.cooled > LARGE.greedy_share or last.cost == np.inf else last
    return plan, search.iterations, search.usual_costs


def _share_before(part: Part, moment: int) -> float:
    starts = np.concatenate([course[1, 1:-1] for course in part.courses])
    return np.count_nonzero(starts < moment) / max(len(starts), 1)


def _courses(problem: Problem, plan: Plan) -> list[Course]:
    timed = schedules_of(problem, pack(range(problem.vehicles), plan.routes))
    return [ints([schedule.visits, schedule.starts]) for schedule in timed]


def _timing_costs(problem: Problem, courses: list[Course]) -> Floats:
    """The part of each one's cost that depends on its times and not on its order."""
    visits, starts = np.concatenate(courses, axis=1)
    stops, late_rates = problem.stops[visits], problem.agents["late_rate"][agent_of(visits)]
    paid = stops["wait_rate"] * np.maximum(starts - stops["ready"], 0)
    paid += late_rates * np.maximum(starts - stops["due"], 0)
    firsts = np.cumsum([0, *(course.shape[1] for course in courses)])
    durations = starts[firsts[1:] - 1] - starts[firsts[:-1]]
    return np.add.reduceat(paid, firsts[:-1]) + problem.wait_rate * durations
