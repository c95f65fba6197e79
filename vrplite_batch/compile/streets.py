"""Checks that arc_milp can state a case, and gives it the physical network."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from vrplite_batch.compile.preparing import Prepared
from vrplite_batch.model.case import Case
from vrplite_batch.model.errors import InputError
from vrplite_batch.solving.methods.arc_milp import MOST_ARCS, Streets


def streets_for_arc_model(case: Case, prepared: Prepared) -> Streets:
    _refuse_what_it_cannot_state(case, prepared)
    arcs, size, stops = case.network.arcs, len(case.network.nodes.ids), case.stops()
    fastest: list[dict[int, int]] = [{} for _ in range(size)]
    for tail, head, ticks in zip(
        arcs.tail.tolist(), arcs.head.tolist(), arcs.ticks.tolist(), strict=True
    ):
        fastest[tail][head] = min(ticks, fastest[tail].get(head, ticks))
    links = [list(heads.items()) for heads in fastest]
    flat = [(tail, head, ticks) for tail, out in enumerate(links) for head, ticks in out]
    tails, heads, times = np.array(flat, dtype=np.int32).reshape(-1, 3).T
    backwards = csr_array((times.astype(float), (heads, tails)), (size, size))
    node_of = [stops[stop].node for stop in prepared.names.tolist()]
    ticks_to = {node: dijkstra(backwards, indices=node).tolist() for node in set(node_of)}
    return Streets(links, node_of, ticks_to, case.dummy_ticks)


def _refuse_what_it_cannot_state(case: Case, prepared: Prepared) -> None:
    problem, nodes = prepared.problem, len(case.network.nodes.ids)
    riders = [case.passengers[number] for number in prepared.passengers.tolist()]
    instant = not case.dummy_ticks and any(
        p.pickup.node == p.delivery.node and not p.pickup.service + p.delivery.service
        for p in riders
    )
    if instant:
        raise InputError(
            "method arc_milp cannot honour a ride that takes no time at all, which needs no "
            "vehicle in its network. Use `method: auto`."
        )
    if nodes * len(problem.stops) > 10 * MOST_ARCS:
        raise InputError(
            f"method arc_milp: this case is too large. {nodes:,} nodes and {len(problem.stops):,} "
            f"stops would pass the limit of {MOST_ARCS:,} arcs. Use `method: auto`."
        )
