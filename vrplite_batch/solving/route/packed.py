"""Many routes in flat arrays: the columns of the master, and what kernels cost in bulk."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from vrplite_batch.kernels.bits import hashes
from vrplite_batch.kernels.decorators import kernel
from vrplite_batch.model.arrays import Floats, Ints, IntTable, Longs, ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import agent_of, is_first, partner_of
from vrplite_batch.solving.route.depots import origin_of
from vrplite_batch.solving.route.earliest import time_stops
from vrplite_batch.solving.route.evaluator import best_schedule

Route = tuple[int, ...]
"""Passenger stops in order, without the vehicle's origin and destination."""


class Routes(NamedTuple):
    vehicle: Ints
    offsets: Longs  # route r is stops[offsets[r] : offsets[r + 1]]
    stops: Ints
    cost: Floats

    @property
    def size(self) -> int:
        return len(self.vehicle)

    def route(self, index: int) -> Route:
        return tuple(self.stops[self.offsets[index] : self.offsets[index + 1]].tolist())

    def owners(self) -> NDArray[np.intp]:
        """The route of each entry of `stops`."""
        return np.repeat(np.arange(self.size), np.diff(self.offsets))

    def passengers(self) -> Ints:
        """Route by route, in the order of their first stops."""
        return agent_of(self.stops[is_first(self.stops)])

    def last_passengers(self) -> Ints:
        return agent_of(self.stops[self.offsets[1:] - 1])

    def keys(self) -> Longs:
        """A hash of each route that is not empty."""
        positions = np.arange(len(self.stops)) - self.offsets[self.owners()]
        visits = hashes(positions << 32 | self.stops)
        return np.add.reduceat(visits, self.offsets[:-1]).astype(np.int64) + self.vehicle

    def take(self, chosen: NDArray) -> "Routes":
        """By indices or by a mask."""
        lengths = np.diff(self.offsets)[chosen]
        offsets = offsets_of(lengths)
        entries = np.repeat(self.offsets[:-1][chosen] - offsets[:-1], lengths)
        entries += np.arange(offsets[-1])
        return Routes(self.vehicle[chosen], offsets, self.stops[entries], self.cost[chosen])

    def incidence(self, passengers: int) -> csc_array:
        """Passengers by routes."""
        first = is_first(self.stops)
        riders, offsets = agent_of(self.stops[first]), offsets_of(first)[self.offsets]
        return csc_array((np.ones(len(riders)), riders, offsets), (passengers, self.size))


def offsets_of(lengths: Sequence[int] | NDArray) -> Longs:
    return np.concatenate(([0], np.cumsum(lengths))).astype(np.int64)


def pack(vehicles: Sequence[int] | Ints, routes: Sequence[Route]) -> Routes:
    """With costs of zero; `costed` fills them in."""
    stops = np.fromiter(chain.from_iterable(routes), dtype=np.int32)
    offsets = offsets_of([len(route) for route in routes])
    return Routes(ints(vehicles), offsets, stops, np.zeros(len(routes)))


def join(parts: Sequence[Routes]) -> Routes:
    parts = parts or [pack([], [])]
    return Routes(
        np.concatenate([part.vehicle for part in parts]),
        offsets_of(np.concatenate([np.diff(part.offsets) for part in parts])),
        np.concatenate([part.stops for part in parts]),
        np.concatenate([part.cost for part in parts]),
    )


class Schedules(NamedTuple):
    starts: Ints  # of service. Route r's begin at offsets[r] + 2r, with its departure
    rests: Ints  # the position that each route's break follows


def costed(problem: Problem, routes: Routes) -> Routes:
    """The cost is infinite where a route breaks a rule."""
    routes, nothing = routes._replace(cost=np.empty(routes.size)), np.empty(0, dtype=np.int32)
    _time_routes(problem, routes, _scratch(routes), Schedules(nothing, nothing))
    return routes


def schedules_of(problem: Problem, routes: Routes) -> Schedules:
    starts = np.zeros(len(routes.stops) + 2 * routes.size, dtype=np.int32)
    schedules = Schedules(starts, np.empty(routes.size, dtype=np.int32))
    _time_routes(problem, routes._replace(cost=np.empty(routes.size)), _scratch(routes), schedules)
    return schedules


def _scratch(routes: Routes) -> IntTable:
    return np.empty((2, np.diff(routes.offsets).max(initial=0) + 2), dtype=np.int32)


@kernel
def _time_routes(problem: Problem, routes: Routes, scratch: IntTable, schedules: Schedules) -> None:
    route = scratch[0]
    for index in range(len(routes.vehicle)):
        first, count = routes.offsets[index], routes.offsets[index + 1] - routes.offsets[index]
        route[0] = origin_of(problem, routes.vehicle[index])
        for position in range(count):
            route[position + 1] = routes.stops[first + position]
        route[count + 1] = partner_of(route[0])
        routes.cost[index], leave, rest = best_schedule(problem, route, count + 2, scratch[1])
        if len(schedules.rests):
            starts = schedules.starts[first + 2 * index :]
            starts[0], schedules.rests[index] = leave, rest
            time_stops(problem, route, count + 2, leave, rest, starts, 0)


def passengers_on(route: Route) -> list[int]:
    return [agent_of(stop) for stop in route if is_first(stop)]
