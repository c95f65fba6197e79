"""Checks that arc_milp can state a case, and gives it the physical network."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from vrplite_batch.model.case import NO_NODE, Case
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.planning.preparing import Prepared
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
    for broken, rule in (
        (problem.has_hauls, "line_haul or back_haul rows, since its vehicles start and end empty"),
        (problem.has_ride_limits, "max_ride_time, since its states do not hold pickup times"),
        (problem.sample_step, "link_tod.csv, since it rounds time at every node"),
        (instant, "a ride that takes no time at all, which needs no vehicle in its network"),
        *(
            (used, f"{name}, which its network does not state")
            for name, used in operating_rules(case).items()
        ),
    ):
        if broken:
            raise InputError(f"method arc_milp cannot honour {rule}. Use `method: auto`.")
    if nodes * len(problem.stops) > 10 * MOST_ARCS:
        raise InputError(
            f"method arc_milp: this case is too large. {nodes:,} nodes and {len(problem.stops):,} "
            f"stops would pass the limit of {MOST_ARCS:,} arcs. Use `method: auto`."
        )


def operating_rules(case: Case) -> dict[str, bool]:
    """Whether the case uses each."""
    riders, fleet, settings = case.passengers, case.vehicles, case.settings
    return {
        "capacity_NAME": any(any(passenger.loads) for passenger in riders),
        "skills": any(passenger.skills for passenger in riders),
        "vehicle_id": any(passenger.vehicle_ids for passenger in riders),
        "group": case.group_count() < len(riders),
        "max_late": any(passenger.max_late for passenger in riders),
        "an open end": any(stop.node == NO_NODE for stop in case.stops()),
        "max_duration": any(vehicle.max_duration < NO_LIMIT for vehicle in fleet),
        "break_minutes": any(vehicle.rest for vehicle in fleet),
        "distance_cost or max_distance": case.is_measured,
        "shared_stops": settings.shared_stops,
        "unused_vehicles: stay": settings.unused_vehicles == "stay",
        "max_ride_factor or max_ride_extra": settings.limits_detours,
        "delay_cost": settings.delay_cost > 0,
    }
