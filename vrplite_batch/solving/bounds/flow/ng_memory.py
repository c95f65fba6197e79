"""Bars short cycles as ng-routes do: a node is copied for each set of its stop's neighbours that a
path may remember there.

The copies share one hub for the links on which nothing is remembered, which are nearly all.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from vrplite_batch.model.arrays import Floats, ints
from vrplite_batch.solving.bounds.flow.network import NO_ROW, Network, Nodes
from vrplite_batch.solving.bounds.tuning import FLOW
from vrplite_batch.solving.route.packed import offsets_of

MOST_NEIGHBOURS = 12
FREE_CELLS = 100_000  # cost next to nothing


class NgMemory:
    def __init__(self, stops: int) -> None:
        self._neighbours = np.zeros((stops, MOST_NEIGHBOURS), dtype=np.int32)
        self._places = np.zeros((stops, stops), dtype=np.int8)  # among the neighbours, from 1
        self._sizes = np.zeros(stops, dtype=np.int64)

    def grow(self, paths: list[Nodes], cells: Floats, growth: float) -> bool:
        """Bars those cycles of the paths that come most often for what they cost. True if any.

        `cells` are each stop's without memory, and may grow by the factor.
        """
        cycles = Counter(cycle for path in paths for cycle in _cycles(path))
        room, grown = (growth - 1) * (cells @ (1 << self._sizes)) + FREE_CELLS, False

        def added(stops: list[int]) -> float:
            return float(cells[stops] @ (1 << self._sizes[stops]))

        for other, between in sorted(cycles, key=lambda c: added(list(c[1])) / cycles[c]):
            stops = [stop for stop in between if not self._places[stop, other]]
            if stops and self._sizes[stops].max() < MOST_NEIGHBOURS and added(stops) <= room:
                room, grown = room - added(stops), True
                self._neighbours[stops, self._sizes[stops]] = other
                self._sizes[stops] += 1
                self._places[stops, other] = self._sizes[stops]
        return grown

    def expand(self, network: Network) -> Network:
        if not self._sizes.any():
            return network
        stops, tails, heads = network.nodes["stop"], network.tails(), network.links.indices
        copies = 1 << self._sizes[stops]
        first = offsets_of(copies + (copies > 1))
        exits, near = ints(first[1:] - 1), self._related()[stops[tails], stops[heads]]
        link = np.repeat(np.flatnonzero(near), copies[tails[near]])
        memory = _ranks(copies[tails[near]])
        tail, head = stops[tails[link]], stops[heads[link]]
        recalled = self._flag(head, tail)
        for bit in range(int(self._sizes.max())):
            recalled |= (memory >> bit & 1) * self._flag(head, self._neighbours[tail, bit])
        free = memory & self._flag(tail, head) == 0
        hubs = np.flatnonzero(copies > 1)
        owners = np.repeat(hubs, copies[hubs])
        data = network.links.data
        # Links far away, links nearby from each copy, and those from the copies to their exit.
        starts = (
            exits[tails[~near]],
            (first[tails[link]] + memory)[free],
            first[owners] + _ranks(copies[hubs]),
        )
        ends = first[heads[~near]], (first[heads[link]] + recalled)[free], exits[owners]
        ticks = ints(np.concatenate([data[~near], data[link[free]], np.zeros(len(owners))]))
        tails, heads = ints(np.concatenate(starts)), ints(np.concatenate(ends))
        nodes = np.repeat(network.nodes, np.diff(first))
        for field, blank in (("row", NO_ROW), ("charge", 0), ("rate", 0), ("late_rate", 0)):
            nodes[field][exits[hubs]] = blank
        links = csr_array((ticks, (tails, heads)), (len(nodes),) * 2)
        return _reachable(replace(network, nodes=nodes, links=links))

    def _flag(self, stops: np.ndarray, others: np.ndarray) -> np.ndarray:
        return 1 << self._places[stops, others].astype(np.int32) >> 1

    def _related(self) -> np.ndarray:
        """Stops by stops: whether memory bars the link, or passes along it."""
        knows = csr_array(self._places > 0)
        return (knows + knows.T + knows @ knows.T).toarray()


def _cycles(path: Nodes) -> Iterator[tuple[int, frozenset[int]]]:
    """Each priced stop that the path soon returns to, with the stops in between."""
    path = path[np.diff(path["family"], prepend=-1) != 0]
    stops, seen = path["stop"].tolist(), dict[int, int]()
    for position in np.flatnonzero(path["once"]).tolist():
        stop = stops[position]
        if stop in seen and position - seen[stop] <= FLOW.longest_cycle:
            yield stop, frozenset(stops[seen[stop] + 1 : position])
        seen[stop] = position


def _ranks(counts: np.ndarray) -> np.ndarray:
    """0 to count - 1, for each count in turn."""
    return np.arange(counts.sum()) - np.repeat(offsets_of(counts)[:-1], counts)


def _reachable(network: Network) -> Network:
    origins = np.arange(network.types)
    kept = dijkstra(network.links, indices=origins, unweighted=True, min_only=True) < np.inf
    kept[-network.types :] = True
    nodes = network.nodes[kept]
    nodes["family"] = np.unique(nodes["family"], return_inverse=True)[1]
    return replace(network, nodes=nodes, links=network.links[kept][:, kept])
