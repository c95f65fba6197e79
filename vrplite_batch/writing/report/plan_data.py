"""What the report's script is given. Times are in ticks; assets/plan.js reads it."""

from typing import Any

import numpy as np

from vrplite_batch.model.arrays import Flags, Longs
from vrplite_batch.model.case import NO_NODE, Case, Passenger, Stop, Vehicle
from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import ABSENT, agent_of
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.writing.columns import to_rows
from vrplite_batch.writing.halts import Halt, halts_of
from vrplite_batch.writing.layout import Layout, driven
from vrplite_batch.writing.report.day_data import day_data
from vrplite_batch.writing.report.dispatch_data import dispatch_data, request_data
from vrplite_batch.writing.report.excerpt import Excerpt
from vrplite_batch.writing.report.map_data import map_data
from vrplite_batch.writing.report.svg import colour
from vrplite_batch.writing.service import list_rides, requests_aboard
from vrplite_batch.writing.study_tables import service_by_zone_table
from vrplite_batch.writing.waits import Wait, list_waits, shortest_told
from vrplite_batch.writing.walk import NONE, Walk

STOP_FIELDS = (
    *("event", "passenger", "place", "arrival", "start", "departure", "opens", "closes"),
    *("loads", "distance"),
)


def plan_data(layout: Layout, excerpt: Excerpt) -> dict[str, Any]:
    case, settings, waits = layout.case, layout.case.settings, list_waits(layout)
    days = [
        (trip, passage)
        for trip, passage in zip(layout.solution.trips, layout.walks, strict=True)
        if trip.vehicle in excerpt.vehicles and _has_a_day(layout, trip, passage)
    ]
    roads = np.unique(np.concatenate([np.empty(0, np.int64), *(driven(own) for _, own in days)]))
    hidden = np.repeat(~_is_shown(layout, excerpt), 2) | np.equal(layout.kinds, ABSENT)
    nodes = np.where(hidden, NO_NODE, layout.stop_nodes)
    standbys = [w.node for trip, _ in days for w in waits[trip.vehicle] if layout.is_on_the_day]
    for trip, passage in days:
        for end in (0, -1):  # an open end that is driven to or from has a place after all
            if len(trip.legs[end].arcs) and nodes[trip.visits[end].stop] == NO_NODE:
                nodes[trip.visits[end].stop] = passage.node[end]
    known = np.setdiff1d(np.append(nodes, np.array(standbys, np.int64)), NO_NODE)
    places = [
        None if n == NO_NODE else p
        for n, p in zip(nodes.tolist(), known.searchsorted(nodes).tolist(), strict=True)
    ]
    vehicles = [
        _vehicle(layout, trip, list(halts_of(layout, trip)), places)
        | _moves(passage, roads)
        | {"waits": [_wait(layout, wait, known) for wait in waits[trip.vehicle]]}
        for trip, passage in days
    ]
    shown = {vehicle["number"] for vehicle in vehicles}
    ends = [trip.visits[-1].departure for trip in layout.solution.trips]
    ends += [tick for stop in case.stops() for tick in (stop.opens, stop.closes % NO_LIMIT)]
    changes = layout.timeline.changes(case.clock.minutes(max(ends, default=0)))
    zones = (
        [row for row in to_rows(service_by_zone_table(layout)) if row["zone_id"]]
        if case.zones
        else []
    )
    return {
        "tickSeconds": settings.time_step_seconds,
        "firstDate": case.first_date and case.first_date.isoformat(),
        "lengthUnit": settings.length_unit,
        "loadNames": case.load_names,
        "carriesPeople": case.carries_people and not settings.conflicts,
        "conflicts": settings.conflicts,
        "parked": settings.conflicts and settings.depots == "on_track",
        "clockChanges": [(60 * minute, 60 * gain) for minute, gain in changes],
        "weekday": settings.day if case.network.periods else None,
        "placeIds": layout.node_ids[known].tolist(),
        "stopFields": STOP_FIELDS,
        "vehicles": vehicles,
        "idle": [_particulars(layout, number) for number in sorted(excerpt.vehicles - shown)],
        "passengers": _passengers(layout, places, excerpt),
        "map": map_data(layout, roads, known, [zone["zone_id"] for zone in zones]),
        "zones": zones,
        "isExcerpt": excerpt.one_in > 1,
        "shortestWait": shortest_told(layout),
        **dispatch_data(layout),
    }


def _is_shown(layout: Layout, excerpt: Excerpt) -> Flags:
    """For each agent and each errand."""
    case = layout.case
    riders = [number in excerpt.passengers for number in range(len(case.passengers))]
    fleet = [number in excerpt.vehicles for number in range(len(case.vehicles))]
    return np.array(riders + fleet + [True] * len(case.errands.all))


def _has_a_day(layout: Layout, trip: Trip, passage: Walk) -> bool:
    rests = layout.is_on_the_day and bool(trip.breaks)
    return trip.is_used or layout.case.settings.conflicts or rests or (passage.arc != NONE).any()


def _particulars(layout: Layout, number: int) -> dict[str, Any]:
    vehicle = layout.case.vehicles[number]
    return {
        "id": vehicle.id,
        "drivesAs": _drives_as(layout.case, vehicle),
        "kept": _kept(vehicle),
        **({"outOfService": True} if layout.is_out_of_service(number) else {}),
    }


def _stop(layout: Layout, halt: Halt, places: list[int | None]) -> tuple[object, ...]:
    visit, window = halt.visit, halt.window
    is_riders = layout.passenger_id(visit.stop) is not None and not halt.is_break
    return (
        *(halt.event, agent_of(visit.stop) if is_riders else None, places[visit.stop]),
        *map(int, (visit.arrival, visit.start, visit.departure)),
        *(window.opens or None, window.closes if window.closes < NO_LIMIT else None),
        (visit.load, *visit.loads),
        None if np.isnan(halt.distance) else round(halt.distance, 4),
    )


def _vehicle(
    layout: Layout, trip: Trip, halts: list[Halt], places: list[int | None]
) -> dict[str, Any]:
    vehicle = layout.case.vehicles[trip.vehicle]
    aboard = [*requests_aboard(layout, trip), 0]
    return {
        **_particulars(layout, trip.vehicle),
        "number": trip.vehicle,
        "colour": colour(trip.vehicle),
        "depots": [_booking(vehicle.origin), _booking(vehicle.destination)],
        "seats": vehicle.seats,
        "cost": round(trip.cost, 2),
        "heldUp": trip.held_up,
        "stops": [_stop(layout, halt, places) for halt in halts],
        "aboard": [aboard[halt.number] for halt in halts],
        "errandBookings": {
            halt.sequence: _errand_booking(halt.window, vehicle.origin)
            for halt in halts
            if halt.event in ("reload", "charge")
        },
        **day_data(layout, trip, halts),
    }


def _drives_as(case: Case, vehicle: Vehicle) -> str | None:
    return case.class_text(vehicle.vehicle_class) if case.has_classes else None


def _kept(agent: Passenger | Vehicle) -> list[tuple[str, str]]:
    return [(header, text) for header, text in agent.kept.items() if text]


def _booking(stop: Stop) -> dict[str, object]:
    closes = stop.closes if stop.closes < NO_LIMIT else None
    own = {"address": stop.address, "booked": stop.booked, "opens": stop.opens}
    return {name: value for name, value in own.items() if value} | {"closes": closes}


def _errand_booking(stop: Stop, origin: Stop) -> dict[str, object]:
    """One at the vehicle's own depot goes by that depot's address."""
    is_home = stop.node == origin.node and not (stop.address or stop.booked)
    return _booking(origin if is_home else stop)


def _wait(layout: Layout, wait: Wait, known: Longs) -> dict[str, object]:
    times = {"after": wait.after, "begins": wait.begins, "ends": wait.ends}
    if layout.is_on_the_day:
        place = None if wait.node == NO_NODE else known.searchsorted(wait.node)
        return times | {"place": place, "setsOut": wait.before_driving}
    other = None if wait.other is None else layout.case.vehicles[wait.other].id
    return times | {"node": layout.node_ids[wait.node], "other": other}


def _moves(passage: Walk, roads: Longs) -> dict[str, list[int]]:
    """`ticks` has the wait before each road, and the time on it."""
    drives = passage.arc != NONE
    rows = np.flatnonzero(drives)
    times = np.column_stack((passage.departure[rows - 1], passage.arrival[rows]))
    return {
        "roads": roads.searchsorted(passage.arc[rows]).tolist(),
        "ticks": np.diff(times.ravel(), prepend=0).tolist(),
        "roadsBefore": drives.cumsum()[passage.stop != NONE].tolist(),
    }


def _passengers(
    layout: Layout, places: list[int | None], excerpt: Excerpt
) -> list[dict[str, Any] | None]:
    rides = list_rides(layout)
    times = to_rows({"wait": rides.wait, "ride": rides.ride, "direct": rides.direct})
    riders = zip(layout.case.passengers, layout.solution.outcomes, times, strict=True)
    return [
        {
            "id": rider.id,
            "from": places[2 * number],
            "to": places[2 * number + 1],
            "bookings": [_booking(rider.pickup), _booking(rider.delivery)],
            "loads": (rider.seats, *rider.loads),
            "skills": sorted(rider.skills),
            "kept": _kept(rider),
            "reason": outcome.reason,
            "leftOut": outcome.is_left_out,
            **own,
            **({"release": rider.release} if rider.release else {}),
            **({"allOrNone": rider.all_or_none} if rider.all_or_none else {}),
            **request_data(layout, number),
        }
        if number in excerpt.passengers
        else None
        for number, (rider, outcome, own) in enumerate(riders)
    ]
