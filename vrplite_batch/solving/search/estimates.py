"""Under the operating rules, checks and estimates each place for a passenger in constant time, and
lists the best few.

The checks overlook how holds combine, the battery, and for a ride where the breaks go, so they may
pass a place that does not fit.
"""

from typing import NamedTuple

from vrplite_batch.kernels.bits import widened
from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.problem import UNREACHABLE, Problem
from vrplite_batch.model.stops import (
    LINE_HAUL,
    PICKUP,
    first_stop,
    is_haul,
    partner_of,
    second_stop,
)
from vrplite_batch.solving.route.alighting import boards_first
from vrplite_batch.solving.route.departures import departure_from
from vrplite_batch.solving.route.loads import has_room
from vrplite_batch.solving.route.skills import may_serve
from vrplite_batch.solving.route.travel import place_distance, place_ticks
from vrplite_batch.solving.route.underway import change_cost, may_be_on_trip
from vrplite_batch.solving.route.visits import duration_cost, passenger_cost, shift_of
from vrplite_batch.solving.search.break_times import Detour, leaves_room_for_breaks
from vrplite_batch.solving.search.route_data import (
    Request,
    blinks,
    delay_cost,
    last_gap,
    least_shift,
    load_under,
)
from vrplite_batch.solving.search.tours import Tours


class Segment(NamedTuple):
    """The head of a route with the new stops in it, up to its arrival at some stop."""

    time: int  # at the earliest
    busy: int
    departure: int  # the latest that keeps it on time
    distance: float  # added
    cost: float  # added, for everything but the duration
    first: int  # the position that the first new stop follows
    reload: int  # see CANDIDATE


@inline
def scan_gaps(problem: Problem, tours: Tours, request: Request, count: int) -> None:
    passenger = request.passenger
    stop, worst = problem.stops[first_stop(passenger)], tours.shortlist[-1]
    for turn in range(count):
        gap = tours.gaps[turn]
        vehicle, position = widened(gap.vehicle), widened(gap.position)
        data, own = tours.data[vehicle], tours.rule_data[vehicle, position]
        before, last, shift = data[position], tours.length[vehicle] - 1, shift_of(problem, vehicle)
        after = data[position + 1]
        distance = _detour(problem, shift.profile, before.place, stop.place, after.place)
        added = gap.added + tours.opening[vehicle] * (last == 1) + shift.distance_rate * distance
        added += passenger_cost(problem, first_stop(passenger), gap.start)
        added += change_cost(problem, shift, passenger)
        away, busy = stop.service + gap.onward, own.busy + gap.approach
        if added >= worst.estimate or gap.approach + away - before.leg > own.ride_room:
            continue
        if not may_serve(problem, problem.passengers + vehicle, passenger):
            continue
        if last - 1 >= shift.max_stops and not problem.has_errands:
            continue
        departure = min(data[0].latest, stop.closes - busy)
        if not is_haul(stop.kind):
            head = Segment(widened(gap.start), busy, departure, distance, added, position, 0)
            final = last_gap(position, last, turn == 0)
            _scan_deliveries(problem, tours, request, vehicle, head, final)
        elif _has_room_for_haul(problem, tours, passenger, vehicle, position):
            haul = first_stop(passenger)
            start = max(
                gap.start, leave_with(problem, tours, passenger, vehicle, position) + gap.approach
            )
            if boards_first(problem, before.stop, haul) or boards_first(problem, haul, after.stop):
                continue
            detour = Detour(haul, widened(gap.approach), start, widened(gap.onward))
            if start <= min(stop.closes, after.latest - away) and leaves_room_for_breaks(
                problem, data[0].stop, tours.room[vehicle], position, detour
            ):
                head = Segment(start + away, busy + away, departure, distance, added, position, 0)
                rejoin(problem, tours, request, vehicle, head, position)


@inline
def leave_with(problem: Problem, tours: Tours, haul: int, vehicle: int, position: int) -> int:
    """When a position is left, once its trip has waited for this haul's release."""
    data, extra = tours.data[vehicle], tours.rule_data[vehicle]
    if not problem.has_releases:
        return data[position].leave
    trip, ready = extra[position].trip, int(problem.agents[haul].release)
    ready = ready if trip else departure_from(problem, data[0].stop, ready)
    if ready > data[trip].latest:
        return UNREACHABLE
    busy = data[trip].service + extra[position].busy - extra[trip].busy
    return max(data[position].leave, ready + busy)


@inline
def _has_room_for_haul(problem: Problem, tours: Tours, haul: int, vehicle: int, gap: int) -> bool:
    """For its further loads, from the start of its trip or to the end."""
    outward = problem.stops[first_stop(haul)].kind == LINE_HAUL
    extra = tours.rule_data[vehicle]
    if outward and not may_be_on_trip(problem, shift_of(problem, vehicle), haul, extra[gap].trip):
        return False
    first, end = (int(extra[gap].trip), gap + 1) if outward else (gap, tours.length[vehicle] - 1)
    for position in range(first, end if problem.loads.shape[1] else 0):
        if extra[position].trip != extra[gap].trip:
            break
        if not has_room(problem, haul, tours.room[vehicle], position):
            return False
    return True


@inline
def _scan_deliveries(
    problem: Problem, tours: Tours, request: Request, vehicle: int, boarded: Segment, final: int
) -> None:
    """`boarded` ends at the pickup, and counts its whole detour."""
    stop, first, shift = second_stop(request.passenger), boarded.first, shift_of(problem, vehicle)
    data, extra, room = tours.data[vehicle], tours.rule_data[vehicle], tours.room[vehicle]
    pickup, delivery = problem.stops[partner_of(stop)], problem.stops[stop]
    place, rate = int(pickup.place), problem.travel_rate - problem.wait_rate
    onward = int(place_ticks(problem, shift.profile, place, data[first + 1].place))
    last_boarding = min(pickup.closes, data[first + 1].latest - onward - pickup.service)
    time, busy = boarded.time + pickup.service, boarded.busy + pickup.service
    departure, cost, ride_room = boarded.departure, boarded.cost, int(extra[first].ride_room)
    ride_room -= busy + onward - extra[first].busy - data[first].leg
    for gap in range(first, final + 1):
        full = load_under(data[gap], PICKUP) + pickup.seats > tours.seats[vehicle]
        if full or not has_room(problem, request.passenger, room, gap):
            return
        after, ticks = data[gap + 1], request.to_delivery[shift.profile, place]
        start = max(time + ticks, delivery.opens)
        ridden = max(busy + ticks - boarded.busy, start - last_boarding) - pickup.service
        if start > delivery.closes or ridden > pickup.max_ride:
            return
        away = delivery.service + place_ticks(problem, shift.profile, delivery.place, after.place)
        barred = gap > first and boards_first(problem, data[gap].stop, stop)
        if start + away <= after.latest and ticks + away - onward <= ride_room and not barred:
            distance = _detour(problem, shift.profile, place, delivery.place, after.place)
            added = cost + rate * (ticks + away - delivery.service - onward)
            added += shift.distance_rate * distance + passenger_cost(problem, stop, start)
            if added < tours.shortlist[-1].estimate:
                leaving = min(departure, delivery.closes - busy - ticks)
                distance += boarded.distance
                head = Segment(
                    start + away, busy + ticks + away, leaving, distance, added, first, 0
                )
                rejoin(problem, tours, request, vehicle, head, gap)
        start = max(time + onward, after.leave - after.service)
        if start > after.latest or gap == final or after.stop > data[0].stop:  # an errand
            return
        if gap == first and boards_first(problem, partner_of(stop), after.stop):
            return
        if problem.waiting_costs:
            cost += passenger_cost(problem, after.stop, start)
            cost -= passenger_cost(problem, after.stop, after.leave - after.service)
        departure = min(departure, after.latest - busy - onward)
        time, busy = start + after.service, busy + onward + after.service
        place, onward, ride_room = int(after.place), int(after.leg), int(extra[gap + 1].ride_room)


@inline
def _detour(problem: Problem, profile: int, before: int, place: int, after: int) -> float:
    """In distance."""
    added = place_distance(problem, profile, before, place)
    added += place_distance(problem, profile, place, after)
    return added - place_distance(problem, profile, before, after)


@inline
def rejoin(
    problem: Problem, tours: Tours, request: Request, vehicle: int, head: Segment, gap: int
) -> None:
    """Joins the head to the route after this gap, and lists the place if it is among the best."""
    data, extra, last = tours.data[vehicle], tours.rule_data[vehicle], tours.length[vehicle] - 1
    after, ahead, shift = data[gap + 1], extra[gap + 1], shift_of(problem, vehicle)
    tail = extra[last].busy - ahead.busy + after.service
    departure = min(head.departure, after.latest - head.busy)
    end = max(head.time + tail, data[last].leave)
    duration = least_shift(problem, data[0].stop, head.busy + tail, departure, end)
    if duration > shift.max_duration or extra[last].distance + head.distance > shift.max_distance:
        return
    estimate = head.cost
    if problem.waiting_costs:
        estimate += problem.wait_rate * (duration - extra[last].duration)
        if problem.prices_duration:
            estimate += duration_cost(shift, duration, True)
            estimate -= duration_cost(shift, extra[last].duration, last > 1) * (
                last > 1 or not problem.stays
            )
        estimate += delay_cost(data, gap + 1, last, head.time)
        estimate += ahead.late_rate * max(head.time - ahead.punctual, 0)
    listed, rank = tours.shortlist, len(tours.shortlist) - 1
    if tours.tried[0] < estimate < listed[rank].estimate and not blinks(request):
        while rank and listed[rank - 1].estimate > estimate:
            listed[rank], rank = listed[rank - 1], rank - 1
        new = listed[rank]
        new.estimate, new.vehicle, new.first, new.second = estimate, vehicle, head.first, gap
        new.reload = head.reload
