"""Brings a route's reloads and charges into line with its stops, once those have changed.

The functions edit the first `count` entries of a row in place, and return the new count.
"""

from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.arrays import Ints, IntTable
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import RELOAD, is_errand
from vrplite_batch.solving.route.departures import EQUAL_COST
from vrplite_batch.solving.route.errands import may_run, reloads_of
from vrplite_batch.solving.route.evaluator import route_cost
from vrplite_batch.solving.route.packed import copy_stops
from vrplite_batch.solving.route.scratch import Scratch
from vrplite_batch.solving.route.visits import shift_on
from vrplite_batch.solving.search.charging import TRIED, add_charges, ticks_by


@helper
def mend(
    problem: Problem, row: Ints, count: int, scratch: Scratch, spare: IntTable
) -> tuple[float, int]:
    """Drops the errands that the vehicle may not run or does better without, and adds the charges
    that it needs. Also returns the cost, which is infinite if that has failed."""
    count = _drop_barred(problem, row, count)
    cost, count = add_charges(problem, row, count, scratch, spare)
    return shed_errands(problem, row, count, cost, scratch, spare)


@inline
def _drop_barred(problem: Problem, row: Ints, count: int) -> int:
    """A reload of another vehicle becomes this one's own at that place, if it has one."""
    kept, serves = 1, False
    for position in range(1, count - 1):
        stop = problem.stops[row[position]]
        row[kept] = row[position]
        if stop.kind == RELOAD:
            for own in range(*reloads_of(problem, shift_on(problem, row))):
                row[kept] = own if problem.stops[own].place == stop.place else row[kept]
        if row[kept] < row[0]:
            kept, serves = kept + 1, True
        elif is_errand(stop.kind) and may_run(problem, row, kept):
            kept += 1
    kept = kept if serves else 1
    row[kept] = row[count - 1]
    return kept + 1


@helper
def shed_errands(
    problem: Problem, row: Ints, count: int, cost: float, scratch: Scratch, spare: IntTable
) -> tuple[float, int]:
    """Tries the route without each in turn, and each reload at the vehicle's other places."""
    tried, position = spare[TRIED], 1
    while position < count - 1:
        kind = problem.stops[row[position]].kind
        if is_errand(kind):
            copy_stops(row, position + 1, count, tried, copy_stops(row, 0, position, tried, 0))
            without = route_cost(problem, tried[: count - 1], scratch)
            if without < cost + EQUAL_COST:
                cost, count = without, copy_stops(tried, 0, count - 1, row, 0)
                continue
        if kind == RELOAD:
            cost = _move_reload(problem, row[:count], position, cost, scratch)
        position += 1
    return cost, count


@inline
def _move_reload(
    problem: Problem, route: Ints, position: int, cost: float, scratch: Scratch
) -> float:
    best, shift = route[position], shift_on(problem, route)
    for reload in range(*reloads_of(problem, shift)):
        gap = shift.profile, route[position - 1], route[position + 1]
        if ticks_by(problem, reload, *gap) < ticks_by(problem, best, *gap):
            route[position] = reload
            moved = route_cost(problem, route, scratch)
            if moved < cost:
                best, cost = reload, moved
    route[position] = best
    return cost
