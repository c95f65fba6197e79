"""The routes that the search edits in place, with what its constant-time checks need."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import helper, inline, kernel, view
from vrplite_batch.model.arrays import Floats, Ints, IntTable, IntTables, ints, record
from vrplite_batch.model.problem import NO_BREAK, Problem
from vrplite_batch.model.stops import agent_of, first_stop, is_haul, partner_of, second_stop
from vrplite_batch.solving.route.evaluator import new_scratch, route_cost
from vrplite_batch.solving.route.loads import load_change, note_room
from vrplite_batch.solving.route.packed import Route
from vrplite_batch.solving.route.timing import time_visits
from vrplite_batch.solving.route.travel import place_ticks
from vrplite_batch.solving.route.visits import origin_of, service_start, shift_of, visit_cost
from vrplite_batch.solving.search.route_data import (
    ROUTE_DATA,
    RULE_DATA,
    Place,
    RouteData,
    note_rule_data,
)
from vrplite_batch.solving.search.tuning import SEARCH

UNKNOWN = -1.0  # as a route's cost

CANDIDATE = record(estimate=np.float64, vehicle=np.int64, first=np.int64, second=np.int64)


class Tours(NamedTuple):
    stops: IntTable  # a row per vehicle, from origin to destination
    data: Annotated[NDArray[np.void], ROUTE_DATA, 2]
    length: Ints
    cost: Floats
    opening: Floats  # what each vehicle's first passenger costs beyond the detour
    vehicle_of: Ints  # each passenger's; -1 while unserved
    trial: Ints  # room for a route being tried
    scratch: IntTable  # for the evaluator
    # The rest has no positions where the problem is plain.
    rule_data: Annotated[NDArray[np.void], RULE_DATA, 2]
    room: IntTables  # of each further load, on leaving
    shortlist: Annotated[NDArray[np.void], CANDIDATE, 1]
    tried: Floats  # the highest estimate of the shortlists so far


def new_tours(problem: Problem, routes: Sequence[Route], room: int) -> Tours:
    """`room` is the most passenger stops that a route may come to hold."""
    shape = (problem.vehicles, room + 2)
    ruled = (problem.vehicles, (room + 2) * (not problem.plain))
    estimated = problem.has_ride_limits or problem.sample_step or problem.has_priced_stops
    estimated = estimated or (problem.shifts["rest"] != NO_BREAK).any()
    tours = Tours(
        np.empty(shape, dtype=np.int32),
        np.empty(shape, dtype=ROUTE_DATA),
        ints([len(route) + 2 for route in routes]),
        np.zeros(problem.vehicles),
        np.zeros(problem.vehicles),
        np.full(problem.passengers, -1, dtype=np.int32),
        np.empty(room + 2, dtype=np.int32),
        new_scratch(room + 2),
        np.empty(ruled, dtype=RULE_DATA),
        np.empty((*ruled, problem.loads.shape[1]), dtype=np.int32),
        np.empty(SEARCH.shortlist if estimated else 1, dtype=CANDIDATE),
        np.empty(1),
    )
    for vehicle, route in enumerate(routes):
        origin = origin_of(problem, vehicle)
        tours.stops[vehicle, : len(route) + 2] = origin, *route, partner_of(origin)
    _refresh_all(problem, tours)
    return tours


@view
def route_in(tours: Tours, vehicle: int) -> Ints:
    return tours.stops[vehicle][: tours.length[vehicle]]


def routes_of(stops: IntTable, length: Ints, names: Ints) -> list[Route]:
    """With each stop renumbered by `names`."""
    rows = enumerate(length.tolist())
    return [tuple(names[stops[v, 1 : n - 1]].tolist()) if n > 2 else () for v, n in rows]


@kernel
def _refresh_all(problem: Problem, tours: Tours) -> None:
    for vehicle in range(problem.vehicles):
        refresh(problem, tours, vehicle, UNKNOWN)


@inline
def refresh(problem: Problem, tours: Tours, vehicle: int, known_cost: float) -> None:
    """Brings everything else into line with a row of tours.stops, whose cost may be UNKNOWN."""
    if problem.plain:
        _fill_route_data(problem, tours, vehicle, False)
    else:
        _refresh_by_rules(problem, tours, vehicle, known_cost)


@helper
def _refresh_by_rules(problem: Problem, tours: Tours, vehicle: int, known_cost: float) -> None:
    route, data, extra = route_in(tours, vehicle), tours.data[vehicle], tours.rule_data[vehicle]
    origin, shift, starts = problem.stops[route[0]], shift_of(problem, vehicle), tours.scratch[0]
    if known_cost == UNKNOWN:
        known_cost = route_cost(problem, route, tours.scratch)
    timed = (problem.has_ride_limits or problem.sample_step > 0) and (
        time_visits(problem, shift.profile, route, origin.opens, starts, 0)[0] < np.inf
    )
    _fill_route_data(problem, tours, vehicle, timed)
    note_rule_data(problem, route, data, extra, starts)
    note_room(problem, route, tours.room[vehicle])
    tours.cost[vehicle] = known_cost
    if len(route) == 2 and problem.stays:
        driving = (problem.travel_rate - problem.wait_rate) * data[0].leg
        driving += shift.distance_rate * extra[1].distance
        tours.opening[vehicle] = origin.charge + driving + problem.wait_rate * extra[1].duration


@inline
def _fill_route_data(problem: Problem, tours: Tours, vehicle: int, timed: bool) -> None:
    """Also costs the route as a plain one. If `timed`, the scratch has its earliest schedule."""
    route, data, count = tours.stops[vehicle], tours.data[vehicle], tours.length[vehicle]
    origin, profile = problem.stops[route[0]], shift_of(problem, vehicle).profile
    end_rate = problem.wait_rate if problem.plain else 0.0  # or it is paid on the duration
    time, cost, aboard, free_seats = origin.opens, 0.0, 0, origin.seats
    for position in range(count):
        stop, own = problem.stops[route[position]], data[position]
        if position:
            ticks = place_ticks(problem, profile, data[position - 1].place, stop.place)
            start = tours.scratch[0, position] if timed else service_start(stop, time + ticks)
            cost += visit_cost(problem, route[position], time, ticks, start)
            data[position - 1].leg, time = ticks, start + stop.service
            free_seats -= stop.seats
        own.delay_rate = stop.wait_rate if position < count - 1 else end_rate
        own.aboard = aboard = aboard + stop.boarding
        own.stop, own.place, own.leave, own.latest = route[position], stop.place, time, stop.closes
        own.free_seats, own.opens, own.service = free_seats, stop.opens, stop.service
    data[count - 1].run_rate, data[count - 1].run_end = end_rate, count - 1
    for position in range(count - 2, 0, -1):
        own, following = data[position], data[position + 1]
        own.run_rate, own.run_end = own.delay_rate, position
        if own.leave + own.leg + following.service >= following.leave:
            own.run_rate, own.run_end = own.delay_rate + following.run_rate, following.run_end
        own.latest = min(own.latest, following.latest - own.leg - own.service)
        tours.vehicle_of[agent_of(route[position])] = vehicle
    if problem.has_hauls:
        _note_hauls(problem, data, count)
    tours.cost[vehicle] = cost + origin.charge if count > 2 else cost * (not problem.stays)
    if count == 2:
        tours.opening[vehicle] = origin.charge + cost * problem.stays


@inline
def _note_hauls(problem: Problem, data: RouteData, count: int) -> None:
    """Takes the line hauls off the free seats, and finds the fewest before and after each stop."""
    undelivered, room = 0, data[count - 1].free_seats
    for position in range(count - 1, -1, -1):
        entry = data[position]
        room = min(room, entry.free_seats)
        entry.undelivered, entry.room_after = undelivered, room
        undelivered += load_change(problem, entry.stop)[0]
    room = data[0].free_seats
    for entry in data[:count]:
        room = min(room, entry.free_seats)
        entry.room_before, entry.room_after = room - undelivered, entry.room_after - undelivered
        entry.free_seats -= undelivered


@inline
def write_with(problem: Problem, route: Ints, target: Ints, passenger: int, place: Place) -> int:
    """Writes what follows the place once the passenger is in, and returns the new length.
    `target` may hold the route itself."""
    paired = not is_haul(problem.stops[first_stop(passenger)].kind)
    for position in range(len(route) - 1, place.first, -1):
        target[position + 1 + (paired and position > place.second)] = route[position]
    target[place.first + 1] = first_stop(passenger)
    if paired:
        target[place.second + 2] = second_stop(passenger)
    return len(route) + 1 + paired
