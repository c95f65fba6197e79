"""The tables of a planning study: the service by hour and by zone, and the volume on each link."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.case import NO_NODE, Passenger
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.writing.columns import Columns, texts
from vrplite_batch.writing.layout import Layout
from vrplite_batch.writing.service import DECIMALS, Rides, list_rides, requests_aboard


def service_by_hour_table(layout: Layout) -> Columns:
    """By the first time that a request states, else by when it is served. The hour is blank for
    one that has neither."""
    rides, clock = list_rides(layout), layout.case.clock
    asked = np.array([_asked_for(passenger) for passenger in layout.case.passengers], float)
    ticks = np.where(np.isnan(asked), np.fmin(rides.pickup, rides.delivery), asked)
    distinct, codes = np.unique(ticks, return_inverse=True)
    shown = [t if t != t else layout.timeline.shown(clock.minutes(t)) for t in distinct.tolist()]
    hours, table = _service_by(layout, rides, (np.array(shown, float)[codes] + 1e-6) // 60)
    return {"hour": hours, **table}


def _asked_for(passenger: Passenger) -> float:
    first, last = passenger.first_visit, passenger.delivery
    if first.opens or passenger.waiting_counts:
        return first.opens
    times = first.closes, last.opens or NO_LIMIT, last.closes
    return next((time for time in times if time < NO_LIMIT), np.nan)


def service_by_zone_table(layout: Layout) -> Columns:
    """By the zone of a request's first stop, which is blank for a node that has none."""
    case = layout.case
    numbers = {node: n for n, nodes in enumerate(case.zones.values()) for node in nodes}
    nodes = (NO_NODE if p.off_network else p.first_visit.node for p in case.passengers)
    keys = [numbers.get(node, len(case.zones)) for node in nodes]
    zones, table = _service_by(layout, list_rides(layout), np.array(keys, np.int64))
    return {"zone_id": texts([*case.zones, None])[zones], **table}


def _service_by(layout: Layout, rides: Rides, keys: NDArray) -> tuple[NDArray, Columns]:
    """The distinct keys of the passengers, and their figures. Alternatives count once."""
    outcomes, leaders = layout.solution.outcomes, layout.case.group_leaders()
    chosen = {leader: leader for leader in leaders}
    served = np.array([o.vehicle is not None and not o.replaced for o in outcomes], np.bool_)
    chosen |= {own: n for n, own in enumerate(leaders) if served[n]}
    riders = np.array(list(chosen.values()), np.int64)
    distinct, codes = np.unique(keys[riders], return_inverse=True)

    def sums(values: Any) -> NDArray:
        return np.bincount(codes, values[riders], len(distinct))

    def mean_minutes(ticks: NDArray) -> NDArray:
        counts = sums(~np.isnan(ticks))
        return layout.minutes(sums(np.nan_to_num(ticks)) / np.where(counts, counts, np.nan))

    return distinct, {
        "requests": np.bincount(codes, minlength=len(distinct)),
        "served": sums(served).astype(np.int64),
        "mean_wait": mean_minutes(rides.wait),
        "mean_ride": mean_minutes(rides.ride),
    }


def link_volume_table(layout: Layout) -> Columns:
    """A vehicle counts each time that it passes."""
    network, trips, shapes = layout.case.network, layout.solution.trips, layout.shapes
    sizes = [len(leg.arcs) for trip in trips for leg in trip.legs]
    empty = [not aboard for trip in trips for aboard in requests_aboard(layout, trip)]
    loads = [visit.load for trip in trips for visit in trip.visits[:-1]]
    passes = np.bincount(layout.driven_arcs)
    arcs = np.flatnonzero(passes)

    def sums(by_leg: list) -> NDArray:
        return np.bincount(layout.driven_arcs, np.repeat(np.array(by_leg, float), sizes))[arcs]

    return {
        "link_id": layout.link_ids[network.arcs.link[arcs]],
        "from_node_id": layout.node_ids[network.arcs.tail[arcs]],
        "to_node_id": layout.node_ids[network.arcs.head[arcs]],
        "vehicles": passes[arcs],
        "empty_vehicles": sums(empty).astype(np.int64),
        "load": sums(loads).astype(float).round(DECIMALS),
        "geometry": texts(shapes.arc_wkts(arcs)),
    }
