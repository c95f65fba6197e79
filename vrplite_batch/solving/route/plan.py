"""A route for every vehicle, with what it costs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vrplite_batch.model.arrays import Flags, Floats, Ints, ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import agent_of, is_first
from vrplite_batch.solving.route.fleet import Fleet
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
    packed = costed(problem, pack(range(problem.vehicles), routes))
    riders = packed.passengers()
    visits = group_sums(problem, np.bincount(riders, minlength=problem.passengers))
    unserved = ints(np.flatnonzero(visits == 0))
    routing_cost = float(packed.cost.sum()) if visits.max(initial=0) <= 1 else np.inf
    penalties = float(problem.first_stops["charge"][unserved].sum())
    cost = routing_cost + penalties
    return Plan(tuple(routes), packed.cost, unserved, routing_cost, cost, len(riders))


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


def deal_routes(fleet: Fleet, columns: Routes) -> list[Route]:
    """Gives each column to the next free vehicle of its kind."""
    free: list[list[int]] = [[] for _ in range(fleet.kinds)]
    for vehicle, kind in reversed(list(enumerate(fleet.kind.tolist()))):
        free[kind].append(vehicle)
    routes: list[Route] = [()] * len(fleet.kind)
    for index, kind in enumerate(fleet.kind[columns.vehicle].tolist()):
        routes[free[kind].pop()] = columns.route(index)
    return routes


def claim(problem: Problem, route: Route, waiting: Flags) -> Route:
    """The route for those who are still waiting, once each. They wait no longer."""
    own = set()
    for passenger in passengers_on(route):
        if waiting[passenger]:
            own.add(passenger)
            waiting[with_alternatives(problem, np.array([passenger]))] = False
    return tuple(stop for stop in dict.fromkeys(route) if agent_of(stop) in own)
