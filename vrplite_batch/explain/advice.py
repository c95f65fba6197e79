"""Warnings about a plan: who could not take part, and what nobody would want in it."""

import math
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace

import numpy as np

from vrplite_batch.compile.preparing import Prepared
from vrplite_batch.compile.sampling import is_coarse
from vrplite_batch.model.case import Case, Vehicle
from vrplite_batch.model.given_plan import listed
from vrplite_batch.model.solution import PassengerOutcome, Solution, Trip
from vrplite_batch.model.stops import agent_of, is_first
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.network.classes import FleetRoads
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.solving.route.battery import SLACK

LONG_RIDE_FACTOR, LONG_RIDE_MINUTES = 2, 30


def with_advice(case: Case, solution: Solution) -> Solution:
    """On what nobody would want in its plan."""
    trips = solution.trips
    advice = *long_rides(case, trips, solution.outcomes), *through_zones(case, trips)
    return replace(solution, warnings=(*solution.warnings, *advice))


def long_rides(
    case: Case, trips: Sequence[Trip], outcomes: Sequence[PassengerOutcome]
) -> Iterator[str]:
    """Where nothing limits them."""
    if case.legacy or case.settings.limits_detours or not case.carries_people:
        return
    boarded, rides = {}, []
    for visit in (visit for trip in trips for visit in trip.visits[1:-1]):
        number = agent_of(visit.stop)
        if case.errands.at(visit.stop):
            continue
        if is_first(visit.stop):
            boarded[number] = visit.departure
        elif (direct := outcomes[number].direct_ride) is not None:
            ride = visit.start - boarded[number]
            usual = LONG_RIDE_FACTOR * direct + case.clock.ticks(LONG_RIDE_MINUTES)
            if ride > usual and case.passengers[number].max_ride == NO_LIMIT:
                rides.append((ride, direct, case.passengers[number].id))
    if rides:
        ride, direct, name = max(rides)
        others = f", and {len(rides) - 1:,} more ride far longer than they need" * (len(rides) > 1)
        yield (
            f"Passenger {name} rides {case.minutes_text(ride)} minutes against "
            f"{case.minutes_text(direct)} direct{others}. Time on board is free and unlimited "
            "unless you set `max_ride_factor`, `delay_cost` or the column max_ride_time."
        )


def through_zones(case: Case, trips: Sequence[Trip]) -> Iterator[str]:
    """Where the plan drives through nodes that look like centroids."""
    nodes, heads = case.network.nodes, case.network.arcs.head
    if not len(nodes.likely_centroids):
        return
    passed = [heads[leg.arcs[:-1]] for trip in trips for leg in trip.legs]
    if len(met := np.intersect1d(np.concatenate([heads[:0], *passed]), nodes.likely_centroids)):
        yield (
            f"The plan drives through {len(met):,} of the nodes whose node_id is their zone_id, "
            f"such as {nodes.ids[met[0]]}. If those are centroids, set `centroids: zone_nodes`; "
            "`centroids: none` says that they are not."
        )


def replanning_advice(case: Case, solution: Solution) -> Iterator[str]:
    """For a run without --now whose case seems to be a day in progress."""
    if case.replanning_faults or any(v.now or v.out_of_service for v in case.vehicles):
        yield (
            "The vehicles' now_node_id and out_of_service have no effect without --now, so each "
            "is planned from its origin."
        )
    aboard = [
        passenger.id
        for passenger, outcome in zip(case.passengers, solution.outcomes, strict=False)
        if outcome.is_left_out and passenger.kind == "line_haul" and len(passenger.vehicle_ids) == 1
    ]
    if aboard and not solution.obstacle:
        yield (
            f"Tied to one vehicle, and left out: {listed(aboard)}. If that stands for a rider who "
            "is on board already, replan with --start-from ITINERARY --now TIME instead, which "
            "delivers them, late if need be."
        )


def stranded_vehicles(case: Case, runnable: Container[int], roads: FleetRoads) -> list[str]:
    paths = roads.by_vehicle(PathFinder)
    return [
        f"Vehicle {vehicle.id}{f' ({case.class_text(vehicle.vehicle_class)})' * case.has_classes} "
        f"cannot reach its destination {_why_stranded(case, vehicle, paths(number))}"
        for number, vehicle in enumerate(case.vehicles)
        if number not in runnable
    ]


def left_out_warnings(case: Case, prepared: Prepared, roads: FleetRoads) -> list[str]:
    warnings = stranded_vehicles(case, prepared.runnable, roads)
    if is_coarse(prepared.problem):
        warnings.append(
            "Rush-hour travel times are coarse: at this time limit and size they were worked out "
            f"for every {case.minutes_text(prepared.problem.sample_step)} minutes. The plan's "
            "times are exact, but it keeps a margin around each change of speed. A longer "
            "time_limit_seconds may serve more, or cost less."
        )
    if not prepared.complete:
        warnings.append(
            f"Time ran out while computing travel times: {len(prepared.untimed):,} passengers "
            "were not planned, and there is no lower bound. Raise time_limit_seconds."
        )
    return warnings


def _why_stranded(case: Case, vehicle: Vehicle, paths: PathFinder) -> str:
    battery, start = vehicle.battery, vehicle.origin
    if battery and (leg := paths.leg(start.node, vehicle.destination.node, start.opens)):
        kwh = battery.kwh_per_distance * case.network.length_of(leg.arcs)
        if kwh > battery.start_kwh + SLACK:
            return (
                f"on its battery even when empty, so it is left out. That takes {round(kwh, 3):g} "
                f"kWh, and it starts with {battery.start_kwh:g}."
                + " A vehicle must get there without charging."
                * bool(case.chargers)
            )
    return f"{_within(vehicle)} even when empty, so it is left out.{_overnight(case, vehicle)}"


def _overnight(case: Case, vehicle: Vehicle) -> str:
    closes = vehicle.destination.closes
    if closes >= vehicle.origin.opens:
        return ""
    return f" Its arrival is due before it leaves. {case.next_day_advice(closes)}."


def _within(vehicle: Vehicle) -> str:
    limits = {
        "max_duration": vehicle.max_duration < NO_LIMIT,
        "max_distance": vehicle.max_distance < math.inf,
    }
    return " and within its ".join(["in time", *(name for name in limits if limits[name])])
