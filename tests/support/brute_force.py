"""The problem stated again in plain Python, sharing only the Case with the solver."""

import math
from functools import cache

from vrplite_batch.model.ticks import NO_LIMIT


class Judge:
    def __init__(self, case):
        self.case, self.stops, self.riders = case, case.stops(), len(case.passengers)
        self._arrivals, self.leg = cache(self._arrivals), cache(self.leg)
        self.kind = [passenger.kind for passenger in case.passengers]

    def drive(self, arc, time):
        """Moves from one change of pace to the next."""
        network, work = self.case.network, float(self.case.network.arcs.ticks[arc])
        stated = network.periods
        own = [] if stated is None else (stated.link == network.arcs.link[arc]).nonzero()[0]
        periods = [(stated.begin[i], stated.end[i], stated.pace[i]) for i in own]
        while True:
            pace = next((p for begin, end, p in periods if begin <= time < end), 1.0)
            change = min(
                (t for period in periods for t in period[:2] if t > time), default=math.inf
            )
            if work <= (change - time) * pace:
                return time + work / pace
            work, time = work - (change - time) * pace, change

    def _arrivals(self, node, time):
        arcs, best, changed = self.case.network.arcs, {node: time}, True
        while changed:
            changed = False
            for arc, (tail, head) in enumerate(
                zip(arcs.tail.tolist(), arcs.head.tolist(), strict=True)
            ):
                if tail in best and (at := self.drive(arc, best[tail])) < best.get(head, math.inf):
                    best[head], changed = at, True
        return best

    def leg(self, here, there, leave):
        dummy = self.case.dummy_ticks
        start = leave + dummy if self.case.network.periods else 0
        arrival = self._arrivals(self.stops[here].node, start).get(self.stops[there].node)
        return math.inf if arrival is None else math.floor(arrival - start + 0.5 + 1e-9) + 2 * dummy

    def departures(self, vehicle):
        origin = self.case.vehicles[vehicle].origin
        last = origin.closes if self.case.settings.flexible_departure else origin.opens
        return range(origin.opens, last + 1, max(1, self.case.clock.ticks(1)))

    def cost(self, vehicle, route):
        return min(self.cost_leaving(vehicle, route, leave) for leave in self.departures(vehicle))

    def cost_leaving(self, vehicle, route, leave):
        case, origin = self.case, 2 * (self.riders + vehicle)
        earliest = {stop: self.stops[stop].opens for stop in (*route, origin + 1)}
        while True:
            starts, here, time, moving = {}, origin, leave, 0
            for stop in earliest:
                ticks = self.leg(here, stop, time)
                starts[stop] = max(time + ticks, earliest[stop])
                if starts[stop] > self.stops[stop].closes:
                    return math.inf
                here, time, moving = stop, starts[stop] + self.stops[stop].service, moving + ticks
            too_long = [
                s for s in route if not s & 1 and s + 1 in starts and self._excess(s, starts) > 0
            ]
            if not too_long:
                break
            earliest[too_long[0]] = starts[too_long[0]] + self._excess(too_long[0], starts)
        boarded = [(case.passengers[stop >> 1], starts[stop]) for stop in route if not stop & 1]
        waited = sum(start - p.pickup.opens for p, start in boarded if p.waiting_counts)
        rates = case.settings
        per_tick = rates.travel_cost * moving + rates.vehicle_wait_cost * (time - leave - moving)
        per_tick += rates.passenger_wait_cost * waited
        return case.clock.minutes(per_tick) + case.vehicles[vehicle].fixed_cost * bool(route)

    def _excess(self, pickup, starts):
        limit = self.case.passengers[pickup >> 1].max_ride
        ride = starts[pickup + 1] - starts[pickup] - self.stops[pickup].service
        return ride - limit if limit < NO_LIMIT else 0

    def best_routes(self, vehicle):
        """The least cost of serving each set of passengers."""
        best, seats = {}, self.case.vehicles[vehicle].seats

        def extend(route, here, time, aboard, served):
            if any(time > self.stops[2 * rider + 1].closes for rider in aboard):
                return
            if not aboard and (cost := self.cost(vehicle, route)) < best.get(served, math.inf):
                best[served] = cost
            for rider in (*aboard, *(p for p in range(self.riders) if p not in served)):
                stop = 2 * rider + (rider in aboard or self.kind[rider] == "line_haul")
                then = aboard ^ {rider} if self.kind[rider] == "passenger" else aboard
                start = max(time + self.leg(here, stop, time), self.stops[stop].opens)
                if start <= self.stops[stop].closes and max(self.loads((*route, stop))) <= seats:
                    extend(
                        (*route, stop),
                        stop,
                        start + self.stops[stop].service,
                        then,
                        served | {rider},
                    )

        extend(
            (), 2 * (self.riders + vehicle), self.departures(vehicle)[0], frozenset(), frozenset()
        )
        return best

    def loads(self, route):
        """On leaving the origin and each stop."""
        riders = [self.case.passengers[stop >> 1] for stop in route]
        loads = [sum(rider.seats for rider in riders if rider.kind == "line_haul")]
        for stop, rider in zip(route, riders, strict=True):
            loads.append(loads[-1] + (-rider.seats if stop & 1 else rider.seats))
        return loads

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
        return sum(
            p.penalty for number, p in enumerate(self.case.passengers) if number not in served
        )

    def replay(self, solution):
        """Asserts that the plan obeys every rule on the roads it names, and returns its cost."""
        served, total = set(), 0.0
        for trip in solution.trips:
            route, aboard = [visit.stop for visit in trip.visits[1:-1]], set()
            for visit in trip.visits[1:-1]:
                rider = visit.stop >> 1
                if self.kind[rider] == "passenger":
                    assert rider in aboard if visit.stop & 1 else rider not in served
                    aboard ^= {rider}
                else:
                    assert rider not in served
                    assert visit.stop & 1 == (self.kind[rider] == "line_haul")
                served.add(rider)
            assert [visit.load for visit in trip.visits[:-1]] == self.loads(route)
            assert max(self.loads(route)) <= self.case.vehicles[trip.vehicle].seats
            assert not aboard and trip.visits[0].departure in self.departures(trip.vehicle)
            for here, leg, there in zip(trip.visits, trip.legs, trip.visits[1:], strict=False):
                self._follow(here, leg, there)
            total += self.cost_leaving(trip.vehicle, route, trip.visits[0].departure)
        return total + self.penalties(served)

    def _follow(self, here, leg, there):
        arcs, dummy = self.case.network.arcs, self.case.dummy_ticks
        node, time = self.stops[here.stop].node, here.departure + dummy
        for arc in leg.arcs:
            assert arcs.tail[arc] == node
            node, time = arcs.head[arc], self.drive(arc, time)
        stop = self.stops[there.stop]
        assert node == stop.node and abs(time + dummy - there.arrival) <= 0.5 + 1e-6
        assert max(there.arrival, stop.opens) <= there.start <= stop.closes
