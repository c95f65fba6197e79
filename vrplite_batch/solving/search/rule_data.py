"""What the operating rules need known about each position, beside its slot."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.arrays import Ints, record
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import agent_of
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.breaks import last_end_without_break
from vrplite_batch.solving.route.distances import between_places
from vrplite_batch.solving.route.rides import alighting, latest_starts, limited_change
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
    problem: Problem, route: Ints, count: int, data: RouteData, rule_data: RuleData, scratch: Ints
) -> None:
    """Also brings the slots' latest starts into line with the ride limits."""
    busy, distance, last = 0, 0.0, count - 1
    for position in range(count):
        entry, extra = data[position], rule_data[position]
        if position:
            busy += data[position - 1].leg + entry.service
            distance += between_places(problem, data[position - 1].place, entry.place)
        extra.busy, extra.distance, extra.ride_room, extra.punctual = (
            busy,
            distance,
            NO_LIMIT,
            NO_LIMIT,
        )
        extra.late_rate = 0.0
    if problem.has_ride_limits:
        _note_rides(problem, route, count, data, rule_data, scratch)
    for position in range(last - 1 if problem.waiting_costs else 0, 0, -1):
        entry, extra, following = data[position], rule_data[position], rule_data[position + 1]
        extra.punctual, extra.late_rate = (
            following.punctual - entry.leg - entry.service,
            following.late_rate,
        )
        due = max(problem.stops[entry.stop].due, entry.leave - entry.service)
        if due < extra.punctual:
            extra.punctual, extra.late_rate = due, problem.agents[agent_of(entry.stop)].late_rate
    data[0].latest = min(data[0].latest, data[1].latest - data[0].leg)
    rule_data[last].duration = least_duration(
        problem, route[0], busy, data[0].latest, data[last].leave
    )


@inline
def _note_rides(
    problem: Problem, route: Ints, count: int, data: RouteData, rule_data: RuleData, latest: Ints
) -> None:
    latest_starts(problem, route, count, latest)
    for boarded in range(1, count):
        data[boarded].latest = latest[boarded]
        if limited_change(problem, route[boarded]) > 0:
            alighted = alighting(route, count, boarded)
            ride = rule_data[alighted].busy - data[alighted].service - rule_data[boarded].busy
            for extra in rule_data[boarded:alighted]:
                extra.ride_room = min(
                    extra.ride_room, problem.stops[route[boarded]].max_ride - ride
                )


@inline
def least_duration(problem: Problem, origin: int, busy: int, departure: int, end: int) -> int:
    """Of a route that is so busy, can leave no later and can end no earlier."""
    shift, opens = problem.agents[agent_of(origin)], problem.stops[origin].opens
    if end > last_end_without_break(shift):
        busy += shift.break_ticks
    if end - departure + problem.departure_step <= busy:
        return busy
    return max(busy, end - departure + (departure - opens) % problem.departure_step)
