"""The load must fit at every moment, in seats and in each further kind.

A line haul is on board from the origin, so serving one raises the load at every earlier stop. The
resource therefore has two figures: the peak load so far, counting the line hauls served so far, and
what has been collected and is still on board. Read backwards, the two kinds of haul swap roles.
A reload begins both anew.
"""

from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Ints, IntTable
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import DELIVERY, LINE_HAUL, RELOAD, agent_of, is_errand


@inline
def load_change(problem: Problem, stop: int) -> tuple[int, int]:
    """The seats that are brought to a stop from the origin, and the change in all others."""
    there = problem.stops[stop]
    return (-there.seats, 0) if there.kind == LINE_HAUL else (0, there.seats)


@inline
def extend_load(peak: int, carried: int, dropped: int, collected: int) -> tuple[int, int]:
    return max(peak + dropped, carried + collected), carried + collected


@inline
def load_dominates(peak: int, carried: int, other_peak: int, other_carried: int) -> bool:
    return peak <= other_peak and carried <= other_carried


@inline
def load_fits(problem: Problem, route: Ints, is_whole: bool) -> bool:
    """A whole route must also deliver those who are on board at the start."""
    origin, stops = problem.stops[route[0]], route[1 : len(route) - 1]
    peak, carried, aboard = 0, 0, int(origin.boarding)
    for stop in stops:
        peak, carried = extend_load(peak, carried, *load_change(problem, stop))
        aboard += problem.stops[stop].boarding
        if peak > origin.seats:
            return False
        if problem.stops[stop].kind == RELOAD:
            peak = carried = 0
    for kind in range(problem.loads.shape[1]):
        peak = carried = 0
        for stop in stops:
            peak, carried = extend_load(peak, carried, *further_load_at(problem, stop, kind))
            if peak > problem.loads[agent_of(route[0]), kind]:
                return False
            if problem.stops[stop].kind == RELOAD:
                peak = carried = 0
    return not (is_whole and aboard)


@inline
def further_load_at(problem: Problem, stop: int, kind: int) -> tuple[int, int]:
    """As `load_change`, for one of the kinds besides the seats."""
    if is_errand(problem.stops[stop].kind):
        return 0, 0
    amount = int(problem.loads[agent_of(stop), kind])
    if problem.stops[stop].kind == LINE_HAUL:
        return amount, 0
    return 0, -amount if problem.stops[stop].kind == DELIVERY else amount


@inline
def note_room(problem: Problem, route: Ints, room: IntTable) -> None:
    """What is free of each further kind on leaving each stop."""
    for kind in range(problem.loads.shape[1]):
        undelivered = carried = 0
        for position in range(len(route) - 2, -1, -1):
            room[position, kind] = problem.loads[agent_of(route[0]), kind] - undelivered
            undelivered += further_load_at(problem, route[position], kind)[0]
            undelivered *= problem.stops[route[position]].kind != RELOAD
        for position in range(1, len(route) - 1):
            carried += further_load_at(problem, route[position], kind)[1]
            carried *= problem.stops[route[position]].kind != RELOAD
            room[position, kind] -= carried


@inline
def has_room(problem: Problem, passenger: int, room: IntTable, position: int) -> bool:
    for kind in range(problem.loads.shape[1]):
        if problem.loads[passenger, kind] > room[position, kind]:
            return False
    return True
