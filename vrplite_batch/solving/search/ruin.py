"""Adjacent string removal: takes strings of stops out of neighbouring routes."""

import numpy as np

from vrplite_batch.kernels.bits import below, uniform
from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Ints, Longs
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import agent_of
from vrplite_batch.solving.route.groups import is_waiting
from vrplite_batch.solving.search.journal import TOUCHED, Journal, loosen, touch
from vrplite_batch.solving.search.tours import UNKNOWN, Tours, refresh
from vrplite_batch.solving.search.tuning import SEARCH, Sisr


@inline
def ruin(
    problem: Problem,
    tours: Tours,
    journal: Journal,
    related: Ints,
    tuning: Sisr,
    stream: Longs,
) -> int:
    """Loosens passengers at the `related` stops. Returns where the first route's gap begins, or
    -1 if a route broke by losing them, which turns, time-dependent legs, a break or a limit on
    distance can cause."""
    strings = 1 + int(uniform(stream) * (4 * tuning.mean_removed / (1 + tuning.longest_string) - 1))
    retried, intact, gap = 0, True, 0
    for stop in related:
        vehicle = tours.vehicle_of[agent_of(stop)]
        if vehicle < 0:
            fresh = retried < SEARCH.most_unserved_retried and not journal.is_loose[agent_of(stop)]
            if fresh and is_waiting(problem, tours.vehicle_of, agent_of(stop)):
                loosen(tours, journal, agent_of(stop))
                retried += 1
        elif not journal.is_touched[vehicle]:
            touch(tours, journal, vehicle)
            first = _remove_string(tours, journal, vehicle, stop, tuning, stream)
            if journal.counts[TOUCHED] == 1:
                gap = min(first - 1, tours.length[vehicle] - 2)
            refresh(problem, tours, vehicle, UNKNOWN, first)
            intact &= tours.cost[vehicle] < np.inf
            strings -= 1
            if strings <= 0:
                break
    return gap if intact else -1


@inline
def _remove_string(
    tours: Tours, journal: Journal, vehicle: int, stop: int, tuning: Sisr, stream: Longs
) -> int:
    """Returns the first position that has changed."""
    route, size = tours.stops[vehicle], tours.length[vehicle] - 2
    centre = tours.position[stop]
    span = 1 + int(uniform(stream) * min(size, tuning.longest_string))
    if size <= 4 * tuning.longest_string and uniform(stream) < SEARCH.whole_route_rate:
        span = size
    spared, spared_from = 0, 0
    if 1 < span < size and uniform(stream) < tuning.split_rate:
        spared, spared_from = 1 + below(stream, size - span), 1 + below(stream, span - 1)
        span += spared
    earliest = max(1, centre - span + 1)
    first = earliest + below(stream, min(centre, size - span + 1) - earliest + 1)
    for offset in range(span):
        if not spared_from <= offset < spared_from + spared:
            loosen(tours, journal, agent_of(route[first + offset]))
    kept, changed = 1, first
    for position in range(1, size + 1):
        loose = journal.is_loose[agent_of(route[position])]
        route[kept], changed = route[position], min(changed, position if loose else first)
        kept += not loose
    route[kept], tours.length[vehicle] = route[size + 1], kept + 1
    return changed
