"""What no plan can exceed: the length of its day, and the passengers that it serves."""

import math

import numpy as np

from vrplite_batch.model.problem import (
    UNREACHABLE,
    Problem,
    destinations,
    first_stops,
    origins,
    passenger_stops,
)
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.progress import Progress


def latest_end(problem: Problem, most_cost: float = math.inf) -> int:
    """With fixed speeds, no route of at most this cost ends later."""
    stops, travel = problem.stops, problem.travel
    driving = travel.max(axis=0, initial=0, where=travel < UNREACHABLE)[stops["place"]].sum()
    if problem.travel_rate:
        driving = min(driving, most_cost / problem.travel_rate + 1)
    begin = max(stops["opens"].max(), origins(problem)["closes"].max())
    return min(int(begin) + int(driving) + int(stops["service"].sum()), NO_LIMIT)


def most_served(progress: Progress) -> int:
    """A plan that served more would cost less than the bound, however it drove."""
    problem = progress.problem
    if not len(progress.plan.unserved):
        return problem.passengers
    dearest_first = np.sort(first_stops(problem)["charge"])[::-1]
    most_costs = _most_routing_cost(problem) + np.append(0, np.cumsum(dearest_first))
    return problem.passengers - int((most_costs < progress.lower_bound - progress.tolerance).sum())


def _most_routing_cost(problem: Problem) -> float:
    starts, ends, riders = origins(problem), destinations(problem), first_stops(problem)
    end = NO_LIMIT
    if not problem.sample_step:
        stops, travel = passenger_stops(problem), problem.travel
        last = max((stops["closes"] + stops["service"]).max(), starts["closes"].max())
        home = travel.max(initial=0, where=travel < UNREACHABLE)
        end = min(max(int(last) + int(home), int(ends["opens"].max())), latest_end(problem))
    out = np.minimum(ends["closes"], end) - starts["opens"]
    waits = riders["wait_rate"] @ (np.minimum(riders["closes"], end) - riders["ready"])
    return float(problem.travel_rate * out.sum() + starts["charge"].sum() + waits)
