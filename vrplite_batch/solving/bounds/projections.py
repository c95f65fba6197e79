"""Bounds for a problem with reloads or charges, from two problems that have neither.

In one the vehicles skip their errands. In the other each trip is a vehicle of its own. Every plan
is one of theirs that costs no more, so whatever bounds them bounds it, and no other bound need know
of errands.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from vrplite_batch.model.arrays import Floats, ints
from vrplite_batch.model.parts import restrict
from vrplite_batch.model.problem import Problem, with_shortcuts
from vrplite_batch.model.rules import ERRAND_RULES
from vrplite_batch.model.stops import RELOAD, agent_of, first_stop
from vrplite_batch.solving.bounds.shifts import wages_for
from vrplite_batch.solving.bounds.tuning import RELAX
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.fleet import vehicle_types
from vrplite_batch.solving.route.groups import has_alternatives
from vrplite_batch.solving.route.packed import Route
from vrplite_batch.solving.route.plan import Plan, make_plan, route_sums
from vrplite_batch.solving.route.skills import eligible

MOST_TRIP_VEHICLES = 20_000

Image = tuple[list[Route], list[int]]
"""What a plan's routes become, and for each the vehicle that it came from."""


class Settled(NamedTuple):
    """What each agent costs in any plan, beyond what a projection charges."""

    passengers: Floats
    vehicles: Floats

    @property
    def total(self) -> float:
        return float(self.passengers.sum() + self.vehicles.sum())


class Projection(RoadIncumbent):
    """Passes its bounds on to the run's incumbent, under its own name and theirs."""

    def __init__(
        self,
        outer: RoadIncumbent,
        name: str,
        problem: Problem,
        image: Callable[[Plan], Image],
        settled: Settled,
    ) -> None:
        rules = outer.rules - ERRAND_RULES
        offset = outer.offset + settled.total
        super().__init__(problem, outer.settings, outer.budget, offset, rules=rules)
        self._outer, self._name, self._image, self._settled = outer, name, image, settled
        self._followed: Plan | None = None
        self.warnings = outer.warnings
        self.follow()

    def outer_name(self, source: str) -> str:
        return f"{self._name}:{source}"

    def outer_cost(self, cost: float) -> float:
        return cost + self._settled.total

    def follow(self) -> None:
        """Takes over the run's plan, and checks that no route of it costs more here."""
        if (plan := self._outer.plan) is self._followed:
            return
        self._followed, (routes, owners) = plan, self._image(plan)
        own = make_plan(self.problem, routes)
        costs = np.bincount(owners, own.route_costs, len(plan.routes)) + route_sums(
            plan, self._settled.passengers
        )
        costs += self._settled.vehicles
        if (costs <= plan.route_costs + self.rounding_room(plan.cost)).all():
            self.pool.add(own)
            self.offer(own)
            return
        self._outer.drop(self._name, "a route of the plan costs more in it")
        for source in [s for s in self._outer.claims if s.startswith(self._name)]:
            self._outer.take_back(source)

    @property
    def close_enough(self) -> bool:
        return self.proven or self._outer.close_enough or self._name in self._outer.dropped

    def trusts(self, source: str) -> bool:
        return super().trusts(source) and self._name not in self._outer.dropped

    def raise_bound(self, source: str, bound: float, prices: Floats | None = None) -> None:
        super().raise_bound(source, bound, prices)
        if self.trusts(source):
            prices = None if prices is None else prices + self._settled.passengers
            self._outer.raise_bound(self.outer_name(source), self.outer_cost(bound), prices)

    def take_back(self, source: str) -> None:
        super().take_back(source)
        self._outer.take_back(self.outer_name(source))

    def record(self, phase: str, **details: Any) -> None:
        self._outer.record(phase, **details)


def without_errands(incumbent: RoadIncumbent) -> Sequence[RoadIncumbent]:
    """Those on which bounds can be taken. The last is likely to give the best."""
    return projections(incumbent) if incumbent.problem.has_errands else [incumbent]


def projections(incumbent: RoadIncumbent) -> list[Projection]:
    problem, relaxed = incumbent.problem, incumbent.relaxed

    def skipping(plan: Plan) -> Image:
        last = first_stop(problem.passengers)
        routes = [tuple(stop for stop in route if stop < last) for route in plan.routes]
        return routes, list(range(len(routes)))

    nothing = Settled(np.zeros(problem.passengers), np.zeros(problem.vehicles))
    found = [Projection(incumbent, "no_errands", relaxed, skipping, nothing)]
    if problem.has_reloads and problem.has_hauls and (trips := _Trips(incumbent)).fits:
        found.append(Projection(incumbent, "trips", trips.problem(), trips.image, trips.settled))
    return found


class _Kind(NamedTuple):
    """Of trip."""

    vehicle: int  # the first of its type
    begins: int  # this and the next are places
    ends: int
    level: int  # of the releases


class _Trips:
    """A trip leaves when it likes, so its waiting is free. Its service is settled beforehand. What
    its vehicle costs besides is paid in wages.

    Releases are rounded down to a few levels. A trip of each takes what is released by then.
    """

    def __init__(self, incumbent: RoadIncumbent) -> None:
        problem, relaxed = incumbent.problem, incumbent.relaxed
        self._wages = wages = wages_for(problem, incumbent.plan)
        self._problem, self._relaxed, self._fleet = problem, relaxed, vehicle_types(problem)
        first, second = relaxed.first_stops, relaxed.second_stops
        service = first["service"] + second["service"] * first["boarding"]
        least = np.minimum(
            (relaxed.wait_rate + wages.price) * service, relaxed.first_stops["charge"]
        )
        self.settled = Settled(least * ~has_alternatives(relaxed), wages.besides)
        ways = [way for v in self._fleet.leader.tolist() for way in self._ways(v)]
        releases = problem.agents["release"][: problem.passengers]
        most = max(RELAX.most_trip_kinds // len(ways), 1)
        self._levels = np.unique(releases)
        if len(self._levels) > most:
            self._levels = np.unique(np.sort(releases)[np.arange(most) * len(releases) // most])
        self._level_of = np.searchsorted(self._levels, releases, side="right") - 1
        kinds = [_Kind._make((*way, n)) for way, n in product(ways, range(len(self._levels)))]
        self._counts = {kind: self._most_trips(kind) for kind in kinds}
        self._first = dict(
            zip(kinds, np.cumsum([0, *self._counts.values()]).tolist(), strict=False)
        )
        self.fits = (
            sum(self._counts.values()) <= MOST_TRIP_VEHICLES and len(ways) <= RELAX.most_trip_ways
        )

    def _reloads(self, vehicle: int) -> np.ndarray:
        shift = self._problem.shifts[vehicle]
        return self._problem.errands[shift["first_reload"] :][: shift["reloads"]]

    def _ways(self, vehicle: int) -> Iterator[tuple[int, int, int]]:
        problem, depots = self._problem, self._reloads(vehicle)["place"].tolist()
        begins = dict.fromkeys([int(problem.origins["place"][vehicle]), *depots])
        ends = dict.fromkeys([int(problem.destinations["place"][vehicle]), *depots])
        return ((vehicle, *way) for way in product(begins, ends))

    def _most_trips(self, kind: _Kind) -> int:
        """Each has a passenger of its own level."""
        shift, fleet = self._problem.shifts[kind.vehicle], self._fleet
        each = 1 + int(shift["max_reloads"]) * bool(shift["reloads"])
        vehicles = int(fleet.count[fleet.type_of[kind.vehicle]])
        return min(vehicles * each, int(np.count_nonzero(self._level_of == kind.level)))

    def problem(self) -> Problem:
        real, relaxed = self._problem, self._relaxed
        kinds = np.repeat(np.array([*self._counts]), [*self._counts.values()], axis=0)
        vehicles, begins, ends, levels = kinds.T
        trips = restrict(relaxed, ints(np.arange(real.passengers)), ints(vehicles))
        origins, destinations = trips.origins, trips.destinations
        origins["place"], destinations["place"], destinations["opens"] = begins, ends, 0
        origins["opens"] = origins["closes"] = np.maximum(origins["opens"], self._levels[levels])
        origins["seats"] = real.origins["seats"][vehicles]
        origins["charge"] = self._wages.trip_charge
        trips.first_stops["charge"] -= self.settled.passengers
        trips.agents["penalty"][: real.passengers] -= self.settled.passengers
        distinct, columns = np.unique(kinds[:, [0, 3]], axis=0, return_inverse=True)
        allowed = eligible(real, ints(distinct[:, 0]), np.arange(real.passengers))
        allowed = allowed & (self._level_of <= distinct[:, 1:])
        trips.agents["skills"] = np.append(np.arange(real.passengers), columns)
        permits = np.ascontiguousarray(allowed.T)
        trips = trips._replace(travel_rate=trips.travel_rate + self._wages.price, wait_rate=0.0)
        return with_shortcuts(trips._replace(permits=permits, stays=True))

    def image(self, plan: Plan) -> Image:
        count, taken = sum(self._counts.values()), dict(self._first)
        routes: list[Route] = [()] * count
        owners = [0] * count
        for vehicle in plan.used:
            for kind, trip in self._trips_of(vehicle, plan.routes[vehicle]):
                routes[taken[kind]], owners[taken[kind]] = trip, vehicle
                taken[kind] += 1
        return routes, owners

    def _trips_of(self, vehicle: int, route: Route) -> Iterator[tuple[_Kind, Route]]:
        problem, leader = self._problem, int(self._fleet.leader[self._fleet.type_of[vehicle]])
        origin = first_stop(problem.passengers + vehicle)
        begins, trip = origin, []
        for stop in (*route, origin + 1):
            if stop < first_stop(problem.passengers):
                trip.append(stop)
            elif stop == origin + 1 or problem.stops["kind"][stop] == RELOAD:
                if trip:
                    places = problem.stops["place"][[begins, stop]].tolist()
                    level = int(self._level_of[agent_of(ints(trip))].max())
                    yield _Kind(leader, places[0], places[1], level), tuple(trip)
                begins, trip = stop, []
