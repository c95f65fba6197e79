"""Checks a given plan against the case, and hands what holds of it to the solver.

The kernels' verdict is quick, and all that most routes need. A route that they refuse goes to the
Judge, which names what is broken. It may find nothing, since rush-hour legs are known only by their
bounds, and time may run out for the travel table. The kernels then decide on the legs as driven.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from vrplite_batch.compile.detours import apply_own_detours
from vrplite_batch.compile.preparing import Prepared
from vrplite_batch.compile.records import case_stops, whole_problem
from vrplite_batch.explain.given.as_driven import keeps_the_rules
from vrplite_batch.explain.given.baseline import Baseline
from vrplite_batch.explain.given.breaches import Breach, describe
from vrplite_batch.explain.given.judge import Judge
from vrplite_batch.explain.outcomes import passenger_outcomes
from vrplite_batch.model.case import Case
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.given_plan import GivenPlan
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import agent_of
from vrplite_batch.network.joints import joints_of
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.network.roads import Roads
from vrplite_batch.schedule.charges import Tariff
from vrplite_batch.schedule.trips import TripBuilder
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.packed import Route, costed, pack, passengers_on
from vrplite_batch.solving.route.plan import make_plan

NOT_PLANNED = "it is not in the given plan"
CANNOT_RUN = "the vehicle cannot reach its destination within its limits even when empty"
UNNAMED = "the route breaks one of the operating rules"
MOST_NAMES = 6
JUDGING_SHARE = 0.3  # of the time left, for trying departures


class Review:
    def __init__(
        self,
        case: Case,
        given: GivenPlan,
        prepared: Prepared,
        incumbent: RoadIncumbent,
        roads: Roads,
    ) -> None:
        self._case, self._given, self._roads = case, given, roads
        self._prepared, self._incumbent, self._problem = prepared, incumbent, prepared.problem
        self._paths = PathFinder(roads, joints_of(case))
        self._names = case_stops(case)
        self._own_stops = {stop: own for own, stop in enumerate(prepared.names.tolist())}

    def baseline(self) -> Baseline:
        """Raises InputError where a plan that is to be evaluated breaks a rule."""
        given, budget = self._given, self._incumbent.budget
        kept = {
            vehicle: self._trimmed(own, given.routes.get(vehicle, ()))
            for own, vehicle in enumerate(self._prepared.vehicles.tolist())
        }
        exact, faults, warnings = {}, list(given.faults), []
        running = {*given.routes, *(() if self._problem.stays else self._prepared.runnable)}
        with budget.at_most(JUDGING_SHARE * budget.remaining):
            for vehicle in sorted(running):
                if budget.interrupt.is_set():
                    raise KeyboardInterrupt
                stops = given.routes.get(vehicle, ())
                if vehicle in kept and len(kept[vehicle]) == len(stops):
                    continue
                if isinstance(verdict := self._verdict(vehicle, stops), Trip):
                    exact[vehicle] = verdict
                elif given.evaluated:
                    faults += [f"{describe(self._case, given, vehicle, b)}." for b in verdict]
                else:
                    warnings.append(self._left_out(vehicle, verdict[0], kept.get(vehicle, ())))
        if faults:
            raise InputError(*faults)
        routes = list(kept.values())
        self._incumbent.offer(make_plan(self._problem, routes), "given")
        return self._laid_out(routes, exact, warnings)

    def _trimmed(self, vehicle: int, stops: Sequence[int]) -> Route:
        """All the stops, else all but one passenger's, else each one's that still fit in turn."""
        route = tuple(self._own_stops[stop] for stop in stops if stop in self._own_stops)
        if not route or self._costs(vehicle, [route])[0] < np.inf:
            return route
        riders = passengers_on(route)
        shorter = [tuple(stop for stop in route if agent_of(stop) != rider) for rider in riders]
        if (costs := self._costs(vehicle, shorter)).min(initial=np.inf) < np.inf:
            return shorter[costs.argmin()]
        kept, taken = Route(), set[int]()
        for rider in riders:
            more = taken | {rider}
            tried = tuple(stop for stop in route if agent_of(stop) in more)
            if self._costs(vehicle, [tried])[0] < np.inf:
                kept, taken = tried, more
        return kept

    def _costs(self, vehicle: int, routes: Sequence[Route]) -> np.ndarray:
        return costed(self._problem, pack([vehicle] * len(routes), routes)).cost

    def _verdict(self, vehicle: int, stops: Sequence[int]) -> Trip | list[Breach]:
        verdict = self._judge.verdict(vehicle, stops, self._given.departures.get(vehicle))
        if isinstance(verdict, Trip):
            if vehicle not in self._prepared.runnable:
                return [Breach(verdict.visits[0].stop, CANNOT_RUN)]
            if not keeps_the_rules(self._case, self._whole, self._names, verdict):
                return [Breach(verdict.visits[-1].stop, UNNAMED)]
        return verdict

    @cached_property
    def _judge(self) -> Judge:
        return Judge(self._case, self._tariff, self._paths, self._incumbent.budget)

    @cached_property
    def _tariff(self) -> Tariff:
        return Tariff(self._case, self._whole)

    @cached_property
    def _whole(self) -> Problem:
        if self._prepared.complete:
            return self._prepared.whole
        whole = whole_problem(self._case)
        apply_own_detours(self._case, whole, self._roads, set(map(agent_of, self._given.places)))
        return whole

    def _left_out(self, vehicle: int, first: Breach, kept: Route) -> str:
        staying = set(agent_of(self._prepared.names[list(kept)]).tolist())
        riders = dict.fromkeys(map(agent_of, self._given.routes[vehicle]))
        names = [self._case.passengers[rider].id for rider in riders if rider not in staying]
        more = f" and {len(names) - MOST_NAMES:,} more" * (len(names) > MOST_NAMES)
        return (
            f"{describe(self._case, self._given, vehicle, first)}. The starting plan leaves out "
            f"{', '.join(names[:MOST_NAMES])}{more}."
        )

    def _laid_out(
        self, routes: list[Route], exact: dict[int, Trip], warnings: list[str]
    ) -> Baseline:
        case, prepared, incumbent = self._case, self._prepared, self._incumbent
        builder = TripBuilder(case, prepared, self._roads, incumbent.budget)
        by_vehicle = {trip.vehicle: trip for trip in builder.trips(self._problem, routes)}
        for vehicle, trip in exact.items():
            rival = by_vehicle.get(vehicle, trip)
            if len(rival.visits) < len(trip.visits) or trip.cost <= rival.cost:
                by_vehicle[vehicle] = trip
        trips = tuple(by_vehicle[vehicle] for vehicle in sorted(by_vehicle))
        reasons = dict.fromkeys([*prepared.passengers.tolist(), *prepared.untimed], NOT_PLANNED)
        outcomes = passenger_outcomes(
            case, prepared, incumbent, trips, self._tariff, self._paths, reasons
        )
        served = (number for number, outcome in enumerate(outcomes) if outcome.vehicle is not None)
        cost = sum(trip.cost for trip in trips) + sum(case.penalties_beside(served))
        stayed = tuple(vehicle for vehicle in prepared.runnable if vehicle not in by_vehicle)
        return Baseline(self._given.evaluated, trips, outcomes, cost, stayed, tuple(warnings))
