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

from vrplite_batch.conflicts.bounds.low_level import ConstrainedPath, LowLevelSearch, as_paths
from vrplite_batch.conflicts.incumbent import TrackIncumbent
from vrplite_batch.conflicts.plan import make_plan
from vrplite_batch.conflicts.search.dispatching import dispatch
from vrplite_batch.conflicts.track import Track

FIRST_NODES, GROWTH, MOST_NODES = 30, 4, 500_000  # for each doll, from pass to pass
NODES_PER_PLACE = 8  # in the beam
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
        incumbent, nodes, widening = self._incumbent, FIRST_NODES, True
        while self._solved and nodes <= MOST_NODES:
            if widening:
                before = incumbent.plan
                yield from dispatch(incumbent, self._low_level, nodes // NODES_PER_PLACE)
                widening = incumbent.plan is not before or nodes <= GROWTH * FIRST_NODES
            for rank in range(self._solved - 1, -1, -1):
                bound = incumbent.rounded((yield from self._search(rank, nodes)))
                with_earlier = bound + self._idle[: rank + 1] - self._idle[rank]
                self._least[: rank + 1] = np.maximum(self._least[: rank + 1], with_earlier)
                if incumbent.raise_bound("conflict_search", self._least[0]):
                    incumbent.record("conflict_search", nodes=nodes)
            nodes *= GROWTH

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
