"""A Case with conflicts as a Track."""

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.conflicts.distances import distances_to
from vrplite_batch.conflicts.track import WAY, Track
from vrplite_batch.model.arrays import ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.problem import Problem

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
