"""A Case with conflicts as a Track."""

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.conflicts.track import WAY, Track
from vrplite_batch.kernels.decorators import kernel
from vrplite_batch.model.arrays import Flags, Ints, IntTable, ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.network import Network
from vrplite_batch.model.problem import UNREACHABLE, Problem
from vrplite_batch.network.roads import Roads, Tree, grow_tree, link_roads, new_tree

MOST_DISTANCES = 250_000_000


def build_track(case: Case, whole: Problem, budget: Budget) -> Track | None:
    """`whole` still has each stop's node. None if time runs out."""
    network, settings, count = case.network, case.settings, whole.passengers
    arcs, sections, nodes = network.arcs, network.sections, len(network.nodes.ids)
    assert sections is not None
    stops = whole.stops.copy()
    goals, stops["column"] = np.unique(stops["place"], return_inverse=True)
    if len(goals) * nodes > MOST_DISTANCES:
        raise InputError(
            f"With conflicts, the nodes ({nodes:,}) times those that have a stop ({len(goals):,}) "
            f"may be at most {MOST_DISTANCES:,}. Split the case, or merge nodes along the way."
        )
    if (distance := distances_to(ints(goals), network, budget)) is None:
        return None
    order, ways = np.argsort(arcs.tail, kind="stable"), np.empty(len(arcs.tail), WAY)
    ways["head"], ways["ticks"], ways["arc"] = arcs.head[order], arcs.ticks[order], order
    ways["section"] = sections.of_link[arcs.link[order]]
    seats = np.append(np.abs(whole.first_stops["seats"]), whole.origins["seats"])
    skills, permits = whole.agents["skills"], np.ones((count, whole.vehicles), np.bool_)
    if len(whole.permits):
        permits = whole.permits[np.ix_(skills[:count], skills[count:])]
    permits[[bool(passenger.off_network) for passenger in case.passengers]] = False
    return Track(
        first=ints(np.searchsorted(arcs.tail[order], np.arange(nodes + 1))),
        ways=ways,
        node_section=sections.of_node,
        limit=ints(sections.limit.clip(max=whole.vehicles)),
        stops=stops,
        distance=distance,
        loads=ints(np.column_stack((seats, whole.loads))),
        permits=np.ascontiguousarray(permits),
        passengers=count,
        vehicles=whole.vehicles,
        headway=case.headway,
        parked=settings.depots == "on_track",
        departure_step=whole.departure_step,
        travel_rate=whole.travel_rate,
        wait_rate=whole.wait_rate,
        unit=max(whole.travel_rate, float(stops["wait_rate"].max())) or case.clock.tick_minutes,
    )


def distances_to(goals: Ints, network: Network, budget: Budget) -> IntTable | None:
    """None if time runs out."""
    arcs, nodes = network.arcs, len(network.nodes.ids)
    backwards = link_roads(nodes, arcs.head, arcs.tail, arcs.ticks)
    table = np.empty((len(goals), nodes), dtype=np.int32)

    def fill(share: int) -> bool:
        tree = new_tree(backwards)
        return _fill(backwards, tree, goals, table, share, budget.threads, budget.halt)

    return table if all(budget.map(fill, range(budget.threads))) else None


@kernel
def _fill(
    roads: Roads, tree: Tree, goals: Ints, table: IntTable, first: int, stride: int, halt: Flags
) -> bool:
    for row in range(first, len(goals), stride):
        if halt[0]:
            return False
        grow_tree(roads, tree, goals[row], 0.0, np.inf, -1, 0.0)
        for node in range(table.shape[1]):
            table[row, node] = int(min(tree.time[node], UNREACHABLE))
    return True
