"""What no plan can exceed: the length of its day, and the passengers that it serves."""

import math

import numpy as np

from vrplite_batch.model.problem import Problem
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.groups import one_of_each_group


def latest_end(problem: Problem, most_cost: float = math.inf) -> int:
    """With fixed speeds, no route of at most this cost ends later."""
    stops = problem.agent_stops
    driving = problem.longest_legs[stops["place"]].sum()
    if problem.travel_rate:
        driving = min(driving, most_cost / problem.travel_rate + 1)
    begin = max(problem.stops["opens"].max(), problem.origins["closes"].max())
    standing = int(stops["service"].sum()) + problem.longest_rest
    return min(int(begin) + int(driving) + standing, NO_LIMIT)


def most_served(incumbent: RoadIncumbent) -> int:
    """A plan that served more would cost less than the bound, however it drove."""
    problem = incumbent.problem
    groups = one_of_each_group(problem, np.arange(problem.passengers))
    if not len(incumbent.plan.unserved):
        return len(groups)
    dearest_first = np.sort(problem.agents["penalty"][groups])[::-1]
    most_costs = most_routing_cost(problem) + np.append(0, np.cumsum(dearest_first))
    return len(groups) - int((most_costs < incumbent.lower_bound - incumbent.tolerance).sum())


def most_routing_cost(problem: Problem) -> float:
    starts, ends, stops = problem.origins, problem.destinations, problem.passenger_stops
    end, fleet = NO_LIMIT, problem.shifts
    if not (problem.sample_step or problem.has_errands or fleet["breaks"].any()):
        last = max((stops["closes"] + stops["service"]).max(), starts["closes"].max())
        home = int(last) + int(problem.longest_legs.max())
        end = min(max(home, int(ends["opens"].max())), latest_end(problem))
    out = np.minimum(np.minimum(ends["closes"], end) - starts["opens"], fleet["max_duration"])
    latest = np.minimum(stops["closes"], end)
    late_rates = problem.agents["late_rate"][: problem.passengers]
    cost = stops["wait_rate"] @ np.maximum(latest - stops["ready"], 0)
    cost += late_rates.repeat(2) @ np.maximum(latest - stops["due"], 0)
    cost += fleet["overtime_rate"] @ np.maximum(out - fleet["overtime_after"], 0)
    cost += fleet["balance_rate"] @ out.astype(np.float64) ** 2
    if len(problem.distance):
        longest = problem.distance.max(axis=(0, 1))
        driven = longest[problem.agent_stops["place"]].sum()
        if problem.has_errands:  # a leg of any length takes a tick
            driven = longest.max() * out.sum()
        cost += fleet["distance_rate"].max() * driven
    return float(problem.travel_rate * out.sum() + starts["charge"].sum() + cost)
