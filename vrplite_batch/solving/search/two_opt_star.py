"""2-opt* (Potvin and Rousseau 1995): two routes swap tails, where no two-stop passenger is on
board.

Insertion moves one passenger at a time, so it seldom hands a whole tail or route to another
vehicle, merges two routes, or puts an idle vehicle to work.
"""

from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.bits import uniform, widened
from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.arrays import Longs
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import partner_of
from vrplite_batch.solving.route.travel import place_distance, place_ticks
from vrplite_batch.solving.route.visits import shift_of
from vrplite_batch.solving.search.journal import Journal, touch
from vrplite_batch.solving.search.tours import Tours, recost
from vrplite_batch.solving.search.tuning import SEARCH


class Cut(NamedTuple):
    """Divides a route into its head, up to this position, and its tail."""

    vehicle: int
    position: int


class Swap(NamedTuple):
    cut: Cut
    partners: int  # so many listed gaps
    allowance: float  # by how much it may seem to raise the cost


@inline
def empty_cut(tours: Tours, vehicle: int, position: int) -> Cut:
    """The last up to this position with no two-stop passenger on board."""
    while tours.data[vehicle, position].aboard and position:
        position -= 1
    return Cut(vehicle, position)


@helper
def two_opt_star(
    problem: Problem, tours: Tours, journal: Journal, swap: Swap, stream: Longs
) -> bool:
    """Swaps with the best partner, if there is one. False if that has broken a rule."""
    one, keep_heads, data = swap.cut, uniform(stream) < 0.5, tours.data[swap.cut.vehicle]
    earliest, latest = data[one.position].leave, data[one.position + 1].latest
    best, other = swap.allowance, Cut(-1, 0)
    own = _joints(problem, tours, one.vehicle, one, one)
    for index in range(swap.partners):
        tried = Cut(widened(tours.gaps[index].vehicle), widened(tours.gaps[index].position))
        theirs, position = tours.data[tried.vehicle], tried.position
        in_time = (theirs[position].leave <= latest) & (earliest <= theirs[position + 1].latest)
        if in_time & (theirs[position].aboard == 0) & (tried.vehicle != one.vehicle):
            change = _estimate(problem, tours, one, tried, keep_heads) - own
            if (
                (abs(change) > 1e-9 or problem.has_reloads)  # to swap trips costs nothing
                and change < best
                and uniform(stream) >= SEARCH.two_opt_blink_rate
            ):
                best, other = change, tried
    if other.vehicle < 0:
        return True
    touch(tours, journal, one.vehicle)
    touch(tours, journal, other.vehicle)
    # The route data hold both routes as they were until they are refreshed.
    first, second = (one.vehicle, other.vehicle) if keep_heads else (other.vehicle, one.vehicle)
    lengths = _splice(tours, first, one, other), _splice(tours, second, other, one)
    tours.length[first], tours.length[second] = lengths
    return recost(problem, tours, one.vehicle) and recost(problem, tours, other.vehicle)


@inline
def _estimate(problem: Problem, tours: Tours, one: Cut, other: Cut, keep_heads: bool) -> float:
    """Roughly what the two new routes cost beyond the other's old one. Infinite where nothing
    changes or a joint breaks a rule."""
    heads = one.position + other.position
    tails = tours.length[one.vehicle] + tours.length[other.vehicle] - 4 - heads
    if not (tails if keep_heads else heads) or heads + tails + 2 > tours.stops.shape[1]:
        return np.inf
    change = 0.0
    for turn in range(3):
        head, tail = other if turn else one, one if turn == 1 else other
        cost = _joints(problem, tours, head.vehicle if keep_heads else tail.vehicle, head, tail)
        if cost == np.inf:
            return np.inf
        change += cost if turn < 2 else -cost
    return change


@inline
def _joints(problem: Problem, tours: Tours, vehicle: int, head: Cut, tail: Cut) -> float:
    """What it costs to join a vehicle's depots, one route's head and another's tail, and to end
    when that tail does."""
    origin, end = tours.data[vehicle, 0], tours.data[vehicle, tours.length[vehicle] - 1]
    first, second = tours.data[head.vehicle], tours.data[tail.vehicle]
    place, time, ticks, profile = origin.place, origin.leave, 0, tours.profile[vehicle]
    last = tours.length[tail.vehicle] - 2
    if problem.has_hauls and _peak(tours, head, tail) > tours.seats[vehicle]:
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
    return driving + problem.wait_rate * max(time + home, problem.stops[end.stop].opens) + fixed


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
def _peak(tours: Tours, head: Cut, tail: Cut) -> int:
    """The greatest load once one route's head is joined to another's tail."""
    before, after = tours.data[head.vehicle, head.position], tours.data[tail.vehicle, tail.position]
    return max(before.peak + after.undelivered, before.carried + after.peak_ahead)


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
