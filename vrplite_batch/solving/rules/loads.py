"""The load must fit at every moment.

A line haul is on board from the origin, so serving one raises the load at every earlier stop. A
label therefore remembers two figures: the peak load so far, counting the line hauls served so far,
and what has been collected and is still on board. Read backwards, the two kinds of haul swap roles.
"""

from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import LINE_HAUL


@inline
def dropped_at(problem: Problem, stop: int) -> int:
    """The load brought to a stop from the origin."""
    there = problem.stops[stop]
    return -there.seats if there.kind == LINE_HAUL else 0


@inline
def collected_at(problem: Problem, stop: int) -> int:
    """The change in all other load."""
    return problem.stops[stop].seats + dropped_at(problem, stop)


@inline
def extend_load(peak: int, carried: int, dropped: int, collected: int) -> tuple[int, int]:
    return max(peak + dropped, carried + collected), carried + collected


@inline
def load_dominates(peak: int, carried: int, other_peak: int, other_carried: int) -> bool:
    return peak <= other_peak and carried <= other_carried


@inline
def load_fits(problem: Problem, route: Ints, count: int) -> bool:
    peak = carried = 0
    for stop in route[1 : count - 1]:
        dropped, collected = dropped_at(problem, stop), collected_at(problem, stop)
        peak, carried = extend_load(peak, carried, dropped, collected)
    return peak <= problem.stops[route[0]].seats
