"""Routes of stops, timed by the rules and laid along their roads."""

from collections.abc import Sequence
from itertools import accumulate

from vrplite_batch.model.arrays import ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.problem import Problem, stops_of
from vrplite_batch.model.solution import Leg, Trip, Visit
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.planning.exact_times import exact_starts
from vrplite_batch.planning.preparing import Prepared
from vrplite_batch.solving.routes import Route, pack, timed


class TripBuilder:
    def __init__(self, case: Case, prepared: Prepared, paths: PathFinder) -> None:
        self._case, self._prepared, self._paths = case, prepared, paths
        self._stops = case.stops()
        self._names = stops_of(
            prepared.passengers, prepared.vehicles, len(case.passengers)
        ).tolist()
        self._nodes = ints([self._stops[stop].node for stop in self._names])

    def trips(self, problem: Problem, routes: Sequence[Route]) -> tuple[Trip, ...]:
        """A trip for every vehicle that can run; `routes` has one for each of the problem's."""
        case, schedules = self._case, {}
        packed, starts = timed(problem, pack(range(len(routes)), routes))
        for index, vehicle in enumerate(self._prepared.vehicles.tolist()):
            first, route = packed.offsets[index] + 2 * index, routes[index]
            stops = [self._names[stop] for stop in route]
            times = starts[first : first + len(route) + 1].tolist()
            if problem.sample_step > 1 and problem.has_ride_limits and route:
                times = exact_starts(problem, index, route, times, self._nodes, self._paths)
            # Only a departure and a held pickup are planned; other times follow from the roads.
            held = [
                not stop & 1 and case.passengers[stop >> 1].max_ride < NO_LIMIT for stop in stops
            ]
            if problem.sample_step > 1 and not problem.has_ride_limits:
                times[1:] = problem.stops["opens"][list(route)].tolist()
            schedules[vehicle] = (
                stops,
                [time * keep for time, keep in zip(times, [True, *held], strict=True)],
            )
        return tuple(
            self._trip(
                vehicle, *schedules.get(vehicle, ([], [case.vehicles[vehicle].origin.opens]))
            )
            for vehicle in self._prepared.runnable.tolist()
        )

    def _trip(self, vehicle: int, route: list[int], starts: list[int]) -> Trip:
        case, origin = self._case, 2 * (len(self._case.passengers) + vehicle)
        seats = (case.passengers[stop >> 1].seats * (-1 if stop & 1 else 1) for stop in route)
        loads = [*accumulate(seats), 0]
        visits = [Visit(origin, starts[0], starts[0], starts[0], 0)]
        legs: list[Leg] = []
        for stop, planned, load in zip([*route, origin + 1], [*starts[1:], 0], loads, strict=True):
            here, there = self._stops[visits[-1].stop], self._stops[stop]
            leg = self._paths.leg(here.node, there.node, visits[-1].departure)
            assert leg is not None
            arrival = int(leg.times[-1]) + case.dummy_ticks
            start = max(arrival, there.opens, planned)
            legs.append(leg)
            visits.append(Visit(stop, arrival, start, start + there.service, load))
        return self._costed(vehicle, visits, legs)

    def _costed(self, vehicle: int, visits: list[Visit], legs: list[Leg]) -> Trip:
        case, settings, tick = self._case, self._case.settings, self._case.clock.tick_minutes
        standing = sum(visit.departure - visit.arrival for visit in visits)
        moving = visits[-1].departure - visits[0].departure - standing
        return Trip(
            vehicle,
            tuple(visits),
            tuple(legs),
            moving,
            standing,
            travel_cost=settings.travel_cost * tick * moving,
            vehicle_wait_cost=settings.vehicle_wait_cost * tick * standing,
            passenger_wait_cost=sum(waiting_cost(case, visit) for visit in visits[1:-1]),
            fixed_cost=case.vehicles[vehicle].fixed_cost if len(visits) > 2 else 0.0,
        )


def waiting_cost(case: Case, visit: Visit) -> float:
    """What the passenger's wait costs at one of their stops."""
    passenger = case.passengers[visit.stop >> 1]
    if visit.stop & 1 or not passenger.waiting_counts:
        return 0.0
    return case.settings.passenger_wait_cost * case.clock.minutes(
        visit.start - passenger.pickup.opens
    )
