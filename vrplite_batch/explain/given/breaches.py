"""The rules that a vehicle's stops can break, in words. The kernels only know that one is."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from vrplite_batch.compile.records import DISTANCE_SLACK
from vrplite_batch.model.case import Case
from vrplite_batch.model.given_plan import GivenPlan
from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import (
    DESTINATION,
    ORIGIN,
    agent_of,
    first_stop,
    is_first,
    partner_of,
)
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.schedule.charges import Tariff
from vrplite_batch.schedule.driving import loads_on_leaving
from vrplite_batch.schedule.holding import ride_spans


class Breach(NamedTuple):
    stop: int
    problem: str


def describe(case: Case, given: GivenPlan, vehicle: int, breach: Breach) -> str:
    stop, riders = breach.stop, case.passengers
    if agent_of(stop) < len(riders):
        what = f"{'pickup' if is_first(stop) else 'delivery'} of {riders[agent_of(stop)].id}"
    else:
        what = "start" if is_first(stop) else "end"
    where = given.places.get(stop, given.name)
    return f"{where}: vehicle {case.vehicles[vehicle].id}, {what}: {breach.problem}"


def course_of(case: Case, vehicle: int, route: Sequence[int]) -> list[int]:
    origin = first_stop(len(case.passengers) + vehicle)
    return [origin, *route, partner_of(origin)]


def wrong_vehicle(case: Case, number: int, route: Sequence[int]) -> Iterator[Breach]:
    vehicle, seen = case.vehicles[number], set()
    for stop in route:
        if agent_of(stop) in seen:
            continue
        seen.add(agent_of(stop))
        rider = case.passengers[agent_of(stop)]
        if rider.vehicle_ids and vehicle.id not in rider.vehicle_ids:
            yield Breach(stop, f"its vehicle_id allows only {', '.join(sorted(rider.vehicle_ids))}")
        if lacking := rider.skills - vehicle.skills:
            yield Breach(stop, f"the vehicle lacks the skill {', '.join(sorted(lacking))}")


def overloads(case: Case, number: int, route: Sequence[int]) -> Iterator[Breach]:
    """At each stop that adds to a load which is too large."""
    vehicle, names = case.vehicles[number], ("", *(f"_{name}" for name in case.load_names))
    rooms, before = (vehicle.seats, *vehicle.loads), [0.0] * len(names)
    leaving = zip(course_of(case, number, route), loads_on_leaving(case, list(route)), strict=True)
    for stop, (seats, further) in leaving:
        loads = [seats, *further]
        for name, load, last, room in zip(names, loads, before, rooms, strict=True):
            if load > max(room, last):
                yield Breach(stop, f"the load is {load:g} and capacity{name} is {room:g}")
        before = loads


def missing_roads(
    case: Case, nodes: Sequence[int], paths: PathFinder, course: Sequence[int]
) -> Iterator[Breach]:
    ids = case.network.nodes.ids
    for here, there in pairwise(course):
        if paths.leg(nodes[here], nodes[there], 0) is None:
            yield Breach(
                there, f"no path leads from node {ids[nodes[here]]} to {ids[nodes[there]]}"
            )


def bad_times(case: Case, tariff: Tariff, trip: Trip) -> Iterator[Breach]:
    """All but that of max_duration."""
    vehicle, rides, end = (
        case.vehicles[trip.vehicle],
        ride_spans(trip.visits, tariff),
        trip.visits[-1],
    )
    for visit in trip.visits:
        stop, kind = visit.stop, tariff.kinds[visit.stop]
        if kind != ORIGIN and visit.start > tariff.closes[stop]:
            verb = "arrive" if kind == DESTINATION else "start"
            yield Breach(
                stop,
                f"it can {verb} at {case.time_text(visit.start)}, and the time window allows "
                f"{case.time_text(tariff.closes[stop])} at the latest",
            )
        if (ride := rides.get(partner_of(stop), 0)) > tariff.max_ride[stop]:
            yield Breach(
                stop,
                f"the ride takes {case.minutes_text(ride)} minutes, and its ride limit is "
                f"{case.minutes_text(tariff.max_ride[stop])}",
            )
    rested = trip.rest.start if trip.rest else end.start
    if vehicle.rest and trip.is_used and rested > vehicle.rest.closes:
        yield Breach(
            trip.visits[trip.rest.after].stop if trip.rest else end.stop,
            f"the break must start by {case.time_text(vehicle.rest.closes)}, and these stops "
            "leave no time for it with nobody on board",
        )


def overtime(case: Case, trip: Trip) -> int:
    return trip.visits[-1].start - trip.visits[0].start - case.vehicles[trip.vehicle].max_duration


def too_long(case: Case, trip: Trip) -> Iterator[Breach]:
    vehicle, end = case.vehicles[trip.vehicle], trip.visits[-1].stop
    if (excess := overtime(case, trip)) > 0:
        took, most = map(case.minutes_text, (excess + vehicle.max_duration, vehicle.max_duration))
        yield Breach(end, f"the route takes {took} minutes, and max_duration is {most}")
    length = sum(case.network.length_of(leg.arcs) for leg in trip.legs if vehicle.is_measured)
    if length > vehicle.max_distance + DISTANCE_SLACK:
        yield Breach(end, f"it drives {length:g}, and max_distance is {vehicle.max_distance:g}")
