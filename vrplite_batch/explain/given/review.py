"""Checks a given plan against the case, and hands what holds of it to the solver.

Most routes are accepted on the travel table. One that is refused there goes to the Judge, which
names what it breaks. It may find nothing, since the table knows rush-hour legs only by their
bounds, and time may have run out for it.
"""

from collections.abc import Sequence

import numpy as np

from vrplite_batch.compile.detours import apply_own_detours
from vrplite_batch.compile.preparing import Prepared
from vrplite_batch.compile.records import whole_problem
from vrplite_batch.explain.given.baseline import Baseline
from vrplite_batch.explain.given.breaches import Breach, describe
from vrplite_batch.explain.given.judge import Judge
from vrplite_batch.explain.outcomes import passenger_outcomes
from vrplite_batch.model.case import Case
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.given_plan import GivenPlan
from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import agent_of
from vrplite_batch.network.classes import FleetRoads
from vrplite_batch.schedule.trips import TripBuilder
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.packed import Route, costed, pack, passengers_on
from vrplite_batch.solving.route.plan import make_plan

NOT_PLANNED = "it is not in the given plan"
CANNOT_RUN = "the vehicle cannot reach its destination within its limits even when empty"
MOST_NAMES = 6


class Review:
    def __init__(
        self,
        case: Case,
        given: GivenPlan,
        prepared: Prepared,
        incumbent: RoadIncumbent,
        roads: FleetRoads,
    ) -> None:
        self._case, self._given, self._roads = case, given, roads
        self._prepared, self._incumbent, self._problem = prepared, incumbent, prepared.problem
        self._own_stops = {stop: own for own, stop in enumerate(prepared.names.tolist())}
        whole = prepared.whole if prepared.complete else whole_problem(case)
        if not prepared.complete:
            apply_own_detours(case, whole, roads, set(map(agent_of, given.places)))
        self._judge = Judge(case, whole, roads)

    def baseline(self) -> Baseline:
        """Raises InputError where a plan that is to be evaluated breaks a rule."""
        given, runnable = self._given, self._prepared.runnable
        kept = {
            vehicle: self._trimmed(own, given.routes.get(vehicle, ()))
            for own, vehicle in enumerate(self._prepared.vehicles.tolist())
        }
        exact, faults, warnings = {}, list(given.faults), []
        for vehicle in sorted({*given.routes, *(() if self._problem.stays else runnable)}):
            if self._incumbent.budget.interrupt.is_set():
                raise KeyboardInterrupt
            stops = given.routes.get(vehicle, ())
            if vehicle in kept and len(kept[vehicle]) == len(stops):
                continue
            verdict = self._judge.verdict(vehicle, stops)
            if isinstance(verdict, Trip) and vehicle not in runnable:
                verdict = [Breach(verdict.visits[0].stop, CANNOT_RUN)]
            if isinstance(verdict, Trip):
                exact[vehicle] = verdict
            elif given.evaluated:
                faults += [f"{describe(self._case, given, vehicle, breach)}." for breach in verdict]
            else:
                warnings.append(self._left_out(vehicle, verdict[0], kept.get(vehicle, ())))
        if faults:
            raise InputError(*faults)
        self._incumbent.offer(make_plan(self._problem, routes := list(kept.values())), "given")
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
            case, prepared, incumbent, trips, self._judge.tariff, self._roads, reasons
        )
        served = (number for number, outcome in enumerate(outcomes) if outcome.vehicle is not None)
        cost = sum(trip.cost for trip in trips) + sum(case.penalties_beside(served))
        stayed = tuple(vehicle for vehicle in prepared.runnable if vehicle not in by_vehicle)
        return Baseline(self._given.evaluated, trips, outcomes, cost, stayed, tuple(warnings))
