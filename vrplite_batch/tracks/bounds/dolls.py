"""A bound for vehicles that leave one after another, such as trains, and serve nobody.

The LP is weak there: half a train can pass half another. This branches on whole paths instead, as
conflict-based search does (Sharon and others 2015). It first bounds the last two vehicles, then the
last three, and so on, and each search leans on the bounds of those before: Russian dolls.
"""

import heapq
from collections.abc import Generator, Iterator
from itertools import accumulate, count
from operator import add

import numpy as np

from vrplite_batch.tracks.bounds.avoiding import Avoider, Detour, as_paths
from vrplite_batch.tracks.plan import make_plan
from vrplite_batch.tracks.search.dispatching import dispatch
from vrplite_batch.tracks.standing import Standing
from vrplite_batch.tracks.track import Track, origins

FIRST_NODES, GROWTH, MOST_NODES = 30, 4, 500_000  # for each doll, from pass to pass
NODES_PER_PLACE = 8  # in the beam
MOST_VEHICLES = 200


def suits_dolls(track: Track) -> bool:
    leaves = origins(track)["opens"]
    staggered = 2 * len(np.unique(leaves)) > len(leaves) or not track.parked
    return staggered and not track.passengers and track.vehicles <= MOST_VEHICLES


class Dolls:
    """A vehicle's rank is its place in the order of departure."""

    def __init__(self, standing: Standing, most_moves: int) -> None:
        self._standing, track = standing, standing.track
        self._avoider = Avoider(track, most_moves, standing.budget.halt)
        self._vehicles = np.argsort(origins(track)["opens"], kind="stable").tolist()
        self._ranks = np.argsort(self._vehicles).tolist()
        self._idle = np.append(np.cumsum(standing.idle_costs[self._vehicles][::-1])[::-1], 0.0)
        self._least = self._idle.copy()  # what the vehicles from each rank on cost at least
        self._solved = track.vehicles - 1  # from this rank on, that is their optimum

    def steps(self) -> Iterator[None]:
        """Pauses after each node. Each pass begins with a plan by a wider beam."""
        standing, nodes, widening = self._standing, FIRST_NODES, True
        while self._solved and nodes <= MOST_NODES:
            if widening:
                before = standing.plan
                yield from dispatch(standing, self._avoider, nodes // NODES_PER_PLACE)
                widening = standing.plan is not before or nodes <= GROWTH * FIRST_NODES
            for rank in range(self._solved - 1, -1, -1):
                bound = standing.rounded((yield from self._search(rank, nodes)))
                with_earlier = bound + self._idle[: rank + 1] - self._idle[rank]
                self._least[: rank + 1] = np.maximum(self._least[: rank + 1], with_earlier)
                if standing.raise_bound("conflict_search", self._least[0]):
                    standing.record("conflict_search", nodes=nodes)
            nodes *= GROWTH

    def _search(self, rank: int, nodes: int) -> Generator[None, None, float]:
        """Best first, among the vehicles from this rank on. Returns their bound."""
        standing, avoider = self._standing, self._avoider
        numbers, later = count(0, -1), self._least[rank + 1 :].tolist()
        root = tuple(avoider.detour(vehicle, ()) for vehicle in self._vehicles[rank:])
        queue = [(standing.rounded(self._least[rank]), next(numbers), root)]
        for _ in range(nodes):
            yield
            bound, _, detours = queue[0]
            if not all(detour.path for detour in detours):
                break
            if not (conflict := avoider.first_conflict(detours)):
                self._keep(rank, detours)
                break
            heapq.heappop(queue)
            for vehicle in conflict.rivals:
                child = avoider.giving_way(detours, self._ranks[vehicle] - rank, vehicle, conflict)
                least = max(map(add, accumulate(each.cost for each in child), later))
                heapq.heappush(queue, (max(standing.rounded(least), bound), next(numbers), child))
        return queue[0][0]

    def _keep(self, rank: int, detours: tuple[Detour, ...]) -> None:
        self._solved = rank
        if not rank:
            paths = as_paths(detours[at] for at in self._ranks)
            self._standing.offer(make_plan(self._standing.track, paths), "conflict_search")
