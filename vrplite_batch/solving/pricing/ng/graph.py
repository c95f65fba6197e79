"""Which haul may follow which."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vrplite_batch.model.arrays import FlagTable, IntTable
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import first_stop
from vrplite_batch.solving.route.groups import group_numbers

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
