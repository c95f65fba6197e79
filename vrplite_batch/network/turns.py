"""The graph that one use drives, with a node for each way into a junction that has turn rules.

A leg may leave its stop by any link. So such a junction's own node only begins legs, and a further
one ends them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Flags, Ints, ints
from vrplite_batch.model.network import Access, Network, Turns


class TurnGraph(NamedTuple):
    """Its first nodes are those of the network."""

    size: int
    tail: Ints  # this and the next three are of each road
    head: Ints
    arc: Ints
    turning: Ints  # the ticks of the turn onto the arc
    ending: Ints  # of the legs to each of the network's nodes


def turn_graph(network: Network, access: Access, stops: Flags, ruled: Flags) -> TurnGraph:
    """For legs between the nodes of `stops`. Only the `ruled` nodes keep their rules."""
    arcs, size = network.arcs, len(ruled)
    own, ending = ints(np.flatnonzero(access.is_open)), np.arange(size, dtype=np.int32)
    if not ruled.any():
        return TurnGraph(size, arcs.tail[own], arcs.head[own], own, 0 * own, ending)
    turns = access.turns or Turns(ruled, own[:0], own[:0], own[:0])
    listed = ruled[arcs.head[turns.inbound]]
    ways_in = np.unique(turns.inbound[listed])
    onward = np.where(ruled[arcs.head], -1, arcs.head)  # where each arc leads, unless it ends there
    onward[ways_in] = size + np.arange(len(ways_in))
    goals = np.flatnonzero(ruled & stops)
    ending[goals] = size + len(ways_in) + np.arange(len(goals))
    free = own[(~ruled | stops)[arcs.tail[own]]]
    tail = np.append(arcs.tail[free], onward[turns.inbound[listed]])
    arc, turning = np.append(free, turns.outbound[listed]), np.append(0 * free, turns.ticks[listed])
    passing, arriving = (
        np.flatnonzero(onward[arc] >= 0),
        np.flatnonzero((ruled & stops)[arcs.head[arc]]),
    )
    roads = np.append(passing, arriving)
    head = np.append(onward[arc[passing]], ending[arcs.head[arc[arriving]]])
    ends, size = (ints(tail[roads]), ints(head)), size + len(ways_in) + len(goals)
    return TurnGraph(size, *ends, ints(arc[roads]), ints(turning[roads]), ending)


def binding_nodes(network: Network, access: Access, freed: Flags | None = None) -> Flags:
    """Those whose rules can change a fastest path, if any turn may be made at the `freed` ones."""
    arcs, size, turns = network.arcs, len(network.nodes.ids), access.turns
    kept = np.ones(size, np.bool_) if freed is None else ~freed
    if network.lines:
        return np.ones(size, np.bool_)
    centroids = kept & np.isin(np.arange(size), network.nodes.centroids)
    if turns is None:
        return centroids
    at, free = arcs.head[turns.inbound], turns.ticks == 0
    ahead = arcs.tail[turns.inbound] != arcs.head[turns.outbound]
    every, back = possible_turns(network, access)
    ruled = turns.ruled & kept & ~centroids
    # A fastest path doubles back only to get round some other rule.
    if (np.bincount(at[free & ahead], minlength=size) == every - back)[ruled].all():
        return centroids
    return centroids | (ruled & (np.bincount(at[free], minlength=size) < every))


def possible_turns(network: Network, access: Access) -> tuple[NDArray, NDArray]:
    """At each node: the pairs of a way in and a way out, and the U-turns among them."""
    size = len(network.nodes.ids)
    tail, head = (
        end[access.is_open].astype(np.int64) for end in (network.arcs.tail, network.arcs.head)
    )
    pairs, reverse = np.sort(tail * size + head), head * size + tail
    ways_back = np.searchsorted(pairs, reverse, "right") - np.searchsorted(pairs, reverse)
    every = np.bincount(head, minlength=size) * np.bincount(tail, minlength=size)
    return every, np.bincount(head, ways_back, size).astype(np.int64)
