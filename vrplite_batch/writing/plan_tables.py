"""The tables that describe the plan: summary, trajectory, vehicles and passengers."""

import math
from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from vrplite_batch.model.case import NO_NODE, Passenger, Stop, Vehicle
from vrplite_batch.model.stops import ABSENT, first_stop
from vrplite_batch.writing.columns import COST_DECIMALS, Columns, from_rows, texts
from vrplite_batch.writing.csv_text import cells
from vrplite_batch.writing.day_columns import passenger_columns, vehicle_columns
from vrplite_batch.writing.handovers import handover_columns, shown_group, with_whole_rides
from vrplite_batch.writing.kept import kept_headers, with_kept
from vrplite_batch.writing.layout import Layout, driven
from vrplite_batch.writing.on_the_day import answer_columns
from vrplite_batch.writing.service import SERVICE_COLUMNS, list_rides, list_spans, service_figures
from vrplite_batch.writing.walk import NONE, Walk

SUMMARY_COLUMNS = (
    *("status", "stopped_by", "lower_bound", "upper_bound", "gap", "routing_cost"),
    *("served", "unserved", "vehicles_used", "seconds", "most_served"),
    *SERVICE_COLUMNS,
)
VEHICLE_COLUMNS = (
    *("vehicle_id", "status", "passenger_count", "passengers", "departure_time", "end_time"),
    *("distance", "travel_time", "standing_time"),
    *("travel_cost", "vehicle_wait_cost", "passenger_wait_cost", "fixed_cost", "cost"),
    *("node_sequence", "link_sequence", "time_sequence", "geometry"),
    *("distance_cost", "late_cost", "delay_cost", "break_start", "break_end"),
    *("from_node_id", "to_node_id", "from_snap_meters", "to_snap_meters", "held_up_time"),
    *("departure_clock", "end_clock"),
)
COSTS = tuple(name for name in VEHICLE_COLUMNS if name.endswith("cost"))


def summary_table(layout: Layout) -> Columns:
    case, solution, served = layout.case, layout.solution, layout.solution.served
    row = {
        "status": solution.status,
        "stopped_by": solution.stopped_by,
        "lower_bound": _cost(solution.lower_bound),
        "upper_bound": _cost(solution.upper_bound),
        "gap": float(f"{solution.gap:.6g}"),
        "routing_cost": _cost(solution.routing_cost),
        "served": served,
        "unserved": case.group_count() - served,
        "vehicles_used": sum(trip.is_used for trip in solution.trips),
        "seconds": round(solution.seconds, 2),
        "most_served": solution.most_served,
    }
    return from_rows([row | service_figures(layout)], SUMMARY_COLUMNS)


def _cost(value: float) -> float | None:
    """Blank where there is no plan."""
    return round(value, COST_DECIMALS) if math.isfinite(value) else None


def trajectory_table(layout: Layout) -> Columns:
    case, network, nothing = layout.case, layout.case.network, np.empty(0, dtype=np.int64)
    rows = Walk(
        *(
            np.concatenate([nothing, *(getattr(w, f.name) for w in layout.walks)])
            for f in fields(Walk)
        )
    )
    sizes = [len(passage.stop) for passage in layout.walks]
    vehicle_ids = np.array(
        [case.vehicles[trip.vehicle].id for trip in layout.solution.trips], object
    )
    stops = range(len(layout.stops))
    # BREAK and NONE index the last two entries of these.
    events = np.array([*map(layout.event, stops), "break", "node"], dtype=object)
    riders = texts([*map(layout.passenger_id, stops), None, None])
    links = np.append(layout.link_ids[network.arcs.link], np.array([None]))
    at_open_end = (rows.stop != NONE) & (np.array(layout.stop_nodes)[rows.last_stop] == NO_NODE)
    ids, x, y = layout.places(np.where(at_open_end, NO_NODE, rows.node))
    visits = [visit for trip in layout.solution.trips for visit in trip.visits]
    latest = np.cumsum(rows.stop >= 0) - 1
    return {
        "vehicle_id": np.repeat(vehicle_ids, sizes),
        "sequence": np.concatenate([nothing, *map(np.arange, sizes)]),
        "event": events[rows.stop],
        "passenger_id": riders[rows.stop],
        "label": rows.labels(case),
        "node_id": ids,
        "link_id": links[rows.arc],
        "arrival_time": layout.minutes(rows.arrival),
        "start_time": layout.minutes(rows.start),
        "departure_time": layout.minutes(rows.departure),
        "load": np.array([visit.load for visit in visits])[latest],
        "x_coord": x,
        "y_coord": y,
        **{
            f"load_{name}": np.array([visit.loads[kind] for visit in visits])[latest]
            for kind, name in enumerate(case.load_names)
        },
    }


def vehicle_table(layout: Layout) -> Columns:
    case, shapes = layout.case, layout.shapes
    status = "no_plan" if layout.solution.obstacle else "cannot_run"
    rows = [{"vehicle_id": v.id, "status": status, "passenger_count": 0} for v in case.vehicles]
    for vehicle in layout.solution.stayed:
        rows[vehicle] |= {"status": "idle"} | dict.fromkeys(
            ("distance", "travel_time", "standing_time", *COSTS), 0.0
        )
    for trip, passage in zip(layout.solution.trips, layout.walks, strict=True):
        riders = layout.passenger_ids(trip)
        arcs, (entries, times) = driven(passage), passage.with_waits()
        ticks = trip.visits[0].departure, trip.visits[-1].departure, trip.moving, trip.standing
        leaves, ends, moving, standing = layout.minutes(ticks).tolist()
        rest = layout.minutes(
            (trip.rest.start, trip.rest.end) if trip.rest else (None, None)
        ).tolist()
        rows[trip.vehicle] |= {
            "status": "used" if riders else "idle",
            "passenger_count": len(riders),
            "passengers": ";".join(riders),
            "departure_time": leaves,
            "end_time": ends,
            "departure_clock": layout.clock(ticks[0]),
            "end_clock": layout.clock(ticks[1]),
            "distance": round(case.network.length_of(arcs), 6),
            "travel_time": moving,
            "standing_time": standing,
            **{name: round(float(getattr(trip, name)), COST_DECIMALS) for name in COSTS},
            "held_up_time": float(layout.minutes(trip.held_up)),
            "break_start": rest[0],
            "break_end": rest[1],
            "node_sequence": ";".join(layout.expanded_ids[passage.labels(case)[entries] - 1]),
            "link_sequence": ";".join(layout.link_ids[case.network.arcs.link[arcs]]),
            "time_sequence": ";".join(cells(layout.minutes(times))),
            "geometry": shapes.wkt(shapes.line(passage.node[0], arcs)),
        }
    for vehicle in filter(layout.is_out_of_service, range(len(rows))):
        rows[vehicle]["status"] = "out_of_service"
    depots = slice(first_stop(len(case.passengers)), len(layout.dummies))
    nodes = layout.places(layout.stop_nodes[depots])[0]
    ends = {"from_node_id": nodes[::2], "to_node_id": nodes[1::2]}
    table = from_rows(rows, VEHICLE_COLUMNS) | ends | _snaps(layout.stops[depots])
    if case.has_classes:
        table["vehicle_class"] = texts(case.class_text(v.vehicle_class) for v in case.vehicles)
    return _with_particulars(
        layout, table, vehicle_columns(layout), case.vehicles, layout.stops[depots]
    )


def _with_particulars(
    layout: Layout,
    table: Columns,
    of_rules: Columns,
    agents: Sequence[Passenger | Vehicle],
    stops: Sequence[Stop],
) -> Columns:
    if any(stop.address for stop in stops):
        addresses = texts(stop.address or None for stop in stops)
        table |= {"from_address": addresses[::2], "to_address": addresses[1::2]}
    headers = kept_headers(layout.kept_headers, agents)
    return with_kept(table | of_rules, headers, [agent.kept for agent in agents])


def _snaps(stops: Sequence[Stop]) -> Columns:
    moved = np.array([stop.moved for stop in stops], dtype=float).round(1)
    return {"from_snap_meters": moved[::2], "to_snap_meters": moved[1::2]}


def passenger_table(layout: Layout) -> Columns:
    """An unserved passenger's geometry is the straight line of the trip that they asked for.
    A haul's runs from where it goes on, or to where it comes off."""
    case, outcomes, shapes = layout.case, layout.solution.outcomes, layout.shapes
    rides, distance, stops = list_rides(layout), np.full(len(outcomes), np.nan), 2 * len(outcomes)
    lines = [np.array([p.pickup.node, p.delivery.node]) for p in case.passengers]
    lines = [line[: 0 if np.isnan(shapes.points[line]).any() else 2] for line in lines]
    for trip, passage in zip(layout.solution.trips, layout.walks, strict=True):
        entries = passage.visits().tolist()
        for rider, (boards, alights) in list_spans(layout, trip).items():
            arcs = driven(passage, slice(entries[boards], entries[alights]))
            lines[rider] = shapes.line(int(passage.node[entries[boards]]), arcs)
            distance[rider] = case.network.length_of(arcs)
    for whole, parts in layout.first_parts.items():
        if outcomes[whole].vehicle is not None:
            lines[whole] = np.concatenate([lines[part] for part in (*parts, whole)])
    nodes = layout.places(layout.stop_nodes)[0]
    nodes[np.equal(layout.kinds, ABSENT)] = None
    table = {
        "passenger_id": texts([passenger.id for passenger in case.passengers]),
        "vehicle_id": texts(
            [None if o.vehicle is None else case.vehicles[o.vehicle].id for o in outcomes]
        ),
        "from_node_id": nodes[:stops:2],
        "to_node_id": nodes[1:stops:2],
        "pickup_time": layout.minutes(rides.pickup),
        "delivery_time": layout.minutes(rides.delivery),
        "wait_time": layout.minutes(rides.wait),
        "ride_time": layout.minutes(rides.ride),
        "direct_ride_time": layout.minutes(rides.direct),
        "distance": distance.round(6),
        "wait_cost": np.round([outcome.wait_cost for outcome in outcomes], COST_DECIMALS),
        "price": np.array([outcome.price for outcome in outcomes], dtype=float).round(6),
        "reason": texts([outcome.reason for outcome in outcomes]),
        "geometry": texts([shapes.wkt(line) for line in lines]),
        "group": texts(map(shown_group, case.passengers)),
        "late_time": layout.minutes([None if o.vehicle is None else o.late for o in outcomes]),
        "late_cost": np.round([outcome.late_cost for outcome in outcomes], COST_DECIMALS),
        "delay_cost": np.round([outcome.delay_cost for outcome in outcomes], COST_DECIMALS),
        **_snaps(layout.stops[:stops]),
        "pickup_clock": layout.clocks(rides.pickup),
        "delivery_clock": layout.clocks(rides.delivery),
    }
    of_rules = passenger_columns(layout) | answer_columns(layout) | handover_columns(layout)
    return with_whole_rides(
        layout, _with_particulars(layout, table, of_rules, case.passengers, layout.stops[:stops])
    )
