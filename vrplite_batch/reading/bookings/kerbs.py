"""Where vehicles can stop, and get away again."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.network import Access, Network
from vrplite_batch.network.turns import binding_nodes, turn_graph


class Kerbs(NamedTuple):
    nodes: Flags
    links: Flags


def kerbs_by_rank(network: Network, uses: Sequence[str]) -> list[Kerbs]:
    """Those of ordinary roads that all these uses can get to, those that any can, and last all
    that any can, motorways and centroids too."""
    arcs, size = network.arcs, len(network.nodes.ids)
    parts = [_usable(network, network.access(use)) for use in uses]
    shared, usable = (
        Kerbs(*(join(own, axis=0) for own in zip(*parts, strict=True))) for join in (np.all, np.any)
    )
    ordinary, centroid = (
        ~network.links.no_stopping,
        np.isin(np.arange(size), network.nodes.centroids),
    )
    ordinary[arcs.link[centroid[arcs.tail] | centroid[arcs.head]]] = False
    if ordinary[arcs.link].all() and len(parts) == 1:
        return [usable]

    def of_ordinary_roads(kerbs: Kerbs) -> Kerbs:
        own = (links := kerbs.links & ordinary)[arcs.link]
        return Kerbs(np.isin(np.arange(size), (arcs.tail[own], arcs.head[own])), links)

    return [*map(of_ordinary_roads, (shared, usable)[len(parts) == 1 :]), usable]


def _usable(network: Network, access: Access) -> Kerbs:
    """The largest part in which every node reaches every other, and what has legs to and from
    it."""
    arcs, size = network.arcs, len(network.nodes.ids)
    ruled = binding_nodes(network, access)
    roads = turn_graph(network, access, np.ones(size, np.bool_), ruled)
    ends = roads.tail, roads.head
    graph = csr_array((np.ones(len(roads.tail), np.bool_), ends), (roads.size, roads.size))
    part = connected_components(graph, connection="strong")[1]
    largest = part == np.bincount(part, minlength=1).argmax()
    if ruled.any() and largest.sum() > 1:
        onward, back = (
            breadth_first_order(way, int(largest.argmax()), return_predecessors=False)
            for way in (graph, graph.T)
        )
        largest = np.isin(roads.ending, onward) & np.isin(np.arange(size), back)
    elif ruled.any():  # no vehicle can drive a circle, so each must turn at its stops
        return _usable(
            replace(network, nodes=replace(network.nodes, centroids=arcs.tail[:0])),
            Access(access.is_open),
        )
    inside = arcs.link[access.is_open & largest[arcs.tail] & largest[arcs.head]]
    return Kerbs(largest, np.isin(np.arange(len(network.links.ids)), inside))
