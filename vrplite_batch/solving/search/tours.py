"""The routes that the search edits in place, with what its constant-time checks need."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import helper, inline, kernel
from vrplite_batch.model.arrays import Floats, Ints, IntTable, record
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import agent_of, boarding_change, first_stop, partner_of
from vrplite_batch.solving.routes.packed import Route
from vrplite_batch.solving.rules.loads import dropped_at
from vrplite_batch.solving.rules.schedule import route_cost
from vrplite_batch.solving.rules.timing import visit_cost

# Times here ignore holds, later departures and slow periods, so they can only be too hopeful.
SLOT = record(
    place=np.uint32,  # unsigned, which spares each look-up a test for negative indices
    leave=np.int32,  # at the earliest
    latest=np.int32,  # the latest start that keeps the rest on time
    free_seats=np.int32,  # on leaving
    leg=np.int32,  # to the next stop
    opens=np.int32,
    service=np.int32,
    stop=np.int32,
    delay_rate=np.float64,  # what starting a tick later costs here
    # A delay passes undiminished up to the next wait: the last stop before it, and their rates.
    run_rate=np.float64,
    run_end=np.uint16,
    aboard=np.uint16,  # two-stop passengers, on leaving
    # The rest is kept only where there are hauls.
    undelivered=np.int32,  # the load of line hauls, on leaving
    room_before=np.int32,  # the fewest free seats from the origin to here: room for a line haul
    room_after=np.int32,  # and from here to the end: room for a back haul
)
Slots = Annotated[NDArray[np.void], SLOT, 1]


class Tours(NamedTuple):
    stops: IntTable  # a row per vehicle, from origin to destination
    slots: Annotated[NDArray[np.void], SLOT, 2]
    length: Ints
    cost: Floats
    vehicle_of: Ints  # each passenger's; -1 while unserved
    trial: Ints  # scratch for a route being tried
    starts: Ints  # scratch for its schedule


def new_tours(problem: Problem, routes: Sequence[Route], room: int) -> Tours:
    """`room` is the most passenger stops that a route may come to hold."""
    shape = problem.vehicles, room + 2
    tours = Tours(
        np.empty(shape, dtype=np.int32),
        np.empty(shape, dtype=SLOT),
        np.array([len(route) + 2 for route in routes], dtype=np.int32),
        np.zeros(problem.vehicles),
        np.full(problem.passengers, -1, dtype=np.int32),
        np.empty(room + 2, dtype=np.int32),
        np.empty(room + 2, dtype=np.int32),
    )
    for vehicle, route in enumerate(routes):
        origin = first_stop(problem.passengers + vehicle)
        tours.stops[vehicle, : len(route) + 2] = origin, *route, partner_of(origin)
    _refresh_all(problem, tours)
    return tours


def routes_of(stops: IntTable, length: Ints, names: Ints) -> list[Route]:
    """With each stop renumbered by `names`."""
    rows = enumerate(length.tolist())
    return [tuple(names[stops[v, 1 : n - 1]].tolist()) if n > 2 else () for v, n in rows]


@kernel
def _refresh_all(problem: Problem, tours: Tours) -> None:
    for vehicle in range(problem.vehicles):
        refresh(problem, tours, vehicle)


@helper
def refresh(problem: Problem, tours: Tours, vehicle: int) -> None:
    """Brings everything else into line with a feasible row of tours.stops."""
    route, slots, count = tours.stops[vehicle], tours.slots[vehicle], tours.length[vehicle]
    origin = problem.stops[route[0]]
    time, cost, aboard, free_seats = origin.opens, 0.0, 0, origin.seats
    for position in range(count):
        stop, slot = problem.stops[route[position]], slots[position]
        if position:
            ticks = problem.travel[slots[position - 1].place, stop.place]
            start = max(time + ticks, stop.opens)
            cost += visit_cost(problem, route[position], time, ticks, start)
            slots[position - 1].leg, time = ticks, start + stop.service
            free_seats -= stop.seats
        slot.delay_rate = stop.wait_rate if position < count - 1 else problem.wait_rate
        slot.aboard = aboard = aboard + boarding_change(stop.kind)
        slot.place = stop.place
        slot.leave = time
        slot.latest = stop.closes
        slot.stop = route[position]
        slot.free_seats, slot.opens, slot.service = free_seats, stop.opens, stop.service
    slots[count - 1].run_rate, slots[count - 1].run_end = problem.wait_rate, count - 1
    for position in range(count - 2, 0, -1):
        slot, following = slots[position], slots[position + 1]
        slot.run_rate, slot.run_end = slot.delay_rate, position
        if slot.leave + slot.leg >= following.opens:
            slot.run_rate, slot.run_end = slot.delay_rate + following.run_rate, following.run_end
        slot.latest = min(slot.latest, following.latest - slot.leg - slot.service)
        tours.vehicle_of[agent_of(route[position])] = vehicle
    if problem.has_hauls:
        _note_room(problem, slots, count)
    if problem.plain:
        tours.cost[vehicle] = cost + origin.charge if count > 2 else cost
    else:
        tours.cost[vehicle] = route_cost(problem, route, count, tours.starts)


@inline
def _note_room(problem: Problem, slots: Slots, count: int) -> None:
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
