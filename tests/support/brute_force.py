"""The problem stated again in plain Python, sharing only the Case with the solver."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import pytest

from support.reckoner import Reckoner
from vrplite_batch.model.stops import CHARGE, PICKUP

LISTED = {}  # like vehicles, and tests of the same case, share their routes
# Routes with more errands are too many to list. The optimum is then that of the others, so a plan
# may beat it, and a bound still may not pass it.
MOST_ERRANDS, MOST_IN_A_ROW = 4, 2


class Judge(Reckoner):
    def __init__(self, case):
        super().__init__(case)
        self.group = [p.group or number for number, p in enumerate(case.passengers)]

    def is_listed(self, route):
        """Whether it has few enough errands."""
        errands = "".join("e" if stop >= 2 * self.riders else " " for stop in route)
        return errands.count("e") <= MOST_ERRANDS and "e" * (MOST_IN_A_ROW + 1) not in errands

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
        if self.cost(vehicle, ()) == math.inf:
            return {}
        best, routes = {}, self._routes_in_time(vehicle)
        for served, own in routes.items():
            for floor, route in sorted(own):
                if floor >= best.get(served, math.inf):
                    break
                if (cost := self.cost(vehicle, route)) < best.get(served, math.inf):
                    best[served] = cost
        return best | ({frozenset(): 0.0} if self.case.settings.unused_vehicles == "stay" else {})

    def _routes_in_time(self, vehicle):
        """By the groups that they serve, each with the least that it can cost. They are timed
        without breaks, holds, releases and charging."""
        case, van, routes = self.case, self.case.vehicles[vehicle], defaultdict(list)
        origin, battery = 2 * (self.riders + vehicle), van.battery
        driving = 0 if case.network.periods else case.settings.travel_cost

        def extend(route, time, aboard, served, floor, kwh):
            here = route[-1] if route else origin
            if time > self.closes(origin + 1) or any(time > self.closes(2 * p + 1) for p in aboard):
                return
            if not aboard and (home := self.leg(here, origin + 1, time, vehicle)) < math.inf:
                least = case.clock.minutes(floor + driving * home) + van.fixed_cost * bool(route)
                routes[served].append((least, route))
            riders = *aboard, *(p for p in range(self.riders) if self.group[p] not in served)
            stops = [2 * p + (p in aboard or self.kind[p] == "line_haul") for p in riders]
            stops += [e for e in self.errands_of(vehicle) if self.is_listed((*route, e))]
            for stop in stops:
                ticks, left = self.leg(here, stop, time, vehicle), kwh
                start, rider = max(time + ticks, self.stops[stop].opens), stop >> 1
                if battery:
                    left -= battery.kwh_per_distance * self._direct(here, stop, vehicle)[1]
                if (
                    start > self.closes(stop)
                    or left < -1e-6
                    or not self.fits(vehicle, (*route, stop))
                ):
                    continue
                ends, more = start + self.stops[stop].service, floor + driving * ticks
                if rider >= self.riders:
                    left = battery.kwh if self.event[stop] == CHARGE else left
                    extend((*route, stop), ends, aboard, served, more, left)
                else:
                    then = aboard ^ {rider} if self.kind[rider] == "passenger" else aboard
                    more += self._suffering(stop, start)
                    extend((*route, stop), ends, then, served | {self.group[rider]}, more, left)

        nobody = frozenset()
        extend(
            (), self.departures(vehicle)[0], nobody, nobody, 0, battery.start_kwh if battery else 0
        )
        return routes

    def optimum(self):
        return min(total + self.penalties(served) for served, total in self.plans().items())

    def plans(self):
        """The least routing cost of each set of groups that a plan can serve."""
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
        return {served: total for served, total in totals.items() if self.keeps_bundles(served)}

    def keeps_bundles(self, served):
        rows = [(p.all_or_none, n in served) for n, p in enumerate(self.case.passengers)]
        return not any(name and (name, not is_served) in rows for name, is_served in rows)

    def penalties(self, served):
        firsts = {self.group.index(group) for group in self.group if group not in served}
        return sum(self.case.passengers[number].penalty for number in firsts)

    def replay(self, solution):
        """Asserts that the plan obeys every rule on the roads it names, and returns its cost."""
        served, total = set(), 0.0
        for trip in solution.trips:
            route, aboard = [visit.stop for visit in trip.visits[1:-1]], set()
            for stop in self.requests_on(route):
                rider = stop >> 1
                if self.kind[rider] == "passenger":
                    assert rider in aboard if stop & 1 else self.group[rider] not in served
                    aboard ^= {rider}
                else:
                    assert self.group[rider] not in served
                    assert stop & 1 == (self.kind[rider] == "line_haul")
                served.add(self.group[rider])
            loads = [visit.load for visit in trip.visits[:-1]]
            assert loads == pytest.approx(self.loads(route), abs=1e-6)
            starts = {visit.stop: visit.start for visit in trip.visits[1:-1]}
            assert all(self.excess(s, starts) <= 0 for s in route if self.event[s] == PICKUP)
            assert self.fits(trip.vehicle, route)
            assert not aboard and trip.visits[0].departure in self.departures(trip.vehicle)
            for place, (here, there) in enumerate(pairwise(trip.visits)):
                self._follow(trip.vehicle, here.stop, trip.leaves(place), trip.legs[place], there)
            self._check_errands(trip, route)
            rests = [rest.after for rest in trip.breaks]
            total += self.cost_leaving(trip.vehicle, route, trip.visits[0].departure, rests)
        assert self.keeps_bundles(served)
        return total + self.penalties(served)

    def _check_errands(self, trip, route):
        stays = [visit.departure - visit.start for visit in trip.visits[1:]]
        assert stays == self.services(trip.vehicle, route)
        assert all(trip.visits[n].start >= ready for n, ready in self.releases(route).items())
        free, aboard, owed = 0, self.aboard(route), self.case.vehicles[trip.vehicle].breaks
        for rest, due in zip(trip.breaks, owed[: len(trip.breaks)], strict=True):
            assert (
                max(free, trip.visits[rest.after].departure, due.opens) <= rest.start <= due.closes
            )
            assert rest.start + due.service == rest.end <= trip.leaves(rest.after)
            assert self.case.settings.loaded_breaks or not aboard[rest.after]
            free = rest.end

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
