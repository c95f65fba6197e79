"""A vehicle's one break: at its origin or after a stop, with no two-stop passenger on board.

It is no part of a route. Whoever times the route finds the best place for it.
"""

from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.problem import NO_BREAK, UNREACHABLE, Agent, Problem
from vrplite_batch.model.stops import boarding_change
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.depots import shift_on
from vrplite_batch.solving.route.timing import least_ticks


@inline
def after_break(shift: Agent, time: int) -> int:
    """When a break ends that can begin at this time; UNREACHABLE if that is too late."""
    start = max(time, shift.break_opens)
    return start + shift.break_ticks if start <= shift.break_closes else UNREACHABLE


@inline
def last_end_without_break(shift: Agent) -> int:
    return NO_LIMIT if shift.break_ticks == NO_BREAK else shift.break_closes


@inline
def break_places(problem: Problem, route: Ints, count: int, starts: Ints) -> tuple[int, int]:
    """The first and last position that a break is worth trying after, given the earliest starts.

    With fixed speeds there is no gain in waiting for it where the next place is reached in time.
    """
    shift, origin = shift_on(problem, route), problem.stops[route[0]]
    first = last = aboard = 0
    latest = int(origin.closes)
    for position in range(1, count - 1):
        stop = problem.stops[route[position]]
        leave = starts[position] + stop.service
        if leave > shift.break_closes:
            break
        latest += least_ticks(problem, route[position - 1], route[position]) + stop.service
        aboard += boarding_change(stop.kind)
        if not aboard:
            last = position
            if max(leave, latest) <= shift.break_opens and not problem.sample_step:
                first = position
    return first, last
