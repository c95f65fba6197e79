"""Many routes in flat arrays: the columns of the master, and what kernels cost in bulk."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from vrplite_batch.kernels.bits import hashes
from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.model.arrays import Floats, Ints, IntTable, Longs, ints
from vrplite_batch.model.errands import MOST_BREAKS
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import agent_of, first_stop, is_first
from vrplite_batch.solving.route.breaks import with_breaks
from vrplite_batch.solving.route.evaluator import evaluate
from vrplite_batch.solving.route.scratch import START, Scratch, new_scratch
from vrplite_batch.solving.route.timing import time_visits
from vrplite_batch.solving.route.visits import destination_of, origin_of, shift_of

Route = tuple[int, ...]
"""Passengers' stops, reloads and charges in order, without the vehicle's origin and destination."""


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

    def without_errands(self, problem: Problem) -> "Routes":
        kept = self.stops < first_stop(problem.passengers)
        return self._replace(offsets=offsets_of(kept)[self.offsets], stops=self.stops[kept])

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


class Schedule(NamedTuple):
    """A route as the evaluator has timed it."""

    cost: float
    visits: list[int]  # from the origin to the destination, with the breaks among them
    starts: list[int]  # of their service; the first is the departure


def costed(problem: Problem, routes: Routes) -> Routes:
    """The cost is infinite where a route breaks a rule."""
    return _evaluated(problem, routes, np.empty((2, 0), dtype=np.int32))


def schedules_of(problem: Problem, routes: Routes) -> list[Schedule]:
    """One that breaks a rule has its visits, and no times."""
    timed = np.zeros((2, len(routes.stops) + (2 + MOST_BREAKS) * routes.size), dtype=np.int32)
    costs, (visits, starts) = _evaluated(problem, routes, timed).cost.tolist(), timed.tolist()
    schedules, first = [], 0
    for cost, vehicle in zip(costs, routes.vehicle.tolist(), strict=True):
        end = visits.index(destination_of(problem, vehicle), first) + 1
        schedules.append(Schedule(cost, visits[first:end], starts[first:end]))
        first = end
    return schedules


def _evaluated(problem: Problem, routes: Routes, timed: IntTable) -> Routes:
    routes, most = (
        routes._replace(cost=np.empty(routes.size)),
        np.diff(routes.offsets).max(initial=0) + 2,
    )
    _evaluate_all(problem, routes, np.empty(most, dtype=np.int32), new_scratch(most), timed)
    return routes


@kernel
def _evaluate_all(
    problem: Problem, routes: Routes, room: Ints, scratch: Scratch, timed: IntTable
) -> None:
    """Unless `timed` is empty, writes each route's visits there, and below them their starts."""
    written = 0
    for index, vehicle in enumerate(routes.vehicle):
        first, last = routes.offsets[index], routes.offsets[index + 1]
        route = room[: copy_stops(routes.stops, first, last, room, 1) + 1]
        route[0], route[-1] = origin_of(problem, vehicle), destination_of(problem, vehicle)
        routes.cost[index], leave = evaluate(problem, route, scratch, timed.shape[1] > 0)
        if timed.shape[1] and routes.cost[index] < np.inf:
            route, times = with_breaks(problem, route, scratch), scratch.times
            times[START, 0] = leave
            time_visits(problem, shift_of(problem, vehicle).profile, route, leave, times, 0)
            copy_stops(times[START], 0, len(route), timed[1], written)
        if timed.shape[1]:
            written = copy_stops(route, 0, len(route), timed[0], written)


def passengers_on(route: Route) -> list[int]:
    return [agent_of(stop) for stop in route if is_first(stop)]


@inline
def copy_stops(source: Ints, first: int, last: int, target: Ints, at: int) -> int:
    """Copies source[first:last] to target[at:] and returns where that ends."""
    for position in range(first, last):
        target[at + position - first] = source[position]
    return at + max(last - first, 0)
