"""The cheapest place for one more passenger."""

from collections.abc import Sequence

import numpy as np

from vrplite_batch.kernels.bits import uniform
from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.model.arrays import Ints, Longs, ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import LINE_HAUL, first_stop, is_haul, second_stop
from vrplite_batch.solving.route.departures import with_few_departures
from vrplite_batch.solving.route.packed import Route
from vrplite_batch.solving.search.route_data import (
    Place,
    Request,
    cheapest_gap,
    delay_cost,
    first_in_time,
    last_gap,
)
from vrplite_batch.solving.search.shortlist import place_by_rules
from vrplite_batch.solving.search.tours import Tours, new_tours, refresh, write_with

PATIENCE = 30  # shortlists


class Inserter:
    def __init__(self, problem: Problem, routes: Sequence[Route]) -> None:
        self._problem = problem = with_few_departures(problem)
        self._tours = new_tours(problem, routes, max(map(len, routes), default=0) + 2)

    def added_cost(self, passenger: int) -> float:
        """What they alone would add to the routes; infinite where there is no room."""
        problem, stream = self._problem, np.zeros(1, dtype=np.int64)
        places = problem.stops["place"][[first_stop(passenger), second_stop(passenger)]]
        to_pickup, to_delivery = (ints(problem.travel[:, place]) for place in places)
        request = Request(to_pickup, to_delivery, 0.0, PATIENCE)
        everyone = ints(range(problem.vehicles))
        return _insertion_cost(problem, self._tours, passenger, request, everyone, stream)


@kernel
def _insertion_cost(
    problem: Problem, tours: Tours, passenger: int, request: Request, vehicles: Ints, stream: Longs
) -> float:
    return cheapest_insertion(problem, tours, passenger, request, vehicles, np.inf, stream)[0]


@inline
def cheapest_insertion(
    problem: Problem,
    tours: Tours,
    passenger: int,
    request: Request,
    vehicles: Ints,
    ceiling: float,
    stream: Longs,
) -> Place:
    """The vehicle is -1 if no place adds less than `ceiling`."""
    if not problem.plain:
        return place_by_rules(problem, tours, passenger, request, vehicles, ceiling, stream)
    if is_haul(problem.stops[first_stop(passenger)].kind):
        return _place_haul(problem, tours, passenger, request, vehicles, ceiling, stream)
    return _place_pair(problem, tours, passenger, request, vehicles, ceiling, stream)


@inline
def _place_haul(
    problem: Problem,
    tours: Tours,
    passenger: int,
    request: Request,
    vehicles: Ints,
    ceiling: float,
    stream: Longs,
) -> Place:
    haul = problem.stops[first_stop(passenger)]
    to_haul, from_haul, seats = request.to_pickup, problem.travel[haul.place], abs(haul.seats)
    rate, outward = problem.travel_rate - problem.wait_rate, haul.kind == LINE_HAUL
    best, best_vehicle, best_position = ceiling, -1, 0
    for vehicle in vehicles:
        data, last = tours.data[vehicle], tours.length[vehicle] - 1
        if data[0 if outward else last].free_seats < seats:
            continue
        fixed = tours.opening[vehicle] if last == 1 else 0.0
        for position in range(first_in_time(data, last, haul.opens + haul.service), last):
            before, after = data[position], data[position + 1]
            approach, onward = to_haul[before.place], from_haul[after.place]
            if before.leave + approach > haul.closes:
                break  # by the triangle inequality, later positions are later still
            added = fixed + rate * (approach + onward - before.leg)
            if added >= best:
                continue
            start = max(before.leave + approach, haul.opens)
            arrival = start + haul.service + onward
            room = before.room_before if outward else before.room_after
            if arrival > after.latest or room < seats or uniform(stream) < request.blink_rate:
                continue
            if problem.waiting_costs:
                added += haul.wait_rate * (start - haul.ready)
                added += delay_cost(data, position + 1, last, arrival)
            if added < best:
                best, best_vehicle, best_position = added, vehicle, position
    return Place(best, best_vehicle, best_position, best_position)


@inline
def _place_pair(
    problem: Problem,
    tours: Tours,
    passenger: int,
    request: Request,
    vehicles: Ints,
    ceiling: float,
    stream: Longs,
) -> Place:
    to_pickup, to_delivery = request.to_pickup, request.to_delivery
    pickup, delivery = problem.stops[first_stop(passenger)], problem.stops[second_stop(passenger)]
    from_pickup, from_delivery = problem.travel[pickup.place], problem.travel[delivery.place]
    opens, closes, seats = pickup.opens, pickup.closes, pickup.seats
    earliest_leave = opens + pickup.service
    # Extra driving costs at least this, even where it only replaces waiting.
    rate = problem.travel_rate - problem.wait_rate
    delays_cost = problem.waiting_costs
    best, best_vehicle, best_first, best_second = ceiling, -1, 0, 0
    for vehicle in vehicles:
        data, last = tours.data[vehicle], tours.length[vehicle] - 1
        keenest = cheapest_gap(problem, data, last, first_stop(passenger), to_pickup)
        for first in range(first_in_time(data, last, earliest_leave), last):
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
            if base + rate * onward >= best:
                continue
            place, second, final = pickup.place, first, last_gap(first, keenest, last)
            while True:
                after = data[second + 1]
                ticks = to_delivery[place]
                if time + ticks > delivery.closes:
                    break
                leave = max(time + ticks, delivery.opens) + delivery.service
                if leave + from_delivery[after.place] <= after.latest:
                    added = base + rate * (ticks + from_delivery[after.place])
                    if delays_cost and added < best:
                        added += delay_cost(
                            data, second + 1, last, leave + from_delivery[after.place]
                        )
                    if added < best and uniform(stream) >= request.blink_rate:
                        best, best_vehicle, best_first, best_second = added, vehicle, first, second
                if second == final or after.free_seats < seats or time + onward > after.latest:
                    break
                base += rate * (onward - after.leg)
                time = max(time + onward, after.opens) + after.service
                if delays_cost:
                    base += after.delay_rate * (time - after.leave)
                place, onward, second = after.place, after.leg, second + 1
    return Place(best, best_vehicle, best_first, best_second)


@inline
def insert(problem: Problem, tours: Tours, passenger: int, place: Place) -> None:
    added, vehicle, first, second = place
    route = tours.stops[vehicle]
    tours.length[vehicle] = write_with(
        problem, route, tours.length[vehicle], route, passenger, first, second
    )
    refresh(problem, tours, vehicle, tours.cost[vehicle] + added)
