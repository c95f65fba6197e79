"""The rules that a case may add to windows and seats, and which of them it uses."""

import math
from collections import Counter
from collections.abc import Callable
from enum import Enum

from vrplite_batch.model.case import NO_NODE, Case, Passenger, Vehicle
from vrplite_batch.model.ticks import NO_LIMIT


class Rule(Enum):
    """Each as a message names it. validity.py says what may be used with it."""

    HAULS = "line_haul or back_haul"
    RIDE_LIMITS = "max_ride_time"
    RUSH_HOURS = "link_tod.csv"
    FURTHER_LOADS = "capacity_NAME"
    SKILLS = "skills"
    NAMED_VEHICLES = "vehicle_id"
    GROUPS = "group"
    SOFT_WINDOWS = "max_late"
    OPEN_ENDS = "a blank from_node_id or to_node_id"
    DURATION = "max_duration"
    BREAKS = "break_minutes"
    DISTANCE_COST = "distance_cost"
    RANGE = "max_distance"
    SHARED_STOPS = "shared_stops"
    STAYING = "`unused_vehicles: stay`"
    DETOUR_LIMITS = "max_ride_factor or max_ride_extra"
    DELAY = "delay_cost"


def rules_of(case: Case) -> dict[Rule, str]:
    """Each that it uses, named with the first agent that has it."""
    settings, members = case.settings, Counter(p.group for p in case.passengers if p.group)
    of_passengers: dict[Rule, Callable[[Passenger], object]] = {
        Rule.HAULS: lambda p: p.kind != "passenger",
        Rule.RIDE_LIMITS: lambda p: p.max_ride < NO_LIMIT,
        Rule.FURTHER_LOADS: lambda p: any(p.loads),
        Rule.SKILLS: lambda p: p.skills,
        Rule.NAMED_VEHICLES: lambda p: p.vehicle_ids,
        Rule.GROUPS: lambda p: p.group and members[p.group] > 1,
        Rule.SOFT_WINDOWS: lambda p: p.max_late,
    }
    of_vehicles: dict[Rule, Callable[[Vehicle], object]] = {
        Rule.OPEN_ENDS: lambda v: NO_NODE in (v.origin.node, v.destination.node),
        Rule.DURATION: lambda v: v.max_duration < NO_LIMIT,
        Rule.BREAKS: lambda v: v.rest,
        Rule.DISTANCE_COST: lambda v: v.distance_cost,
        Rule.RANGE: lambda v: v.max_distance < math.inf,
    }
    of_the_case = {
        Rule.RUSH_HOURS: case.network.periods is not None,
        Rule.SHARED_STOPS: settings.shared_stops,
        Rule.STAYING: settings.unused_vehicles == "stay",
        Rule.DETOUR_LIMITS: settings.limits_detours,
        Rule.DELAY: settings.delay_cost > 0,
    }
    used = {rule: rule.value for rule in of_the_case if of_the_case[rule]}
    for rule, rider_has in of_passengers.items():
        if passenger := next(filter(rider_has, case.passengers), None):
            used[rule] = f"{rule.value} (passenger {passenger.id})"
    for rule, vehicle_has in of_vehicles.items():
        if vehicle := next(filter(vehicle_has, case.vehicles), None):
            used[rule] = f"{rule.value} (vehicle {vehicle.id})"
    return used
