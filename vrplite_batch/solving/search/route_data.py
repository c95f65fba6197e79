"""What the search keeps for each position of a route, so that it checks an insertion in constant
time: earliest and latest times (Savelsbergh 1992), and the loads."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.bits import uniform
from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.arrays import Ints, IntTable, Longs, record
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import BACK_HAUL, LINE_HAUL, RELOAD, agent_of
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.breaks import ticks_of_breaks_due
from vrplite_batch.solving.route.departures import least_duration
from vrplite_batch.solving.route.rides import alighting, latest_starts, limited_change
from vrplite_batch.solving.route.travel import place_distance
from vrplite_batch.solving.route.visits import shift_on
from vrplite_batch.solving.search.tuning import SEARCH

# Times here ignore the breaks and later departures, so they can only be too hopeful.
ROUTE_DATA = record(
    place=np.int32,
    leave=np.int32,  # at the earliest
    latest=np.int32,  # the latest start that keeps the rest on time
    leg=np.int32,  # to the next stop
    service=np.int32,
    stop=np.int32,
    delay_rate=np.float64,  # what starting a tick later costs here
    # A delay passes undiminished up to the next wait: the last stop before it, and their rates.
    run_rate=np.float64,
    run_end=np.uint16,
    aboard=np.uint16,  # two-stop passengers, on leaving
    # The two loads of route/loads.py for the stops so far, and backwards for those still to come.
    peak=np.int32,
    carried=np.int32,
    peak_ahead=np.int32,
    undelivered=np.int32,
)
RouteData = Annotated[NDArray[np.void], ROUTE_DATA, 1]
Position = Annotated[Any, ROUTE_DATA, 0]


class Place(NamedTuple):
    added: float
    vehicle: int
    first: int  # this and the next are the positions after which the pickup and the delivery go
    second: int


AS_CHOSEN = -1
"""In place of `first`, where errands change too: the route is `second` stops of Tours.chosen."""


class Request(NamedTuple):
    """A passenger who is to be inserted."""

    passenger: int
    to_pickup: IntTable  # the ticks from every place, for each profile
    to_delivery: IntTable
    ceiling: float  # a place must add less than this
    blink_rate: float  # the chance of overlooking a position
    shortlists: int  # how many may fail before it is given up
    stream: Longs
    reloaders: Ints  # the vehicles that may make a further trip for them


@inline
def blinks(request: Request) -> bool:
    return uniform(request.stream) < request.blink_rate


@inline
def load_under(position: Position, kind: int) -> int:
    """The greatest load that a stop of this kind adds to, if it follows this position. For a pickup
    that is only on the next leg."""
    before = position.peak if kind == LINE_HAUL else position.carried
    return before + (position.peak_ahead if kind == BACK_HAUL else position.undelivered)


@inline
def last_gap(first: int, last: int, is_cheapest: bool) -> int:
    """For a delivery. On a long route only the cheapest pickup is tried with every one."""
    far = is_cheapest or last <= SEARCH.long_route
    return last - 1 if far else min(first + SEARCH.near_gaps, last - 1)


@inline
def first_in_time(data: RouteData, last: int, leave: int) -> int:
    """The first position whose next stop can still be made after leaving at this time."""
    position = 0
    while position + 4 < last and data[position + 4].latest < leave:
        position += 4
    while position + 1 < last and data[position + 1].latest < leave:
        position += 1
    return position


@inline
def delay_cost(data: RouteData, position: int, last: int, arrival: int) -> float:
    """Of arriving later at a stop, until waiting absorbs the delay."""
    cost = 0.0
    while True:
        entry = data[position]
        delay = arrival + entry.service - entry.leave
        if delay <= 0:
            return cost
        cost += entry.run_rate * delay
        if entry.run_end == last:
            return cost
        position = entry.run_end + 1
        arrival = data[entry.run_end].leave + data[entry.run_end].leg + delay


# What only the operating rules need, kept apart so that the rest fits a cache line.
RULE_DATA = record(
    busy=np.int32,  # driving and service from the origin, on leaving
    ride_room=np.int32,  # the longest detour on the next leg that those aboard allow
    punctual=np.int32,  # the latest start that makes no stop later than it is
    duration=np.int32,  # the route's least, at its last position
    trip=np.int32,  # the position of the origin or the latest reload
    release_ahead=np.int32,  # of the line hauls that are still to come on this trip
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
        own.trip = own.release_ahead = 0
    if problem.has_reloads:
        _note_trips(problem, route, extra)
    if problem.has_ride_limits:
        latest_starts(problem, profile, route, scratch)
        _note_ride_room(problem, route, data, extra, scratch)
    for position in range(last - 1 if problem.waiting_costs else 0, 0, -1):
        here, own, following = data[position], extra[position], extra[position + 1]
        own.punctual = following.punctual - here.leg - here.service
        own.late_rate = following.late_rate
        due = max(problem.stops[here.stop].due, here.leave - here.service)
        if due < own.punctual and agent_of(here.stop) < problem.passengers:
            own.punctual, own.late_rate = due, problem.agents[agent_of(here.stop)].late_rate
    data[0].latest = min(data[0].latest, data[1].latest - data[0].leg)
    extra[last].duration = least_shift(problem, route[0], busy, data[0].latest, data[last].leave)


@inline
def _note_trips(problem: Problem, route: Ints, extra: RuleData) -> None:
    for position in range(1, len(route)):
        reloads = problem.stops[route[position]].kind == RELOAD
        extra[position].trip = position if reloads else extra[position - 1].trip
    for position in range(len(route) - 2 if problem.has_releases else 0, 0, -1):
        kind, release = problem.stops[route[position]].kind, extra[position].release_ahead
        if kind == LINE_HAUL:
            release = max(release, problem.agents[agent_of(route[position])].release)
        extra[position - 1].release_ahead = release * (kind != RELOAD)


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
def least_shift(problem: Problem, origin: int, busy: int, departure: int, end: int) -> int:
    """As `least_duration`, with the breaks that fall due."""
    busy += ticks_of_breaks_due(problem, problem.agents[agent_of(origin)], end)
    return least_duration(problem, origin, busy, departure, end)
