"""Swaps the tails of two routes where no two-stop passenger is on board.

Insertion moves one passenger at a time, so it seldom hands a whole tail or route to another
vehicle, merges two routes, or puts an idle vehicle to work.
"""

import numpy as np

from vrplite_batch.kernels.bits import uniform
from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.arrays import Ints, Longs
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import partner_of
from vrplite_batch.solving.route.depots import origin_of, shift_of
from vrplite_batch.solving.route.evaluator import route_cost
from vrplite_batch.solving.search.journal import Journal, touch
from vrplite_batch.solving.search.tours import Tours, refresh

BLINK_RATE = 0.2


@helper
def two_opt_star(
    problem: Problem,
    tours: Tours,
    journal: Journal,
    one: int,
    cut: int,
    vehicles: Ints,
    stream: Longs,
) -> bool:
    """Cuts route `one` by this position and crosses it with its best partner. False on failure."""
    data = tours.data[one]
    while data[cut].aboard:
        cut -= 1
    keep_heads = uniform(stream) < 0.5
    best, other, other_cut = np.inf, -1, 0
    for vehicle in vehicles:
        theirs = tours.data[vehicle]
        for position in range(tours.length[vehicle] - 1 if vehicle != one else 0):
            if theirs[position].leave > data[cut + 1].latest:
                break
            if data[cut].leave > theirs[position + 1].latest:
                continue
            if not theirs[position].aboard:
                change = _estimate(problem, tours, one, cut, vehicle, position, keep_heads)
                if change < best and uniform(stream) >= BLINK_RATE:
                    best, other, other_cut = change, vehicle, position
    if other < 0:
        return False
    touch(tours, journal, one)
    touch(tours, journal, other)
    # The slots hold both routes as they were until they are refreshed.
    end, other_end = tours.length[one] - 1, tours.length[other] - 1
    first, second = (one, other) if keep_heads else (other, one)
    tours.length[first] = _splice(tours, first, one, cut, other, other_cut, other_end)
    tours.length[second] = _splice(tours, second, other, other_cut, one, cut, end)
    for vehicle in (one, other):
        route, count = tours.stops[vehicle], tours.length[vehicle]
        cost = route_cost(problem, route, count, tours.starts)
        if cost == np.inf:
            return False
        refresh(problem, tours, vehicle, cost)
    return True


@inline
def _estimate(
    problem: Problem, tours: Tours, one: int, cut: int, other: int, other_cut: int, keep_heads: bool
) -> float:
    """Roughly the change in cost; infinite where nothing changes or the joint breaks a rule."""
    last, other_last = tours.length[one] - 1, tours.length[other] - 1
    heads, tails = cut + other_cut > 0, last + other_last > cut + other_cut + 2
    if not (tails if keep_heads else heads):
        return np.inf
    change = 0.0
    for turn in range(4):  # the two new routes, then the two old ones
        head, head_cut = (other, other_cut) if turn & 1 else (one, cut)
        tail, tail_cut = (other, other_cut) if turn == 0 or turn == 3 else (one, cut)
        cost = _joints(problem, tours, head if keep_heads else tail, head, head_cut, tail, tail_cut)
        if cost == np.inf:
            return np.inf
        change += cost if turn < 2 else -cost
    return change if abs(change) > 1e-9 else np.inf


@inline
def _joints(
    problem: Problem, tours: Tours, vehicle: int, head: int, head_cut: int, tail: int, tail_cut: int
) -> float:
    """What it costs to join a vehicle's depots, one route's head and another's tail, and to end
    when that tail does."""
    origin, end = tours.data[vehicle, 0], tours.data[vehicle, tours.length[vehicle] - 1]
    place, time, ticks = origin.place, origin.leave, 0
    tail_last = tours.length[tail] - 2
    if (
        problem.has_hauls
        and _peak(problem, tours, head, head_cut, tail, tail_cut) > problem.stops[origin.stop].seats
    ):
        return np.inf
    if head_cut:
        ticks += problem.travel[place, tours.data[head, 1].place]
        place, time = tours.data[head, head_cut].place, tours.data[head, head_cut].leave
    if tail_cut < tail_last:
        joint = problem.travel[place, tours.data[tail, tail_cut + 1].place]
        if time + joint > tours.data[tail, tail_cut + 1].latest:
            return np.inf
        place, time = tours.data[tail, tail_last].place, tours.data[tail, tail_last].leave
        ticks += joint
    used = head_cut > 0 or tail_cut < tail_last
    if problem.stays and not used:
        return problem.wait_rate * origin.leave
    fixed = problem.stops[origin.stop].charge * used
    if len(problem.distance):
        fixed += _distance_cost(problem, tours, vehicle, head, head_cut, tail, tail_cut)
    home = problem.travel[place, end.place]
    driving = (problem.travel_rate - problem.wait_rate) * (ticks + home)
    return driving + problem.wait_rate * max(time + home, end.opens) + fixed


@inline
def _distance_cost(
    problem: Problem, tours: Tours, vehicle: int, head: int, head_cut: int, tail: int, tail_cut: int
) -> float:
    place, distance, tail_last = tours.data[vehicle, 0].place, 0.0, tours.length[tail] - 2
    for route, first, last in ((head, 1, head_cut), (tail, tail_cut + 1, tail_last)):
        if first <= last:
            distance += problem.distance[place, tours.data[route, first].place]
            distance += (
                tours.rule_data[route, last].distance - tours.rule_data[route, first].distance
            )
            place = tours.data[route, last].place
    distance += problem.distance[place, tours.data[vehicle, tours.length[vehicle] - 1].place]
    shift = shift_of(problem, vehicle)
    return shift.distance_rate * distance if distance <= shift.max_distance else np.inf


@inline
def _peak(
    problem: Problem, tours: Tours, head: int, head_cut: int, tail: int, tail_cut: int
) -> int:
    """The greatest load once one route's head is joined to another's tail."""
    before, after = tours.data[head, head_cut], tours.data[tail, tail_cut]
    seats = problem.stops[origin_of(problem, head)].seats
    rise = max(before.free_seats - before.room_before, after.free_seats - after.room_after)
    return seats - before.free_seats - before.undelivered + after.undelivered + rise


@inline
def _splice(
    tours: Tours, vehicle: int, head: int, head_cut: int, tail: int, tail_cut: int, tail_end: int
) -> int:
    """Writes a vehicle's stops anew, and returns their number."""
    route, count = tours.stops[vehicle], 1
    for position in range(1, head_cut + 1):
        route[count], count = tours.data[head, position].stop, count + 1
    for position in range(tail_cut + 1, tail_end):
        route[count], count = tours.data[tail, position].stop, count + 1
    route[count] = partner_of(route[0])
    return count + 1
