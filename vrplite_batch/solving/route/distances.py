"""What distance costs, and how much of it a vehicle may drive.

The fastest path need not be the shortest, so skipping a stop can make a route longer.
"""

import numpy as np

from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.solving.route.depots import shift_on


@inline
def between_places(problem: Problem, here: int, there: int) -> float:
    return problem.distance[here, there] if len(problem.distance) else 0.0


@inline
def leg_distance(problem: Problem, here: int, there: int) -> float:
    return between_places(problem, problem.stops[here].place, problem.stops[there].place)


@inline
def route_distance(problem: Problem, route: Ints, count: int) -> float:
    distance = 0.0
    for position in range(1, count if len(problem.distance) else 0):
        distance += leg_distance(problem, route[position - 1], route[position])
    return distance


@inline
def distance_cost(problem: Problem, route: Ints, count: int) -> float:
    """Infinite beyond the vehicle's limit."""
    shift, distance = shift_on(problem, route), route_distance(problem, route, count)
    return shift.distance_rate * distance if distance <= shift.max_distance else np.inf
