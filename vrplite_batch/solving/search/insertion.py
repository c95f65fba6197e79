"""The cheapest place for one more passenger."""

from collections.abc import Sequence

import numpy as np

from vrplite_batch.kernels.bits import widened
from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.model.arrays import Ints, ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import PICKUP, first_stop, is_haul, second_stop
from vrplite_batch.solving.route.departures import with_few_departures
from vrplite_batch.solving.route.packed import Route, copy_stops
from vrplite_batch.solving.route.travel import ticks_from, ticks_to
from vrplite_batch.solving.search.gaps import cheapest_first, list_all_gaps, measure_gaps
from vrplite_batch.solving.search.route_data import (
    AS_CHOSEN,
    Place,
    Request,
    blinks,
    delay_cost,
    last_gap,
    load_under,
)
from vrplite_batch.solving.search.shortlist import place_by_rules
from vrplite_batch.solving.search.tours import (
    Tours,
    new_tours,
    refresh,
    route_in,
    routes_of,
    write_with,
)
from vrplite_batch.solving.search.tuning import SEARCH


class Inserter:
    def __init__(self, problem: Problem, routes: Sequence[Route], newcomers: int = 1) -> None:
        self._problem = problem = with_few_departures(problem)
        self._tours = new_tours(problem, routes, max(map(len, routes), default=0) + 2 * newcomers)

    @property
    def routes(self) -> list[Route]:
        names = ints(range(len(self._problem.stops)))
        return routes_of(self._tours.stops, self._tours.length, names)

    def added_cost(self, passenger: int, worth: float = -np.inf) -> float:
        """What they alone would add to the routes; infinite where there is no room. It looks harder
        than the search does. They are inserted if that is less than they are `worth`."""
        problem, stream = self._problem, np.zeros(1, dtype=np.int64)
        ends = problem.stops["place"][[first_stop(passenger), second_stop(passenger)]]
        to_pickup, to_delivery = ticks_to(problem, ends)
        fleet, effort = ints(range(problem.vehicles)), SEARCH.shortlists_for_reasons
        reloaders = fleet[: len(fleet) * problem.has_reloads]
        request = Request(passenger, to_pickup, to_delivery, np.inf, 0.0, effort, stream, reloaders)
        return _insertion_cost(problem, self._tours, request, fleet, worth)


@kernel
def _insertion_cost(
    problem: Problem, tours: Tours, request: Request, vehicles: Ints, worth: float
) -> float:
    count = list_all_gaps(problem, tours, request, vehicles)
    place = cheapest_insertion(problem, tours, request, count)
    if place.added < worth:
        insert(problem, tours, request.passenger, place)
    return place.added


@inline
def cheapest_insertion(problem: Problem, tours: Tours, request: Request, listed: int) -> Place:
    """With the first stop in one of so many listed gaps. The vehicle is -1 if no place is below the
    ceiling. With windows and seats alone, the route data give the exact cost."""
    count = measure_gaps(problem, tours, request, listed)
    if count == 0 and not len(request.reloaders):
        return Place(request.ceiling, -1, 0, 0)
    if not problem.plain:
        cheapest_first(tours, count)
        return place_by_rules(problem, tours, request, count)
    if is_haul(problem.stops[first_stop(request.passenger)].kind):
        return _place_haul(problem, tours, request, count)
    return _place_pair(problem, tours, request, count)


@inline
def _place_haul(problem: Problem, tours: Tours, request: Request, count: int) -> Place:
    haul, best = problem.stops[first_stop(request.passenger)], Place(request.ceiling, -1, 0, 0)
    for index in range(count):
        gap = tours.gaps[index]
        vehicle, position = widened(gap.vehicle), widened(gap.position)
        last = tours.length[vehicle] - 1
        added = gap.added + tours.opening[vehicle] * (last == 1)
        if problem.waiting_costs and added < best.added:
            arrival = gap.start + haul.service + gap.onward
            added += haul.wait_rate * (gap.start - haul.ready)
            added += delay_cost(tours.data[vehicle], position + 1, last, arrival)
        if added < best.added and not blinks(request):
            best = Place(added, vehicle, position, position)
    return best


@inline
def _place_pair(problem: Problem, tours: Tours, request: Request, count: int) -> Place:
    pickup = problem.stops[first_stop(request.passenger)]
    delivery = problem.stops[second_stop(request.passenger)]
    rate, best = problem.travel_rate - problem.wait_rate, Place(request.ceiling, -1, 0, 0)
    cheapest_first(tours, count)
    for turn in range(count):
        gap = tours.gaps[turn]
        vehicle, first = widened(gap.vehicle), widened(gap.position)
        data, last = tours.data[vehicle], tours.length[vehicle] - 1
        base = gap.added + pickup.wait_rate * (gap.start - pickup.ready)
        base += tours.opening[vehicle] * (last == 1)
        if base >= best.added:
            continue
        to_delivery = request.to_delivery[tours.profile[vehicle]]
        from_delivery = ticks_from(problem, tours.profile[vehicle], delivery.place)
        place, time, onward = pickup.place, gap.start + pickup.service, gap.onward
        second, final = first, last_gap(first, last, turn == 0)
        most_load = tours.seats[vehicle] - pickup.seats
        while time + to_delivery[place] <= delivery.closes:
            after, ticks = data[second + 1], to_delivery[place]
            away = from_delivery[after.place]
            arrival = max(time + ticks, delivery.opens) + delivery.service + away
            added = base + rate * (ticks + away - onward)
            if (arrival <= after.latest) & (added < best.added):
                if problem.waiting_costs:
                    added += delay_cost(data, second + 1, last, arrival)
                if added < best.added and not blinks(request):
                    best = Place(added, vehicle, first, second)
            full = load_under(after, PICKUP) > most_load
            if (second == final) | full | (time + onward > after.latest):
                break
            time = max(time + onward + after.service, after.leave)
            if problem.waiting_costs:
                base += after.delay_rate * (time - after.leave)
            place, onward, second = after.place, after.leg, second + 1
    return best


@inline
def insert(problem: Problem, tours: Tours, passenger: int, place: Place) -> None:
    vehicle, route = place.vehicle, route_in(tours, place.vehicle)
    if place.first == AS_CHOSEN:
        tours.length[vehicle] = copy_stops(tours.chosen, 0, place.second, tours.stops[vehicle], 0)
    else:
        tours.length[vehicle] = write_with(problem, route, tours.stops[vehicle], passenger, place)
    refresh(problem, tours, vehicle, tours.cost[vehicle] + place.added, place.first + 1)
