"""The cheapest place for one more passenger."""

from collections.abc import Sequence

import numpy as np

from vrplite_batch.kernels.bits import widened
from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.model.arrays import Ints, ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import LINE_HAUL, first_stop, is_haul, second_stop
from vrplite_batch.solving.route.departures import with_few_departures
from vrplite_batch.solving.route.packed import Route
from vrplite_batch.solving.route.travel import ticks_from, ticks_to
from vrplite_batch.solving.route.visits import shift_of
from vrplite_batch.solving.search.route_data import (
    Place,
    Request,
    blinks,
    cheapest_gap,
    delay_cost,
    first_in_time,
    last_gap,
)
from vrplite_batch.solving.search.shortlist import place_by_rules
from vrplite_batch.solving.search.tours import Tours, new_tours, refresh, route_in, write_with
from vrplite_batch.solving.search.tuning import SEARCH


class Inserter:
    def __init__(self, problem: Problem, routes: Sequence[Route]) -> None:
        self._problem = problem = with_few_departures(problem)
        self._tours = new_tours(problem, routes, max(map(len, routes), default=0) + 2)

    def added_cost(self, passenger: int) -> float:
        """What they alone would add to the routes; infinite where there is no room."""
        problem, stream = self._problem, np.zeros(1, dtype=np.int64)
        ends = problem.stops["place"][[first_stop(passenger), second_stop(passenger)]]
        to_pickup, to_delivery = ticks_to(problem, ends)
        request = Request(
            passenger, to_pickup, to_delivery, np.inf, 0.0, SEARCH.shortlists_for_reasons, stream
        )
        return _insertion_cost(problem, self._tours, request, ints(range(problem.vehicles)))


@kernel
def _insertion_cost(problem: Problem, tours: Tours, request: Request, vehicles: Ints) -> float:
    return cheapest_insertion(problem, tours, request, vehicles).added


@inline
def cheapest_insertion(problem: Problem, tours: Tours, request: Request, vehicles: Ints) -> Place:
    """The vehicle is -1 if no place is below the ceiling. With windows and seats alone, the route
    data give the exact cost."""
    if not problem.plain:
        return place_by_rules(problem, tours, request, vehicles)
    if is_haul(problem.stops[first_stop(request.passenger)].kind):
        return _place_haul(problem, tours, request, vehicles)
    return _place_pair(problem, tours, request, vehicles)


@inline
def _place_haul(problem: Problem, tours: Tours, request: Request, vehicles: Ints) -> Place:
    haul = problem.stops[first_stop(request.passenger)]
    rate, outward = problem.travel_rate - problem.wait_rate, haul.kind == LINE_HAUL
    best, seats = Place(request.ceiling, -1, 0, 0), abs(haul.seats)
    for vehicle in vehicles:
        data, last = tours.data[vehicle], tours.length[vehicle] - 1
        profile = shift_of(problem, vehicle).profile
        if data[0 if outward else last].free_seats < seats:
            continue
        to_haul, from_haul = request.to_pickup[profile], ticks_from(problem, profile, haul.place)
        fixed = tours.opening[vehicle] if last == 1 else 0.0
        for position in range(first_in_time(data, last, haul.opens + haul.service), last):
            before, after = data[position], data[position + 1]
            approach, onward = to_haul[before.place], from_haul[after.place]
            if before.leave + approach > haul.closes:
                break  # by the triangle inequality, later positions are later still
            added = fixed + rate * (approach + onward - before.leg)
            if added >= best.added:
                continue
            start = max(before.leave + approach, haul.opens)
            arrival = start + haul.service + onward
            room = before.room_before if outward else before.room_after
            if arrival > after.latest or room < seats or blinks(request):
                continue
            if problem.waiting_costs:
                added += haul.wait_rate * (start - haul.ready)
                added += delay_cost(data, position + 1, last, arrival)
            if added < best.added:
                best = Place(added, widened(vehicle), position, position)
    return best


@inline
def _place_pair(problem: Problem, tours: Tours, request: Request, vehicles: Ints) -> Place:
    pickup = problem.stops[first_stop(request.passenger)]
    delivery = problem.stops[second_stop(request.passenger)]
    opens, closes, seats = pickup.opens, pickup.closes, pickup.seats
    # Extra driving costs at least this, even where it only replaces waiting.
    rate, best = problem.travel_rate - problem.wait_rate, Place(request.ceiling, -1, 0, 0)
    for vehicle in vehicles:
        data, last = tours.data[vehicle], tours.length[vehicle] - 1
        profile = shift_of(problem, vehicle).profile
        to_pickup, to_delivery = request.to_pickup[profile], request.to_delivery[profile]
        from_pickup = ticks_from(problem, profile, pickup.place)
        from_delivery = ticks_from(problem, profile, delivery.place)
        cheapest = cheapest_gap(data, last, pickup, to_pickup, from_pickup)
        for first in range(first_in_time(data, last, opens + pickup.service), last):
            before, after = data[first], data[first + 1]
            approach = to_pickup[before.place]
            if before.leave + approach > closes:
                break  # by the triangle inequality, later positions are later still
            start = max(before.leave + approach, opens)
            time, onward = start + pickup.service, from_pickup[after.place]
            if time + onward > after.latest or before.free_seats < seats:
                continue
            base = rate * (approach - before.leg) + pickup.wait_rate * (start - pickup.ready)
            if last == 1:
                base += tours.opening[vehicle]
            if base + rate * onward >= best.added:
                continue
            place, second, final = pickup.place, first, last_gap(first, cheapest, last)
            while time + to_delivery[place] <= delivery.closes:
                after, ticks = data[second + 1], to_delivery[place]
                away = from_delivery[after.place]
                arrival = max(time + ticks, delivery.opens) + delivery.service + away
                if arrival <= after.latest:
                    added = base + rate * (ticks + away)
                    if problem.waiting_costs and added < best.added:
                        added += delay_cost(data, second + 1, last, arrival)
                    if added < best.added and not blinks(request):
                        best = Place(added, widened(vehicle), first, second)
                if second == final or after.free_seats < seats or time + onward > after.latest:
                    break
                base += rate * (onward - after.leg)
                time = max(time + onward, after.opens) + after.service
                if problem.waiting_costs:
                    base += after.delay_rate * (time - after.leave)
                place, onward, second = after.place, after.leg, second + 1
    return best


@inline
def insert(problem: Problem, tours: Tours, passenger: int, place: Place) -> None:
    vehicle, route = place.vehicle, route_in(tours, place.vehicle)
    tours.length[vehicle] = write_with(problem, route, tours.stops[vehicle], passenger, place)
    refresh(problem, tours, vehicle, tours.cost[vehicle] + place.added)
