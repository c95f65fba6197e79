"""The road graph as arrays, and Dijkstra's algorithm on it."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import helper
from vrplite_batch.kernels.heap import Heap, new_heap, pop, push
from vrplite_batch.model.arrays import Floats, Ints, ints, record
from vrplite_batch.model.network import Network

ROAD = record(head=np.int32, ticks=np.int32)


class Roads(NamedTuple):
    """Arcs sorted by tail."""

    first: Ints  # each node's first road, and one past the last
    roads: Annotated[NDArray[np.void], ROAD, 1]
    tail: Ints
    arc: Ints  # its index in Network.arcs


class Tree(NamedTuple):
    """One thread's workspace for fastest-path trees."""

    time: Floats
    via: Ints  # the road that reaches each node
    reached: Ints  # the count, then the nodes whose time is set
    heap: Heap


def build_roads(network: Network) -> Roads:
    arcs = network.arcs
    order = np.argsort(arcs.tail, kind="stable")
    roads = np.empty(len(order), dtype=ROAD)
    roads["head"], roads["ticks"] = arcs.head[order], arcs.ticks[order]
    first = np.searchsorted(arcs.tail[order], np.arange(len(network.nodes.ids) + 1))
    return Roads(ints(first), roads, ints(arcs.tail[order]), ints(order))


def new_tree(roads: Roads) -> Tree:
    nodes = len(roads.first) - 1
    via, reached = np.zeros(nodes, dtype=np.int32), np.zeros(nodes + 1, dtype=np.int32)
    return Tree(np.full(nodes, np.inf), via, reached, new_heap(len(roads.roads) + 1))


@helper
def grow_tree(roads: Roads, tree: Tree, source: int, leave: float, until: float, goal: int) -> None:
    """Sets tree.time for nodes reached by `until`, or until `goal` (-1 for none) is settled."""
    times, heap, reached = tree.time, tree.heap, tree.reached
    for index in range(1, reached[0] + 1):
        times[reached[index]] = np.inf
    times[source], reached[1], count = leave, source, 1
    size = push(heap, 0, leave, source)
    while size:
        now, node = heap[0].key, heap[0].index
        if node == goal or now > until:
            break
        size = pop(heap, size)
        if now > times[node]:
            continue
        for road in range(roads.first[node], roads.first[node + 1]):
            head = roads.roads[road].head
            arrival = now + roads.roads[road].ticks
            if arrival < times[head]:
                if times[head] == np.inf:
                    count += 1
                    reached[count] = head
                times[head], tree.via[head] = arrival, road
                size = push(heap, size, arrival, head)
            elif goal >= 0 and arrival == times[head] and road < tree.via[head]:
                tree.via[head] = road  # of equal paths the original takes the earlier node's
    reached[0] = count
