"""What branching has decided at a node of the tree."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vrplite_batch.model.arrays import Flags, FlagTable, Floats, Ints, Longs, ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import agent_of, first_stop, is_haul, second_stop
from vrplite_batch.solving.pricing.subproblem import Graph
from vrplite_batch.solving.route.fleet import VehicleTypes
from vrplite_batch.solving.route.packed import Routes

Arc = tuple[int, int]


@dataclass(frozen=True, eq=False)
class RouteLimit:
    """Limits how many routes end with one of some passengers: sign x that number <= limit.

    With all passengers it counts the vehicles used; with the late ones, those still out late.
    """

    last: Flags
    sign: int
    limit: int


@dataclass(frozen=True, eq=False)
class Restrictions:
    allowed: FlagTable  # types by passengers
    must_serve: Flags
    last_stops: Ints  # each passenger's
    route_limits: tuple[RouteLimit, ...] = ()
    banned: tuple[Arc, ...] = ()  # the second stop never follows the first
    forced: tuple[Arc, ...] = ()  # neither stop is visited without the other beside it

    @property
    def most_vehicles(self) -> int | None:
        return min(
            (t.limit for t in self.route_limits if t.sign > 0 and t.last.all()), default=None
        )

    @cached_property
    def limit_signs(self) -> Floats:
        """Route limits by passengers: what a route that ends with each counts."""
        signs = [route_limit.sign * route_limit.last for route_limit in self.route_limits]
        return np.array(signs, dtype=np.float64).reshape(len(signs), len(self.must_serve))

    @cached_property
    def may_start(self) -> Flags:
        return ~np.isin(
            first_stop(np.arange(len(self.must_serve))), [head for _, head in self.forced]
        )

    @cached_property
    def may_end(self) -> Flags:
        return ~np.isin(self.last_stops, [tail for tail, _ in self.forced])

    @cached_property
    def endings(self) -> Longs:
        """A number for each passenger, shared by those who count in the same route limits."""
        return np.unique(self.limit_signs.T, axis=0, return_inverse=True)[1].astype(np.int64)

    def restrict_graph(self, graph: Graph) -> Graph:
        return graph.keeping(self._permitted()) if self.banned or self.forced else graph

    def admits(self, routes: Routes, fleet: VehicleTypes) -> Flags:
        stops, owners = routes.stops, routes.owners()
        fitting = self.allowed[fleet.type_of[routes.vehicle][owners], agent_of(stops)]
        if self.banned or self.forced:
            fitting[:-1] &= self._permitted()[stops[:-1], stops[1:]] | (owners[:-1] != owners[1:])
        admitted = np.bincount(owners[~fitting], minlength=routes.size) == 0
        admitted &= self.may_start[agent_of(stops[routes.offsets[:-1]])]
        return admitted & self.may_end[routes.last_passengers()]

    def _permitted(self) -> FlagTable:
        """Stops by stops: which may follow which."""
        permitted = np.ones((first_stop(len(self.must_serve)),) * 2, dtype=np.bool_)
        for tail, head in self.forced:
            permitted[tail, :] = permitted[:, head] = False
            permitted[tail, head] = True
        for arc in self.banned:
            permitted[arc] = False
        return permitted


def unrestricted(problem: Problem, fleet: VehicleTypes) -> Restrictions:
    everyone = np.arange(problem.passengers)
    hauls = is_haul(problem.first_stops["kind"])
    last_stops = ints(np.where(hauls, first_stop(everyone), second_stop(everyone)))
    return Restrictions(fleet.allowed.copy(), np.zeros(len(everyone), dtype=np.bool_), last_stops)
