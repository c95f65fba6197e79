"""The fleet that has room for so many requests at all. It is weak, and takes no time."""

import numpy as np

from vrplite_batch.model.arrays import Floats
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import BACK_HAUL, LINE_HAUL
from vrplite_batch.solving.route.groups import group_numbers

ROUNDING = 1 + 1e-9


def fleet_with_room(problem: Problem, rides: Floats, wanted: int) -> int:
    """How many of its first vehicles have the time and the seats for the requests that need least.
    One more than it has, if all are too few. `rides` are the least ticks on board."""
    if not problem.passengers:
        return problem.vehicles + 1
    first, second, fleet = problem.first_stops, problem.second_stops, problem.shifts
    seats, is_ride = np.abs(first["seats"]).astype(np.float64), first["boarding"] > 0
    # A rider's share of the driving is as if the vehicle were full.
    riding = second["service"] + rides * seats / max(problem.most_seats, 1)
    last = (second["closes"].astype(np.int64) + second["service"]).max()
    begins = np.maximum(problem.origins["opens"], first["opens"].min())
    hours = np.minimum(problem.destinations["closes"], last) - begins
    trips = 1.0 + fleet["max_reloads"] * (fleet["reloads"] > 0)
    needs_and_supplies = [
        (first["service"] + np.where(is_ride, riding, 0), hours.clip(0, fleet["max_duration"])),
        (seats * (first["kind"] == LINE_HAUL), problem.origins["seats"] * trips),
        (seats * (first["kind"] == BACK_HAUL), problem.origins["seats"] * trips),
    ]
    groups, sizes = np.unique(group_numbers(problem), return_inverse=True)[1], []
    if wanted > groups.max() + 1:
        return problem.vehicles + 1
    for needs, supplies in needs_and_supplies:
        least = np.full(groups.max() + 1, np.inf)
        np.minimum.at(least, groups, needs)
        supplied = ROUNDING * supplies.cumsum(dtype=np.float64)
        sizes.append(1 + int(supplied.searchsorted(np.sort(least)[:wanted].sum())))
    return max(sizes)
