"""Conflict-based search (Sharon and others 2015), for vehicles that leave in turn and serve nobody.

The LP is weak for such trains: half of one can pass half of another. This branches on whole paths.
The bound is a Russian-doll search (Verfaillie, Lemaître and Schiex 1996): first the last two
vehicles, then the last three, each search leaning on the bounds of those before.
"""

import heapq
from collections.abc import Generator, Iterator
from itertools import accumulate, count
from operator import add
from typing import NamedTuple

import numpy as np

from vrplite_batch.conflicts.bounds.low_level import (
    Conflict,
    ConstrainedPath,
    LowLevelSearch,
    as_paths,
)
from vrplite_batch.conflicts.incumbent import TrackIncumbent
from vrplite_batch.conflicts.paths import make_plan
from vrplite_batch.conflicts.track import Track
from vrplite_batch.conflicts.tuning import PATH_BOUNDS

MOST_NODES = 500_000
MOST_VEHICLES = 200


def suits_russian_dolls(track: Track) -> bool:
    leaves = track.origins["opens"]
    staggered = 2 * len(np.unique(leaves)) > len(leaves) or not track.parked
    return staggered and not track.passengers and track.vehicles <= MOST_VEHICLES


class RussianDollSearch:
    """A vehicle's rank is its place in the order of departure."""

    def __init__(self, incumbent: TrackIncumbent, most_moves: int) -> None:
        self._incumbent, track = incumbent, incumbent.track
        self._low_level = LowLevelSearch(track, most_moves, incumbent.budget.halt)
        self._vehicles = np.argsort(track.origins["opens"], kind="stable").tolist()
        self._ranks = np.argsort(self._vehicles).tolist()
        self._idle = np.append(np.cumsum(incumbent.idle_costs[self._vehicles][::-1])[::-1], 0.0)
        self._least = self._idle.copy()  # what the vehicles from each rank on cost at least
        self._solved = track.vehicles - 1  # from this rank on, that is their optimum

    def steps(self) -> Iterator[None]:
        """Pauses after each node. Each pass begins with a plan by a wider beam."""
        incumbent, nodes, widening = self._incumbent, PATH_BOUNDS.first_nodes, True
        while self._solved and nodes <= MOST_NODES:
            if widening:
                before = incumbent.plan
                yield from dispatch(
                    incumbent, self._low_level, nodes // PATH_BOUNDS.nodes_per_place
                )
                widening = (
                    incumbent.plan is not before
                    or nodes <= PATH_BOUNDS.node_growth * PATH_BOUNDS.first_nodes
                )
            for rank in range(self._solved - 1, -1, -1):
                bound = incumbent.rounded((yield from self._search(rank, nodes)))
                with_earlier = bound + self._idle[: rank + 1] - self._idle[rank]
                self._least[: rank + 1] = np.maximum(self._least[: rank + 1], with_earlier)
                if incumbent.raise_bound("conflict_search", self._least[0]):
                    incumbent.record("conflict_search", nodes=nodes)
            nodes *= PATH_BOUNDS.node_growth

    def _search(self, rank: int, nodes: int) -> Generator[None, None, float]:
        """Best first, among the vehicles from this rank on. Returns their bound."""
        incumbent, low_level = self._incumbent, self._low_level
        numbers, later = count(0, -1), self._least[rank + 1 :].tolist()
        root = tuple(low_level.constrained(vehicle, ()) for vehicle in self._vehicles[rank:])
        queue = [(incumbent.rounded(self._least[rank]), next(numbers), root)]
        for _ in range(nodes):
            yield
            bound, _, paths = queue[0]
            if not all(constrained.path for constrained in paths):
                break
            if not (conflict := low_level.first_conflict(paths)):
                self._keep(rank, paths)
                break
            heapq.heappop(queue)
            for vehicle in conflict.rivals:
                child = low_level.giving_way(paths, self._ranks[vehicle] - rank, vehicle, conflict)
                least = max(map(add, accumulate(each.cost for each in child), later))
                heapq.heappush(queue, (max(incumbent.rounded(least), bound), next(numbers), child))
        return queue[0][0]

    def _keep(self, rank: int, paths: tuple[ConstrainedPath, ...]) -> None:
        self._solved = rank
        if not rank:
            plan = make_plan(self._incumbent.track, as_paths(paths[at] for at in self._ranks))
            self._incumbent.offer(plan, "conflict_search")


MOST_TURNS = 60  # for each vehicle and place in the beam


class Outcome(NamedTuple):
    cost: float
    number: int
    conflict: Conflict  # its first
    paths: tuple[ConstrainedPath, ...]


def dispatch(incumbent: TrackIncumbent, low_level: LowLevelSearch, width: int) -> Iterator[None]:
    """A beam search for a plan, conflict by conflict in the order of time. Routing one train after
    another does poorly, since the first never gives way. Pauses after each conflict."""
    numbers, beam = count(), list[Outcome]()

    def consider(paths: tuple[ConstrainedPath, ...]) -> None:
        cost = sum(constrained.cost for constrained in paths)
        if incumbent.rules_out(cost) or not all(constrained.path for constrained in paths):
            return
        if conflict := low_level.first_conflict(paths):
            beam.append(Outcome(cost, next(numbers), conflict, paths))
        else:
            incumbent.offer(make_plan(incumbent.track, as_paths(paths)), "dispatching")

    consider(
        tuple(low_level.constrained(vehicle, ()) for vehicle in range(incumbent.track.vehicles))
    )
    for _ in range(MOST_TURNS * width * incumbent.track.vehicles):
        if len(beam) > 1.2 * width:
            beam[:] = heapq.nsmallest(width, beam)
        if not beam:
            return
        *_, conflict, paths = beam.pop(min(range(len(beam)), key=lambda n: beam[n].conflict.tick))
        for vehicle in conflict.rivals:
            consider(low_level.giving_way(paths, vehicle, vehicle, conflict))
        yield
