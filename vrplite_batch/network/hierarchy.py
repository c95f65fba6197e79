"""Contracts the minor junctions of a large network, so that a fastest-path tree costs a twentieth.

A contracted node's neighbours are joined by shortcuts. Every fastest path then climbs from its
source into the small core that is left, and descends to its target; the descent is one pass over a
list (PHAST; Delling and others 2013).
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import ints, record
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.network.roads import Roads, link_roads

MOST_SHORTCUTS = 150  # arcs in x arcs out, for a node to be contracted
LEAST_PROGRESS = 0.01  # of the nodes left, in a round

DESCENT = record(tail=np.int32, head=np.int32, ticks=np.float64)


class Hierarchy(NamedTuple):
    upward: Roads  # the core included
    descents: Annotated[NDArray[np.void], DESCENT, 1]  # each after those that reach its tail


def flat(roads: Roads) -> Hierarchy:
    """All of the network is the core. Time-dependent roads cannot be contracted."""
    return Hierarchy(roads, np.empty(0, dtype=DESCENT))


def contract(roads: Roads) -> Hierarchy:
    size, random = len(roads.first) - 1, np.random.default_rng(0)
    arcs = _simplified(
        np.array([roads.tail, roads.roads["head"], roads.roads["ticks"]], np.int64), size
    )
    ups, downs = [], []
    while arcs.size:
        tail, head, _ = arcs
        into, out_of = (np.bincount(ends, minlength=size) for ends in (head, tail))
        rank = into * out_of + random.random(size)
        chosen = (rank < MOST_SHORTCUTS) & (into + out_of > 0)
        chosen[np.where(rank[tail] > rank[head], tail, head)] = False  # never two neighbours
        if chosen.sum() <= LEAST_PROGRESS * np.count_nonzero(into + out_of):
            break
        ups.append(arcs[:, chosen[tail]])
        downs.append(arcs[:, chosen[head]])
        shortcuts = _shortcuts(downs[-1], ups[-1])
        arcs = _simplified(np.hstack((arcs[:, ~chosen[tail] & ~chosen[head]], shortcuts)), size)
    down = np.hstack([arcs[:, :0], *reversed(downs)])
    descents = np.empty(down.shape[1], dtype=DESCENT)
    descents["tail"], descents["head"], descents["ticks"] = down
    tail, head, ticks = np.hstack([arcs, *ups])
    return Hierarchy(link_roads(size, ints(tail), ints(head), ints(ticks)), descents)


def _shortcuts(into: NDArray[np.int64], out_of: NDArray[np.int64]) -> NDArray[np.int64]:
    """Every arc into a node joined to every arc out of it. `out_of` is sorted by tail."""
    first, last = (np.searchsorted(out_of[0], into[1], side) for side in ("left", "right"))
    counts = last - first
    entering = np.repeat(np.arange(len(counts)), counts)
    leaving = np.arange(len(entering)) + (first - (np.cumsum(counts) - counts))[entering]
    ticks = np.minimum(into[2, entering] + out_of[2, leaving], UNREACHABLE)
    return np.array([into[0, entering], out_of[1, leaving], ticks])


def _simplified(arcs: NDArray[np.int64], size: int) -> NDArray[np.int64]:
    """Rows of tail, head and ticks: sorted, without loops, and the fastest of parallel arcs."""
    arcs = arcs[:, arcs[0] != arcs[1]]
    pairs = arcs[0] * size + arcs[1]
    order = np.argsort(pairs, kind="stable")
    firsts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    simple = arcs[:, order[firsts]]
    if len(firsts):
        simple[2] = np.minimum.reduceat(arcs[2, order], firsts)
    return simple
