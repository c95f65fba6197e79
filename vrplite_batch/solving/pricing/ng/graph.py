"""Which haul may follow which, and the ng-memory (Baldacci, Mingozzi and Roberti 2011).

An ng-route may return to a haul once it has been to one that does not count it as a neighbour.
Every real route is one, so the bound stays true.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import kernel
from vrplite_batch.model.arrays import Flags, FlagTable, IntTable
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import BACK_HAUL, LINE_HAUL, agent_of, first_stop
from vrplite_batch.solving.pricing.tuning import NG
from vrplite_batch.solving.route.groups import group_numbers
from vrplite_batch.solving.route.packed import Routes, passengers_on

MOST_HAULS = 3000  # the tables grow with the square


@dataclass(frozen=True, eq=False)
class HaulGraph:
    follows: FlagTable  # tails by heads
    complete: bool = True  # holds every route that matters, so that the DP on it gives bounds

    @cached_property
    def size(self) -> int:
        return int(self.follows.sum())

    def keeping(self, permitted: FlagTable) -> "HaulGraph":
        """`permitted` is stops by stops."""
        stops = first_stop(np.arange(len(self.follows)))
        return HaulGraph(self.follows & permitted[np.ix_(stops, stops)], self.complete)


def haul_graph(problem: Problem) -> HaulGraph | None:
    if problem.passengers > MOST_HAULS:
        return None
    hauls = problem.first_stops
    leave = hauls["opens"].astype(np.int64) + hauls["service"]
    follows = leave[:, None] + ticks_between(problem) <= hauls["closes"]
    if problem.alight_first:
        boards_first = (hauls["kind"] == BACK_HAUL)[:, None] & (hauls["kind"] == LINE_HAUL)
        follows &= ~(boards_first & (hauls["place"][:, None] == hauls["place"]))
    groups = group_numbers(problem)
    return HaulGraph(follows & (groups[:, None] != groups))


def ticks_between(problem: Problem) -> IntTable:
    return problem.tick_table(problem.first_stops, problem.first_stops)


def nearest_links(problem: Problem, graph: HaulGraph, most: int) -> FlagTable:
    """Each haul's links to its nearest successors and from its nearest predecessors."""
    hauls, ticks = problem.first_stops, ticks_between(problem)
    waiting = hauls["opens"] - (hauls["closes"] + hauls["service"])[:, None].astype(float) - ticks
    remoteness = np.where(graph.follows, ticks + 0.2 * np.maximum(waiting, 0), np.inf)
    near = np.zeros_like(graph.follows)
    for axis in (0, 1):
        order = np.argpartition(remoteness, min(most, len(near) - 1), axis)
        np.put_along_axis(near, order.take(range(min(most, len(near))), axis), True, axis)
    return near & graph.follows


MOST_NEIGHBOURS = 40


class Memory(NamedTuple):
    """A label remembers hauls as bits, numbered by the neighbours of the haul that it is at."""

    neighbours: IntTable  # -1 past the last
    bit: Annotated[NDArray[np.int8], np.int8, 2]  # at each haul, for each other; -1 if none


def new_memory(problem: Problem, graph: HaulGraph) -> Memory:
    """Hauls that cannot be visited both before and after another need no place in its memory."""
    size, ticks = problem.passengers, ticks_between(problem).astype(float)
    remoteness = np.where(graph.follows & graph.follows.T, ticks + ticks.T, np.inf)
    memory = Memory(
        np.full((size, MOST_NEIGHBOURS), -1, np.int32), np.full((size, size), -1, np.int8)
    )
    for haul, nearest in enumerate(np.argsort(remoteness, kind="stable")[:, : NG.first_neighbours]):
        nearest = nearest[remoteness[haul, nearest] < np.inf]
        memory.neighbours[haul, : len(nearest)] = nearest
        memory.bit[haul, nearest] = np.arange(len(nearest))
    if problem.wait_rate:
        # Serving these twice would let half a vehicle wait for them.
        for late in np.argsort(-problem.first_stops["opens"], kind="stable")[
            : NG.late_hauls
        ].tolist():
            for haul in np.flatnonzero(remoteness[late] < np.inf).tolist():
                _remember(memory, haul, late)
    return memory


def forbid_cycles(memory: Memory, routes: Routes, longest: int) -> bool:
    """Makes the hauls on each short cycle remember the one that it returns to. True if any did."""
    grown = False
    for index in range(routes.size):
        hauls, seen = passengers_on(routes.route(index)), dict[int, int]()
        for position, haul in enumerate(hauls):
            cycle = hauls[seen.get(haul, position) + 1 : position]
            seen[haul] = position
            if len(cycle) <= longest and (memory.neighbours[cycle, -1] < 0).all():
                for other in cycle:
                    grown |= _remember(memory, other, haul)
    return grown


def _remember(memory: Memory, haul: int, other: int) -> bool:
    if haul == other or memory.bit[haul, other] >= 0:
        return False
    bit = int(np.argmin(memory.neighbours[haul] >= 0))
    memory.neighbours[haul, bit], memory.bit[haul, other] = other, bit
    return True


def are_ng_routes(memory: Memory, routes: Routes) -> Flags:
    obeys = np.ones(routes.size, dtype=np.bool_)
    _check_routes(memory, routes, obeys)
    return obeys


@kernel
def _check_routes(memory: Memory, routes: Routes, obeys: Flags) -> None:
    for route in range(len(obeys)):
        first = routes.offsets[route]
        for position in range(first, routes.offsets[route + 1]):
            haul, earlier = agent_of(routes.stops[position]), position - 1
            while earlier >= first and memory.bit[agent_of(routes.stops[earlier]), haul] >= 0:
                earlier -= 1
            if earlier >= first and agent_of(routes.stops[earlier]) == haul:
                obeys[route] = False
