"""The tables that describe the plan: summary, vehicles and passengers."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from vrplite_batch.model.case import Passenger, Stop, Vehicle
from vrplite_batch.model.stops import ABSENT, first_stop
from vrplite_batch.writing.columns import COST_DECIMALS, Columns, deferred, from_rows, texts
from vrplite_batch.writing.csv_text import cells
from vrplite_batch.writing.day_columns import passenger_columns, vehicle_columns
from vrplite_batch.writing.handovers import handover_columns, shown_group, with_whole_rides
from vrplite_batch.writing.kept import kept_headers, with_kept
from vrplite_batch.writing.layout import Layout, driven
from vrplite_batch.writing.on_the_day import answer_columns
from vrplite_batch.writing.service import SERVICE_COLUMNS, list_rides, list_spans, service_figures
from vrplite_batch.writing.walk import Walk

SUMMARY_COLUMNS = (
    *("status", "stopped_by", "lower_bound", "upper_bound", "gap", "routing_cost"),
    *("served", "unserved", "vehicles_used", "seconds", "most_served"),
    *SERVICE_COLUMNS,
    *("fleet_needed", "fleet_at_least"),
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
    if solution.fleet:
        row |= {"fleet_needed": solution.fleet.needed, "fleet_at_least": solution.fleet.at_least}
    return from_rows([row | service_figures(layout)], SUMMARY_COLUMNS)


def _cost(value: float) -> float | None:
    """Blank where there is no plan."""
    return round(value, COST_DECIMALS) if math.isfinite(value) else None


def vehicle_table(layout: Layout) -> Columns:
    case = layout.case
    status = "no_plan" if layout.solution.obstacle else "cannot_run"
    rows = [{"vehicle_id": v.id, "status": status, "passenger_count": 0} for v in case.vehicles]
    for vehicle in layout.solution.stayed:
        rows[vehicle] |= {"status": "idle"} | dict.fromkeys(
            ("distance", "travel_time", "standing_time", *COSTS), 0.0
        )
    for trip, passage in zip(layout.solution.trips, layout.walks, strict=True):
        riders = layout.passenger_ids(trip)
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
            "distance": round(case.network.length_of(driven(passage)), 6),
            "travel_time": moving,
            "standing_time": standing,
            **{name: round(float(getattr(trip, name)), COST_DECIMALS) for name in COSTS},
            "held_up_time": float(layout.minutes(trip.held_up)),
            "break_start": rest[0],
            "break_end": rest[1],
        }
    for vehicle in filter(layout.is_out_of_service, range(len(rows))):
        rows[vehicle]["status"] = "out_of_service"
    depots = slice(first_stop(len(case.passengers)), len(layout.dummies))
    nodes = layout.places(layout.stop_nodes[depots])[0]
    ends = {"from_node_id": nodes[::2], "to_node_id": nodes[1::2]}
    table = (
        from_rows(rows, VEHICLE_COLUMNS) | _sequences(layout) | ends | _snaps(layout.stops[depots])
    )
    if case.has_classes:
        table["vehicle_class"] = texts(case.class_text(v.vehicle_class) for v in case.vehicles)
    return _with_particulars(
        layout, table, vehicle_columns(layout), case.vehicles, layout.stops[depots]
    )


def _sequences(layout: Layout) -> Columns:
    case, shapes = layout.case, layout.shapes
    walks = dict(zip((trip.vehicle for trip in layout.solution.trips), layout.walks, strict=True))
    ways: dict[str, Callable[[Walk], str]] = {
        "node_sequence": lambda own: ";".join(
            layout.expanded_ids[own.labels(case)[own.with_waits()[0]] - 1]
        ),
        "link_sequence": lambda own: ";".join(layout.link_ids[case.network.arcs.link[driven(own)]]),
        "time_sequence": lambda own: ";".join(cells(layout.minutes(own.with_waits()[1]))),
        "geometry": lambda own: shapes.wkt(shapes.line(own.node[0], driven(own))),
    }

    def text(way: Callable[[Walk], str], vehicle: int) -> str | None:
        return way(walks[vehicle]) if vehicle in walks else None

    return {name: deferred(partial(text, way), len(case.vehicles)) for name, way in ways.items()}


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
    spans: dict[int, tuple[Walk, slice]] = {}
    for trip, passage in zip(layout.solution.trips, layout.walks, strict=True):
        entries = passage.visits().tolist()
        for rider, (boards, alights) in list_spans(layout, trip).items():
            spans[rider] = passage, slice(entries[boards], entries[alights])
            distance[rider] = case.network.length_of(driven(*spans[rider]))

    def line(rider: int) -> np.ndarray:
        if rider in spans:
            passage, span = spans[rider]
            return shapes.line(int(passage.node[span.start]), driven(passage, span))
        ends = np.array([case.passengers[rider].pickup.node, case.passengers[rider].delivery.node])
        return ends[: 0 if np.isnan(shapes.points[ends]).any() else 2]

    def geometry(rider: int) -> str:
        parts = layout.first_parts.get(rider, ()) if rider in spans else ()
        return shapes.wkt(np.concatenate([*map(line, parts), line(rider)]))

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
        "geometry": deferred(geometry, len(outcomes)),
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
