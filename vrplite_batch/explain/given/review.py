"""Checks a given plan against the case, and hands what holds of it to the solver.

Most routes are accepted on the travel table. One that is refused there goes to the Judge, which
names what it breaks. It may find nothing, since the table knows rush-hour legs only by their
bounds, and time may have run out for it.
"""

from collections.abc import Iterable, Sequence
from itertools import chain

from vrplite_batch.compile.detours import apply_own_detours
from vrplite_batch.compile.preparing import Prepared
from vrplite_batch.compile.records import whole_problem
from vrplite_batch.explain.given.baseline import Baseline
from vrplite_batch.explain.given.breaches import Breach, describe
from vrplite_batch.explain.given.judge import Judge
from vrplite_batch.explain.given.trimming import Trimmer, riders_on
from vrplite_batch.explain.outcomes import passenger_outcomes
from vrplite_batch.model.case import Case
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.given_plan import GivenPlan, listed
from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import agent_of
from vrplite_batch.network.classes import FleetRoads
from vrplite_batch.schedule.trips import TripBuilder
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.packed import Route
from vrplite_batch.solving.route.plan import make_plan

NOT_PLANNED = "it is not in the given plan"
CANNOT_RUN = "the vehicle cannot reach its destination within its limits even when empty"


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
        whole = prepared.whole if prepared.complete else whole_problem(case)
        if not prepared.complete:
            apply_own_detours(case, whole, roads, riders_on(case, chain(*given.routes.values())))
        self._judge, self._trimmer = Judge(case, whole, roads), Trimmer(case, prepared)

    def baseline(self) -> Baseline:
        """Raises InputError where a plan that is to be evaluated breaks a rule."""
        given, runnable, trimmer = self._given, self._prepared.runnable, self._trimmer
        kept = {
            vehicle: trimmer.trimmed(vehicle, given.routes.get(vehicle, ()))
            for vehicle in self._prepared.vehicles.tolist()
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
                verdict = [Breach(0, CANNOT_RUN)]
            if isinstance(verdict, Trip):
                exact[vehicle] = verdict
            elif given.evaluated:
                faults += [f"{describe(self._case, given, vehicle, breach)}." for breach in verdict]
            else:
                warnings.append(self._left_out(vehicle, verdict[0], kept.get(vehicle, ())))
        if faults:
            raise InputError(*faults)
        warnings += self._drop_broken_bundles(kept, exact)
        routes = [trimmer.renumbered(route) for route in kept.values()]
        self._incumbent.offer(make_plan(self._problem, routes), "given")
        return self._laid_out(routes, exact, warnings)

    def _left_out(self, vehicle: int, first: Breach, kept: Route) -> str:
        case, route = self._case, self._given.routes[vehicle]
        staying, errands = set(riders_on(case, kept)), len(route) - len(kept)
        names = [case.passengers[n].id for n in riders_on(case, route) if n not in staying]
        what = listed(names) or f"{errands} of its reloads and charges"
        return (
            f"{describe(case, self._given, vehicle, first)}. The starting plan leaves out {what}."
        )

    def _drop_broken_bundles(self, kept: dict[int, Route], exact: dict[int, Trip]) -> list[str]:
        """In place: whoever has lost another of their all_or_none goes too. Returns the warning."""
        case, planned, gone = self._case, self._given.routes, set[int]()

        def riders(routes: Iterable[Sequence[int]]) -> set[int]:
            return set(riders_on(case, chain(*routes)))

        def held() -> dict[int, Sequence[int]]:
            return {**kept, **{vehicle: planned.get(vehicle, ()) for vehicle in exact}}

        everyone, before = riders(planned.values()), riders(held().values())
        while True:
            broken = {case.passengers[n].all_or_none for n in (everyone - before) | gone} - {""}
            stranded = {n for n in before - gone if case.passengers[n].all_or_none in broken}
            if not stranded:
                break
            for vehicle, route in held().items():
                if len(rest := [s for s in route if agent_of(s) not in stranded]) < len(route):
                    exact.pop(vehicle, None)
                    if vehicle in kept:
                        kept[vehicle] = self._trimmer.trimmed(vehicle, rest)
            gone = before - riders(held().values())
        names = listed([case.passengers[number].id for number in sorted(gone)])
        why = "an all_or_none is served whole or not at all"
        return [f"{self._given.name}: {why}, so the starting plan also leaves out {names}."] * bool(
            gone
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
        return Baseline(self._given, trips, outcomes, cost, stayed, tuple(warnings))
