"""The problem stated again in plain Python, sharing only the Case with the solver."""

import math
from dataclasses import replace
from functools import cache, partial
from itertools import accumulate, pairwise

import pytest

from support.driver import Driver
from vrplite_batch.model.case import NO_NODE
from vrplite_batch.model.network import USUAL_CLASS
from vrplite_batch.model.ticks import NO_LIMIT

LISTED = {}  # like vehicles, and tests of the same case, share their routes


class Judge:
    def __init__(self, case):
        self.case, self.stops, self.riders = case, case.stops(), len(case.passengers)
        self.leg, self._direct = cache(self.leg), cache(self._direct)
        self._driver = cache(partial(Driver, case))
        self.kind = [passenger.kind for passenger in case.passengers]
        self.group = [p.group or number for number, p in enumerate(case.passengers)]

    def is_free(self, here, there):
        one, other = self.stops[here].node, self.stops[there].node
        return NO_NODE in (one, other) or (self.case.settings.shared_stops and one == other)

    def driver(self, vehicle):
        """None is for the direct legs."""
        return self._driver(
            USUAL_CLASS if vehicle is None else self.case.vehicles[vehicle].vehicle_class
        )

    def _direct(self, here, there, vehicle=None):
        """The ticks and the length of a leg at usual speeds."""
        if self.is_free(here, there):
            return 0, 0.0
        ticks, length = (
            self.driver(vehicle)
            .fastest(self.stops[here].node, None)
            .get(self.stops[there].node, (math.inf, 0))
        )
        return ticks + 2 * self.case.dummy_ticks, length

    def closes(self, stop):
        late = self.case.passengers[stop >> 1].max_late if stop < 2 * self.riders else 0
        return self.stops[stop].closes + late

    def leg(self, here, there, leave, vehicle=None):
        if self.is_free(here, there):
            return 0
        dummy = self.case.dummy_ticks
        start = leave + dummy if self.case.network.periods else 0
        reached = self.driver(vehicle).fastest(self.stops[here].node, start)
        if (node := self.stops[there].node) not in reached:
            return math.inf
        return math.floor(reached[node][0] - start + 0.5 + 1e-9) + 2 * dummy

    def departures(self, vehicle):
        origin = self.case.vehicles[vehicle].origin
        last = origin.closes if self.case.settings.flexible_departure else origin.opens
        return range(origin.opens, last + 1, max(1, self.case.clock.ticks(1)))

    def cost(self, vehicle, route):
        rests = [None]
        if route and self.case.vehicles[vehicle].rest:
            aboard = accumulate(
                (self.kind[s >> 1] == "passenger") * (1 - 2 * (s & 1)) for s in route
            )
            rests += [place for place, riders in enumerate([0, *aboard]) if not riders]
        return min(
            self.cost_leaving(vehicle, route, t, rest)
            for t in self.departures(vehicle)
            for rest in rests
        )

    def cost_leaving(self, vehicle, route, leave, rest=None):
        """`rest` is the position that the break follows."""
        case, van, origin = self.case, self.case.vehicles[vehicle], 2 * (self.riders + vehicle)
        earliest = {stop: self.stops[stop].opens for stop in (*route, origin + 1)}
        # A ride limit that no hold can meet would put the pickup off for ever.
        horizon = max(leave, *earliest.values()) + case.clock.ticks(600)
        while True:
            starts, here, time, moving = {}, origin, leave, 0
            for place, stop in enumerate(earliest):
                if place == rest:
                    if time > van.rest.closes:
                        return math.inf
                    time = max(time, van.rest.opens) + van.rest.service
                ticks = self.leg(here, stop, time, vehicle)
                starts[stop] = max(time + ticks, earliest[stop])
                if starts[stop] > self.closes(stop):
                    return math.inf
                here, time, moving = stop, starts[stop] + self.stops[stop].service, moving + ticks
            too_long = [
                s for s in route if not s & 1 and s + 1 in starts and self.excess(s, starts) > 0
            ]
            if not too_long:
                break
            earliest[too_long[0]] = starts[too_long[0]] + self.excess(too_long[0], starts)
            if earliest[too_long[0]] > horizon:
                return math.inf
        distance = sum(
            self._direct(*leg, vehicle)[1]
            for leg in pairwise([origin, *earliest])
            if van.is_measured
        )
        tired = route and van.rest and rest is None and time > van.rest.closes
        if tired or time - leave > van.max_duration or distance > van.max_distance + 1e-6:
            return math.inf
        rates = case.settings
        per_tick = rates.travel_cost * moving + rates.vehicle_wait_cost * (time - leave - moving)
        per_tick += sum(self._suffering(stop, starts[stop]) for stop in route)
        return (
            case.clock.minutes(per_tick)
            + van.distance_cost * distance
            + van.fixed_cost * bool(route)
        )

    def _suffering(self, stop, start):
        rider, rates = self.case.passengers[stop >> 1], self.case.settings
        cost = rider.late_cost * max(start - self.stops[stop].closes, 0)
        if not stop & 1:
            return cost + rider.waiting_counts * rates.passenger_wait_cost * (
                start - rider.pickup.opens
            )
        if rider.kind != "passenger" or not rider.delay_counts:
            return cost
        soonest = rider.pickup.opens + rider.pickup.service + self._direct(stop - 1, stop)[0]
        return cost + rates.delay_cost * max(start - max(soonest, rider.delivery.opens), 0)

    def excess(self, pickup, starts):
        limit, settings = self.case.passengers[pickup >> 1].max_ride, self.case.settings
        limited = limit == NO_LIMIT and settings.limits_detours
        if limited and (direct := self._direct(pickup, pickup + 1)[0]) < math.inf:
            limit = math.floor((settings.max_ride_factor or 1) * direct + 0.5)
            limit += self.case.clock.ticks(settings.max_ride_extra or 0)
        return starts[pickup + 1] - starts[pickup] - self.stops[pickup].service - limit

    def best_routes(self, vehicle):
        """The least cost of serving each set of groups; none for a vehicle that cannot run."""
        case, van = self.case, self.case.vehicles[vehicle]
        named = any(rider.vehicle_ids for rider in case.passengers)
        key = (
            tuple(file.read_bytes() for file in case.input_files),
            (case.passengers, van if named else replace(van, id="")),
            replace(case.settings, method="auto"),
        )
        if key not in LISTED:
            LISTED[key] = self._list_routes(vehicle)
        return dict(LISTED[key])

    def _list_routes(self, vehicle):
        best = {}
        if self.cost(vehicle, ()) == math.inf:
            return best

        def extend(route, here, time, aboard, served):
            if any(time > self.closes(2 * rider + 1) for rider in aboard):
                return
            if not aboard and (cost := self.cost(vehicle, route)) < best.get(served, math.inf):
                best[served] = cost
            for rider in (*aboard, *(p for p in range(self.riders) if self.group[p] not in served)):
                stop = 2 * rider + (rider in aboard or self.kind[rider] == "line_haul")
                then = aboard ^ {rider} if self.kind[rider] == "passenger" else aboard
                start = max(time + self.leg(here, stop, time, vehicle), self.stops[stop].opens)
                if start <= self.closes(stop) and self.fits(vehicle, (*route, stop)):
                    extend(
                        (*route, stop),
                        stop,
                        start + self.stops[stop].service,
                        then,
                        served | {self.group[rider]},
                    )

        extend(
            (), 2 * (self.riders + vehicle), self.departures(vehicle)[0], frozenset(), frozenset()
        )
        return best | ({frozenset(): 0.0} if self.case.settings.unused_vehicles == "stay" else {})

    def loads(self, route, kind=0):
        """On leaving the origin and each stop. Kind 0 is the seats."""
        riders = [self.case.passengers[stop >> 1] for stop in route]
        amounts = [(rider.seats, *rider.loads)[kind] for rider in riders]
        loaded = sum(
            a for a, rider in zip(amounts, riders, strict=True) if rider.kind == "line_haul"
        )
        changes = (-a if stop & 1 else a for a, stop in zip(amounts, route, strict=True))
        return list(accumulate(changes, initial=loaded))

    def fits(self, vehicle, route):
        van, riders = (
            self.case.vehicles[vehicle],
            [self.case.passengers[stop >> 1] for stop in route],
        )
        return all(
            p.skills <= van.skills and van.id in (p.vehicle_ids or [van.id]) for p in riders
        ) and all(
            max(self.loads(route, kind)) <= room + 1e-9
            for kind, room in enumerate((van.seats, *van.loads))
        )

    def optimum(self):
        totals = {frozenset(): 0.0}
        for vehicle in range(len(self.case.vehicles)):
            if routes := self.best_routes(vehicle):
                before, totals = totals, {}
                for served, total in before.items():
                    for more, cost in routes.items():
                        if not served & more:
                            totals[served | more] = min(
                                totals.get(served | more, math.inf), total + cost
                            )
        return min(total + self.penalties(served) for served, total in totals.items())

    def penalties(self, served):
        firsts = {self.group.index(group) for group in self.group if group not in served}
        return sum(self.case.passengers[number].penalty for number in firsts)

    def replay(self, solution):
        """Asserts that the plan obeys every rule on the roads it names, and returns its cost."""
        served, total = set(), 0.0
        for trip in solution.trips:
            route, aboard = [visit.stop for visit in trip.visits[1:-1]], set()
            for visit in trip.visits[1:-1]:
                rider = visit.stop >> 1
                if self.kind[rider] == "passenger":
                    assert rider in aboard if visit.stop & 1 else self.group[rider] not in served
                    aboard ^= {rider}
                else:
                    assert self.group[rider] not in served
                    assert visit.stop & 1 == (self.kind[rider] == "line_haul")
                served.add(self.group[rider])
                assert not (aboard and trip.rest and trip.visits[trip.rest.after] is visit)
            assert [visit.load for visit in trip.visits[:-1]] == pytest.approx(self.loads(route))
            starts = {visit.stop: visit.start for visit in trip.visits[1:-1]}
            assert all(self.excess(s, starts) <= 0 for s in starts if not s & 1 and s + 1 in starts)
            assert self.fits(trip.vehicle, route)
            assert not aboard and trip.visits[0].departure in self.departures(trip.vehicle)
            for place, (here, there) in enumerate(pairwise(trip.visits)):
                self._follow(trip.vehicle, here.stop, trip.leaves(place), trip.legs[place], there)
            rest = trip.rest.after if trip.rest else None
            total += self.cost_leaving(trip.vehicle, route, trip.visits[0].departure, rest)
        return total + self.penalties(served)

    def _follow(self, vehicle, here, leave, leg, there):
        arcs, dummy, stop = self.case.network.arcs, self.case.dummy_ticks, self.stops[there.stop]
        assert max(there.arrival, stop.opens) <= there.start <= self.closes(there.stop)
        if self.is_free(here, there.stop):
            assert there.arrival == leave and not len(leg.times)
            return
        node, time = self.stops[here].node, leave + dummy
        for before, arc in pairwise([None, *leg.arcs.tolist()]):
            assert arcs.tail[arc] == node
            node, time = arcs.head[arc], self.driver(vehicle).drive(before, arc, time)
        assert node == stop.node and abs(time + dummy - there.arrival) <= 0.5 + 1e-6
