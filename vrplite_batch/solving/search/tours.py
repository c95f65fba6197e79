"""The routes that the search edits in place, with what its constant-time checks need."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import helper, inline, kernel
from vrplite_batch.model.arrays import Floats, Ints, IntTable, record
from vrplite_batch.model.problem import NO_BREAK, Problem, has_priced_stops, shifts
from vrplite_batch.model.stops import (
    agent_of,
    boarding_change,
    first_stop,
    is_haul,
    partner_of,
    second_stop,
)
from vrplite_batch.solving.routes.packed import Route
from vrplite_batch.solving.rules.depots import shift_of
from vrplite_batch.solving.rules.earliest import time_stops
from vrplite_batch.solving.rules.loads import dropped_at, note_room
from vrplite_batch.solving.rules.schedule import route_cost
from vrplite_batch.solving.rules.timing import visit_cost
from vrplite_batch.solving.search.marks import MARK, note_marks
from vrplite_batch.solving.search.slots import SLOT, Slots

SHORTLIST, SURE_SHORTLIST = 10, 1
UNKNOWN = -1.0  # as a route's cost

CANDIDATE = record(estimate=np.float64, vehicle=np.int64, first=np.int64, second=np.int64)


class Tours(NamedTuple):
    stops: IntTable  # a row per vehicle, from origin to destination
    slots: Annotated[NDArray[np.void], SLOT, 2]
    length: Ints
    cost: Floats
    opening: Floats  # what each vehicle's first passenger costs beyond the detour
    vehicle_of: Ints  # each passenger's; -1 while unserved
    trial: Ints  # scratch for a route being tried
    starts: Ints  # scratch for its schedule
    # The rest has no positions where the problem is plain.
    marks: Annotated[NDArray[np.void], MARK, 2]
    room: Annotated[NDArray[np.int32], np.int32, 3]  # of each further load, on leaving
    shortlist: Annotated[NDArray[np.void], CANDIDATE, 1]


def new_tours(problem: Problem, routes: Sequence[Route], room: int) -> Tours:
    """`room` is the most passenger stops that a route may come to hold."""
    shape = (problem.vehicles, room + 2)
    ruled = (problem.vehicles, (room + 2) * (not problem.plain))
    tours = Tours(
        np.empty(shape, dtype=np.int32),
        np.empty(shape, dtype=SLOT),
        np.array([len(route) + 2 for route in routes], dtype=np.int32),
        np.zeros(problem.vehicles),
        np.zeros(problem.vehicles),
        np.full(problem.passengers, -1, dtype=np.int32),
        np.empty(room + 2, dtype=np.int32),
        np.empty(room + 2, dtype=np.int32),
        np.empty(ruled, dtype=MARK),
        np.empty((*ruled, problem.loads.shape[1]), dtype=np.int32),
        np.empty(SURE_SHORTLIST if _estimates_are_exact(problem) else SHORTLIST, dtype=CANDIDATE),
    )
    for vehicle, route in enumerate(routes):
        origin = first_stop(problem.passengers + vehicle)
        tours.stops[vehicle, : len(route) + 2] = origin, *route, partner_of(origin)
    _refresh_all(problem, tours)
    return tours


def _estimates_are_exact(problem: Problem) -> bool:
    rests = (shifts(problem)["break_ticks"] != NO_BREAK).any()
    return not (
        problem.has_ride_limits or problem.sample_step or rests or has_priced_stops(problem)
    )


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
        _fill_slots(problem, tours, vehicle, False)
    else:
        _refresh_by_rules(problem, tours, vehicle, known_cost)


@helper
def _refresh_by_rules(problem: Problem, tours: Tours, vehicle: int, known_cost: float) -> None:
    route, slots, count = tours.stops[vehicle], tours.slots[vehicle], tours.length[vehicle]
    origin, marks = problem.stops[route[0]], tours.marks[vehicle]
    if known_cost == UNKNOWN:
        known_cost = route_cost(problem, route, count, tours.starts)
    timed = (problem.has_ride_limits or problem.sample_step > 0) and (
        time_stops(problem, route, count, origin.opens, NO_BREAK, tours.starts, 0)[0] < np.inf
    )
    _fill_slots(problem, tours, vehicle, timed)
    note_marks(problem, route, count, slots, marks, tours.starts)
    note_room(problem, route, count, tours.room[vehicle])
    tours.cost[vehicle] = known_cost
    if count == 2 and problem.stays:
        driving = (problem.travel_rate - problem.wait_rate) * slots[0].leg
        driving += shift_of(problem, vehicle).distance_rate * marks[1].distance
        tours.opening[vehicle] = origin.charge + driving + problem.wait_rate * marks[1].duration


@inline
def _fill_slots(problem: Problem, tours: Tours, vehicle: int, timed: bool) -> None:
    """Also costs the route as a plain one. If `timed`, tours.starts has its earliest schedule."""
    route, slots, count = tours.stops[vehicle], tours.slots[vehicle], tours.length[vehicle]
    origin = problem.stops[route[0]]
    end_rate = problem.wait_rate if problem.plain else 0.0  # or it is paid on the duration
    time, cost, aboard, free_seats = origin.opens, 0.0, 0, origin.seats
    for position in range(count):
        stop, slot = problem.stops[route[position]], slots[position]
        if position:
            ticks = problem.travel[slots[position - 1].place, stop.place]
            start = tours.starts[position] if timed else max(time + ticks, stop.opens)
            cost += visit_cost(problem, route[position], time, ticks, start)
            slots[position - 1].leg, time = ticks, start + stop.service
            free_seats -= stop.seats
        slot.delay_rate = stop.wait_rate if position < count - 1 else end_rate
        slot.aboard = aboard = aboard + boarding_change(stop.kind)
        slot.place = stop.place
        slot.leave = time
        slot.latest = stop.closes
        slot.stop = route[position]
        slot.free_seats, slot.opens, slot.service = free_seats, stop.opens, stop.service
    slots[count - 1].run_rate, slots[count - 1].run_end = end_rate, count - 1
    for position in range(count - 2, 0, -1):
        slot, following = slots[position], slots[position + 1]
        slot.run_rate, slot.run_end = slot.delay_rate, position
        if slot.leave + slot.leg + following.service >= following.leave:
            slot.run_rate, slot.run_end = slot.delay_rate + following.run_rate, following.run_end
        slot.latest = min(slot.latest, following.latest - slot.leg - slot.service)
        tours.vehicle_of[agent_of(route[position])] = vehicle
    if problem.has_hauls:
        _note_hauls(problem, slots, count)
    tours.cost[vehicle] = cost + origin.charge if count > 2 else cost * (not problem.stays)
    if count == 2:
        tours.opening[vehicle] = origin.charge + cost * problem.stays


@inline
def _note_hauls(problem: Problem, slots: Slots, count: int) -> None:
    """Takes the line hauls off the free seats, and finds the fewest before and after each stop."""
    undelivered, room = 0, slots[count - 1].free_seats
    for position in range(count - 1, -1, -1):
        slot = slots[position]
        room = min(room, slot.free_seats)
        slot.undelivered, slot.room_after = undelivered, room
        undelivered += dropped_at(problem, slot.stop)
    room = slots[0].free_seats
    for slot in slots[:count]:
        room = min(room, slot.free_seats)
        slot.room_before, slot.room_after = room - undelivered, slot.room_after - undelivered
        slot.free_seats -= undelivered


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
