"""The lower bound of a replanned day: what has been spent, and the least that the rest can cost.

The rest is a Step's problem at the best speeds, without what solving/route/underway.py adds to it.
That only bars routes or raises their cost, and what remains is a problem like any other.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vrplite_batch.compile.preparing import binding_rules
from vrplite_batch.compile.tuning import TABLES
from vrplite_batch.dispatch.churn import moves_too_many
from vrplite_batch.dispatch.journey import Call, Journey
from vrplite_batch.dispatch.results import Recorder
from vrplite_batch.dispatch.step import Step
from vrplite_batch.model.arrays import Floats
from vrplite_batch.model.problem import Problem, with_shortcuts
from vrplite_batch.model.settings import Settings
from vrplite_batch.solving.bounds.limits import most_served
from vrplite_batch.solving.methods.named import run_method
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.packed import costed, pack
from vrplite_batch.solving.route.plan import idle_plan, make_plan
from vrplite_batch.solving.route.relaxing import for_pricing

UNDERWAY_FIELDS = ("is_underway", "is_rolling", "must_follow", "elapsed", "driver", "change_cost")


def for_the_bound(settings: Settings) -> Settings:
    """arc_milp has none for a day with operating rules."""
    method = "auto" if settings.method == "arc_milp" else settings.method
    return replace(settings, method=method, dispatch="ahead", path_log=False)


class Rest(NamedTuple):
    """Of the day, for the vehicles and the requests that are still open."""

    lower_bound: float  # with what those vehicles have cost so far
    vehicles: list[int]
    requests: list[int]  # as the Book numbers them
    more_served: int  # than by the plan, at most
    incumbent: RoadIncumbent


def bound_the_rest(
    step: Step, worth: Floats, recorder: Recorder, resting_costs: Mapping[int, float]
) -> Rest:
    """`worth` has the penalties of the step's loose. `resting_costs` are those of the vehicles that
    do nothing more unless they are called out. The step adopts a better plan, if one turns up."""
    snapshot, part = step.snapshot, step.part_of(step.snapshot.steady)
    for field in UNDERWAY_FIELDS:
        part.problem.agents[field] = 0
    spent = sum(
        _spent(step, part.problem, own, recorder, resting_costs)
        for own in zip(range(part.problem.vehicles), part.vehicles.tolist(), strict=True)
    )
    routes = part.inner(step.routes)
    problem = with_shortcuts(step.priced(part, make_plan(part.problem, routes).routing_cost, worth))
    # A vehicle that has served nobody may yet leave it at that, and so do without its anchor.
    unused = [n for v, n in snapshot.anchors.items() if not step.day.journeys[v].stops_made]
    optional = np.flatnonzero(np.isin(part.passengers, unused))
    problem.first_stops["charge"][optional] = problem.agents["penalty"][optional] = 0
    is_large = problem.passengers > TABLES.hauls_on_states
    relaxed = for_pricing(problem, is_large) if problem.passengers else problem
    rules, settings = binding_rules(snapshot.case, problem), for_the_bound(snapshot.case.settings)
    incumbent = RoadIncumbent(problem, settings, step.budget, 0.0, relaxed, rules)
    incumbent.offer(plan := make_plan(problem, routes))
    lower, most = 0.0, problem.passengers
    if not problem.passengers:
        lower = plan.cost
    elif idle_plan(problem).cost < np.inf:  # the bounds count on empty routes that hold
        run_method(incumbent, np.zeros(problem.passengers))
        lower = incumbent.plan.cost if incumbent.proven else incumbent.lower_bound
        most = most_served(incumbent) + len(optional)
    if snapshot.problem is snapshot.steady and not settings.counted:
        rival = make_plan(step.movable.problem, incumbent.plan.routes)
        is_better = rival.cost < step.plan.cost - incumbent.tolerance
        if is_better and not moves_too_many(step.movable.problem, rival, step.plan):
            step.adopt(plan := rival)
    requests = [
        snapshot.requests[n] for n in part.passengers.tolist() if n < len(snapshot.requests)
    ]
    return Rest(spent + lower, part.vehicles.tolist(), requests, most - plan.served, incumbent)


def _spent(
    step: Step,
    problem: Problem,
    numbers: tuple[int, int],
    recorder: Recorder,
    resting_costs: Mapping[int, float],
) -> float:
    """By one vehicle, whatever it does next. For one at rest, the problem gets what more it costs
    to call it out."""
    (own, vehicle), snapshot = numbers, step.snapshot
    if vehicle not in snapshot.spots:
        return 0.0
    journey, time = step.day.journeys[vehicle], snapshot.spots[vehicle].time
    so_far = recorder.trip(_ended_at(journey, step.day.now, time)).cost
    if journey.idle_since is None:
        return so_far
    origin = problem.origins[own]
    origin["charge"] = max(origin["charge"] - problem.wait_rate * (time - journey.idle_since), 0)
    idle = costed(snapshot.steady, pack([vehicle], [snapshot.bare[vehicle]])).cost[0]
    spent = min(resting_costs[vehicle] - idle, so_far)
    origin["charge"] += (so_far - spent) * (not snapshot.bare[vehicle])
    return spent


def _ended_at(journey: Journey, now: int, time: int) -> Journey:
    """As if its day were over at its spot."""
    ended = journey.fork()
    ended.path = path = journey.driven(now)
    path.leaves[-1:] = [time] * len(path.leaves[-1:])
    ended.call(Call(journey.origin + 1, time if path.times else journey.free, time, time))
    return ended
