"""What quick rounds keep to: near links and promising nodes, and any that paths have used."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from vrplite_batch.model.arrays import Flags, Floats
from vrplite_batch.solving.bounds.flow.network import Network
from vrplite_batch.solving.bounds.tuning import FLOW
from vrplite_batch.solving.route.packed import offsets_of

WAITING_WEIGHT = 0.3


class NearLinks:
    """By their stops, so that it holds for any copies of the nodes."""

    def __init__(self, network: Network) -> None:
        self._near = np.eye(network.stop_count, dtype=np.bool_)
        nodes, links, tails = network.nodes, network.links, network.tails()
        waiting = nodes["opens"][links.indices] - nodes["closes"][tails] - links.data
        remoteness = links.data + np.float32(WAITING_WEIGHT) * np.maximum(
            waiting, 0, dtype=np.float32
        )
        links = csr_array((remoteness, links.indices, links.indptr), links.shape)
        at_depot = (tails < network.types) | (links.indices >= len(nodes) - network.types)
        for kept, most in ((at_depot, FLOW.nearest_depots), (~at_depot, FLOW.nearest)):
            some = _keeping(links, kept)
            _mark_nearest(some, nodes["stop"], most, self._near)
            _mark_nearest(some.T.tocsr(), nodes["stop"], most, self._near.T)

    def learn(self, tail_stops: NDArray, head_stops: NDArray) -> None:
        self._near[tail_stops, head_stops] = True

    def links_of(self, network: Network, live: Flags) -> csr_array:
        stops, links, tails = network.nodes["stop"], network.links, network.tails()
        kept = live[tails] & live[links.indices]
        kept[kept] = self._near[stops[tails[kept]], stops[links.indices[kept]]]
        return _keeping(links, kept)


def has_many_nodes(network: Network) -> bool:
    return len(network.nodes) >= 3 * FLOW.nodes_per_row * len(network.needed)


def promising_nodes(network: Network, slacks: Floats) -> Flags:
    """Whole families, by how far their best path falls short of the best at the same stop."""
    nodes = network.nodes
    most = max(FLOW.nodes_per_row * len(network.needed), int(FLOW.least_node_share * len(nodes)))
    if not has_many_nodes(network) or not np.isfinite(slacks).any():
        return np.ones(len(nodes), dtype=np.bool_)
    best = np.full(network.stop_count, np.finfo(np.float64).max)
    np.minimum.at(best, nodes["stop"], np.where(np.isfinite(slacks), slacks, np.inf))
    behind = slacks - best[nodes["stop"]]
    live = behind <= np.partition(behind, most)[most]
    live[: network.types] = live[-network.types :] = True
    return (np.bincount(nodes["family"], live) > 0)[nodes["family"]]


def _keeping(links: csr_array, kept: Flags) -> csr_array:
    first_out = offsets_of(kept)[links.indptr].astype(np.int32)
    return csr_array((links.data[kept], links.indices[kept], first_out), links.shape)


def _mark_nearest(links: csr_array, stops: NDArray, most: int, near: NDArray) -> None:
    degrees = np.diff(links.indptr)
    few = np.repeat(degrees <= most, degrees)
    near[np.repeat(stops, degrees)[few], stops[links.indices[few]]] = True
    for node in np.flatnonzero(degrees > most).tolist():
        first, last = links.indptr[node : node + 2]
        nearest = first + np.argpartition(links.data[first:last], most)[:most]
        near[stops[node], stops[links.indices[nearest]]] = True
