"""The route data that only the operating rules need, kept apart so that the rest fits a cache
line."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.arrays import Ints, record
from vrplite_batch.model.problem import NO_BREAK, Problem
from vrplite_batch.model.stops import agent_of
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.breaks import last_end_without_break
from vrplite_batch.solving.route.rides import alighting, latest_starts, limited_change
from vrplite_batch.solving.route.travel import place_distance
from vrplite_batch.solving.route.visits import break_of, shift_on
from vrplite_batch.solving.search.route_data import RouteData

RULE_DATA = record(
    busy=np.int32,  # driving and service from the origin, on leaving
    ride_room=np.int32,  # the longest detour on the next leg that those aboard allow
    punctual=np.int32,  # the latest start that makes no stop later than it is
    duration=np.int32,  # the route's least, at its last position
    late_rate=np.float64,  # of the stop that would be the first
    distance=np.float64,  # from the origin
)
RuleData = Annotated[NDArray[np.void], RULE_DATA, 1]


@helper
def note_rule_data(
    problem: Problem, route: Ints, data: RouteData, extra: RuleData, scratch: Ints
) -> None:
    """Also brings the latest starts of `data` into line with the ride limits."""
    busy, distance, last, profile = 0, 0.0, len(route) - 1, shift_on(problem, route).profile
    for position in range(len(route)):
        here, own = data[position], extra[position]
        if position:
            busy += data[position - 1].leg + here.service
            distance += place_distance(problem, profile, data[position - 1].place, here.place)
        own.busy, own.distance, own.late_rate = busy, distance, 0.0
        own.ride_room = own.punctual = NO_LIMIT
    if problem.has_ride_limits:
        latest_starts(problem, profile, route, scratch)
        _note_ride_room(problem, route, data, extra, scratch)
    for position in range(last - 1 if problem.waiting_costs else 0, 0, -1):
        here, own, following = data[position], extra[position], extra[position + 1]
        own.punctual = following.punctual - here.leg - here.service
        own.late_rate = following.late_rate
        due = max(problem.stops[here.stop].due, here.leave - here.service)
        if due < own.punctual:
            own.punctual, own.late_rate = due, problem.agents[agent_of(here.stop)].late_rate
    data[0].latest = min(data[0].latest, data[1].latest - data[0].leg)
    extra[last].duration = least_duration(problem, route[0], busy, data[0].latest, data[last].leave)


@inline
def _note_ride_room(
    problem: Problem, route: Ints, data: RouteData, extra: RuleData, latest: Ints
) -> None:
    for boarded in range(1, len(route)):
        data[boarded].latest = latest[boarded]
        if limited_change(problem, route[boarded]) > 0:
            alighted = alighting(route, boarded)
            ride = extra[alighted].busy - data[alighted].service - extra[boarded].busy
            for own in extra[boarded:alighted]:
                own.ride_room = min(own.ride_room, problem.stops[route[boarded]].max_ride - ride)


@inline
def least_duration(problem: Problem, origin: int, busy: int, departure: int, end: int) -> int:
    """Of a route that is so busy, can leave no later and can end no earlier."""
    shift, opens = problem.agents[agent_of(origin)], problem.stops[origin].opens
    if shift.rest != NO_BREAK and end > last_end_without_break(problem, shift):
        busy += problem.stops[break_of(problem, shift)].service
    if end - departure + problem.departure_step <= busy:
        return busy
    return max(busy, end - departure + (departure - opens) % problem.departure_step)
