"""The evaluator's verdict on one vehicle's stops, on their own legs and without the travel
table."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.compile.records import case_stops
from vrplite_batch.compile.sampling import sampling_horizon
from vrplite_batch.compile.windows import limit_departures
from vrplite_batch.explain.barriers import Barriers
from vrplite_batch.explain.given import breaches
from vrplite_batch.explain.given.breaches import Breach
from vrplite_batch.model.arrays import ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import agent_of, partner_of
from vrplite_batch.model.ticks import DAY_MINUTES, NO_LIMIT
from vrplite_batch.network.classes import FleetRoads
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.network.profiles import Profiler
from vrplite_batch.schedule.alone import RouteAlone, as_driven, on_exact_legs, route_alone
from vrplite_batch.schedule.charges import Tariff
from vrplite_batch.schedule.driving import Drive
from vrplite_batch.schedule.trips import laid_out, ride_holds
from vrplite_batch.solving.route.packed import Schedule
from vrplite_batch.solving.route.relaxing import (
    without_duration,
    without_further_loads,
    without_range,
    without_skills,
)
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
        far = {stop: why for stop in route if (why := case.passengers[agent_of(stop)].off_network)}
        broken = [*map(Breach._make, far.items()), *breaches.wrong_vehicle(case, vehicle, route)]
        broken += breaches.overloads(case, vehicle, course)
        placed = [stop for stop in course if stop not in far]
        if cut := list(breaches.missing_roads(case, vehicle, self._nodes, self._barriers, placed)):
            broken += cut
        else:
            alone = route_alone(self._whole, vehicle, tuple(self._names[placed[1:-1]]))
            alone = alone._replace(names=self._names[alone.names])
            trip = self._best_trip(vehicle, alone, placed)
            broken += breaches.exceeded_limits(case, self.tariff, trip)
            starts = alone.problem.origins
            starts["opens"] = starts["closes"] = trip.visits[0].start
            if not broken and as_driven(alone, case, trip).schedule().cost < np.inf:
                return trip
        broken.sort(key=lambda breach: course.index(breach.stop))
        return broken or [Breach(course[-1], UNNAMED)]

    def _best_trip(self, vehicle: int, alone: RouteAlone, course: list[int]) -> Trip:
        """The cheapest that keeps the rules, or else one that is near to them."""
        case, leave = self._case, int(alone.problem.origins["opens"][0])
        limit_departures(alone.problem, case.network.periods)
        drive = Drive(case, self.tariff, self._paths(vehicle), course, leave)
        fixed = as_driven(alone, case, earliest := drive.trip({}))
        if (schedule := (self._under_rush_hours(vehicle, fixed) or fixed).schedule()).cost < np.inf:
            return laid_out(case, self.tariff, drive.paths, schedule)
        schedule = _nearest(fixed, earliest)
        drive = replace(drive, course=schedule.visits, leave=schedule.starts[0])
        return drive.trip(ride_holds(schedule, self.tariff)) if schedule.cost < np.inf else earliest

    def _under_rush_hours(self, vehicle: int, fixed: RouteAlone) -> RouteAlone | None:
        if self._case.network.periods is None:
            return None
        problem = fixed.problem._replace(travel=0 * fixed.problem.travel)
        last = sampling_horizon(problem, DAY_MINUTES * problem.departure_step // 3)
        problem.stops["sample_count"] = last - problem.stops["opens"] + 1
        profiler, never = self._profilers(vehicle), np.zeros(1, np.bool_)
        return on_exact_legs(fixed._replace(problem=problem), self._nodes, profiler, never)


def _nearest(alone: RouteAlone, earliest: Trip) -> Schedule:
    """The briefest schedule once every limit is eased as far as it must be: the windows to the
    earliest starts, then each ride limit in turn, and the break if it has no place."""
    problem = without_skills(without_further_loads(without_range(without_duration(alone.problem))))
    alone = alone._replace(
        problem=problem._replace(travel_rate=1.0, wait_rate=1.0, waiting_costs=True)
    )
    stops, rests, course = problem.stops, problem.shifts["breaks"], alone.course
    stops["closes"][course] = np.maximum(
        stops["closes"][course], [v.start for v in earliest.visits]
    )
    limits, rest = stops["max_ride"].copy(), rests[0]
    stops["seats"], stops["wait_rate"], stops["due"], stops["max_ride"] = 0, 0, NO_LIMIT, NO_LIMIT

    def fits(values: NDArray, at: list[int], limit: int) -> bool:
        values[at] = limit
        return alone.schedule().cost < np.inf

    rests[0] = 0
    for pickup in course[(stops["boarding"][course] > 0) & (limits[course] < NO_LIMIT)].tolist():
        fits_ride = partial(fits, stops["max_ride"], [pickup, partner_of(pickup)])
        if not fits_ride(limits[pickup]):
            fits_ride(bisect_left(range(NO_LIMIT), True, limits[pickup], key=fits_ride))
    if not fits(rests, [0], rest):
        rests[0] = 0
    return alone.schedule()
