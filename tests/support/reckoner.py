"""The rules and the cost of one route, stated again in plain Python."""

import math
from functools import cache, partial
from itertools import accumulate, combinations_with_replacement, pairwise

from support.driver import Driver
from vrplite_batch.model.case import NO_NODE
from vrplite_batch.model.network import USUAL_CLASS
from vrplite_batch.model.stops import BACK_HAUL, CHARGE, DELIVERY, LINE_HAUL, PICKUP, RELOAD
from vrplite_batch.model.ticks import NO_LIMIT


class Reckoner:
    """A route has its reloads and charges among its stops. Its `rests` are the positions that its
    breaks follow, with the origin as 0."""

    def __init__(self, case):
        self.case, self.stops, self.riders = case, case.all_stops(), len(case.passengers)
        self.leg, self._direct = cache(self.leg), cache(self._direct)
        self.closes, self.errands_of = cache(self.closes), cache(self.errands_of)
        self._driver = cache(partial(Driver, case))
        self.kind, self.event = [passenger.kind for passenger in case.passengers], case.all_kinds()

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

    def errands_of(self, vehicle):
        van, find = self.case.vehicles[vehicle], partial(self.case.errands.find, vehicle)
        stops = {find(RELOAD, place.node) for place in van.reloads}
        stops |= {find(CHARGE, charger.stop.node) for charger in self.case.chargers if van.battery}
        return sorted(stops)

    def requests_on(self, route):
        return [stop for stop in route if stop < 2 * self.riders]

    def aboard(self, route):
        """The two-stop passengers, on leaving the origin and each stop."""
        changes = ((self.event[s] == PICKUP) - (self.event[s] == DELIVERY) for s in route)
        return list(accumulate(changes, initial=0))

    def trips(self, route):
        """The stops between its reloads."""
        cuts = [place for place, stop in enumerate(route) if self.event[stop] == RELOAD]
        return [route[one + 1 : other] for one, other in pairwise([-1, *cuts, len(route)])]

    def loads(self, route, kind=0):
        """On leaving the origin and each stop. Kind 0 is the seats."""
        loads = []
        for trip in self.trips(route):
            amounts = [self._amount(stop, kind) for stop in trip]
            hauled = (a for a, s in zip(amounts, trip, strict=True) if self.event[s] == LINE_HAUL)
            loads += accumulate(amounts, initial=-sum(hauled))
        return loads

    def _amount(self, stop, kind):
        if stop >= 2 * self.riders:
            return 0
        rider = self.case.passengers[stop >> 1]
        return (rider.seats, *rider.loads)[kind] * (-1 if stop & 1 else 1)

    def fits(self, vehicle, route):
        """Under the rules that need no times. If a route fits, so does every beginning of it."""
        van = self.case.vehicles[vehicle]
        riders = [self.case.passengers[stop >> 1] for stop in self.requests_on(route)]
        return (
            len(riders) <= van.max_stops
            and (len(riders) == len(route) or self._may_run_errands(vehicle, route))
            and all(
                p.skills <= van.skills and van.id in (p.vehicle_ids or [van.id]) for p in riders
            )
            and all(
                max(self.loads(route, kind)) <= room + 1e-9
                for kind, room in enumerate((van.seats, *van.loads))
            )
        )

    def _may_run_errands(self, vehicle, route):
        run = set()
        for stop, aboard in zip(route, self.aboard(route), strict=False):
            if stop < 2 * self.riders:
                run = set()
            elif aboard or stop in run or stop not in self.errands_of(vehicle):
                return False
            else:
                run = {s for s in run if self.event[stop] != RELOAD or self.event[s] == RELOAD}
                run.add(stop)
        return len(self.trips(route)) - 1 <= self.case.vehicles[vehicle].max_reloads

    def releases(self, route):
        """When the goods are ready, by the positions of the origin and the reloads."""
        places = [0, *(n + 1 for n, stop in enumerate(route) if self.event[stop] == RELOAD)]
        return {
            place: max([0, *(self.case.passengers[s >> 1].release for s in self.requests_on(trip))])
            for place, trip in zip(places, self.trips(route), strict=True)
        }

    def lengths(self, vehicle, route):
        origin = 2 * (self.riders + vehicle)
        return [self._direct(*leg, vehicle)[1] for leg in pairwise([origin, *route, origin + 1])]

    def services(self, vehicle, route):
        """The ticks at each stop and at the destination. None if the battery runs out."""
        case, battery = self.case, self.case.vehicles[vehicle].battery
        stops = [self.stops[stop] for stop in (*route, 2 * (self.riders + vehicle) + 1)]
        ticks = [stop.service for stop in stops]
        if not battery:
            return ticks
        uses = [battery.kwh_per_distance * length for length in self.lengths(vehicle, route)]
        level = battery.start_kwh
        for place, used in enumerate(uses):
            if (level := level - used) < -1e-6:
                return None
            if place < len(route) and self.event[route[place]] == CHARGE:
                wanted = max(level, min(battery.kwh, sum(uses[place + 1 :])))
                power = max(c.power_kw for c in case.chargers if c.stop.node == stops[place].node)
                seconds, level = 3600 * (wanted - level) / power, wanted
                ticks[place] = math.ceil(seconds / case.settings.time_step_seconds - 1e-6)
        return ticks

    def ways_to_rest(self, vehicle, route):
        anywhere = self.case.settings.loaded_breaks
        places = [n for n, riders in enumerate(self.aboard(route)) if anywhere or not riders]
        for taken in range(1 + len(self.case.vehicles[vehicle].breaks) * bool(route)):
            yield from combinations_with_replacement(places, taken)

    def cost(self, vehicle, route):
        return self._least(
            vehicle, route, self.departures(vehicle), self.ways_to_rest(vehicle, route)
        )

    def cost_leaving(self, vehicle, route, leave, rests=()):
        return self._least(vehicle, route, [leave], [rests])

    def _least(self, vehicle, route, departures, ways):
        van, services = self.case.vehicles[vehicle], self.services(vehicle, route)
        distance = sum(self.lengths(vehicle, route)) if van.is_measured else 0
        only_errands = route and not self.requests_on(route)
        if services is None or only_errands or distance > van.max_distance + 1e-6:
            return math.inf
        releases, least = self.releases(route), math.inf
        for rests in (rests for rests in ways if not self._boards_first(route, rests)):
            for leave in (leave for leave in departures if leave >= releases[0]):
                if not (timed := self._timed(vehicle, route, leave, rests, releases, services)):
                    break  # leaving later is no cure for being late
                least = min(least, self._time_cost(vehicle, route, leave, *timed))
        return least + van.distance_cost * distance + van.fixed_cost * bool(route)

    def _boards_first(self, route, rests):
        return self.case.settings.alight_first and any(
            self.event[one] in (PICKUP, BACK_HAUL)
            and self.event[other] in (DELIVERY, LINE_HAUL)
            and self.stops[one].node == self.stops[other].node
            and one >> 1 != other >> 1
            and place not in rests
            for place, (one, other) in enumerate(pairwise(route), 1)
        )

    def _timed(self, vehicle, route, leave, rests, releases, services):
        """The stops' starts, the ticks driven and the end. None if anything is too late."""
        breaks, origin = self.case.vehicles[vehicle].breaks, 2 * (self.riders + vehicle)
        stops = (*route, origin + 1)
        earliest = [max(self.stops[s].opens, releases.get(n, 0)) for n, s in enumerate(stops, 1)]
        # A ride limit that no hold can meet would put the pickup off for ever.
        horizon = max(leave, *earliest) + self.case.clock.ticks(600)
        while True:
            starts, here, time, moving = {}, origin, leave, 0
            for place, stop in enumerate(stops):
                for after, rest in zip(rests, breaks, strict=False):
                    if after == place:
                        if time > rest.closes:
                            return None
                        time = max(time, rest.opens) + rest.service
                ticks = self.leg(here, stop, time, vehicle)
                starts[stop] = max(time + ticks, earliest[place])
                if starts[stop] > self.closes(stop):
                    return None
                here, time, moving = stop, starts[stop] + services[place], moving + ticks
            held = [s for s in route if self.event[s] == PICKUP and self.excess(s, starts) > 0]
            if not held:
                tired = route and any(time > rest.closes for rest in breaks[len(rests) :])
                return None if tired else (starts, moving, time)
            earliest[route.index(held[0])] = starts[held[0]] + self.excess(held[0], starts)
            if max(earliest) > horizon:
                return None

    def _time_cost(self, vehicle, route, leave, starts, moving, end):
        van, rates, duration = self.case.vehicles[vehicle], self.case.settings, end - leave
        if duration > van.max_duration:
            return math.inf
        per_tick = rates.travel_cost * moving + rates.vehicle_wait_cost * (duration - moving)
        per_tick += sum(self._suffering(stop, starts[stop]) for stop in self.requests_on(route))
        per_tick += van.overtime_cost * max(duration - van.overtime_after, 0)
        hours = self.case.clock.minutes(duration) / 60
        return self.case.clock.minutes(per_tick) + rates.balance_cost * hours**2 * bool(route)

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
