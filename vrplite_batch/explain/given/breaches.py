"""The rules that a vehicle's stops can break, in words."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from vrplite_batch.compile.records import DISTANCE_SLACK
from vrplite_batch.explain.barriers import Barriers
from vrplite_batch.explain.words import break_name
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.case import Case, Passenger
from vrplite_batch.model.given_plan import GivenPlan
from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import CHARGE, RELOAD, agent_of, is_first, partner_of
from vrplite_batch.schedule.cargo import loads_on_leaving, releases_along
from vrplite_batch.schedule.charges import Tariff
from vrplite_batch.schedule.holding import ride_spans

ERRAND_NAMES = {RELOAD: "reload", CHARGE: "charge"}


class Breach(NamedTuple):
    position: int  # among the vehicle's stops, of which its origin is the first
    problem: str


def describe(case: Case, given: GivenPlan, vehicle: int, breach: Breach) -> str:
    route, where = given.routes.get(vehicle, ()), given.name
    what = "end" if breach.position else "start"
    if 0 <= (index := breach.position - 1) < len(route):
        where, what = given.places[vehicle][index], _stop_text(case, route[index])
    return f"{where}: vehicle {case.vehicles[vehicle].id}, {what}: {breach.problem}"


def _stop_text(case: Case, stop: int) -> str:
    if errand := case.errands.at(stop):
        return f"{ERRAND_NAMES[errand.kind]} at node {case.network.nodes.ids[errand.stop.node]}"
    return f"{'pickup' if is_first(stop) else 'delivery'} of {case.passengers[agent_of(stop)].id}"


def lacks_errands(case: Case, number: int, route: Sequence[int], kind: int) -> str:
    """To follow a breach that one of this kind could mend, where the route has none."""
    may = case.errands.reloads[number] if kind == RELOAD else case.errands.chargers
    if not may or any(errand and errand.kind == kind for errand in map(case.errands.at, route)):
        return ""
    return f". The route has no {ERRAND_NAMES[kind]}: each needs a row with that event"


def wrong_vehicle(case: Case, number: int, route: Sequence[int]) -> Iterator[Breach]:
    vehicle, seen = case.vehicles[number], set()
    for at, stop in enumerate(route, 1):
        if agent_of(stop) in seen or case.errands.at(stop):
            continue
        seen.add(agent_of(stop))
        rider = case.passengers[agent_of(stop)]
        if rider.vehicle_ids and vehicle.id not in rider.vehicle_ids:
            yield Breach(at, f"its vehicle_id allows only {', '.join(sorted(rider.vehicle_ids))}")
        if lacking := rider.skills - vehicle.skills:
            yield Breach(at, f"the vehicle lacks the skill {', '.join(sorted(lacking))}")


def overloads(case: Case, number: int, route: Sequence[int]) -> Iterator[Breach]:
    """At each stop that adds to a load which is too large. A reload begins every load anew."""
    vehicle, names = case.vehicles[number], ("", *(f"_{name}" for name in case.load_names))
    rooms, before = (vehicle.seats, *vehicle.loads), [0.0] * len(names)
    errands, hauls = [None, *map(case.errands.at, route), None], _hauls_on(case, route)
    advice = lacks_errands(case, number, route, RELOAD) * bool(hauls)
    for position, (seats, further) in enumerate(loads_on_leaving(case, route)):
        loads, anew = [seats, *further], (own := errands[position]) and own.kind == RELOAD
        for name, load, last, room in zip(names, loads, before, rooms, strict=True):
            if load > max(room, 0 if anew else last):
                problem = f"the load is {load:g} and capacity{name} is {room:g}"
                yield Breach(position, problem + advice)
        before = loads


def _hauls_on(case: Case, route: Sequence[int]) -> list[Passenger]:
    riders = (case.passengers[agent_of(stop)] for stop in route if not case.errands.at(stop))
    return [rider for rider in riders if rider.kind != "passenger"]


def too_many_stops(case: Case, number: int, route: Sequence[int]) -> Iterator[Breach]:
    served = [position for position, stop in enumerate(route, 1) if not case.errands.at(stop)]
    if len(served) > (most := case.vehicles[number].max_stops):
        has = f"the route has {len(served)} pickups and deliveries"
        yield Breach(served[most], f"{has}, and max_stops is {most}")


def boarding_first(case: Case, trip: Trip, barred: Iterable[int]) -> Iterator[Breach]:
    """At those of these positions that no break precedes."""
    for position in set(barred) - {rest.after + 1 for rest in trip.breaks}:
        follows = f"it follows the {_stop_text(case, trip.visits[position - 1].stop)}"
        yield Breach(position, f"{follows} on the same node, and alight_first is set")


def missing_roads(
    case: Case, vehicle: int, nodes: Ints, barriers: Barriers, course: list[int]
) -> Iterator[Breach]:
    ids = case.network.nodes.ids
    for position, (here, there) in enumerate(pairwise(nodes[course].tolist()), 1):
        if barriers.ticks(vehicle, here, there) is None:
            why = barriers.why_no_path(vehicle, here, there)
            yield Breach(position, f"no path leads from node {ids[here]} to {ids[there]}{why}")


def late_stops(case: Case, tariff: Tariff, trip: Trip) -> Iterator[Breach]:
    """For their windows, or for their ride limits."""
    rides, minutes, end = ride_spans(trip.visits, tariff), case.minutes_text, trip.visits[-1]
    for position, visit in enumerate(trip.visits[1:], 1):
        if visit.start > (closes := tariff.closes[visit.stop]):
            can = f"it can {'arrive' if visit is end else 'start'} at {case.time_text(visit.start)}"
            allows = f"the time window allows {case.time_text(closes)} at the latest"
            yield Breach(position, f"{can}, and {allows}{_held_up(case, trip, position)}")
        if (ride := rides.get(partner_of(visit.stop), 0)) > (limit := tariff.max_ride[visit.stop]):
            takes = f"the ride takes {minutes(ride)} minutes"
            yield Breach(position, f"{takes}, and its ride limit is {minutes(limit)}")


def _held_up(case: Case, trip: Trip, position: int) -> str:
    """By the last release that the vehicle has waited for on its way there."""
    route = [visit.stop for visit in trip.visits[1:-1]]
    ready = [case.vehicles[trip.vehicle].origin.opens, *(v.arrival for v in trip.visits[1:])]
    for at, release in reversed(list(enumerate(releases_along(case, route)[:position]))):
        if ready[at] < release <= trip.visits[at].start:
            haul = next(own for own in _hauls_on(case, route[at:]) if own.release == release)
            return (
                f". The vehicle waits for the release_time of {haul.id}, {case.time_text(release)}"
            )
    return ""


def missed_breaks(case: Case, trip: Trip, course: Sequence[int]) -> Iterator[Breach]:
    """`course` has the breaks that the trip takes."""
    own, end = case.errands.breaks[trip.vehicle], trip.visits[-1].start
    taken = [index for index in own if case.errands.stop_number(index) in course]
    starts = {index: rest.start for index, rest in zip(taken, trip.breaks, strict=True)}
    empty = " with nobody on board" * (not case.settings.loaded_breaks)
    for number, index in enumerate(own if trip.is_used else ()):
        if starts.get(index, end) > (closes := case.errands.all[index].stop.closes):
            must = f"the {break_name(number, len(own))} must start by {case.time_text(closes)}"
            yield Breach(len(trip.legs), f"{must}, and these stops leave no time for it{empty}")


def exceeded_limits(case: Case, trip: Trip) -> Iterator[Breach]:
    vehicle, end, minutes = case.vehicles[trip.vehicle], len(trip.legs), case.minutes_text
    if (duration := trip.visits[end].start - trip.visits[0].start) > vehicle.max_duration:
        takes = f"the route takes {minutes(duration)} minutes"
        yield Breach(end, f"{takes}, and max_duration is {minutes(vehicle.max_duration)}")
    length = sum(case.network.length_of(leg.arcs) for leg in trip.legs if vehicle.is_measured)
    if length > vehicle.max_distance + DISTANCE_SLACK:
        yield Breach(end, f"it drives {length:g}, and max_distance is {vehicle.max_distance:g}")
