"""Route enumeration (Baldacci, Christofides and Mingozzi 2008): every elementary route below a
reduced cost, the cheapest first, with the backward labels as completion bounds.

One path dominates another only if it has served the same hauls, so every set keeps its best order.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.bits import clear_bits, scramble
from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.kernels.heap import Heap, new_heap, pop, push
from vrplite_batch.model.arrays import Flags, Ints, Longs, LongTable, ints, record
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import first_stop
from vrplite_batch.solving.pricing.ng.ends import finishing_cost, trace
from vrplite_batch.solving.pricing.ng.labels import (
    LABEL,
    Labelling,
    carry_cuts,
    completion,
    least_completion,
)
from vrplite_batch.solving.pricing.ng.pricing_graph import Links, arrive
from vrplite_batch.solving.pricing.subproblem import SLACK
from vrplite_batch.solving.route.loads import extend_load, load_change
from vrplite_batch.solving.route.packed import Routes

PATHS_PER_ROUTE, MOST_PATHS = 25, 5_000_000

PATH = record(
    cost=np.float64,
    cut_duals=np.float64,
    served_key=np.int64,  # a hash of the hauls served
    time=np.int32,
    peak=np.int32,
    carried=np.int32,
    haul=np.int32,  # one past the hauls at the origin; -1 at the destination
    parent=np.int32,
    next=np.int32,  # in the same bucket
    dominated=np.bool_,
)


class Paths(NamedTuple):
    """Index 0 is never used, so that 0 can end a list."""

    paths: Annotated[NDArray[np.void], PATH, 1]
    bits: LongTable
    buckets: Ints  # a hash table by haul and served_key
    heap: Heap
    served: Flags  # by the path being extended
    probe: Annotated[NDArray[np.void], LABEL, 1]  # a path as the backward labels must see it
    first: Ints  # each haul's first link
    links: Links  # by tail, the depot's last
    heads: Ints
    ceiling: float
    most_routes: int


def enumerate_paths(
    problem: Problem, dp: Labelling, ceiling: float, most: int, halt: Flags
) -> tuple[Routes, Longs, float]:
    """The routes, their sets' keys, and the reduced cost below which none is missing."""
    graph, hauls = dp.graph, len(dp.graph.starts)
    size = min(PATHS_PER_ROUTE * most, MOST_PATHS) + hauls + len(graph.departures) + 2
    heads = np.concatenate((np.repeat(np.arange(hauls), np.diff(graph.first)), np.arange(hauls)))
    links = np.concatenate((graph.links, graph.starts))
    order = np.argsort(links["tail"], kind="stable")
    store = Paths(
        np.empty(size, dtype=PATH),
        np.empty((size, dp.cut_duals.member.shape[1]), dtype=np.int64),
        np.zeros(1 << size.bit_length(), dtype=np.int32),
        new_heap(size),
        np.zeros(hauls, dtype=np.bool_),
        np.zeros(1, dtype=LABEL),
        ints(np.searchsorted(links["tail"][order], np.arange(hauls + 2))),
        links[order],
        ints(heads[order]),
        ceiling,
        most,
    )
    count, reach = _enumerate(problem, dp, store, halt)
    paths, made = store.paths, store.paths[1:count]
    done = 1 + np.flatnonzero((made["haul"] < 0) & (made["cost"] + made["cut_duals"] < reach))
    done = done[np.argsort(paths["cost"][done], kind="stable")]
    routes = trace(paths["parent"], paths["haul"].__getitem__, paths["parent"][done], graph.vehicle)
    return routes, paths["served_key"][done], reach


@kernel
def _enumerate(problem: Problem, dp: Labelling, store: Paths, halt: Flags) -> tuple[int, float]:
    graph, cut_duals = dp.graph, dp.cut_duals
    paths, heap, depot = store.paths, store.heap, len(graph.starts)
    count, size, found = 1, 0, 0
    for leave in graph.departures:
        path = paths[count]
        path.cost, path.cut_duals, path.time, path.haul = -graph.credit * leave, 0.0, leave, depot
        path.served_key, path.peak, path.carried, path.parent, path.dominated = 0, 0, 0, -1, False
        clear_bits(store.bits[count])
        size, count = push(heap, size, -np.inf, count), count + 1
    while size:
        key, index = heap[0].key, heap[0].index
        if halt[0] or found > store.most_routes or count + depot + 1 >= len(paths):
            return count, key
        size, path = pop(heap, size), paths[index]
        found += path.haul < 0
        if path.haul < 0 or path.dominated:
            continue
        _mark_served(store, index, True)
        for position in range(store.first[path.haul], store.first[path.haul + 1]):
            if not store.served[store.heads[position]]:
                key = _extend(problem, dp, store, index, position, count)
                if key < store.ceiling and _file(store, count):
                    size, count = push(heap, size, key, count), count + 1
        _mark_served(store, index, False)
        if path.haul < depot:
            end = paths[count]
            end.haul, end.parent, end.served_key = -1, index, path.served_key
            end.cost = path.cost + finishing_cost(problem, graph, path.haul, path.time)
            end.cut_duals = path.cut_duals + carry_cuts(
                cut_duals, path.haul, depot, store.bits[index], store.bits[count]
            )
            if end.cost + end.cut_duals < store.ceiling:
                size, count = push(heap, size, end.cost + end.cut_duals, count), count + 1
    return count, store.ceiling


@inline
def _mark_served(store: Paths, index: int, served: bool) -> None:
    while store.paths[index].parent >= 0:
        store.served[store.paths[index].haul], index = served, store.paths[index].parent


@inline
def _extend(
    problem: Problem, dp: Labelling, store: Paths, parent: int, position: int, index: int
) -> float:
    """Writes the next path and returns the least that a route through it costs."""
    graph, memory, cut_duals, _, opposite = dp
    old, new, haul = store.paths[parent], store.paths[index], store.heads[position]
    time, added = arrive(problem, graph, store.links[position], haul, old.time)
    stop = first_stop(haul)
    peak, carried = extend_load(old.peak, old.carried, *load_change(problem, stop))
    if time > graph.sites[haul].closes or peak > graph.seats:
        return np.inf
    so_far = old.cost + old.cut_duals + added + graph.credit * time
    if not so_far + least_completion(opposite, haul, graph.horizon - time) < store.ceiling:
        return np.inf
    paid = carry_cuts(cut_duals, old.haul, haul, store.bits[parent], store.bits[index])
    new.cost, new.cut_duals, new.time = old.cost + added, old.cut_duals + paid, time
    new.peak, new.carried, new.haul, new.parent = peak, carried, haul, parent
    new.served_key, new.dominated = old.served_key ^ scramble(haul), False
    probe = store.probe[0]
    probe.time, probe.peak, probe.carried, probe.memory = time, peak, carried, 0
    for bit, other in enumerate(memory.neighbours[haul]):
        if other < 0:
            break
        probe.memory |= int(store.served[other]) << bit
    room = store.ceiling - so_far - paid
    rest = completion(dp, haul, probe, store.bits[index], room, -np.inf)
    return so_far + paid + rest if rest < room else np.inf


@inline
def _file(store: Paths, index: int) -> bool:
    """False if the path is dominated."""
    new = store.paths[index]
    bucket = (new.served_key ^ scramble(~new.haul)) & (len(store.buckets) - 1)
    other = store.buckets[bucket]
    while other:
        old = store.paths[other]
        if old.haul == new.haul and old.served_key == new.served_key and not old.dominated:
            if old.cost <= new.cost + SLACK and old.time <= new.time and old.peak <= new.peak:
                return False
            old.dominated = new.cost <= old.cost and new.time <= old.time and new.peak <= old.peak
        other = old.next
    new.next, store.buckets[bucket] = store.buckets[bucket], index
    return True
