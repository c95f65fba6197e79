"""From the forward labels to whole routes."""

from collections.abc import Callable

import numpy as np

from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.model.arrays import Flags, Floats, FloatTable, Ints, IntTable, Longs
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import first_stop
from vrplite_batch.solving.pricing.cut_duals import CutDuals
from vrplite_batch.solving.pricing.ng.labels import Labels, best_match, carry_cuts
from vrplite_batch.solving.pricing.ng.pricing_graph import PricingGraph, arrive
from vrplite_batch.solving.route.packed import Routes, offsets_of, pack


def best_routes(
    problem: Problem,
    graph: PricingGraph,
    cut_duals: CutDuals,
    store: Labels,
    ceiling: float,
    most: int,
) -> tuple[Routes, Floats]:
    """Those below the ceiling and their reduced costs, the best first. A few for each last haul,
    so that they differ. The routes' own costs are left at zero."""
    hauls = len(graph.starts)
    costs = np.full((hauls, 3 * most // hauls + 1), ceiling)
    ends = np.zeros(costs.shape, dtype=np.int32)
    _find_ends(
        problem, graph, cut_duals, store, np.empty(store.bits.shape[2], np.int64), costs, ends
    )
    chosen = np.argsort(costs, axis=None, kind="stable")[:most]
    chosen = chosen[costs.flat[chosen] < ceiling]
    room = store.labels.shape[1]
    routes = trace(
        store.labels.reshape(-1)["parent"], lambda at: at // room, ends.flat[chosen], graph.vehicle
    )
    return routes, costs.flat[chosen]


def routes_through(
    graph: PricingGraph, cut_duals: CutDuals, ahead: Labels, behind: Labels, halt: Flags
) -> Routes:
    """For each haul, the best route through it that these labels make, whatever it costs."""
    meetings, room = np.full((2, len(graph.starts)), -1, dtype=np.int32), ahead.labels.shape[1]
    _find_meetings(graph, cut_duals, ahead, behind, meetings, halt)
    heads, tails = (
        trace(
            store.labels.reshape(-1)["parent"],
            lambda at: at // room,
            ends[ends >= 0],
            graph.vehicle,
        )
        for store, ends in zip((ahead, behind), meetings, strict=True)
    )
    routes = {heads.route(index) + tails.route(index)[-2::-1]: None for index in range(heads.size)}
    return pack([graph.vehicle] * len(routes), list(routes))


def trace(parents: Ints, haul_of: Callable[[Ints], Ints], ends: Ints, vehicle: int) -> Routes:
    """Follows the labels back to those at the depot, which have no parent."""
    at, alive, steps = ends, np.arange(len(ends)), []
    lengths = np.zeros(len(ends), dtype=np.int64)
    while len(at):
        steps.append((alive, haul_of(at)))
        lengths[alive] += 1
        at = parents[at]
        onward = parents[at] >= 0
        at, alive = at[onward], alive[onward]
    offsets = offsets_of(lengths)
    stops = np.empty(offsets[-1], dtype=np.int32)
    for back, (alive, hauls) in enumerate(steps, 1):
        stops[offsets[alive + 1] - back] = first_stop(hauls)
    return Routes(np.full(len(ends), vehicle, dtype=np.int32), offsets, stops, np.zeros(len(ends)))


@inline
def finishing_cost(problem: Problem, graph: PricingGraph, haul: int, time: int) -> float:
    """What makes a label's cost that of its route, fines aside. Infinite if it would end late."""
    depot = len(graph.starts)
    end, added = arrive(problem, graph, graph.ends[haul], depot, time)
    return added + graph.credit * end if end <= graph.sites[depot].closes else np.inf


@kernel
def _find_ends(
    problem: Problem,
    graph: PricingGraph,
    cut_duals: CutDuals,
    store: Labels,
    bits: Longs,
    costs: FloatTable,
    ends: IntTable,
) -> None:
    for haul in range(len(costs)):
        for index in range(store.filled[haul]):
            label, rank = store.labels[haul, index], costs.shape[1] - 1
            cost = label.cost + finishing_cost(problem, graph, haul, label.time)
            if cost < costs[haul, rank]:
                cost += carry_cuts(cut_duals, haul, len(costs), store.bits[haul, index], bits)
            if cost < costs[haul, rank]:
                while rank and costs[haul, rank - 1] > cost:
                    costs[haul, rank], ends[haul, rank] = (
                        costs[haul, rank - 1],
                        ends[haul, rank - 1],
                    )
                    rank -= 1
                costs[haul, rank], ends[haul, rank] = cost, haul * store.labels.shape[1] + index


@kernel
def _find_meetings(
    graph: PricingGraph,
    cut_duals: CutDuals,
    ahead: Labels,
    behind: Labels,
    meetings: IntTable,
    halt: Flags,
) -> None:
    room = ahead.labels.shape[1]
    for haul in range(len(graph.starts)):
        if halt[0]:
            return
        best = np.inf
        for index in range(ahead.filled[haul]):
            label, bits = ahead.labels[haul, index], ahead.bits[haul, index]
            so_far = label.cost + graph.credit * label.time
            rest, match = best_match(
                graph, cut_duals, behind, haul, label, bits, best - so_far, -np.inf
            )
            if match >= 0:
                best = so_far + rest
                meetings[0, haul], meetings[1, haul] = haul * room + index, haul * room + match
