"""Reloads and charges: where a route may have them, and what they wait for.

A route lists them among its stops. Only its breaks are left to the evaluator.
"""

from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Ints, IntTable
from vrplite_batch.model.problem import Agent, Problem
from vrplite_batch.model.stops import CHARGE, LINE_HAUL, RELOAD, agent_of, is_errand, second_stop
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.battery import note_charges
from vrplite_batch.solving.route.scratch import NOTED
from vrplite_batch.solving.route.visits import errand_stop, shift_on


@inline
def reloads_of(problem: Problem, shift: Agent) -> tuple[int, int, int]:
    """The stops at which it may reload, as the arguments of `range`."""
    first = errand_stop(problem, shift.first_reload)
    return first, first + 2 * shift.reloads, 2


@inline
def chargers_of(problem: Problem, shift: Agent) -> tuple[int, int, int]:
    """The same for charging."""
    end = second_stop(agent_of(len(problem.stops)))
    return end - 2 * problem.chargers * (shift.consumption > 0), end, 2


@inline
def may_run(problem: Problem, route: Ints, position: int) -> bool:
    """Whether the errand is open to this vehicle, and new since the last passenger's stop. A
    charger may be on both sides of a reload."""
    errand, shift = route[position], shift_on(problem, route)
    kind = problem.stops[errand].kind
    for earlier in range(position - 1, 0, -1):
        if route[earlier] == errand:
            return False
        before = problem.stops[route[earlier]].kind
        if not is_errand(before) or (before == RELOAD and kind == CHARGE):
            break
    first, end, _ = reloads_of(problem, shift) if kind == RELOAD else chargers_of(problem, shift)
    return first <= errand < end


@inline
def count_errands(problem: Problem, route: Ints) -> int:
    """NO_LIMIT if one of them is not allowed."""
    errands = reloads = aboard = 0
    for position in range(len(route) - 1):
        stop = problem.stops[route[position]]
        aboard += stop.boarding
        if is_errand(stop.kind):
            if aboard or not may_run(problem, route, position):
                return NO_LIMIT
            errands, reloads = errands + 1, reloads + (stop.kind == RELOAD)
    return errands if reloads <= shift_on(problem, route).max_reloads else NO_LIMIT


@inline
def note_errands(problem: Problem, route: Ints, times: IntTable, distance: float) -> bool:
    """Fills the row NOTED for a route of this distance. False if the battery runs out."""
    if problem.has_releases or problem.has_reloads:
        note_releases(problem, route, times)
    return not shift_on(problem, route).consumption or not note_charges(
        problem, route, times, distance
    )


@inline
def note_releases(problem: Problem, route: Ints, times: IntTable) -> None:
    release = 0
    for position in range(len(route) - 1, 0, -1):
        kind = problem.stops[route[position]].kind
        if kind == LINE_HAUL:
            release = max(release, problem.agents[agent_of(route[position])].release)
        elif kind == RELOAD:
            times[NOTED, position], release = release, 0
    times[NOTED, 0] = release
