"""The gaps between two stops of a route that a move looks at: those beside a stop's nearest
neighbours (granular search, Toth and Vigo 2003), or all that are open at the right time.

The lists are made and sifted without branches, whose misprediction would cost more than the work.
"""

from typing import NamedTuple

from vrplite_batch.kernels.bits import widened
from vrplite_batch.kernels.decorators import inline, view
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.problem import FASTEST, Problem
from vrplite_batch.model.stops import LINE_HAUL, agent_of, first_stop, is_haul
from vrplite_batch.solving.route.travel import place_ticks, ticks_from
from vrplite_batch.solving.search.route_data import Request, RouteData, first_in_time, load_under
from vrplite_batch.solving.search.tours import Tours


class Probe(NamedTuple):
    """A passenger's first stop, for a quick look at a gap by the fastest profile."""

    into: Ints
    onward: Ints
    opens: int
    closes: int
    service: int
    kind: int
    seats: int
    longest_detour: int


@inline
def list_gaps_beside(tours: Tours, stops: Ints, idle: Ints) -> int:
    """Fills `tours.gaps`, also with those of the idle vehicles, and returns their number."""
    count = 0
    for stop in stops:
        vehicle, position = tours.vehicle_of[agent_of(stop)], tours.position[stop]
        count = _note(tours, count, vehicle, position, vehicle >= 0)
        count = _note(tours, count, vehicle, position - 1, vehicle >= 0)
    for vehicle in idle:
        count = _note(tours, count, vehicle, 0, True)
    return count


@inline
def list_gaps_in_time(tours: Tours, vehicle: int, earliest: int, latest: int, count: int) -> int:
    """Adds those that can begin by `latest` and end from `earliest` on."""
    data, last = tours.data[vehicle], tours.length[vehicle] - 1
    for position in range(first_in_time(data, last, earliest), last):
        if data[position].leave > latest:
            break
        count = _note(tours, count, vehicle, position, True)
    return count


@view
def _probe(problem: Problem, request: Request) -> Probe:
    stop = problem.stops[first_stop(request.passenger)]
    # Extra driving costs at least this, even where it only replaces waiting.
    rate = max(problem.travel_rate - problem.wait_rate, 1e-300)
    longest = int(max(min(request.ceiling / rate, 2.0**40), -(2.0**40)))
    times = widened(stop.opens), widened(stop.closes), widened(stop.service)
    rows = request.to_pickup[FASTEST], ticks_from(problem, FASTEST, stop.place)
    return Probe(*rows, *times, widened(stop.kind), widened(abs(stop.seats)), longest)


@inline
def list_near_gaps(
    problem: Problem, tours: Tours, request: Request, neighbours: Ints, idle: Ints
) -> int:
    """Those beside the neighbours or of an idle vehicle that may suit the request."""
    probe, count = _probe(problem, request), 0
    for stop in neighbours:
        vehicle, position = tours.vehicle_of[agent_of(stop)], tours.position[stop]
        if vehicle >= 0:
            data, room = tours.data[vehicle], tours.seats[vehicle] - probe.seats
            count = _note(tours, count, vehicle, position, _suits(probe, data, position, room))
            suits = _suits(probe, data, position - 1, room)
            count = _note(tours, count, vehicle, position - 1, suits)
    for vehicle in idle:
        suits = _suits(probe, tours.data[vehicle], 0, tours.seats[vehicle] - probe.seats)
        count = _note(tours, count, vehicle, 0, suits)
    return count


@inline
def list_all_gaps(problem: Problem, tours: Tours, request: Request, vehicles: Ints) -> int:
    """Those of these vehicles that may suit the request."""
    probe, count = _probe(problem, request), 0
    for vehicle in vehicles:
        data, last = tours.data[vehicle], tours.length[vehicle] - 1
        room, roomiest = tours.seats[vehicle] - probe.seats, 0 if probe.kind == LINE_HAUL else last
        is_full = is_haul(probe.kind) and load_under(data[roomiest], probe.kind) > room
        if is_full and not problem.has_reloads:
            continue
        for position in range(first_in_time(data, last, probe.opens + probe.service), last):
            if data[position].leave > probe.closes:
                break
            count = _note(tours, count, vehicle, position, _suits(probe, data, position, room))
    return count


@inline
def _suits(probe: Probe, data: RouteData, position: int, room: int) -> bool:
    before, after = data[position], data[position + 1]
    approach, onward = probe.into[before.place], probe.onward[after.place]
    start = max(before.leave + approach, probe.opens)
    least_margin = (probe.closes - start) | (after.latest - start - probe.service - onward)
    least_margin |= probe.longest_detour + before.leg - approach - onward
    return least_margin | (room - load_under(before, probe.kind)) >= 0  # by their sign bits


@inline
def _note(tours: Tours, count: int, vehicle: int, position: int, wanted: bool) -> int:
    tours.gaps[count].vehicle, tours.gaps[count].position = vehicle, position
    return count + wanted


@inline
def measure_gaps(problem: Problem, tours: Tours, request: Request, count: int) -> int:
    """By each vehicle's own profile. Keeps those that are still in time, once each."""
    stop, gaps, kept = problem.stops[first_stop(request.passenger)], tours.gaps, 0
    turn = tours.measurings[0] = tours.measurings[0] + 1
    first_errand = first_stop(len(problem.agents))  # each may be in many routes
    for index in range(count):
        vehicle, position = gaps[index].vehicle, gaps[index].position
        before, after = tours.data[vehicle, position], tours.data[vehicle, position + 1]
        approach = request.to_pickup[tours.profile[vehicle], before.place]
        onward = place_ticks(problem, tours.profile[vehicle], stop.place, after.place)
        start = max(before.leave + approach, stop.opens)
        fits = (start <= stop.closes) & (start + stop.service + onward <= after.latest)
        fits &= (tours.measured[before.stop] != turn) | (before.stop >= first_errand)
        gap, tours.measured[before.stop] = gaps[kept], turn
        gap.added = (problem.travel_rate - problem.wait_rate) * (approach + onward - before.leg)
        gap.approach, gap.start, gap.onward = approach, start, onward
        kept = _note(tours, kept, vehicle, position, fits)
    return kept


@inline
def cheapest_first(tours: Tours, count: int) -> None:
    """Puts the gap with the least detour first, so that it rules out most of the others."""
    gaps, best = tours.gaps, 0
    for index in range(1, count):
        best = index if gaps[index].added < gaps[best].added else best
    gaps[count] = gaps[best]
    gaps[best] = gaps[0]
    gaps[0] = gaps[count]
