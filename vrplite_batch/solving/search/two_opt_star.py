"""2-opt* (Potvin and Rousseau 1995): two routes swap tails, where no two-stop passenger is on
board.

Insertion moves one passenger at a time, so it seldom hands a whole tail or route to another
vehicle, merges two routes, or puts an idle vehicle to work.
"""

from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.bits import uniform, widened
from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.arrays import Ints, Longs
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import partner_of
from vrplite_batch.solving.route.evaluator import route_cost
from vrplite_batch.solving.route.travel import place_distance, place_ticks
from vrplite_batch.solving.route.visits import origin_of, shift_of
from vrplite_batch.solving.search.journal import Journal, touch
from vrplite_batch.solving.search.tours import Tours, refresh, route_in
from vrplite_batch.solving.search.tuning import SEARCH


class Cut(NamedTuple):
    """Divides a route into its head, up to this position, and its tail."""

    vehicle: int
    position: int


@helper
def two_opt_star(
    problem: Problem, tours: Tours, journal: Journal, near: Cut, vehicles: Ints, stream: Longs
) -> bool:
    """Cuts a route at or before `near`, and swaps with the best partner. False on failure."""
    data, cut = tours.data[near.vehicle], near.position
    while data[cut].aboard and cut:
        cut -= 1
    keep_heads = uniform(stream) < 0.5
    best, one, other = np.inf, Cut(near.vehicle, cut), Cut(-1, 0)
    for vehicle in vehicles:
        theirs = tours.data[vehicle]
        for position in range(tours.length[vehicle] - 1 if vehicle != one.vehicle else 0):
            if theirs[position].leave > data[cut + 1].latest:
                break
            if data[cut].leave <= theirs[position + 1].latest and not theirs[position].aboard:
                tried = Cut(widened(vehicle), position)
                change = _estimate(problem, tours, one, tried, keep_heads)
                if change < best and uniform(stream) >= SEARCH.two_opt_blink_rate:
                    best, other = change, tried
    if other.vehicle < 0:
        return False
    touch(tours, journal, one.vehicle)
    touch(tours, journal, other.vehicle)
    # The route data hold both routes as they were until they are refreshed.
    first, second = (one.vehicle, other.vehicle) if keep_heads else (other.vehicle, one.vehicle)
    lengths = _splice(tours, first, one, other), _splice(tours, second, other, one)
    tours.length[first], tours.length[second] = lengths
    for vehicle in (one.vehicle, other.vehicle):
        cost = route_cost(problem, route_in(tours, vehicle), tours.scratch)
        if cost == np.inf:
            return False
        refresh(problem, tours, vehicle, cost)
    return True


@inline
def _estimate(problem: Problem, tours: Tours, one: Cut, other: Cut, keep_heads: bool) -> float:
    """Roughly the change in cost; infinite where nothing changes or the joint breaks a rule."""
    heads = one.position + other.position
    tails = tours.length[one.vehicle] + tours.length[other.vehicle] - 4 - heads
    if not (tails if keep_heads else heads):
        return np.inf
    change = 0.0
    for turn in range(4):  # the two new routes, then the two old ones
        head, tail = other if turn & 1 else one, other if turn == 0 or turn == 3 else one
        cost = _joints(problem, tours, head.vehicle if keep_heads else tail.vehicle, head, tail)
        if cost == np.inf:
            return np.inf
        change += cost if turn < 2 else -cost
    return change if abs(change) > 1e-9 else np.inf


@inline
def _joints(problem: Problem, tours: Tours, vehicle: int, head: Cut, tail: Cut) -> float:
    """What it costs to join a vehicle's depots, one route's head and another's tail, and to end
    when that tail does."""
    origin, end = tours.data[vehicle, 0], tours.data[vehicle, tours.length[vehicle] - 1]
    first, second = tours.data[head.vehicle], tours.data[tail.vehicle]
    place, time, ticks, profile = origin.place, origin.leave, 0, shift_of(problem, vehicle).profile
    last = tours.length[tail.vehicle] - 2
    if problem.has_hauls and _peak(problem, tours, head, tail) > problem.stops[origin.stop].seats:
        return np.inf
    if head.position:
        ticks += place_ticks(problem, profile, place, first[1].place)
        place, time = first[head.position].place, first[head.position].leave
    if tail.position < last:
        joint = place_ticks(problem, profile, place, second[tail.position + 1].place)
        if time + joint > second[tail.position + 1].latest:
            return np.inf
        place, time, ticks = second[last].place, second[last].leave, ticks + joint
    used = head.position > 0 or tail.position < last
    if problem.stays and not used:
        return problem.wait_rate * origin.leave
    fixed = problem.stops[origin.stop].charge * used
    if len(problem.distance):
        fixed += _distance_cost(problem, tours, vehicle, head, tail)
    home = place_ticks(problem, profile, place, end.place)
    driving = (problem.travel_rate - problem.wait_rate) * (ticks + home)
    return driving + problem.wait_rate * max(time + home, end.opens) + fixed


@inline
def _distance_cost(problem: Problem, tours: Tours, vehicle: int, head: Cut, tail: Cut) -> float:
    place, distance, shift = tours.data[vehicle, 0].place, 0.0, shift_of(problem, vehicle)
    rest = tail.vehicle, tail.position + 1, tours.length[tail.vehicle] - 2
    for route, first, last in ((head.vehicle, 1, head.position), rest):
        if first <= last:
            data, extra = tours.data[route], tours.rule_data[route]
            distance += place_distance(problem, shift.profile, place, data[first].place)
            distance += extra[last].distance - extra[first].distance
            place = data[last].place
    end = tours.data[vehicle, tours.length[vehicle] - 1].place
    distance += place_distance(problem, shift.profile, place, end)
    return shift.distance_rate * distance if distance <= shift.max_distance else np.inf


@inline
def _peak(problem: Problem, tours: Tours, head: Cut, tail: Cut) -> int:
    """The greatest load once one route's head is joined to another's tail."""
    before, after = tours.data[head.vehicle, head.position], tours.data[tail.vehicle, tail.position]
    seats = problem.stops[origin_of(problem, head.vehicle)].seats
    rise = max(before.free_seats - before.room_before, after.free_seats - after.room_after)
    return seats - before.free_seats - before.undelivered + after.undelivered + rise


@inline
def _splice(tours: Tours, vehicle: int, head: Cut, tail: Cut) -> int:
    """Writes a vehicle's stops anew, and returns their number."""
    route, count = tours.stops[vehicle], 1
    for position in range(1, head.position + 1):
        route[count], count = tours.data[head.vehicle, position].stop, count + 1
    for position in range(tail.position + 1, tours.length[tail.vehicle] - 1):
        route[count], count = tours.data[tail.vehicle, position].stop, count + 1
    route[count] = partner_of(route[0])
    return count + 1
