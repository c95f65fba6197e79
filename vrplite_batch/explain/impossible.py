"""Why no vehicle could serve a passenger, even with nobody else to serve."""

from dataclasses import replace
from difflib import get_close_matches
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from vrplite_batch.compile.preparing import Prepared
from vrplite_batch.compile.windows import can_be_served, tighten_windows
from vrplite_batch.explain.barriers import Barriers
from vrplite_batch.explain.lone_trip import LoneTrip
from vrplite_batch.explain.releases import why_released_late
from vrplite_batch.explain.takers import takers, takes
from vrplite_batch.model.arrays import Flags, Ints, ints
from vrplite_batch.model.case import NO_NODE, Case, Passenger, Stop
from vrplite_batch.model.parts import restrict
from vrplite_batch.model.problem import UNREACHABLE, Problem
from vrplite_batch.model.rules import ROAD_RULES
from vrplite_batch.model.ticks import DAY_MINUTES, NO_LIMIT
from vrplite_batch.network.classes import FleetRoads
from vrplite_batch.solving.route.relaxing import without_duration, without_releases


class Reach:
    """Which nodes the roads do not join to the depots, at any time of day."""

    def __init__(self, case: Case, roads: FleetRoads) -> None:
        self._case, self._arcs, self.barriers = case, case.network.arcs, Barriers(case, roads)

    def why_cut_off(self, passenger: Passenger) -> str:
        """Empty if they are not."""
        ids, first, last = self._case.network.nodes.ids, passenger.pickup, passenger.delivery
        if not self._from_origins[first.node]:
            return f"no path from a depot to node {ids[first.node]}"
        if not self._to_destinations[last.node]:
            return f"no path from node {ids[last.node]} to a depot"
        return ""

    @cached_property
    def _from_origins(self) -> Flags:
        origins = {vehicle.origin.node for vehicle in self._case.vehicles}
        return self._reached(origins, self._arcs.tail, self._arcs.head)

    @cached_property
    def _to_destinations(self) -> Flags:
        destinations = {vehicle.destination.node for vehicle in self._case.vehicles}
        return self._reached(destinations, self._arcs.head, self._arcs.tail)

    def _reached(self, depots: set[int], tail: Ints, head: Ints) -> Flags:
        size = len(self._case.network.nodes.ids)
        if NO_NODE in depots:
            return np.ones(size, dtype=np.bool_)
        graph = csr_array((np.ones(len(tail)), (tail, head)), (size, size))
        return np.isfinite(dijkstra(graph, indices=list(depots), min_only=True))


def first_event(passenger: Passenger) -> str:
    return "delivery" if passenger.kind == "line_haul" else "pickup"


def is_hopeless(case: Case, prepared: Prepared, number: int) -> bool:
    """On their own account, whatever their all_or_none."""
    far = bool(case.passengers[number].off_network)
    return far or not _can_serve(_alone(prepared, number, prepared.vehicles))


def _alone(prepared: Prepared, number: int, vehicles: Ints) -> Problem:
    return restrict(prepared.whole, ints([number]), vehicles)


def _can_serve(alone: Problem) -> bool:
    """It tightens the windows in place."""
    tighten_windows(alone)
    return bool(can_be_served(alone)[0])


def why_impossible(
    case: Case, prepared: Prepared, reach: Reach, number: int, direct: int | None
) -> str:
    passenger, ids = case.passengers[number], case.network.nodes.ids
    pickup, delivery, trip = passenger.pickup, passenger.delivery, None
    vehicles = ints(takers(case, prepared, number))
    if len(vehicles) and not ROAD_RULES.isdisjoint(prepared.rules):
        trip = LoneTrip(case, prepared.whole, reach.barriers, number, vehicles)
        if reason := trip.why_no_path():
            return reason
        direct = trip.ride
    if direct is None and passenger.kind == "passenger" and not case.has_classes:
        return f"no path from node {ids[pickup.node]} to node {ids[delivery.node]}"
    if reason := why_unfit(case, passenger) or reach.why_cut_off(passenger):
        return reason
    if (opens := max(pickup.opens, delivery.opens)) > (end := prepared.last_end):
        event = first_event(passenger) if passenger.first_visit.opens == opens else "delivery"
        return (
            f"no vehicle is on shift: its {event} cannot start before {case.time_text(opens)}, "
            f"and the last shift ends at {case.time_text(end)}"
        )
    if passenger.kind == "passenger" and delivery.closes + passenger.max_late < pickup.opens:
        return (
            f"its delivery is due by {case.time_text(delivery.closes)}, before its pickup at "
            f"{case.time_text(pickup.opens)}. {case.next_day_advice(delivery.closes)}"
        )
    if passenger.release and _can_serve(without_releases(_alone(prepared, number, vehicles))):
        return why_released_late(case, prepared, number)
    return _too_slow(case, prepared, number, vehicles, direct) + (trip.hindrance() if trip else "")


def _too_slow(
    case: Case, prepared: Prepared, number: int, vehicles: Ints, direct: int | None
) -> str:
    """`vehicles` are those that could take them."""
    passenger = case.passengers[number]
    pickup, delivery = passenger.pickup, passenger.delivery
    max_ride = int(prepared.whole.first_stops["max_ride"][number])
    if direct is None:
        latest = passenger.first_visit.closes + passenger.max_late
        return _out_of_reach(case, prepared, number, vehicles, latest, None)
    pickup, delivery = (
        replace(s, closes=s.closes + passenger.max_late) for s in (pickup, delivery)
    )
    allowed = delivery.closes - pickup.opens - pickup.service
    if direct > allowed:
        return (
            f"windows too tight for the direct ride: it takes {case.minutes_text(direct)} minutes "
            f"and they allow {case.minutes_text(allowed)}"
        )
    shortest = max(direct, delivery.opens - pickup.closes - pickup.service)
    if shortest > max_ride:
        name = "max_ride_time" if passenger.max_ride < NO_LIMIT else "max_ride_factor or _extra"
        return (
            f"{name} too tight: the ride takes at least {case.minutes_text(shortest)} minutes "
            f"and the limit is {case.minutes_text(max_ride)}"
            + _held_on_board(case, delivery)
            * (shortest > direct)
        )
    latest = min(pickup.closes, delivery.closes - direct - pickup.service)
    return _out_of_reach(case, prepared, number, vehicles, latest, direct)


def _held_on_board(case: Case, delivery: Stop) -> str:
    setting = " (see arrival_window_minutes)" * (case.settings.arrival_window_minutes is not None)
    return f", as its delivery cannot start before {case.time_text(delivery.opens)}{setting}"


def why_unfit(case: Case, passenger: Passenger) -> str:
    """Why no vehicle may take them or has the room; "" if one does."""
    fleet, which = case.vehicles, "vehicle"
    if named := passenger.vehicle_ids:
        fleet, which = tuple(v for v in fleet if v.id in named), "vehicle that it names"
        if not fleet:
            return f"its vehicle_id names no vehicle of the fleet: {', '.join(sorted(named))}"
    if lacking := passenger.skills.difference(*(vehicle.skills for vehicle in fleet)):
        offered = {skill for vehicle in case.vehicles for skill in vehicle.skills} - lacking
        hints = [f". Did you mean {s}?" for s in get_close_matches(min(lacking), offered, 1)]
        return f"no {which} has the skill {min(lacking)}{''.join(hints)}"
    if not (fleet := tuple(vehicle for vehicle in fleet if vehicle.may_serve(passenger))):
        return f"no {which} has all of the skills {', '.join(sorted(passenger.skills))}"
    which = "vehicle" if len(fleet) == len(case.vehicles) else "vehicle that may serve it"
    names = "seats", *(f"of capacity_{name}" for name in case.load_names)
    rooms = [(vehicle.seats, *vehicle.loads) for vehicle in fleet]
    for kind, needed in enumerate((passenger.seats, *passenger.loads)):
        if needed > (most := max(room[kind] for room in rooms)):
            return f"needs {needed} {names[kind]}, more than any {which} has ({most} at most)"
    if not any(takes(vehicle, passenger) for vehicle in fleet):
        return f"no {which} has room for all its kinds of load at once"
    return ""


def _after_midnight(case: Case, passenger: Passenger, arrival: int) -> str:
    stop = passenger.first_visit
    stated = stop.opens or min(stop.closes, passenger.delivery.closes)
    tomorrow = stated + case.clock.ticks(DAY_MINUTES)
    on_shift = any(v.origin.opens <= tomorrow <= v.destination.closes for v in case.vehicles)
    return (
        f". {case.next_day_advice(stated)}"
        if on_shift and tomorrow - arrival < arrival - stated
        else ""
    )


def _out_of_reach(
    case: Case, prepared: Prepared, number: int, vehicles: Ints, latest: int, direct: int | None
) -> str:
    """`direct` is None for a haul."""
    passenger, whole = case.passengers[number], prepared.whole
    stop, event = passenger.first_visit, first_event(passenger)
    if not len(vehicles) and (len(prepared.vehicles) or case.is_measured):
        return "the vehicles that could take it cannot run"
    origin, alone = whole.origins[vehicles], _alone(prepared, number, vehicles)
    if not _can_serve(alone) and can_be_served(without_duration(alone))[0]:
        return "serving it alone would keep any vehicle out beyond its max_duration"
    approach = whole.own_ticks(vehicles, origin, whole.first_stops[number]).astype(np.int64)
    arrivals = (origin["opens"] + approach)[approach < UNREACHABLE]
    if not len(arrivals):
        node = case.network.nodes.ids[stop.node]
        return f"no vehicle can get there in time: none has a path to node {node} within its shift"
    if arrivals.min() > latest:
        return (
            f"no vehicle can get there in time: the first could arrive at "
            f"{case.time_text(arrivals.min())} and the {event} must start by "
            f"{case.time_text(latest)}{_after_midnight(case, passenger, int(arrivals.min()))}"
        )
    done = max(arrivals.min(), stop.opens) + stop.service
    if direct is not None:
        done = max(done + direct, passenger.delivery.opens) + passenger.delivery.service
        event = "delivery"
    return (
        f"no vehicle can get there in time and back: after a {event} that ends at "
        f"{case.time_text(done)} at best, none can reach its destination within its shift"
    )
