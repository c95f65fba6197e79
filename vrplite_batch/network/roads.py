"""The road graph as arrays, and Dijkstra's algorithm on it."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.kernels.heap import Heap, new_heap, pop, push
from vrplite_batch.model.arrays import Floats, Ints, IntTable, ints, record
from vrplite_batch.model.ticks import NO_LIMIT

ROAD = record(head=np.int32, ticks=np.int32)
PERIOD = record(begin=np.float64, end=np.float64, pace=np.float64)


class Roads(NamedTuple):
    """Sorted by tail. With turns there are more nodes than in the network: see turns.py."""

    first: Ints  # each node's first road, and one past the last
    roads: Annotated[NDArray[np.void], ROAD, 1]
    tail: Ints
    arc: Ints  # its index in Network.arcs
    ending: Ints  # the node at which a leg to each of the network's ends
    # With time-dependent speeds, each road's periods are periods[spans[road, 0] : spans[road, 1]].
    # They have no say in its first spans[road, 2] ticks, which are the turn onto it.
    spans: IntTable = np.empty((0, 3), dtype=np.int32)
    periods: Annotated[NDArray[np.void], PERIOD, 1] = np.empty(0, dtype=PERIOD)
    lengths: Floats = np.empty(0)  # where distance has a say: of equally fast paths, the shortest


class Tree(NamedTuple):
    """One thread's workspace for fastest-path trees."""

    time: Floats
    length: Floats  # kept only where the roads have lengths
    via: Ints  # the road that reaches each node
    reached: Ints  # the count, then the nodes whose time is set
    heap: Heap


def link_roads(nodes: int, tail: Ints, head: Ints, ticks: Ints) -> Roads:
    order = np.argsort(tail, kind="stable")
    roads = np.empty(len(order), dtype=ROAD)
    roads["head"], roads["ticks"] = head[order], ticks[order]
    first = np.searchsorted(tail[order], np.arange(nodes + 1))
    return Roads(ints(first), roads, ints(tail[order]), ints(order), ints(np.arange(nodes)))


def speed_changes(roads: Roads) -> Floats:
    """The times at which any road's does, in order. The last is infinite."""
    return np.append(np.union1d(roads.periods["begin"], roads.periods["end"]), np.inf)


def at_extreme_speed(
    roads: Roads, fastest: bool, since: float = -np.inf, until: float = np.inf
) -> Roads:
    """Fixed speeds: each road at its best in that time, rounded down, or its worst, rounded up."""
    if not len(roads.periods):
        return roads
    extreme = np.fmax if fastest else np.fmin
    (first, last, turning), paces = roads.spans.T, np.full(len(roads.roads), np.nan)
    covered = np.zeros(len(paces))
    for offset in range(int((last - first).max())):
        more = np.flatnonzero(first + offset < last)
        own = roads.periods[first[more] + offset]
        overlap = np.maximum(np.minimum(own["end"], until) - np.maximum(own["begin"], since), 0)
        paces[more] = extreme(paces[more], np.where(overlap > 0, own["pace"], np.nan))
        covered[more] += overlap
    paces = np.where(covered < until - since, extreme(paces, 1.0), paces)
    steady = roads.roads.copy()
    driving = (np.floor if fastest else np.ceil)((steady["ticks"] - turning) / paces)
    steady["ticks"] = np.minimum(turning + driving, NO_LIMIT)
    return Roads(roads.first, steady, roads.tail, roads.arc, roads.ending)


def at_usual_speed(roads: Roads) -> Roads:
    return Roads(
        roads.first, roads.roads, roads.tail, roads.arc, roads.ending, lengths=roads.lengths
    )


def new_tree(roads: Roads) -> Tree:
    nodes = len(roads.first) - 1
    via, reached = np.zeros(nodes, dtype=np.int32), np.zeros(nodes + 1, dtype=np.int32)
    return Tree(
        np.full(nodes, np.inf), np.zeros(nodes), via, reached, new_heap(len(roads.roads) + 1)
    )


@inline
def goal_of(roads: Roads, source: int, node: int) -> int:
    return node if node == source else roads.ending[node]


@inline
def cross(roads: Roads, road: int, time: float) -> float:
    """When a vehicle leaves a road that it enters at `time`. Its pace changes with the period."""
    time, work = time + roads.spans[road, 2], float(roads.roads[road].ticks - roads.spans[road, 2])
    for index in range(roads.spans[road, 0], roads.spans[road, 1]):
        period = roads.periods[index]
        if time + work <= period.begin:
            break
        if time < period.end:
            entry = max(time, period.begin)
            work -= entry - time
            possible = (period.end - entry) * period.pace
            if work <= possible:
                return entry + work / period.pace
            work, time = work - possible, period.end
    return time + work


@inline
def _cross_within(roads: Roads, road: int, time: float, spread: float) -> float:
    """Taking as long as any entry up to `spread` ticks later, or if it is negative as briefly."""
    early, width = cross(roads, road, time), abs(spread)
    if not width:
        return early
    late, changes, slowest, fastest = cross(roads, road, time + width), 0, 1.0, 1.0
    for index in range(roads.spans[road, 0], roads.spans[road, 1]):
        period = roads.periods[index]
        if period.begin >= late:
            break
        if period.end > time:
            changes += int(period.begin > time) + int(period.end < late)
            slowest, fastest = min(slowest, period.pace), max(fastest, period.pace)
    if changes <= 1:  # the time taken then only rises, or only falls
        return max(early, late - width) if spread > 0 else min(early, late - width)
    work = roads.roads[road].ticks
    return (
        min(late, time + work / slowest)
        if spread > 0
        else max(early - width, time + work / fastest)
    )


@helper
def grow_tree(
    roads: Roads, tree: Tree, source: int, leave: float, until: float, goal: int, spread: float
) -> None:
    """Sets tree.time for nodes reached by `until`, or until `goal` (-1 for none) is settled.

    With a `spread`, no departure up to so many ticks later takes longer; if negative, less long.
    """
    times, heap, reached = tree.time, tree.heap, tree.reached
    for index in range(1, reached[0] + 1):
        times[reached[index]] = np.inf
    times[source], reached[1], count = leave, source, 1
    size, tree.length[source], measured = push(heap, 0, leave, source), 0.0, len(roads.lengths) > 0
    while size:
        now, node = heap[0].key, heap[0].index
        if node == goal or now > until:
            break
        size = pop(heap, size)
        if now > times[node]:
            continue
        for road in range(roads.first[node], roads.first[node + 1]):
            head = roads.roads[road].head
            arrival = (
                _cross_within(roads, road, now, spread)
                if len(roads.periods)
                else now + roads.roads[road].ticks
            )
            if measured and arrival <= times[head]:
                length = tree.length[node] + roads.lengths[road]
                if arrival < times[head] or length < tree.length[head]:
                    tree.length[head], tree.via[head] = length, road
            if arrival < times[head]:
                if times[head] == np.inf:
                    count += 1
                    reached[count] = head
                times[head], tree.via[head] = arrival, road
                size = push(heap, size, arrival, head)
            elif goal >= 0 and arrival == times[head] and now < arrival and not measured:
                # Of equal paths the original takes the earlier node's.
                tree.via[head] = min(road, tree.via[head])
    reached[0] = count
