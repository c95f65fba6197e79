"""Places for a haul that come with a reload, just before it or just after. At the end of a trip
that makes a new one, and elsewhere it cuts a trip in two."""

from vrplite_batch.kernels.bits import uniform, widened
from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import LINE_HAUL, RELOAD, first_stop, is_haul
from vrplite_batch.solving.route.departures import departure_from
from vrplite_batch.solving.route.errands import reloads_of
from vrplite_batch.solving.route.skills import may_serve
from vrplite_batch.solving.route.travel import place_distance, place_ticks
from vrplite_batch.solving.route.visits import passenger_cost, shift_of
from vrplite_batch.solving.search.break_times import Detour, leaves_room_for_breaks
from vrplite_batch.solving.search.estimates import Segment, leave_with, rejoin
from vrplite_batch.solving.search.route_data import Request, first_in_time
from vrplite_batch.solving.search.tours import Tours
from vrplite_batch.solving.search.tuning import SEARCH


@helper
def scan_new_trips(problem: Problem, tours: Tours, request: Request) -> None:
    haul = problem.stops[first_stop(request.passenger)]
    outward = haul.kind == LINE_HAUL
    cuts = uniform(request.stream) < SEARCH.trip_cutting_rate or not request.blink_rate
    for vehicle in request.reloaders[: len(request.reloaders) * is_haul(haul.kind)]:
        shift, data = shift_of(problem, vehicle), tours.data[vehicle]
        room, last = tours.seats[vehicle] - abs(haul.seats), tours.length[vehicle] - 1
        if room < 0 or not may_serve(problem, problem.passengers + vehicle, request.passenger):
            continue
        if shift.max_reloads < last and _reloads_made(problem, tours, vehicle) >= shift.max_reloads:
            continue
        first, position = first_in_time(data, last, haul.opens + haul.service), last
        while position > first:
            if cuts or position == last:
                position -= 1
            else:  # only the ends of the trips, and the start of the first
                position = max(tours.rule_data[vehicle, position].trip - 1, 0)
            own = data[position]
            if position and own.leave > haul.closes:
                continue
            ahead = own.undelivered if outward else own.peak_ahead
            reloads_first = ahead <= room and problem.stops[own.stop].kind != RELOAD
            reloads_after = (own.peak if outward else own.carried) <= room and position + 1 < last
            reloads_after &= problem.stops[data[position + 1].stop].kind != RELOAD
            for reload in range(*reloads_of(problem, shift)):
                for side in range(2):
                    if (reloads_after if side else reloads_first) and not own.aboard:
                        _try(problem, tours, request, vehicle, position, reload * (2 * side - 1))


@inline
def _reloads_made(problem: Problem, tours: Tours, vehicle: int) -> int:
    count = 0
    for stop in tours.stops[vehicle][: tours.length[vehicle]]:
        count += problem.stops[stop].kind == RELOAD
    return count


@inline
def _try(
    problem: Problem, tours: Tours, request: Request, vehicle: int, position: int, reload: int
) -> None:
    """`reload` is as in CANDIDATE."""
    passenger, shift, data = request.passenger, shift_of(problem, vehicle), tours.data[vehicle]
    haul, depot = problem.stops[first_stop(passenger)], problem.stops[abs(reload)]
    before, after, own = data[position], data[position + 1], tours.rule_data[vehicle, position]
    one, other = (depot.place, haul.place) if reload < 0 else (haul.place, depot.place)
    approach = place_ticks(problem, shift.profile, before.place, one)
    between = place_ticks(problem, shift.profile, one, other)
    onward = place_ticks(problem, shift.profile, other, after.place)
    driven = approach + between + onward
    added = (problem.travel_rate - problem.wait_rate) * (driven - before.leg)
    added += tours.opening[vehicle] * (tours.length[vehicle] == 2)
    if added >= tours.shortlist[-1].estimate:
        return
    release, origin = int(problem.agents[passenger].release), problem.stops[data[0].stop]
    latest = data[0].latest
    if reload < 0:
        leave = before.leave if position else origin.opens
        start = max(leave + approach, release, own.release_ahead) + depot.service + between
        start, busy = max(start, haul.opens), own.busy + approach + depot.service + between
        time = start + haul.service + onward
    else:
        leave = departure_from(problem, data[0].stop, release)
        if position:
            leave = leave_with(problem, tours, passenger, vehicle, position)
        elif leave > latest:
            return
        start, busy = max(leave + approach, haul.opens), own.busy + approach
        time = max(start + haul.service + between, own.release_ahead) + depot.service + onward
    lead, trail = busy - own.busy, onward if reload < 0 else between + depot.service + onward
    if start > haul.closes or time > after.latest:
        return
    detour = Detour(first_stop(passenger), lead, start, widened(trail))
    if not leaves_room_for_breaks(problem, data[0].stop, tours.room[vehicle], position, detour):
        return
    distance = place_distance(problem, shift.profile, before.place, one)
    distance += place_distance(problem, shift.profile, one, other)
    distance += place_distance(problem, shift.profile, other, after.place)
    distance -= place_distance(problem, shift.profile, before.place, after.place)
    added += shift.distance_rate * distance + passenger_cost(problem, first_stop(passenger), start)
    departure = min(latest, haul.closes - busy)
    busy = own.busy + driven + haul.service + depot.service
    head = Segment(widened(time), busy, departure, distance, added, position, reload)
    rejoin(problem, tours, request, vehicle, head, position)
