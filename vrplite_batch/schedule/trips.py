"""The routes of a plan as trips: timed by the rules, on the roads, with their pickups held."""

from collections.abc import Sequence
from functools import partial

from vrplite_batch.budget import Budget
from vrplite_batch.compile.preparing import Prepared
from vrplite_batch.model.arrays import ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.problem import NO_BREAK, Problem
from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import PICKUP
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.network.joints import joints_of
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.network.profiles import Profiler
from vrplite_batch.network.roads import Roads
from vrplite_batch.schedule.charges import Tariff
from vrplite_batch.schedule.driving import Drive
from vrplite_batch.schedule.holding import Holds, free_holds, ride_spans
from vrplite_batch.schedule.retiming import on_exact_legs
from vrplite_batch.solving.route.packed import Route, Routes, Schedules, costed, pack, schedules_of

MOST_PASSES = 200
RETIMING_SECONDS = 8e-4  # that may be spent for each stop, beyond the usual overtime


class TripBuilder:
    def __init__(self, case: Case, prepared: Prepared, roads: Roads, budget: Budget) -> None:
        self._case, self._prepared, self._budget = case, prepared, budget
        self._finders = [PathFinder(roads, joints_of(case)) for _ in range(budget.threads)]
        self._roads, stops = roads, case.stops()
        self._nodes = ints([stops[stop].node for stop in prepared.names.tolist()])
        self.tariff, self._names = Tariff(case, prepared.whole), prepared.names.tolist()
        self._drive = partial(Drive, case, stops, self.tariff)

    def trips(self, problem: Problem, routes: Sequence[Route]) -> tuple[Trip, ...]:
        """A trip for every vehicle that runs; `routes` has one for each of the problem's."""
        packed = pack(range(len(routes)), routes)
        starts, rests = schedules = schedules_of(problem, packed)
        if problem.sample_step > 1 and problem.cautious:
            self._retime(problem, costed(problem, packed), schedules)
        own = {vehicle: index for index, vehicle in enumerate(self._prepared.vehicles.tolist())}

        def build(vehicle: int, paths: PathFinder) -> Trip:
            if (index := own.get(vehicle)) is None:
                leave = self._prepared.runnable[vehicle]
                return self._drive(paths, vehicle, [], leave, NO_BREAK).trip({})
            first, route = packed.offsets[index] + 2 * index, routes[index]
            leave, *times = starts[first : first + len(route) + 1].tolist()
            stops = [self._names[stop] for stop in route]
            drive = self._drive(paths, vehicle, stops, leave, int(rests[index]))
            holds = self._limited(stops, times)
            if problem.sample_step > 1:
                opening = self._limited(stops, problem.stops["opens"][list(route)].tolist())
                holds = self._exact_holds(drive, opening, sampled=holds)
            return held_back(drive, holds)

        used = {vehicle for vehicle, index in own.items() if routes[index]}
        running = [v for v in self._prepared.runnable if v in used or not problem.stays]

        def build_share(share: int) -> list[Trip]:
            return [build(v, self._finders[share]) for v in running[share :: len(self._finders)]]

        shares = self._budget.map(build_share, range(len(self._finders)))
        return tuple(sorted((trip for share in shares for trip in share), key=lambda t: t.vehicle))

    def _retime(self, problem: Problem, routes: Routes, schedules: Schedules) -> None:
        """In place: each route's best departure and break on exact legs, while there is time."""
        budget = self._budget

        def retime(share: int) -> None:
            profiler = Profiler(self._roads, joints_of(self._case))
            for vehicle in range(share, routes.size, budget.threads):
                if not (route := routes.route(vehicle)) and problem.stays:
                    continue
                exact = on_exact_legs(problem, vehicle, route, self._nodes, profiler, budget.halt)
                if exact and costed(*exact).cost[0] <= routes.cost[vehicle]:
                    first, (starts, rests) = (
                        routes.offsets[vehicle] + 2 * vehicle,
                        schedules_of(*exact),
                    )
                    schedules.starts[first : first + len(starts)] = starts
                    schedules.rests[vehicle] = rests[0]

        with budget.overtime(RETIMING_SECONDS * len(routes.stops)):
            budget.map(retime, range(budget.threads))

    def _limited(self, stops: list[int], times: list[int]) -> Holds:
        kinds, limits = self.tariff.kinds, self.tariff.max_ride
        pairs = zip(stops, times, strict=True)
        return {
            stop: time for stop, time in pairs if kinds[stop] == PICKUP and limits[stop] < NO_LIMIT
        }

    def _exact_holds(self, drive: Drive, holds: Holds, sampled: Holds) -> Holds:
        """For legs that were known only by their bounds. The holds rise and never overshoot."""
        for _ in range(MOST_PASSES if holds else 0):
            visits = drive.trip(holds).visits
            rides = ride_spans(visits, self.tariff)
            excess = {stop: rides[stop] - self.tariff.max_ride[stop] for stop in holds}
            if max(excess.values()) <= 0:
                return holds
            holds |= {v.stop: v.start + excess[v.stop] for v in visits if excess.get(v.stop, 0) > 0}
        return sampled  # later than need be, but they too meet every limit


def held_back(drive: Drive, holds: Holds) -> Trip:
    """With these holds, and outside the legacy layout with all those that are free."""
    trip = drive.trip(holds)
    if drive.case.legacy:
        return trip
    stretches = [more for more in free_holds(trip.visits, drive.tariff) if more]
    if drive.case.network.periods is None:
        for more in stretches:
            holds |= more
        return drive.trip(holds) if stretches else trip
    for more in stretches:  # a hold may move a leg into another period
        if _is_as_good(later := drive.trip(holds | more), trip, drive.tariff):
            trip, holds = later, holds | more
    return trip


def _is_as_good(later: Trip, trip: Trip, tariff: Tariff) -> bool:
    rides, before = (ride_spans(each.visits, tariff) for each in (later, trip))
    return (
        (later.moving, later.rest, later.visits[-1]) == (trip.moving, trip.rest, trip.visits[-1])
        and all(rides[stop] <= before[stop] for stop in rides)
        and all(
            old.start <= new.start <= tariff.free_until(old)
            for new, old in zip(later.visits, trip.visits, strict=True)
        )
    )
