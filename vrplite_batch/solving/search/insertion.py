"""The cheapest place for one more passenger."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.bits import uniform
from vrplite_batch.kernels.decorators import helper, inline, kernel
from vrplite_batch.model.arrays import Ints, Longs, ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import LINE_HAUL, first_stop, is_haul, second_stop
from vrplite_batch.solving.routes.packed import Route
from vrplite_batch.solving.rules.schedule import route_cost
from vrplite_batch.solving.search.tours import Slots, Tours, copy_stops, new_tours, refresh


class Request(NamedTuple):
    to_pickup: Ints  # travel times from every place
    to_delivery: Ints
    blink_rate: float  # the chance of overlooking a position


def insertion_costs(
    problem: Problem, routes: Sequence[Route], passengers: np.ndarray
) -> Iterator[float]:
    """What each passenger alone would add to these routes; infinite where there is no room."""
    tours = new_tours(problem, routes, max(map(len, routes), default=0) + 2)
    everyone, stream = np.arange(problem.vehicles, dtype=np.int32), np.zeros(1, dtype=np.int64)
    for passenger in passengers.tolist():
        places = problem.stops["place"][[first_stop(passenger), second_stop(passenger)]]
        to_pickup, to_delivery = (ints(problem.travel[:, place]) for place in places)
        request = Request(to_pickup, to_delivery, 0.0)
        yield _insertion_cost(problem, tours, passenger, request, everyone, stream)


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
) -> tuple[float, int, int, int]:
    """The added cost, the vehicle (-1 if none is below `ceiling`), and the two positions after
    which the pickup and the delivery go."""
    if is_haul(problem.stops[first_stop(passenger)].kind):
        return _place_haul(problem, tours, passenger, request, vehicles, ceiling, stream)
    return _place_pair(problem, tours, passenger, request, vehicles, ceiling, stream)


@helper
def _place_haul(
    problem: Problem,
    tours: Tours,
    passenger: int,
    request: Request,
    vehicles: Ints,
    ceiling: float,
    stream: Longs,
) -> tuple[float, int, int, int]:
    haul = problem.stops[first_stop(passenger)]
    to_haul, from_haul, seats = request.to_pickup, problem.travel[haul.place], abs(haul.seats)
    rate, outward = problem.travel_rate - problem.wait_rate, haul.kind == LINE_HAUL
    best, best_vehicle, best_position = ceiling, -1, 0
    for vehicle in vehicles:
        slots, last = tours.slots[vehicle], tours.length[vehicle] - 1
        if slots[0 if outward else last].free_seats < seats:
            continue
        fixed = problem.stops[slots[0].stop].charge if last == 1 else 0.0
        for position in range(_first_in_time(slots, last, haul.opens + haul.service), last):
            before, after = slots[position], slots[position + 1]
            approach, onward = to_haul[before.place], from_haul[after.place]
            if before.leave + approach > haul.closes:
                break  # by the triangle inequality, later positions are later still
            added = fixed + rate * (approach + onward - before.leg)
            if added >= best and problem.sample_step == 0:
                continue
            start = max(before.leave + approach, haul.opens)
            arrival = start + haul.service + onward
            room = before.room_before if outward else before.room_after
            if arrival > after.latest or room < seats or uniform(stream) < request.blink_rate:
                continue
            if not problem.plain:
                added = _true_cost(problem, tours, passenger, vehicle, position, position)
            elif problem.waiting_costs:
                added += haul.wait_rate * (start - haul.ready)
                added += _delay_cost(slots, position + 1, last, arrival)
            if added < best:
                best, best_vehicle, best_position = added, vehicle, position
    return best, best_vehicle, best_position, best_position


@helper
def _place_pair(
    problem: Problem,
    tours: Tours,
    passenger: int,
    request: Request,
    vehicles: Ints,
    ceiling: float,
    stream: Longs,
) -> tuple[float, int, int, int]:
    to_pickup, to_delivery = request.to_pickup, request.to_delivery
    pickup, delivery = problem.stops[first_stop(passenger)], problem.stops[second_stop(passenger)]
    from_pickup, from_delivery = problem.travel[pickup.place], problem.travel[delivery.place]
    opens, closes, seats = pickup.opens, pickup.closes, pickup.seats
    earliest_leave = opens + pickup.service
    # Extra driving costs at least this, even where it only replaces waiting.
    rate = problem.travel_rate - problem.wait_rate
    delays_cost = problem.plain and problem.waiting_costs
    best, best_vehicle, best_first, best_second = ceiling, -1, 0, 0
    for vehicle in vehicles:
        slots, last = tours.slots[vehicle], tours.length[vehicle] - 1
        for first in range(_first_in_time(slots, last, earliest_leave), last):
            before, after = slots[first], slots[first + 1]
            approach = to_pickup[before.place]
            if before.leave + approach > closes:
                break  # by the triangle inequality, later positions are later still
            start = max(before.leave + approach, opens)
            time, onward = start + pickup.service, from_pickup[after.place]
            if time + onward > after.latest or before.free_seats < seats:
                continue
            base = rate * (approach - before.leg) + pickup.wait_rate * (start - pickup.ready)
            if last == 1:
                base += problem.stops[before.stop].charge
            if base + rate * onward >= best and problem.sample_step == 0:
                continue
            place, second = pickup.place, first
            while True:
                after = slots[second + 1]
                ticks = to_delivery[place]
                if time + ticks > delivery.closes:
                    break
                leave = max(time + ticks, delivery.opens) + delivery.service
                if leave + from_delivery[after.place] <= after.latest:
                    added = base + rate * (ticks + from_delivery[after.place])
                    if delays_cost and added < best:
                        added += _delay_cost(
                            slots, second + 1, last, leave + from_delivery[after.place]
                        )
                    if (added < best or problem.sample_step) and (
                        uniform(stream) >= request.blink_rate
                    ):
                        if not problem.plain:
                            added = _true_cost(problem, tours, passenger, vehicle, first, second)
                        if added < best:
                            best, best_vehicle = added, vehicle
                            best_first, best_second = first, second
                if second + 1 == last or after.free_seats < seats or time + onward > after.latest:
                    break
                base += rate * (onward - after.leg)
                time = max(time + onward, after.opens) + after.service
                if delays_cost:
                    base += after.delay_rate * (time - after.leave)
                place, onward, second = after.place, after.leg, second + 1
    return best, best_vehicle, best_first, best_second


@inline
def _first_in_time(slots: Slots, last: int, leave: int) -> int:
    """The first position whose next stop can still be made after leaving at this time."""
    position = 0
    while position + 4 < last and slots[position + 4].latest < leave:
        position += 4
    while position + 1 < last and slots[position + 1].latest < leave:
        position += 1
    return position


@inline
def _delay_cost(slots: Slots, position: int, last: int, arrival: int) -> float:
    """Of arriving later at a stop, until waiting absorbs the delay."""
    cost = 0.0
    while True:
        slot = slots[position]
        delay = arrival + slot.service - slot.leave
        if delay <= 0:
            return cost
        cost += slot.run_rate * delay
        if slot.run_end == last:
            return cost
        position, arrival = (
            slot.run_end + 1,
            slots[slot.run_end].leave + slots[slot.run_end].leg + delay,
        )


@helper
def _true_cost(
    problem: Problem, tours: Tours, passenger: int, vehicle: int, first: int, second: int
) -> float:
    route, count = tours.stops[vehicle], tours.length[vehicle]
    copy_stops(route, 0, first + 1, tours.trial, 0)
    count = _write_with(problem, route, count, tours.trial, passenger, first, second)
    return route_cost(problem, tours.trial, count, tours.starts) - tours.cost[vehicle]


@inline
def insert(
    problem: Problem, tours: Tours, passenger: int, vehicle: int, first: int, second: int
) -> None:
    route = tours.stops[vehicle]
    tours.length[vehicle] = _write_with(
        problem, route, tours.length[vehicle], route, passenger, first, second
    )
    refresh(problem, tours, vehicle)


@inline
def _write_with(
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
