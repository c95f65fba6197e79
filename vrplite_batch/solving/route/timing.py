"""The earliest schedule of some visits from one departure. An errand is timed like any other."""

import numpy as np

from vrplite_batch.kernels.decorators import helper
from vrplite_batch.model.arrays import Ints, IntTable
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import RELOAD
from vrplite_batch.solving.route.rides import hold_pickup, limited_change
from vrplite_batch.solving.route.scratch import START
from vrplite_batch.solving.route.travel import leg_ticks, stop_before
from vrplite_batch.solving.route.visits import opens_at, service_at, service_start, visit_cost


@helper
def time_visits(
    problem: Problem, profile: int, route: Ints, leave: int, times: IntTable, known: int
) -> tuple[float, int]:
    """The cost and the ticks driven; infinite where a window or a ride limit cannot be met.

    Fills the row START from position 1. Those before `known` are already known to be no earlier.
    """
    starts = times[START]
    position, time, cost, driven, riding, held = 1, leave, 0.0, 0, 0, False
    boarding = position, time, cost, driven
    while position < len(route):
        if not riding:
            boarding = position, time, cost, driven
        stop = route[position]
        there = problem.stops[stop]
        if time > there.closes:
            return np.inf, 0
        ticks = leg_ticks(problem, profile, stop_before(problem, route, position), stop, time)
        start = service_start(there, max(time + ticks, starts[position] * (position < known)))
        service = there.service
        if there.kind >= RELOAD:
            start = max(start, opens_at(problem, route, position, times))
            service = service_at(problem, route, position, times)
            cost += problem.wait_rate * (service - there.service)
        if start > there.closes:
            return np.inf, 0
        cost += visit_cost(problem, stop, time, ticks, start)
        starts[position], driven, time = start, driven + ticks, start + service
        riding += limited_change(problem, stop)
        if limited_change(problem, stop) < 0:
            feasible, moved = hold_pickup(problem, profile, route, position, starts)
            if not feasible:
                return np.inf, 0
            held |= moved
        position += 1
        if held and (not riding or position == len(route)):  # again, from where these rides began
            known, riding, held = max(known, position), 0, False
            position, time, cost, driven = boarding
    return cost, driven
