"""The load must fit at every moment."""

from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.problem import Problem


@inline
def load_fits(problem: Problem, route: Ints, count: int) -> bool:
    load = 0
    for position in range(1, count - 1):
        load += problem.stops[route[position]].seats
        if load > problem.stops[route[0]].seats:
            return False
    return True
