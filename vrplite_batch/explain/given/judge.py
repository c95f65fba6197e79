"""The evaluator's verdict on one vehicle's stops, on their own legs and without the travel
table."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vrplite_batch.compile.records import case_stops
from vrplite_batch.compile.sampling import sampling_horizon
from vrplite_batch.compile.windows import limit_departures
from vrplite_batch.explain.barriers import Barriers
from vrplite_batch.explain.given import breaches, errand_breaches
from vrplite_batch.explain.given.breaches import Breach
from vrplite_batch.explain.given.nearest import nearest_schedule
from vrplite_batch.model.arrays import ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import agent_of, partner_of
from vrplite_batch.model.ticks import DAY_MINUTES
from vrplite_batch.network.classes import FleetRoads
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.network.profiles import Profiler
from vrplite_batch.schedule.alone import (
    RouteAlone,
    as_driven,
    on_exact_legs,
    out_of_turn,
    route_alone,
)
from vrplite_batch.schedule.cargo import releases_along
from vrplite_batch.schedule.charges import Tariff
from vrplite_batch.schedule.driving import Drive
from vrplite_batch.schedule.trips import laid_out, ride_holds
from vrplite_batch.solving.route.visits import origin_of

UNNAMED = "the route breaks one of the operating rules"


class Judge:
    def __init__(self, case: Case, whole: Problem, roads: FleetRoads) -> None:
        self._case, self._whole, self.tariff = case, whole, Tariff(case, whole)
        self._paths, self._profilers = roads.by_vehicle(PathFinder), roads.by_vehicle(Profiler)
        self._barriers = Barriers(case, roads)
        self._names = case_stops(case)
        self._nodes = ints([stop.node for stop in self.tariff.stops])

    def verdict(self, vehicle: int, route: Sequence[int]) -> Trip | list[Breach]:
        """The trip if it keeps every rule, else what it breaks, in the order of the stops."""
        case, origin = self._case, origin_of(self._whole, vehicle)
        course = [origin, *route, partner_of(origin)]
        far = {at: why for at, stop in enumerate(route, 1) if (why := self._off_network(stop))}
        broken = [
            *map(Breach._make, far.items()),
            *breaches.wrong_vehicle(case, vehicle, route),
            *errand_breaches.barred_errands(case, vehicle, route),
            *breaches.too_many_stops(case, vehicle, route),
            *breaches.overloads(case, vehicle, route),
        ]
        positions = [position for position in range(len(course)) if position not in far]
        trip, on_the_way = self._driven(vehicle, [course[position] for position in positions])
        broken += [Breach(positions[at], problem) for at, problem in on_the_way]
        broken.sort(key=lambda breach: breach.position)
        return broken or trip or [Breach(len(course) - 1, UNNAMED)]

    def _off_network(self, stop: int) -> str:
        case = self._case
        return "" if case.errands.at(stop) else case.passengers[agent_of(stop)].off_network

    def _driven(self, vehicle: int, course: list[int]) -> tuple[Trip | None, list[Breach]]:
        """The trip if the evaluator accepts it, and the rules of roads and times that it breaks."""
        case, tariff = self._case, self.tariff
        if cut := list(breaches.missing_roads(case, vehicle, self._nodes, self._barriers, course)):
            return None, cut
        alone = route_alone(self._whole, vehicle, tuple(self._names[course[1:-1]]))
        alone = alone._replace(names=self._names[alone.names])
        broken = self._wait_for_releases(vehicle, alone, course)
        trip, with_breaks = self._best_trip(vehicle, alone, course)
        broken += [
            *breaches.boarding_first(case, trip, out_of_turn(alone).tolist()),
            *errand_breaches.flat_battery(case, trip),
            *breaches.late_stops(case, tariff, trip),
            *breaches.missed_breaks(case, trip, with_breaks),
            *breaches.exceeded_limits(case, trip),
        ]
        starts = alone.problem.origins
        starts["opens"] = starts["closes"] = trip.visits[0].start
        accepted = not broken and as_driven(alone, case, trip).schedule().cost < np.inf
        return trip if accepted else None, broken

    def _wait_for_releases(
        self, vehicle: int, alone: RouteAlone, course: list[int]
    ) -> list[Breach]:
        """In place: it leaves once its first load is there, but for what comes too late."""
        problem, step = alone.problem, alone.problem.departure_step
        opens, closes = problem.origins[["opens", "closes"]][0].tolist()
        last_leave, releases = closes - (closes - opens) % step, problem.agents["release"]
        late = list(errand_breaches.unreleased(self._case, vehicle, course[1:-1], last_leave))
        excused = {breach.position for breach in late}
        releases[agent_of(alone.course[list(excused)])] = 0
        route = [stop for at, stop in enumerate(course[1:-1], 1) if at not in excused]
        ready = max(releases_along(self._case, route)[0], opens)
        problem.origins["opens"] = ready + (opens - ready) % step
        hauls = problem.first_stops  # whose windows say how late a departure may still gain
        hauls["opens"] = np.maximum(hauls["opens"], releases[: problem.passengers])
        return late

    def _best_trip(
        self, vehicle: int, alone: RouteAlone, course: list[int]
    ) -> tuple[Trip, list[int]]:
        """The cheapest that keeps the rules, or else one that is near to them. Also its course with
        the breaks."""
        case, leave = self._case, int(alone.problem.origins["opens"][0])
        limit_departures(alone.problem, case.network.periods)
        drive = Drive(case, self.tariff, self._paths(vehicle), course, leave)
        fixed = as_driven(alone, case, earliest := drive.trip({}))
        if (schedule := (self._under_rush_hours(vehicle, fixed) or fixed).schedule()).cost < np.inf:
            return laid_out(case, self.tariff, drive.paths, schedule), schedule.visits
        if (schedule := nearest_schedule(fixed, earliest)).cost == np.inf:
            return earliest, course
        drive = replace(drive, course=schedule.visits, leave=schedule.starts[0])
        return drive.trip(ride_holds(schedule, self.tariff)), schedule.visits

    def _under_rush_hours(self, vehicle: int, fixed: RouteAlone) -> RouteAlone | None:
        if self._case.network.periods is None:
            return None
        problem = fixed.problem._replace(travel=0 * fixed.problem.travel)
        last = sampling_horizon(problem, DAY_MINUTES * problem.departure_step // 3)
        problem.stops["sample_count"] = last - problem.stops["opens"] + 1
        profiler, never = self._profilers(vehicle), np.zeros(1, np.bool_)
        return on_exact_legs(fixed._replace(problem=problem), self._nodes, profiler, never)
