"""One vehicle's best route for a set of passengers, by branch and bound on its visits."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import helper, inline, kernel
from vrplite_batch.model.arrays import Flags, Floats, Ints, IntTable, record
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import CHARGE, RELOAD, agent_of, first_stop, is_first, is_haul
from vrplite_batch.solving.bounds.exhaustive.prefix import Outlook, Owed, least_cost
from vrplite_batch.solving.route.evaluator import route_cost
from vrplite_batch.solving.route.packed import copy_stops
from vrplite_batch.solving.route.scratch import Scratch, new_scratch
from vrplite_batch.solving.route.travel import fixed_ticks, leg_distance
from vrplite_batch.solving.route.visits import destination_of, origin_of, shift_on

TRIAL = record(
    passengers=np.int64,
    most_nodes=np.int64,
    ceiling=np.float64,  # only cheaper routes count. It comes back as the cost of the best
    least=np.float64,  # comes back: no route of these passengers is cheaper
    length=np.int64,  # comes back: of that best route, or 0 if none was below the ceiling
)
Trials = Annotated[NDArray[np.void], TRIAL, 1]


class Walk(NamedTuple):
    route: Ints
    tried: Ints  # the last stop that was tried after each position
    scratch: Scratch


def new_walk(most_visits: int) -> Walk:
    route, tried = np.empty((2, most_visits), dtype=np.int32)
    return Walk(route, tried, new_scratch(most_visits))


@kernel
def bound_sets(problem: Problem, outlook: Outlook, walk: Walk, least: Floats) -> None:
    walk.route[0], walk.route[1] = origin_of(problem, 0), destination_of(problem, 0)
    for passengers in range(1, len(least)):
        owed = Owed(passengers, passengers)
        least[passengers] = least_cost(problem, outlook, walk.route[:2], owed, walk.scratch)


@kernel
def try_sets(
    problem: Problem, outlook: Outlook, walk: Walk, trials: Trials, routes: IntTable, halt: Flags
) -> None:
    """Writes the best route of each into its row of `routes`."""
    route, tried, destination = walk.route, walk.tried, destination_of(problem, 0)
    for index, trial in enumerate(trials):
        route[0], tried[0], last = origin_of(problem, 0), -1, 0
        owed, nodes, is_whole = Owed(trial.passengers, trial.passengers), 0, True
        while last >= 0 and nodes < trial.most_nodes and not halt[0]:
            stop = tried[last] = _next_stop(problem, owed, tried[last])
            if stop == len(problem.stops):
                owed, last = _toggled(problem, owed, route[last]), last - 1
                continue
            route[last + 1], route[last + 2], nodes = stop, destination, nodes + 1
            after, visits = _toggled(problem, owed, stop), route[: last + 3]
            if _is_needless(problem, route[: last + 2]):
                continue
            if least_cost(problem, outlook, visits, after, walk.scratch) >= trial.ceiling:
                continue
            cost = np.inf if after.seconds else route_cost(problem, visits, walk.scratch)
            if cost < trial.ceiling:
                trial.ceiling = cost
                trial.length = copy_stops(visits, 1, last + 2, routes[index], 0)
            if len(visits) == len(route):
                is_whole = False
            else:
                tried[last + 1], owed, last = -1, after, last + 1
        if last < 0 and is_whole:
            trial.least = trial.ceiling


@inline
def _next_stop(problem: Problem, owed: Owed, tried: int) -> int:
    """The next by number that can follow; one past the last if there is none."""
    for stop in range(tried + 1, len(problem.stops)):
        bit, kind = 1 << min(agent_of(stop), 62), problem.stops[stop].kind
        if stop < first_stop(problem.passengers):
            if (owed.firsts if is_first(stop) else owed.seconds & ~owed.firsts) & bit:
                return stop
        elif (kind == RELOAD) | (kind == CHARGE):
            return stop
    return len(problem.stops)


@inline
def _toggled(problem: Problem, owed: Owed, stop: int) -> Owed:
    """With this stop made, or else taken back."""
    bit = 1 << agent_of(stop) if stop < first_stop(problem.passengers) else 0
    ends = is_haul(problem.stops[stop].kind) or not is_first(stop)
    return Owed(owed.firsts ^ bit * is_first(stop), owed.seconds ^ bit * ends)


@helper
def _is_needless(problem: Problem, route: Ints) -> bool:
    """Whether the stop before the last is a charge that the route does as well without: the battery
    is full there, or it reaches the next charger, which is as strong."""
    shift, last = shift_on(problem, route), len(route) - 1
    if last < 2 or problem.stops[route[last - 1]].kind != CHARGE:
        return False
    before, charger, after = route[last - 2], route[last - 1], route[last]
    if shift.breaks or problem.alight_first:
        return False
    ticks = fixed_ticks(problem, shift.profile, before, charger)
    ticks += fixed_ticks(problem, shift.profile, charger, after)
    approach = leg_distance(problem, shift.profile, before, charger)
    direct = leg_distance(problem, shift.profile, before, after)
    is_shortcut = approach + leg_distance(problem, shift.profile, charger, after) < direct
    if is_shortcut or ticks < fixed_ticks(problem, shift.profile, before, after):
        return False
    level = shift.start_kwh
    for position in range(1, last - 1):
        used = leg_distance(problem, shift.profile, route[position - 1], route[position])
        is_filled = problem.stops[route[position]].kind == CHARGE
        level = shift.battery if is_filled else level - shift.consumption * used
    if level - shift.consumption * approach >= shift.battery:
        return True
    there = problem.stops[after]
    is_as_strong = there.kind == CHARGE and there.charge <= problem.stops[charger].charge
    return is_as_strong and level >= shift.consumption * direct
