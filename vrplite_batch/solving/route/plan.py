"""A route for every vehicle with what it costs, and the pool of routes that plans have had."""

import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from vrplite_batch.model.arrays import Flags, Floats, Ints, ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import agent_of, is_first
from vrplite_batch.solving.route.bundles import with_mates
from vrplite_batch.solving.route.fleet import VehicleTypes
from vrplite_batch.solving.route.groups import group_sums, with_alternatives
from vrplite_batch.solving.route.packed import Route, Routes, costed, pack, passengers_on


@dataclass(frozen=True, eq=False)
class Plan:
    routes: tuple[Route, ...]
    route_costs: Floats
    unserved: Ints  # all members of each group that is
    routing_cost: float
    cost: float  # infinite where a rule is broken
    served: int

    @property
    def used(self) -> list[int]:
        return [vehicle for vehicle, route in enumerate(self.routes) if route]


def make_plan(problem: Problem, routes: Sequence[Route]) -> Plan:
    """Whoever is served without the rest of their bundle is left out too."""
    packed = costed(problem, pack(range(problem.vehicles), routes))
    riders = packed.passengers()
    visits = group_sums(problem, np.bincount(riders, minlength=problem.passengers))
    if (stranded := with_mates(problem, visits == 0) & (visits > 0)).any():
        return make_plan(problem, _without(problem, routes, set(np.flatnonzero(stranded).tolist())))
    unserved = ints(np.flatnonzero(visits == 0))
    routing_cost = float(packed.cost.sum()) if visits.max(initial=0) <= 1 else np.inf
    penalties = float(problem.first_stops["charge"][unserved].sum())
    cost = routing_cost + penalties
    return Plan(tuple(routes), packed.cost, unserved, routing_cost, cost, len(riders))


def _without(problem: Problem, routes: Sequence[Route], passengers: set[int]) -> list[Route]:
    """A route that breaks a rule without them is given up."""
    kept = [tuple(stop for stop in route if agent_of(stop) not in passengers) for route in routes]
    costs = costed(problem, pack(range(len(kept)), kept)).cost
    return [route if cost < np.inf else () for route, cost in zip(kept, costs, strict=True)]


def fixed_costs(problem: Problem, plan: Plan) -> float:
    return float(problem.origins["charge"][plan.used].sum())


def route_sums(plan: Plan, values: Floats) -> Floats:
    """For each vehicle, the sum of its passengers' values."""
    routes = pack(range(len(plan.routes)), plan.routes)
    drivers = routes.owners()[is_first(routes.stops)]
    return np.bincount(drivers, values[routes.passengers()], routes.size).astype(np.float64)


def vehicles_come_first(problem: Problem, plan: Plan) -> bool:
    """Whether their fixed costs are most of what the routes cost."""
    return fixed_costs(problem, plan) > plan.routing_cost / 2


def idle_plan(problem: Problem) -> Plan:
    return make_plan(problem, [()] * problem.vehicles)


def deal_routes(fleet: VehicleTypes, columns: Routes) -> list[Route]:
    """Gives each column to the next free vehicle of its type."""
    free: list[list[int]] = [[] for _ in range(fleet.types)]
    for vehicle, vehicle_type in reversed(list(enumerate(fleet.type_of.tolist()))):
        free[vehicle_type].append(vehicle)
    routes: list[Route] = [()] * len(fleet.type_of)
    for index, vehicle_type in enumerate(fleet.type_of[columns.vehicle].tolist()):
        routes[free[vehicle_type].pop()] = columns.route(index)
    return routes


def claim(problem: Problem, route: Route, waiting: Flags) -> Route:
    """The route for those who are still waiting, once each. They wait no longer."""
    own = set()
    for passenger in passengers_on(route):
        if waiting[passenger]:
            own.add(passenger)
            waiting[with_alternatives(problem, np.array([passenger]))] = False
    return tuple(stop for stop in dict.fromkeys(route) if agent_of(stop) in own)


MOST_ROUTES = 200_000


class RoutePool:
    """For set partitioning and as first columns. It keeps the cheapest order for each vehicle type
    and set of passengers."""

    def __init__(self, fleet: VehicleTypes) -> None:
        self._leader = fleet.leader[fleet.type_of].tolist()
        self._best: dict[tuple[int, Route], tuple[float, Route]] = {}
        self._lock = threading.Lock()  # the search adds from a thread of its own

    def add(self, plan: Plan) -> None:
        self._add(zip(self._leader, plan.routes, plan.route_costs.tolist(), strict=True))

    def add_routes(self, routes: Routes) -> None:
        leaders = [self._leader[vehicle] for vehicle in routes.vehicle.tolist()]
        orders = map(routes.route, range(routes.size))
        self._add(zip(leaders, orders, routes.cost.tolist(), strict=True))

    def latest(self, problem: Problem, most: int) -> Routes:
        """The routes seen most recently, costed on `problem`."""
        with self._lock:
            entries = list(islice(reversed(self._best.items()), most))
        routes = pack([key[0] for key, _ in entries], [value[1] for _, value in entries])
        routes = costed(problem, routes)
        return routes.take(routes.cost < float("inf"))

    def _add(self, entries: Iterable[tuple[int, Route, float]]) -> None:
        with self._lock:
            for leader, route, cost in entries:
                if route:
                    key = leader, tuple(sorted(route))
                    self._best[key] = min(self._best.pop(key, (cost, route)), (cost, route))
            if len(self._best) > MOST_ROUTES:
                self._best = dict(islice(self._best.items(), MOST_ROUTES // 2, None))
