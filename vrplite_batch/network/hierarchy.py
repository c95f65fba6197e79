"""Contracts the minor junctions of a large network, so that a fastest-path tree costs a twentieth.

A contracted node's neighbours are joined by shortcuts. Every fastest path then climbs from its
source into the small core that is left, and descends to its target; the descent is one pass over a
list (PHAST; Delling and others 2013).
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from vrplite_batch.model.arrays import Floats, FloatTable, Ints, ints, ranks, record
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.network.roads import Roads, link_roads

MOST_SHORTCUTS = 150  # arcs in x arcs out, for a node to be contracted
LEAST_PROGRESS = 0.01  # of the nodes left, in a round

PRUNINGS = 2  # of the core; each lets the contraction go on
MOST_WITNESSES = 20_000_000  # pairs of arcs that one looks at

DESCENT = record(tail=np.int32, head=np.int32, ticks=np.float64)


class Hierarchy(NamedTuple):
    upward: Roads  # the core included
    descents: Annotated[NDArray[np.void], DESCENT, 1]  # each after those that reach its tail
    lengths: Floats  # of the descents, where the roads have lengths

    @property
    def is_measured(self) -> bool:
        return bool(len(self.upward.lengths) or len(self.lengths))


def flat(roads: Roads) -> Hierarchy:
    """All of the network is the core. Time-dependent roads cannot be contracted."""
    return Hierarchy(roads, np.empty(0, dtype=DESCENT), np.empty(0))


def contract(roads: Roads) -> Hierarchy:
    size, random = len(roads.first) - 1, np.random.default_rng(0)
    rows = [roads.tail, roads.roads["head"], roads.roads["ticks"]]
    arcs = _simplified(
        np.array(rows + [roads.lengths] * bool(len(roads.lengths)), np.float64), size
    )
    ups, downs, prunings = [], [], PRUNINGS
    while arcs.size:
        tail, head = arcs[:2].astype(np.int64)
        into, out_of = (np.bincount(ends, minlength=size) for ends in (head, tail))
        rank = into * out_of + random.random(size)
        chosen = (rank < MOST_SHORTCUTS) & (into + out_of > 0)
        chosen[np.where(rank[tail] > rank[head], tail, head)] = False  # never two neighbours
        if chosen.sum() <= LEAST_PROGRESS * np.count_nonzero(into + out_of):
            if not prunings or (into @ out_of) > MOST_WITNESSES:
                break
            arcs, prunings = _without_detours(arcs, size), prunings - 1
            continue
        ups.append(arcs[:, chosen[tail]])
        downs.append(arcs[:, chosen[head]])
        shortcuts = _shortcuts(downs[-1], ups[-1])
        arcs = _simplified(np.hstack((arcs[:, ~chosen[tail] & ~chosen[head]], shortcuts)), size)
    down = np.hstack([arcs[:, :0], *reversed(downs)])
    descents = np.empty(down.shape[1], dtype=DESCENT)
    descents["tail"], descents["head"], descents["ticks"] = down[:3]
    up = np.hstack([arcs, *ups])
    upward = link_roads(size, ints(up[0]), ints(up[1]), ints(up[2]))
    upward = upward._replace(lengths=up[3:, upward.arc].ravel(), ending=roads.ending)
    return Hierarchy(upward, descents, down[3:].ravel())


def for_goals(hierarchy: Hierarchy, nodes: Ints) -> Hierarchy:
    """With only the descents that lead to these nodes of the network (restricted PHAST)."""
    descents, size = hierarchy.descents, len(hierarchy.upward.first)
    goals = hierarchy.upward.ending[nodes]
    ends = (
        np.append(descents["head"], np.full(len(goals), size - 1)),
        np.append(descents["tail"], goals),
    )
    upwards = csr_array((np.ones(len(ends[0]), np.bool_), ends), (size, size))
    kept = np.isin(
        descents["head"], breadth_first_order(upwards, size - 1, return_predecessors=False)
    )
    lengths = hierarchy.lengths[kept] if len(hierarchy.lengths) else hierarchy.lengths
    return Hierarchy(hierarchy.upward, descents[kept], lengths)


def _without_detours(arcs: FloatTable, size: int) -> FloatTable:
    """Leaves out each arc that two others beat, as they do many shortcuts round a turn."""
    tail, head = arcs[:2].astype(np.int64)
    first, pairs = np.searchsorted(tail, np.arange(size + 1)), tail * size + head
    entering, rank = ranks(np.diff(first)[head])
    leaving = first[head[entering]] + rank
    wanted = tail[entering] * size + head[leaving]
    direct = np.searchsorted(pairs, wanted).clip(max=len(pairs) - 1)
    beaten = (pairs[direct] == wanted) & (arcs[2, entering] + arcs[2, leaving] < arcs[2, direct])
    return np.delete(arcs, direct[beaten], axis=1)


def _shortcuts(into: FloatTable, out_of: FloatTable) -> FloatTable:
    """Every arc into a node joined to every arc out of it. `out_of` is sorted by tail."""
    first, last = (np.searchsorted(out_of[0], into[1], side) for side in ("left", "right"))
    entering, rank = ranks(last - first)
    leaving = first[entering] + rank
    sums = into[2:, entering] + out_of[2:, leaving]
    sums[0] = np.minimum(sums[0], UNREACHABLE)
    return np.vstack((into[0, entering], out_of[1, leaving], sums))


def _simplified(arcs: FloatTable, size: int) -> FloatTable:
    """Rows of tail, head, ticks and perhaps length: sorted, without loops, and of parallel arcs
    the fastest and then the shortest."""
    arcs = arcs[:, arcs[0] != arcs[1]]
    pairs = (arcs[0] * size + arcs[1]).astype(np.int64)
    order = (
        np.lexsort((arcs[3], arcs[2], pairs)) if len(arcs) > 3 else np.argsort(pairs, kind="stable")
    )
    firsts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    simple = arcs[:, order[firsts]]
    if len(firsts):
        simple[2] = np.minimum.reduceat(arcs[2, order], firsts)
    return simple
