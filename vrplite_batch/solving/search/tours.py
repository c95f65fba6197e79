"""The routes that the search edits in place, with what its constant-time checks need."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import helper, inline, kernel
from vrplite_batch.model.arrays import Floats, Ints, IntTable, record
from vrplite_batch.model.problem import NO_BREAK, Problem
from vrplite_batch.model.stops import (
    agent_of,
    boarding_change,
    first_stop,
    is_haul,
    partner_of,
    second_stop,
)
from vrplite_batch.solving.route.depots import shift_of
from vrplite_batch.solving.route.earliest import time_stops
from vrplite_batch.solving.route.evaluator import route_cost
from vrplite_batch.solving.route.loads import dropped_at, note_room
from vrplite_batch.solving.route.packed import Route
from vrplite_batch.solving.route.timing import visit_cost
from vrplite_batch.solving.search.route_data import ROUTE_DATA, RouteData
from vrplite_batch.solving.search.rule_data import RULE_DATA, note_rule_data

SHORTLIST, SURE_SHORTLIST = 10, 1
UNKNOWN = -1.0  # as a route's cost

CANDIDATE = record(estimate=np.float64, vehicle=np.int64, first=np.int64, second=np.int64)


class Tours(NamedTuple):
    stops: IntTable  # a row per vehicle, from origin to destination
    data: Annotated[NDArray[np.void], ROUTE_DATA, 2]
    length: Ints
    cost: Floats
    opening: Floats  # what each vehicle's first passenger costs beyond the detour
    vehicle_of: Ints  # each passenger's; -1 while unserved
    trial: Ints  # scratch for a route being tried
    starts: Ints  # scratch for its schedule
    # The rest has no positions where the problem is plain.
    rule_data: Annotated[NDArray[np.void], RULE_DATA, 2]
    room: Annotated[NDArray[np.int32], np.int32, 3]  # of each further load, on leaving
    shortlist: Annotated[NDArray[np.void], CANDIDATE, 1]


def new_tours(problem: Problem, routes: Sequence[Route], room: int) -> Tours:
    """`room` is the most passenger stops that a route may come to hold."""
    shape = (problem.vehicles, room + 2)
    ruled = (problem.vehicles, (room + 2) * (not problem.plain))
    tours = Tours(
        np.empty(shape, dtype=np.int32),
        np.empty(shape, dtype=ROUTE_DATA),
        np.array([len(route) + 2 for route in routes], dtype=np.int32),
        np.zeros(problem.vehicles),
        np.zeros(problem.vehicles),
        np.full(problem.passengers, -1, dtype=np.int32),
        np.empty(room + 2, dtype=np.int32),
        np.empty(room + 2, dtype=np.int32),
        np.empty(ruled, dtype=RULE_DATA),
        np.empty((*ruled, problem.loads.shape[1]), dtype=np.int32),
        np.empty(SURE_SHORTLIST if _estimates_are_exact(problem) else SHORTLIST, dtype=CANDIDATE),
    )
    for vehicle, route in enumerate(routes):
        origin = first_stop(problem.passengers + vehicle)
        tours.stops[vehicle, : len(route) + 2] = origin, *route, partner_of(origin)
    _refresh_all(problem, tours)
    return tours


def _estimates_are_exact(problem: Problem) -> bool:
    rests = (problem.shifts["break_ticks"] != NO_BREAK).any()
    return not (problem.has_ride_limits or problem.sample_step or rests or problem.has_priced_stops)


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
    route, data, count = tours.stops[vehicle], tours.data[vehicle], tours.length[vehicle]
    origin, rule_data = problem.stops[route[0]], tours.rule_data[vehicle]
    if known_cost == UNKNOWN:
        known_cost = route_cost(problem, route, count, tours.starts)
    timed = (problem.has_ride_limits or problem.sample_step > 0) and (
        time_stops(problem, route, count, origin.opens, NO_BREAK, tours.starts, 0)[0] < np.inf
    )
    _fill_route_data(problem, tours, vehicle, timed)
    note_rule_data(problem, route, count, data, rule_data, tours.starts)
    note_room(problem, route, count, tours.room[vehicle])
    tours.cost[vehicle] = known_cost
    if count == 2 and problem.stays:
        driving = (problem.travel_rate - problem.wait_rate) * data[0].leg
        driving += shift_of(problem, vehicle).distance_rate * rule_data[1].distance
        tours.opening[vehicle] = origin.charge + driving + problem.wait_rate * rule_data[1].duration


@inline
def _fill_route_data(problem: Problem, tours: Tours, vehicle: int, timed: bool) -> None:
    """Also costs the route as a plain one. If `timed`, tours.starts has its earliest schedule."""
    route, data, count = tours.stops[vehicle], tours.data[vehicle], tours.length[vehicle]
    origin = problem.stops[route[0]]
    end_rate = problem.wait_rate if problem.plain else 0.0  # or it is paid on the duration
    time, cost, aboard, free_seats = origin.opens, 0.0, 0, origin.seats
    for position in range(count):
        stop, entry = problem.stops[route[position]], data[position]
        if position:
            ticks = problem.travel[data[position - 1].place, stop.place]
            start = tours.starts[position] if timed else max(time + ticks, stop.opens)
            cost += visit_cost(problem, route[position], time, ticks, start)
            data[position - 1].leg, time = ticks, start + stop.service
            free_seats -= stop.seats
        entry.delay_rate = stop.wait_rate if position < count - 1 else end_rate
        entry.aboard = aboard = aboard + boarding_change(stop.kind)
        entry.place = stop.place
        entry.leave = time
        entry.latest = stop.closes
        entry.stop = route[position]
        entry.free_seats, entry.opens, entry.service = free_seats, stop.opens, stop.service
    data[count - 1].run_rate, data[count - 1].run_end = end_rate, count - 1
    for position in range(count - 2, 0, -1):
        entry, following = data[position], data[position + 1]
        entry.run_rate, entry.run_end = entry.delay_rate, position
        if entry.leave + entry.leg + following.service >= following.leave:
            entry.run_rate, entry.run_end = entry.delay_rate + following.run_rate, following.run_end
        entry.latest = min(entry.latest, following.latest - entry.leg - entry.service)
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
        undelivered += dropped_at(problem, entry.stop)
    room = data[0].free_seats
    for entry in data[:count]:
        room = min(room, entry.free_seats)
        entry.room_before, entry.room_after = room - undelivered, entry.room_after - undelivered
        entry.free_seats -= undelivered


@inline
def copy_stops(source: Ints, first: int, last: int, target: Ints, at: int) -> int:
    """Copies source[first:last] to target[at:] and returns where that ends."""
    for position in range(first, last):
        target[at + position - first] = source[position]
    return at + max(last - first, 0)


@inline
def write_with(
    problem: Problem, route: Ints, count: int, target: Ints, passenger: int, first: int, second: int
) -> int:
    """Writes what follows `first` once the passenger is in. `target` may be the route itself."""
    paired = not is_haul(problem.stops[first_stop(passenger)].kind)
    for position in range(count - 1, first, -1):
        target[position + 1 + (paired and position > second)] = route[position]
    target[first + 1] = first_stop(passenger)
    if paired:
        target[second + 2] = second_stop(passenger)
    return count + 1 + paired
