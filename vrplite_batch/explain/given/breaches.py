"""The rules that a vehicle's stops can break, in words."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from vrplite_batch.compile.records import DISTANCE_SLACK
from vrplite_batch.explain.barriers import Barriers
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.given_plan import GivenPlan
from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import agent_of, is_first, partner_of
from vrplite_batch.schedule.cargo import loads_on_leaving
from vrplite_batch.schedule.charges import Tariff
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


def overloads(case: Case, number: int, course: Sequence[int]) -> Iterator[Breach]:
    """At each stop that adds to a load which is too large."""
    vehicle, names = case.vehicles[number], ("", *(f"_{name}" for name in case.load_names))
    rooms, before = (vehicle.seats, *vehicle.loads), [0.0] * len(names)
    for stop, (seats, further) in zip(course, loads_on_leaving(case, course[1:-1]), strict=True):
        loads = [seats, *further]
        for name, load, last, room in zip(names, loads, before, rooms, strict=True):
            if load > max(room, last):
                yield Breach(stop, f"the load is {load:g} and capacity{name} is {room:g}")
        before = loads


def missing_roads(
    case: Case, vehicle: int, nodes: Ints, barriers: Barriers, course: list[int]
) -> Iterator[Breach]:
    ids = case.network.nodes.ids
    for stop, (here, there) in zip(course[1:], pairwise(nodes[course].tolist()), strict=True):
        if barriers.ticks(vehicle, here, there) is None:
            why = barriers.why_no_path(vehicle, here, there)
            yield Breach(stop, f"no path leads from node {ids[here]} to {ids[there]}{why}")


def exceeded_limits(case: Case, tariff: Tariff, trip: Trip) -> Iterator[Breach]:

    vehicle, end, minutes = case.vehicles[trip.vehicle], trip.visits[-1], case.minutes_text
    rides = ride_spans(trip.visits, tariff)
    for visit in trip.visits[1:]:
        if visit.start > (closes := tariff.closes[visit.stop]):
            can = f"it can {'arrive' if visit is end else 'start'} at {case.time_text(visit.start)}"
            allows = f"the time window allows {case.time_text(closes)} at the latest"
            yield Breach(visit.stop, f"{can}, and {allows}")
        if (ride := rides.get(partner_of(visit.stop), 0)) > (limit := tariff.max_ride[visit.stop]):
            takes = f"the ride takes {minutes(ride)} minutes"
            yield Breach(visit.stop, f"{takes}, and its ride limit is {minutes(limit)}")
    if vehicle.rest and trip.is_used and (trip.rest or end).start > vehicle.rest.closes:
        must = f"the break must start by {case.time_text(vehicle.rest.closes)}"
        yield Breach(end.stop, f"{must}, and these stops leave no time for it with nobody on board")
    if (duration := end.start - trip.visits[0].start) > vehicle.max_duration:
        takes = f"the route takes {minutes(duration)} minutes"
        yield Breach(end.stop, f"{takes}, and max_duration is {minutes(vehicle.max_duration)}")
    length = sum(case.network.length_of(leg.arcs) for leg in trip.legs if vehicle.is_measured)
    if length > vehicle.max_distance + DISTANCE_SLACK:
        yield Breach(
            end.stop, f"it drives {length:g}, and max_distance is {vehicle.max_distance:g}"
        )
