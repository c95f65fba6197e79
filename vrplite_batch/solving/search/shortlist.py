"""Insertion under the operating rules: every position is checked and estimated in constant time,
and only the best few are timed in full.

The checks never refuse a position that fits. They overlook where the break goes and how holds
combine, so they may pass one that does not.
"""

from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.bits import uniform
from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.arrays import Ints, IntTable, Longs
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import LINE_HAUL, first_stop, is_haul, partner_of, second_stop
from vrplite_batch.solving.route.departures import EQUAL_COST
from vrplite_batch.solving.route.depots import shift_of
from vrplite_batch.solving.route.distances import between_places
from vrplite_batch.solving.route.evaluator import route_cost
from vrplite_batch.solving.route.loads import has_room
from vrplite_batch.solving.route.skills import may_serve
from vrplite_batch.solving.route.timing import passenger_cost
from vrplite_batch.solving.search.route_data import (
    Place,
    Request,
    cheapest_gap,
    delay_cost,
    first_in_time,
    last_gap,
)
from vrplite_batch.solving.search.rule_data import least_duration
from vrplite_batch.solving.search.tours import Tours, copy_stops, write_with

MOST_FITTING = 4  # positions that are timed and found to fit, for one insertion


class Trail(NamedTuple):
    """A route with the new stops, up to its arrival at some stop."""

    time: int  # at the earliest
    busy: int
    departure: int  # the latest that keeps it on time
    distance: float  # added
    cost: float  # added, for everything but the duration


class Scan(NamedTuple):
    passenger: int
    request: Request
    floor: float  # estimates up to here have been tried
    stream: Longs


@helper
def place_by_rules(
    problem: Problem,
    tours: Tours,
    passenger: int,
    request: Request,
    vehicles: Ints,
    ceiling: float,
    stream: Longs,
) -> Place:
    best, floor = Place(ceiling, -1, 0, 0), -np.inf
    for _ in range(request.shortlists):
        scan, fitting = Scan(passenger, request, floor, stream), 0
        for entry in tours.shortlist:
            entry.estimate, entry.vehicle = ceiling, -1
        if is_haul(problem.stops[first_stop(passenger)].kind):
            _scan_for_haul(problem, tours, scan, vehicles)
        else:
            _scan_for_pair(problem, tours, scan, vehicles)
        for entry in tours.shortlist:
            if entry.estimate >= best.added - EQUAL_COST or fitting == MOST_FITTING:
                return best
            vehicle, first, second = entry.vehicle, entry.first, entry.second
            route, count = tours.stops[vehicle], tours.length[vehicle]
            copy_stops(route, 0, first + 1, tours.trial, 0)
            count = write_with(problem, route, count, tours.trial, passenger, first, second)
            added = route_cost(problem, tours.trial, count, tours.starts) - tours.cost[vehicle]
            fitting, floor = fitting + (added < np.inf), entry.estimate
            if added < best.added:
                best = Place(added, vehicle, first, second)
        if fitting:
            break
    return best


@inline
def _scan_for_haul(problem: Problem, tours: Tours, scan: Scan, vehicles: Ints) -> None:
    stop, passenger, worst = first_stop(scan.passenger), scan.passenger, tours.shortlist[-1]
    haul, rate = problem.stops[stop], problem.travel_rate - problem.wait_rate
    to_haul, from_haul, seats = scan.request.to_pickup, problem.travel[haul.place], abs(haul.seats)
    outward = haul.kind == LINE_HAUL
    for vehicle in vehicles:
        data, rule_data, last = (
            tours.data[vehicle],
            tours.rule_data[vehicle],
            tours.length[vehicle] - 1,
        )
        if data[0 if outward else last].free_seats < seats or not may_serve(
            problem, problem.passengers + vehicle, passenger
        ):
            continue
        fixed = tours.opening[vehicle] if last == 1 else 0.0
        distance_rate = shift_of(problem, vehicle).distance_rate
        first, end = _gaps_with_room(problem, tours.room[vehicle], passenger, last, outward)
        for position in range(
            max(first, first_in_time(data, last, haul.opens + haul.service)), end
        ):
            before, after = data[position], data[position + 1]
            approach, onward = to_haul[before.place], from_haul[after.place]
            if before.leave + approach > haul.closes:
                break
            detour = approach + onward - before.leg
            distance = _detour(problem, before.place, haul.place, after.place)
            added = fixed + rate * detour + distance_rate * distance
            if added >= worst.estimate:
                continue
            start, busy = (
                max(before.leave + approach, haul.opens),
                rule_data[position].busy + approach,
            )
            arrival = start + haul.service + onward
            room = before.room_before if outward else before.room_after
            if (
                arrival > after.latest
                or room < seats
                or detour + haul.service > rule_data[position].ride_room
            ):
                continue
            departure = min(data[0].latest, haul.closes - busy)
            added = added + passenger_cost(problem, stop, start)
            trail = Trail(arrival, busy + haul.service + onward, departure, distance, added)
            _rejoin(problem, tours, scan, vehicle, position, position, trail)


@inline
def _gaps_with_room(
    problem: Problem, room: IntTable, haul: int, last: int, outward: bool
) -> tuple[int, int]:
    """For its further loads, from the origin or to the destination."""
    for step in range(last if problem.loads.shape[1] else 0):
        if not has_room(problem, haul, room, step if outward else last - 1 - step):
            return (0, step) if outward else (last - step, last)
    return 0, last


@inline
def _scan_for_pair(problem: Problem, tours: Tours, scan: Scan, vehicles: Ints) -> None:
    stop, to_pickup, worst = first_stop(scan.passenger), scan.request.to_pickup, tours.shortlist[-1]
    pickup, rate = problem.stops[stop], problem.travel_rate - problem.wait_rate
    for vehicle in vehicles:
        if not may_serve(problem, problem.passengers + vehicle, scan.passenger):
            continue
        data, rule_data, last = (
            tours.data[vehicle],
            tours.rule_data[vehicle],
            tours.length[vehicle] - 1,
        )
        fixed = tours.opening[vehicle] if last == 1 else 0.0
        distance_rate = shift_of(problem, vehicle).distance_rate
        keenest = cheapest_gap(problem, data, last, stop, to_pickup)
        for first in range(first_in_time(data, last, pickup.opens + pickup.service), last):
            before, after = data[first], data[first + 1]
            approach, onward = to_pickup[before.place], problem.travel[pickup.place, after.place]
            if before.leave + approach > pickup.closes:
                break
            start = max(before.leave + approach, pickup.opens)
            detour = approach + onward - before.leg
            if (
                start + pickup.service + onward > after.latest
                or detour + pickup.service > rule_data[first].ride_room
            ):
                continue
            distance = _detour(problem, before.place, pickup.place, after.place)
            added = (
                fixed
                + rate * detour
                + distance_rate * distance
                + passenger_cost(problem, stop, start)
            )
            if added < worst.estimate:
                busy = rule_data[first].busy + approach
                trail = Trail(
                    start, busy, min(data[0].latest, pickup.closes - busy), distance, added
                )
                _scan_deliveries(
                    problem, tours, scan, vehicle, first, last_gap(first, keenest, last), trail
                )


@inline
def _scan_deliveries(
    problem: Problem, tours: Tours, scan: Scan, vehicle: int, first: int, final: int, boarded: Trail
) -> None:
    """`boarded` ends at the pickup, and counts its whole detour."""
    stop, data, rule_data = (
        second_stop(scan.passenger),
        tours.data[vehicle],
        tours.rule_data[vehicle],
    )
    pickup, delivery = problem.stops[partner_of(stop)], problem.stops[stop]
    place, onward = int(pickup.place), int(problem.travel[pickup.place, data[first + 1].place])
    last_boarding = min(pickup.closes, data[first + 1].latest - onward - pickup.service)
    time, busy = boarded.time + pickup.service, boarded.busy + pickup.service
    departure, cost, ride_room = boarded.departure, boarded.cost, int(rule_data[first].ride_room)
    ride_room -= busy + onward - rule_data[first].busy - data[first].leg
    for second in range(first, final + 1):
        if data[second].free_seats < pickup.seats or not has_room(
            problem, scan.passenger, tours.room[vehicle], second
        ):
            return
        after, ticks = data[second + 1], scan.request.to_delivery[place]
        start = max(time + ticks, delivery.opens)
        ridden = max(busy + ticks - boarded.busy, start - last_boarding) - pickup.service
        if start > delivery.closes or ridden > pickup.max_ride:
            return
        away = delivery.service + problem.travel[delivery.place, after.place]
        if start + away <= after.latest and ticks + away - onward <= ride_room:
            distance = _detour(problem, place, delivery.place, after.place)
            added = cost + (problem.travel_rate - problem.wait_rate) * (
                ticks + away - delivery.service - onward
            )
            added += shift_of(problem, vehicle).distance_rate * distance + passenger_cost(
                problem, stop, start
            )
            if added < tours.shortlist[-1].estimate:
                leaving = min(departure, delivery.closes - busy - ticks)
                trail = Trail(
                    start + away, busy + ticks + away, leaving, boarded.distance + distance, added
                )
                _rejoin(problem, tours, scan, vehicle, first, second, trail)
        start = max(time + onward, after.leave - after.service)
        if start > after.latest or second == final:
            return
        if problem.waiting_costs:
            cost += passenger_cost(problem, after.stop, start)
            cost -= passenger_cost(problem, after.stop, after.leave - after.service)
        departure = min(departure, after.latest - busy - onward)
        time, busy = start + after.service, busy + onward + after.service
        place, onward = int(after.place), int(after.leg)
        ride_room = int(rule_data[second + 1].ride_room)


@inline
def _detour(problem: Problem, before: int, place: int, after: int) -> float:
    """In distance."""
    added = between_places(problem, before, place) + between_places(problem, place, after)
    return added - between_places(problem, before, after)


@inline
def _rejoin(
    problem: Problem, tours: Tours, scan: Scan, vehicle: int, first: int, second: int, trail: Trail
) -> None:
    """Joins the trail to the rest of the route, and lists the place if it is among the best."""
    data, rule_data, last = tours.data[vehicle], tours.rule_data[vehicle], tours.length[vehicle] - 1
    after, extra, shift = data[second + 1], rule_data[second + 1], shift_of(problem, vehicle)
    rest = rule_data[last].busy - extra.busy + after.service
    departure = min(trail.departure, after.latest - trail.busy)
    end = max(trail.time + rest, data[last].leave)
    duration = least_duration(problem, data[0].stop, trail.busy + rest, departure, end)
    if (
        duration > shift.max_duration
        or rule_data[last].distance + trail.distance > shift.max_distance
    ):
        return
    estimate = trail.cost
    if problem.waiting_costs:
        estimate += problem.wait_rate * (duration - rule_data[last].duration)
        estimate += delay_cost(data, second + 1, last, trail.time)
        estimate += extra.late_rate * max(trail.time - extra.punctual, 0)
    listed, rank = tours.shortlist, len(tours.shortlist) - 1
    if (
        scan.floor < estimate < listed[rank].estimate
        and uniform(scan.stream) >= scan.request.blink_rate
    ):
        while rank and listed[rank - 1].estimate > estimate:
            listed[rank], rank = listed[rank - 1], rank - 1
        entry = listed[rank]
        entry.estimate, entry.vehicle, entry.first, entry.second = estimate, vehicle, first, second
