"""The routes of a plan as trips: timed by the evaluator, on the roads, with their pickups held."""

from collections.abc import Sequence
from functools import reduce
from itertools import chain
from operator import or_

from vrplite_batch.budget import Budget
from vrplite_batch.compile.preparing import Prepared
from vrplite_batch.model.arrays import ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import first_stop, partner_of
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.network.classes import FleetRoads
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.network.profiles import Profiler
from vrplite_batch.schedule.alone import on_exact_legs, renamed, route_alone
from vrplite_batch.schedule.charges import Tariff
from vrplite_batch.schedule.driving import Drive
from vrplite_batch.schedule.holding import Holds, free_holds, ride_spans
from vrplite_batch.solving.route.packed import Route, Schedule, pack, schedules_of

MOST_PASSES = 200
RETIMING_SECONDS = 8e-4  # that may be spent for each stop, beyond the usual overtime


class TripBuilder:
    def __init__(self, case: Case, prepared: Prepared, roads: FleetRoads, budget: Budget) -> None:
        self._case, self._prepared, self._roads, self._budget = case, prepared, roads, budget
        self.tariff = Tariff(case, prepared.whole)
        self._nodes = ints([stop.node for stop in self.tariff.stops])[prepared.names]

    def trips(self, problem: Problem, routes: Sequence[Route]) -> tuple[Trip, ...]:
        """A trip for every vehicle that runs; `routes` has one for each of the problem's."""
        case, prepared, threads = self._case, self._prepared, self._budget.threads
        timed = schedules_of(problem, pack(range(len(routes)), routes))
        if problem.sample_step > 1 and problem.cautious:
            self._retime(problem, routes, timed)
        schedules = {v: idle_schedule(case, v, leave) for v, leave in prepared.runnable.items()}
        for vehicle, schedule in zip(prepared.vehicles.tolist(), timed, strict=True):
            schedules[vehicle] = renamed(schedule, prepared.names)
        running = [v for v in schedules if len(schedules[v].visits) > 2 or not problem.stays]

        def build(share: int) -> list[Trip]:
            paths = self._roads.by_vehicle(PathFinder)
            return [
                laid_out(case, self.tariff, paths(v), schedules[v]) for v in running[share::threads]
            ]

        trips = chain(*self._budget.map(build, range(threads)))
        return tuple(sorted(trips, key=lambda trip: trip.vehicle))

    def _retime(self, problem: Problem, routes: Sequence[Route], timed: list[Schedule]) -> None:
        """In place: each route's best departure and breaks on exact legs, while there is time."""
        budget = self._budget

        def retime(share: int) -> None:
            profilers = self._roads.by_vehicle(Profiler)
            for vehicle in range(share, len(routes), budget.threads):
                if routes[vehicle] or not problem.stays:
                    alone = route_alone(problem, vehicle, routes[vehicle])
                    exact = on_exact_legs(alone, self._nodes, profilers(vehicle), budget.halt)
                    if exact and (schedule := exact.schedule()).cost <= timed[vehicle].cost:
                        timed[vehicle] = schedule

        with budget.overtime(RETIMING_SECONDS * sum(map(len, routes))):
            budget.map(retime, range(budget.threads))


def idle_schedule(case: Case, vehicle: int, leave: int) -> Schedule:
    origin = first_stop(len(case.passengers) + vehicle)
    return Schedule(0.0, [origin, partner_of(origin)], [leave, leave])


def laid_out(case: Case, tariff: Tariff, paths: PathFinder, schedule: Schedule) -> Trip:
    """With the holds that ride limits need, and outside the legacy layout all those that are
    free."""
    drive, holds = (
        Drive(case, tariff, paths, schedule.visits, schedule.starts[0]),
        ride_holds(schedule, tariff),
    )
    if case.network.periods is not None and holds:
        holds = _least_holds(drive, holds)
    trip = drive.trip(holds)
    stretches = [] if case.legacy else list(filter(None, free_holds(trip.visits, tariff)))
    if case.network.periods is None and not (case.settings.loaded_breaks and trip.breaks):
        return drive.trip(reduce(or_, stretches, holds)) if stretches else trip
    for more in stretches:  # a hold may move a leg into another period, or put off a break
        if _is_as_good(later := drive.trip(holds | more), trip, tariff):
            trip, holds = later, holds | more
    return trip


def ride_holds(schedule: Schedule, tariff: Tariff) -> Holds:
    return {
        stop: start
        for stop, start in zip(schedule.visits, schedule.starts, strict=True)
        if tariff.boarding[stop] > 0 and tariff.max_ride[stop] < NO_LIMIT
    }


def _least_holds(drive: Drive, ample: Holds) -> Holds:
    """The evaluator's may be later than need be, where it knew the legs only by their bounds."""
    holds: Holds = {}
    for _ in range(MOST_PASSES):
        visits = drive.trip(holds).visits
        rides = ride_spans(visits, drive.tariff)
        excess = {stop: rides[stop] - drive.tariff.max_ride[stop] for stop in ample}
        if max(excess.values()) <= 0:
            return holds
        holds |= {v.stop: v.start + excess[v.stop] for v in visits if excess.get(v.stop, 0) > 0}
    return ample


def _is_as_good(later: Trip, trip: Trip, tariff: Tariff) -> bool:
    rides, before = (ride_spans(each.visits, tariff) for each in (later, trip))
    return (
        (later.moving, later.breaks, later.visits[-1])
        == (trip.moving, trip.breaks, trip.visits[-1])
        and all(rides[stop] <= before[stop] for stop in rides)
        and all(
            old.start <= new.start <= tariff.free_until(old)
            for new, old in zip(later.visits, trip.visits, strict=True)
        )
    )
