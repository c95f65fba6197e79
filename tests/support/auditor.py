"""A replanned or a live day driven again, link by link, under every rule, in plain Python."""

import math
from itertools import pairwise

import pytest

from support.reckoner import Reckoner
from vrplite_batch.model.case import NO_NODE
from vrplite_batch.model.stops import CHARGE, PICKUP


class Auditor(Reckoner):
    def audit(self, solution):
        case = self.case
        routing = sum(map(self._audited, solution.trips))
        served = [v.stop >> 1 for trip in solution.trips for v in trip.visits[1:-1]]
        served = {number for number in served if number < self.riders}
        leaders = case.group_leaders()
        assert len({leaders[number] for number in served}) == len(served) == solution.served
        halves = {(p.all_or_none, n in served) for n, p in enumerate(case.passengers)}
        assert all((name, not whole) not in halves for name, whole in halves if name)
        assert solution.routing_cost == pytest.approx(routing)
        assert solution.upper_bound == pytest.approx(routing + sum(case.penalties_beside(served)))
        assert 0 <= solution.lower_bound <= solution.upper_bound

    def _audited(self, trip):
        van, (first, *visits) = self.case.vehicles[trip.vehicle], trip.visits
        route, end = [visit.stop for visit in visits[:-1]], visits[-1].start
        starts = {visit.stop: visit.start for visit in visits}
        assert first.departure in self.departures(trip.vehicle) and self.fits(trip.vehicle, route)
        assert self.aboard(route)[-1] == 0
        assert not self._boards_first(route, [rest.after for rest in trip.breaks])
        assert all(trip.visits[n].start >= ready for n, ready in self.releases(route).items())
        assert all(self.excess(stop, starts) <= 0 for stop in route if self.event[stop] == PICKUP)
        for visit in visits:
            there = self.stops[visit.stop]
            assert max(visit.arrival, there.opens) <= visit.start <= self.closes(visit.stop)
            assert visit.departure >= visit.start + there.service
        self._check_breaks(trip, route, end)
        lengths = [self.case.network.length_of(leg.arcs) for leg in trip.legs]
        if van.is_measured:
            self._check_range(van, visits, lengths)
        moving = sum(self._driven(trip, number) for number in range(len(trip.legs)))
        serves = bool(self.requests_on(route))
        cost = self._time_cost(trip.vehicle, route * serves, first.departure, starts, moving, end)
        return cost + serves * van.fixed_cost + van.distance_cost * sum(lengths)

    def _check_breaks(self, trip, route, end):
        windows, free = self.case.vehicles[trip.vehicle].breaks, 0
        for rest, window in zip(trip.breaks, windows, strict=False):
            assert max(free, trip.visits[rest.after].departure, window.opens) <= rest.start
            assert rest.start <= window.closes and rest.end >= rest.start + window.service
            assert self.case.settings.loaded_breaks or not self.aboard(route)[rest.after]
            free = rest.end
        owed = windows[len(trip.breaks) :] if route or trip.breaks else ()
        assert all(end <= window.closes for window in owed)

    def _check_range(self, van, visits, lengths):
        assert sum(lengths) <= van.max_distance + 1e-6
        level = van.battery.start_kwh if van.battery else math.inf
        for visit, length in zip(visits, lengths, strict=True) if van.battery else ():
            level -= van.battery.kwh_per_distance * length
            assert level > -1e-5
            if self.event[visit.stop] == CHARGE:
                hours = self.case.clock.minutes(visit.departure - visit.start) / 60
                power = self.case.errands.at(visit.stop).charger.power_kw
                level = min(level + power * hours, van.battery.kwh)

    def _driven(self, trip, number):
        """The ticks that a leg moves."""
        (here, there), leg = trip.visits[number : number + 2], trip.legs[number]
        left, dummy, driver = trip.leaves(number), self.case.dummy_ticks, self.driver(trip.vehicle)
        if not len(leg.times):
            assert self.is_free(here.stop, there.stop) and there.arrival == left
            return 0
        nodes = [self.stops[here.stop].node, *(driver.head[arc] for arc in leg.arcs)]
        assert nodes[:-1] == [driver.tail[arc] for arc in leg.arcs] and leg.times[0] == left + dummy
        assert self.stops[there.stop].node in (nodes[-1], NO_NODE)
        time = leg.times[0]
        for place, (before, arc) in enumerate(pairwise([None, *leg.arcs.tolist()])):
            time = leg.departures[place] if leg.departures[place] > leg.times[place] else time
            time = driver.drive(before, arc, time)
            assert abs(time - leg.times[place + 1]) <= 0.5 + 1e-6
        assert there.arrival == leg.departures[-1] + dummy * (
            self.stops[there.stop].node != NO_NODE
        )
        return there.arrival - left - (leg.departures - leg.times).sum()


def audit(result):
    Auditor(result.case).audit(result.solution)


def rows_before(result, minutes, by="departure_time"):
    rows = result.trajectory.drop(columns=["label", "sequence"]).astype(object).fillna("")
    return [tuple(row) for row in rows[rows[by] < minutes].itertuples(index=False)]
