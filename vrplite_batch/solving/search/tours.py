"""The routes that the search edits in place, with what its constant-time checks need."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import helper, inline, kernel, view
from vrplite_batch.model.arrays import Floats, Ints, IntTable, IntTables, Longs, ints, record
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import RELOAD, agent_of, first_stop, is_haul, partner_of, second_stop
from vrplite_batch.solving.route.departures import first_departure
from vrplite_batch.solving.route.errands import note_errands
from vrplite_batch.solving.route.evaluator import route_cost
from vrplite_batch.solving.route.loads import extend_load, load_change, note_room
from vrplite_batch.solving.route.packed import Route
from vrplite_batch.solving.route.scratch import START, Scratch, new_scratch
from vrplite_batch.solving.route.timing import time_visits
from vrplite_batch.solving.route.travel import place_ticks, route_distance
from vrplite_batch.solving.route.visits import (
    origin_of,
    service_at,
    service_start,
    shift_of,
    visit_cost,
)
from vrplite_batch.solving.search.break_times import break_columns, note_break_times
from vrplite_batch.solving.search.mending import mend
from vrplite_batch.solving.search.route_data import (
    ROUTE_DATA,
    RULE_DATA,
    Place,
    RouteData,
    note_rule_data,
)
from vrplite_batch.solving.search.tuning import SEARCH

UNKNOWN = -1.0  # as a route's cost

GAP = record(
    vehicle=np.int32,
    position=np.int32,  # that it follows
    # The rest is for a stop that is to go there.
    added=np.float64,  # by the detour
    approach=np.int32,
    start=np.int32,
    onward=np.int32,
)
CANDIDATE = record(
    estimate=np.float64,
    vehicle=np.int64,
    first=np.int64,
    second=np.int64,
    reload=np.int64,  # its stop if one goes after a haul, the negative if before, else 0
)


class Tours(NamedTuple):
    stops: IntTable  # a row per vehicle, from origin to destination
    data: Annotated[NDArray[np.void], ROUTE_DATA, 2]
    length: Ints
    cost: Floats
    opening: Floats  # what each vehicle's first passenger costs beyond the detour
    seats: Ints  # this and the next are each vehicle's, at hand
    profile: Ints
    vehicle_of: Ints  # each passenger's; -1 while unserved. The errands' entries mean nothing
    position: Ints  # each stop's, while it is served
    gaps: Annotated[NDArray[np.void], GAP, 1]  # that a move looks at
    measured: Longs  # when the gap after each stop was last looked at
    measurings: Longs
    trial: Ints  # room for a route being tried
    chosen: Ints  # the best of those, where errands change too
    spare: IntTable  # for mending
    scratch: Scratch
    # The rest has no positions where the problem is plain.
    rule_data: Annotated[NDArray[np.void], RULE_DATA, 2]
    room: IntTables  # of each further load, on leaving; and see break_times.py
    shortlist: Annotated[NDArray[np.void], CANDIDATE, 1]
    tried: Floats  # the highest estimate of the shortlists so far


def with_errands(problem: Problem, stops: int) -> int:
    """The room that a route of so many passenger stops is given."""
    return stops + (stops + SEARCH.spare_errands) * problem.has_errands


def new_tours(problem: Problem, routes: Sequence[Route], room: int) -> Tours:
    """`room` is the most passenger stops that a route may come to hold."""
    room = with_errands(problem, room)
    shape = (problem.vehicles, room + 2)
    ruled = (problem.vehicles, (room + 2) * (not problem.plain))
    estimated = problem.has_ride_limits or problem.sample_step or problem.has_priced_stops
    estimated = estimated or bool(problem.shifts["breaks"].any()) or problem.chargers
    estimated = estimated or (problem.has_reloads and problem.loads.shape[1])
    gaps = problem.vehicles * (room + 2) * problem.has_errands + 2 * len(problem.stops) + 2
    tours = Tours(
        np.empty(shape, dtype=np.int32),
        np.empty(shape, dtype=ROUTE_DATA),
        ints([len(route) + 2 for route in routes]),
        np.zeros(problem.vehicles),
        np.zeros(problem.vehicles),
        ints(problem.origins["seats"]),
        ints(problem.shifts["profile"]),
        np.full(agent_of(len(problem.stops)), -1, dtype=np.int32),
        np.zeros(len(problem.stops), dtype=np.int32),
        np.empty(gaps, dtype=GAP),
        np.zeros(len(problem.stops), dtype=np.int64),
        np.zeros(1, dtype=np.int64),
        np.empty(room + 2, dtype=np.int32),
        np.empty(room + 2, dtype=np.int32),
        np.empty((3, room + 2), dtype=np.int32),
        new_scratch(room + 2),
        np.empty(ruled, dtype=RULE_DATA),
        np.empty((*ruled, problem.loads.shape[1] + break_columns(problem)), dtype=np.int32),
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
        refresh(problem, tours, vehicle, UNKNOWN, 0)


@inline
def refresh(problem: Problem, tours: Tours, vehicle: int, known_cost: float, first: int) -> None:
    """Brings everything else into line with a row of tours.stops that has changed from position
    `first` on. Its cost may be UNKNOWN."""
    if not problem.plain:
        _refresh_by_rules(problem, tours, vehicle, known_cost)
        return
    data, count = tours.data[vehicle], tours.length[vehicle]
    _fill_forward(problem, tours, vehicle, first, False)
    _fill_backward(problem, data, count, False)
    if known_cost == UNKNOWN or count == 2 or not problem.triangular:
        known_cost, charge = _plain_cost(problem, data, count), problem.stops[data[0].stop].charge
        if count == 2:
            tours.opening[vehicle] = charge + known_cost * problem.stays
        known_cost = known_cost + charge if count > 2 else known_cost * (not problem.stays)
    tours.cost[vehicle] = known_cost


@helper
def _refresh_by_rules(problem: Problem, tours: Tours, vehicle: int, known_cost: float) -> None:
    route, data, extra = route_in(tours, vehicle), tours.data[vehicle], tours.rule_data[vehicle]
    origin, shift, times = problem.stops[route[0]], shift_of(problem, vehicle), tours.scratch.times
    # The evaluator leaves the earliest schedule behind, unless it has tried others since.
    is_left = known_cost == UNKNOWN and not (shift.breaks or problem.sample_step) and len(route) > 2
    if known_cost == UNKNOWN:
        known_cost = route_cost(problem, route, tours.scratch)
    timed = problem.has_ride_limits or problem.sample_step > 0
    if timed := (timed or problem.has_errands or problem.has_releases) and known_cost < np.inf:
        distance = route_distance(problem, shift.profile, route) if shift.consumption else 0.0
        note_errands(problem, route, times, distance)
        leave = times[START, 0] = first_departure(problem, route, times)
        timed = is_left or time_visits(problem, shift.profile, route, leave, times, 0)[0] < np.inf
    _fill_forward(problem, tours, vehicle, 0, timed)
    _fill_backward(problem, data, len(route), problem.has_reloads)
    tours.cost[vehicle] = known_cost
    if known_cost == np.inf:  # it will be taken back, and a ride too long has no latest starts
        return
    if len(route) == 2:
        tours.opening[vehicle] = origin.charge
    note_rule_data(problem, route, data, extra, times[START])
    note_room(problem, route, tours.room[vehicle])
    if shift.breaks and problem.has_hauls:
        note_break_times(problem, data[: len(route)], tours.room[vehicle], times[START])
    if len(route) == 2 and problem.stays:
        driving = (problem.travel_rate - problem.wait_rate) * data[0].leg
        driving += shift.distance_rate * extra[1].distance
        tours.opening[vehicle] += driving + problem.wait_rate * extra[1].duration


@inline
def _fill_forward(problem: Problem, tours: Tours, vehicle: int, first: int, timed: bool) -> None:
    """If `timed`, the scratch has the route's earliest schedule."""
    route, data, last = tours.stops[vehicle], tours.data[vehicle], tours.length[vehicle] - 1
    if not first:
        origin, own = problem.stops[route[0]], data[0]
        own.stop, own.place, own.aboard = route[0], origin.place, origin.boarding
        own.leave = tours.scratch.times[START, 0] if timed else origin.opens
        own.service = origin.service
        own.peak = own.carried = 0
    before, profile = data[max(first, 1) - 1], tours.profile[vehicle]
    place, time, aboard = before.place, int(before.leave), int(before.aboard)
    peak, carried = int(before.peak), int(before.carried)
    for position in range(max(first, 1), last + 1):
        number, own = route[position], data[position]
        stop = problem.stops[number]
        ticks = data[position - 1].leg = place_ticks(problem, profile, place, stop.place)
        start, service = service_start(stop, time + ticks), stop.service
        peak, carried = extend_load(peak, carried, *load_change(problem, number))
        if timed:
            start = tours.scratch.times[START, position]
            service = service_at(problem, route, position, tours.scratch.times)
            peak, carried = (0, 0) if stop.kind == RELOAD else (peak, carried)
        place, time, aboard = stop.place, start + service, aboard + stop.boarding
        own.stop, own.place, own.leave, own.aboard = number, place, time, aboard
        own.service, own.delay_rate = service, stop.wait_rate
        own.peak, own.carried, tours.position[number] = peak, carried, position
    for position in range(max(first, 1), last):
        tours.vehicle_of[agent_of(route[position])] = vehicle


@inline
def _fill_backward(problem: Problem, data: RouteData, count: int, reloads: bool) -> None:
    latest, peak, undelivered, data[count - 1].leg = 2**40, 0, 0, 0
    for position in range(count - 1, -1, -1):
        own = data[position]
        latest = min(problem.stops[own.stop].closes, latest - own.leg - own.service)
        dropped, collected = load_change(problem, own.stop) if problem.has_hauls else (0, 0)
        own.latest, own.peak_ahead, own.undelivered = latest, peak, undelivered
        peak, undelivered = extend_load(peak, undelivered, collected, dropped)
        if reloads and problem.stops[own.stop].kind == RELOAD:
            peak = undelivered = 0
    if problem.waiting_costs:
        end = data[count - 1]
        end.delay_rate = problem.wait_rate if problem.plain else 0.0  # or it is on the duration
        run_rate, run_end = end.run_rate, end.run_end = end.delay_rate, count - 1
        for position in range(count - 2, 0, -1):
            own, following = data[position], data[position + 1]
            waits = own.leave + own.leg + following.service < following.leave
            run_rate = own.run_rate = own.delay_rate + (0.0 if waits else run_rate)
            run_end = own.run_end = position if waits else run_end


@inline
def _plain_cost(problem: Problem, data: RouteData, count: int) -> float:
    cost, ticks = 0.0, 0
    for position in range(1, 0 if problem.triangular else count):  # a stop fewer can be slower
        own = data[position]
        if own.leave - own.service > problem.stops[own.stop].closes:
            return np.inf
    if not problem.waiting_costs:
        for position in range(count - 1):
            ticks += data[position].leg
        return problem.travel_rate * ticks
    for position in range(1, count):
        before, own = data[position - 1], data[position]
        cost += visit_cost(problem, own.stop, before.leave, before.leg, own.leave - own.service)
    return cost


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


@helper
def recost(problem: Problem, tours: Tours, vehicle: int) -> bool:
    """For a row of tours.stops that is all new. False if it breaks a rule."""
    if problem.has_errands:
        row, count = tours.stops[vehicle], tours.length[vehicle]
        cost, tours.length[vehicle] = mend(problem, row, count, tours.scratch, tours.spare)
    else:
        cost = route_cost(problem, route_in(tours, vehicle), tours.scratch)
    if cost < np.inf:
        refresh(problem, tours, vehicle, cost, 0)
    return cost < np.inf
