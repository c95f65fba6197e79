"""Routes of stops, timed by the rules and laid along their roads."""

from collections.abc import Sequence
from itertools import accumulate

from vrplite_batch.budget import Budget
from vrplite_batch.model.arrays import ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.solution import Leg, Trip, Visit
from vrplite_batch.model.stops import BACK_HAUL, PICKUP, agent_of, first_stop, is_first, partner_of
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.network.roads import Roads
from vrplite_batch.planning.exact_times import exact_starts
from vrplite_batch.planning.preparing import Prepared
from vrplite_batch.solving.routes.packed import Route, pack, timed


class TripBuilder:
    def __init__(self, case: Case, prepared: Prepared, roads: Roads, budget: Budget) -> None:
        self._case, self._prepared, self._budget = case, prepared, budget
        self._finders = [PathFinder(roads, case.dummy_ticks) for _ in range(budget.threads)]
        self._stops = case.stops()
        self._kinds, self._names = case.stop_kinds(), prepared.names.tolist()
        self._nodes = ints([self._stops[stop].node for stop in self._names])

    def trips(self, problem: Problem, routes: Sequence[Route]) -> tuple[Trip, ...]:
        """A trip for every vehicle that can run; `routes` has one for each of the problem's."""
        packed, starts = timed(problem, pack(range(len(routes)), routes))
        own = {vehicle: index for index, vehicle in enumerate(self._prepared.vehicles.tolist())}

        def build(vehicle: int, paths: PathFinder) -> Trip:
            if (index := own.get(vehicle)) is None:
                return self._trip(vehicle, [], [self._case.vehicles[vehicle].origin.opens], paths)
            first, route = packed.offsets[index] + 2 * index, routes[index]
            times = starts[first : first + len(route) + 1].tolist()
            if problem.sample_step > 1 and problem.has_ride_limits and route:
                times = exact_starts(problem, index, route, times, self._nodes, paths)
            elif problem.sample_step > 1:
                times[1:] = problem.stops["opens"][list(route)].tolist()
            return self._trip(vehicle, [self._names[stop] for stop in route], times, paths)

        def build_share(share: int) -> list[Trip]:
            vehicles = self._prepared.runnable[share :: len(self._finders)].tolist()
            return [build(vehicle, self._finders[share]) for vehicle in vehicles]

        shares = self._budget.map(build_share, range(len(self._finders)))
        return tuple(sorted((trip for share in shares for trip in share), key=lambda t: t.vehicle))

    def _trip(self, vehicle: int, route: list[int], starts: list[int], paths: PathFinder) -> Trip:
        """Of `starts`, only the departure and held pickups count; the roads give the rest."""
        case, origin = self._case, first_stop(len(self._case.passengers) + vehicle)
        riders = [case.passengers[agent_of(stop)] for stop in route]
        kinds = [self._kinds[stop] for stop in route]
        changes = [
            rider.seats * (1 if kind in (PICKUP, BACK_HAUL) else -1)
            for rider, kind in zip(riders, kinds, strict=True)
        ]
        loaded = sum(rider.seats for rider in riders if rider.kind == "line_haul")
        loads = accumulate(changes, initial=loaded)
        holds = [
            start if rider.max_ride < NO_LIMIT and kind == PICKUP else 0
            for rider, kind, start in zip(riders, kinds, starts[1:], strict=True)
        ]
        visits = [Visit(origin, starts[0], starts[0], starts[0], next(loads))]
        legs: list[Leg] = []
        for stop, hold, load in zip(
            [*route, partner_of(origin)], [*holds, 0], [*loads, 0], strict=True
        ):
            here, there = self._stops[visits[-1].stop], self._stops[stop]
            leg = paths.leg(here.node, there.node, visits[-1].departure)
            assert leg is not None
            arrival = int(leg.times[-1]) + case.dummy_ticks
            start = max(arrival, there.opens, hold)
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
    passenger = case.passengers[agent_of(visit.stop)]
    if not is_first(visit.stop) or not passenger.waiting_counts:
        return 0.0
    return case.settings.passenger_wait_cost * case.clock.minutes(
        visit.start - passenger.pickup.opens
    )
