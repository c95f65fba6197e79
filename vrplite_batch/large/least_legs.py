"""Legs that no vehicle beats, even by way of other stops: what a large case's bound rests on."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from vrplite_batch.budget import Budget
from vrplite_batch.large.region import Region
from vrplite_batch.model.arrays import Flags, Floats, Ints, ints
from vrplite_batch.model.case import NO_NODE
from vrplite_batch.model.network import USUAL_CLASS
from vrplite_batch.network.legs import Legs, LineLegs, road_legs
from vrplite_batch.network.roads import Roads, at_extreme_speed, link_roads

ROUNDED_SHARE = 2 / 3  # of its time, that a straight line of 1.5 ticks less a little is given


class LeastLegs:
    def __init__(self, region: Region) -> None:
        self._region, self._travel = region, region.travel
        lines = [legs for legs in self._travel.legs.values() if isinstance(legs, LineLegs)]
        self._lines = min(lines, key=lambda legs: legs.pace, default=None)
        self._dummies = 2 * region.roads.joints.dummy

    @cached_property
    def legs(self) -> Legs:
        if self._lines:  # a dummy link costs more than rounding can gain
            share = 1.0 if self._dummies else ROUNDED_SHARE
            return self._lines._replace(pace=share * self._lines.pace)
        if len(self._travel.legs) == 1 and not self._travel.closures:
            return next(iter(self._travel.legs.values()))
        return road_legs(self._roads, self._region.roads.joints)

    @cached_property
    def _roads(self) -> Roads:
        """Of all classes, without turn rules; of parallel ones only the fastest."""
        roads = self._region.roads
        graphs = [at_extreme_speed(roads.without_turns(own), True) for own in roads.classes]
        tail, arcs = (
            np.concatenate([g.tail for g in graphs]),
            np.concatenate([g.roads for g in graphs]),
        )
        size, order = len(graphs[0].ending), np.argsort(arcs["ticks"], kind="stable")
        pairs = (tail.astype(np.int64) * size + arcs["head"])[order]
        kept = order[np.unique(pairs, return_index=True)[1]]
        return link_roads(size, tail[kept], arcs["head"][kept], arcs["ticks"][kept])

    def rides(self, passengers: Flags, budget: Budget) -> Floats:
        """As `between`, for their direct legs."""
        region, travel = self._region, self._travel
        if [*travel.legs] == [USUAL_CLASS] and not (travel.closures or travel.rush_hours):
            return np.maximum(region.direct[passengers] - self._dummies, 0.0)
        ends = region.problem.first_stops, region.problem.second_stops
        sources, goals = (ints(stops["place"][passengers]) for stops in ends)
        return self.between(sources, goals, budget)

    def between(self, sources: Ints, goals: Ints, budget: Budget) -> Floats:
        """Without the dummy links, and on straight lines but for their rounding."""
        ticks = (self._lines or self.legs).pairs(sources, goals, budget)
        return np.maximum(ticks - self._dummies, 0.0)

    def nearest(self, depots: Ints, nodes: Ints, outward: bool, budget: Budget) -> Floats:
        """The same from or to whichever depot is nearest."""
        if NO_NODE in depots:
            return np.zeros(len(nodes))
        if lines := self._lines:
            found = KDTree(lines.points[depots]).query(lines.points[nodes])[1]
            return self.between(ints(depots[found]), nodes, budget)
        roads, size = self._roads, len(self._roads.ending)
        ends = (roads.tail, roads.roads["head"])[:: 1 if outward else -1]
        graph = csr_array((roads.roads["ticks"].astype(float), ends), (size, size))
        return np.asarray(dijkstra(graph, indices=depots, min_only=True)[nodes])
