"""From the forward labels to whole routes."""

from collections.abc import Callable

import numpy as np

from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.model.arrays import Flags, Floats, FloatTable, Ints, IntTable, Longs
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import first_stop
from vrplite_batch.solving.pricing.ng.labels import Labelling, Labels, best_match, carry_cuts
from vrplite_batch.solving.pricing.ng.pricing_graph import PricingGraph, arrive
from vrplite_batch.solving.route.packed import Routes, offsets_of, pack


def best_routes(
    problem: Problem, dp: Labelling, ceiling: float, most: int
) -> tuple[Routes, Floats]:
    """Those below the ceiling and their reduced costs, the best first. A few for each last haul,
    so that they differ. The routes' own costs are left at zero."""
    hauls = len(dp.graph.starts)
    costs = np.full((hauls, 3 * most // hauls + 1), ceiling)
    ends = np.zeros(costs.shape, dtype=np.int32)
    _find_ends(problem, dp, np.empty(dp.store.bits.shape[2], np.int64), costs, ends)
    chosen = np.argsort(costs, axis=None, kind="stable")[:most]
    chosen = chosen[costs.flat[chosen] < ceiling]
    return _paths_to(dp.store, ends.flat[chosen], dp.graph.vehicle), costs.flat[chosen]


def routes_through(dp: Labelling, halt: Flags) -> Routes:
    """For each haul, the best route through it that the two directions make, whatever it costs."""
    meetings, vehicle = np.full((2, len(dp.graph.starts)), -1, dtype=np.int32), dp.graph.vehicle
    _find_meetings(dp, meetings, halt)
    ahead, behind = meetings[:, meetings[0] >= 0]
    heads, tails = _paths_to(dp.store, ahead, vehicle), _paths_to(dp.opposite, behind, vehicle)
    routes = {heads.route(index) + tails.route(index)[-2::-1]: None for index in range(heads.size)}
    return pack([vehicle] * len(routes), list(routes))


def _paths_to(store: Labels, ends: Ints, vehicle: int) -> Routes:
    room = store.labels.shape[1]
    return trace(store.labels.reshape(-1)["parent"], lambda at: at // room, ends, vehicle)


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
    """What makes a label's cost that of its route, cut duals aside. Infinite if it ends late."""
    depot = len(graph.starts)
    end, added = arrive(problem, graph, graph.ends[haul], depot, time)
    return added + graph.credit * end if end <= graph.sites[depot].closes else np.inf


@kernel
def _find_ends(
    problem: Problem, dp: Labelling, bits: Longs, costs: FloatTable, ends: IntTable
) -> None:
    for haul in range(len(costs)):
        best, at = costs[haul], ends[haul]
        for index in range(dp.store.filled[haul]):
            label, rank = dp.store.labels[haul, index], len(best) - 1
            cost = label.cost + finishing_cost(problem, dp.graph, haul, label.time)
            if cost < best[rank]:
                cost += carry_cuts(dp.cut_duals, haul, len(costs), dp.store.bits[haul, index], bits)
            if cost < best[rank]:
                while rank and best[rank - 1] > cost:
                    best[rank], at[rank], rank = best[rank - 1], at[rank - 1], rank - 1
                best[rank], at[rank] = cost, haul * dp.store.labels.shape[1] + index


@kernel
def _find_meetings(dp: Labelling, meetings: IntTable, halt: Flags) -> None:
    room = dp.store.labels.shape[1]
    for haul in range(meetings.shape[1]):
        best = np.inf
        for index in range(0 if halt[0] else dp.store.filled[haul]):
            label, bits = dp.store.labels[haul, index], dp.store.bits[haul, index]
            so_far = label.cost + dp.graph.credit * label.time
            rest, match = best_match(dp, haul, label, bits, best - so_far, -np.inf)
            if match >= 0:
                best = so_far + rest
                meetings[0, haul], meetings[1, haul] = haul * room + index, haul * room + match
