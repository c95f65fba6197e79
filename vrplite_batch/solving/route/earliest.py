"""The earliest schedule of some stops, from one departure and with the break in one place."""

import numpy as np

from vrplite_batch.kernels.decorators import helper
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.solving.route.breaks import after_break
from vrplite_batch.solving.route.depots import shift_on
from vrplite_batch.solving.route.rides import hold_pickup, limited_change
from vrplite_batch.solving.route.timing import leg_ticks, visit_cost


@helper
def time_stops(
    problem: Problem, route: Ints, count: int, leave: int, rest: int, starts: Ints, known: int
) -> tuple[float, int]:
    """The cost and the ticks driven; infinite where a window or a ride limit cannot be met.

    Fills starts[1:count], of which those before `known` are already known to be no earlier. The
    break follows position `rest`.
    """
    position, time, cost, driven, riding, held = 1, leave, 0.0, 0, 0, False
    boarding = position, time, cost, driven
    while position < count:
        if not riding:
            boarding = position, time, cost, driven
        if position - 1 == rest:
            rested = after_break(shift_on(problem, route), time)
            time, cost = rested, cost + problem.wait_rate * (rested - time)
        stop = route[position]
        there = problem.stops[stop]
        if time > there.closes:
            return np.inf, 0
        ticks = leg_ticks(problem, route[position - 1], stop, time)
        start = max(time + ticks, starts[position] if position < known else there.opens)
        if start > there.closes:
            return np.inf, 0
        cost += visit_cost(problem, stop, time, ticks, start)
        starts[position], driven, time = start, driven + ticks, start + there.service
        riding += limited_change(problem, stop)
        if limited_change(problem, stop) < 0:
            feasible, moved = hold_pickup(problem, route, position, starts)
            if not feasible:
                return np.inf, 0
            held |= moved
        position += 1
        if held and (not riding or position == count):  # again, from where these rides began
            known, riding, held = max(known, position), 0, False
            position, time, cost, driven = boarding
    return cost, driven
