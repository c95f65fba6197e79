"""Which nodes the roads do not join to the depots, at any time of day."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from vrplite_batch.model.arrays import Flags, Ints
from vrplite_batch.model.case import NO_NODE, Case, Passenger


class Reach:
    def __init__(self, case: Case) -> None:
        self._case, self._arcs = case, case.network.arcs

    def why_cut_off(self, passenger: Passenger) -> str:
        """Empty if they are not."""
        ids, first, last = self._case.network.nodes.ids, passenger.pickup, passenger.delivery
        if not self._from_origins[first.node]:
            return f"no path from a depot to node {ids[first.node]}"
        if not self._to_destinations[last.node]:
            return f"no path from node {ids[last.node]} to a depot"
        return ""

    @cached_property
    def _from_origins(self) -> Flags:
        origins = {vehicle.origin.node for vehicle in self._case.vehicles}
        return self._reached(origins, self._arcs.tail, self._arcs.head)

    @cached_property
    def _to_destinations(self) -> Flags:
        destinations = {vehicle.destination.node for vehicle in self._case.vehicles}
        return self._reached(destinations, self._arcs.head, self._arcs.tail)

    def _reached(self, depots: set[int], tail: Ints, head: Ints) -> Flags:
        size = len(self._case.network.nodes.ids)
        if NO_NODE in depots:
            return np.ones(size, dtype=np.bool_)
        graph = csr_array((np.ones(len(tail)), (tail, head)), (size, size))
        return np.isfinite(dijkstra(graph, indices=list(depots), min_only=True))
