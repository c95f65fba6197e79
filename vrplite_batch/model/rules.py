"""The rules that a case may add to windows and seats, and which bounds and methods are valid under
each.

They are listed one by one, so that a new rule is valid nowhere until someone has thought about it:
the bounds are skipped, and the methods refuse it by name.
"""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from enum import Enum, StrEnum

from vrplite_batch.model.case import NO_NODE, Case, Passenger, Vehicle
from vrplite_batch.model.network import USUAL_CLASS
from vrplite_batch.model.ticks import NO_LIMIT


class Rule(Enum):
    """Each as a message names it."""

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
    CLASSES = "allowed_use, speed_factor or max_speed"
    TURNS = "movement.csv (which `movements: false` turns off)"
    CENTROIDS = "a centroid (which `centroids: none` makes a node like any other)"
    RELOADS = "reload_minutes"
    RELEASES = "release_time"
    OVERTIME = "overtime_after"
    STOP_LIMIT = "max_stops"
    BATTERY = "battery_kwh"
    CHARGERS = "chargers.csv"
    ALL_OR_NONE = "all_or_none"
    BALANCE = "balance_cost"
    LOADED_BREAKS = "loaded_breaks"
    ALIGHT_FIRST = "alight_first"


def rules_of(case: Case) -> dict[Rule, str]:
    """Each that it uses, named with the first agent that has it."""
    settings, members = case.settings, Counter(p.group for p in case.passengers if p.group)
    linked = Counter(p.all_or_none for p in case.passengers if p.all_or_none)
    of_passengers: dict[Rule, Callable[[Passenger], object]] = {
        Rule.HAULS: lambda p: p.kind != "passenger",
        Rule.RIDE_LIMITS: lambda p: p.max_ride < NO_LIMIT,
        Rule.FURTHER_LOADS: lambda p: any(p.loads),
        Rule.SKILLS: lambda p: p.skills,
        Rule.NAMED_VEHICLES: lambda p: p.vehicle_ids,
        Rule.GROUPS: lambda p: p.group and members[p.group] > 1,
        Rule.SOFT_WINDOWS: lambda p: p.max_late,
        Rule.RELEASES: lambda p: p.release,
        Rule.ALL_OR_NONE: lambda p: linked[p.all_or_none] > 1,
    }
    of_vehicles: dict[Rule, Callable[[Vehicle], object]] = {
        Rule.OPEN_ENDS: lambda v: NO_NODE in (v.origin.node, v.destination.node),
        Rule.DURATION: lambda v: v.max_duration < NO_LIMIT,
        Rule.BREAKS: lambda v: v.rest,
        Rule.DISTANCE_COST: lambda v: v.distance_cost,
        Rule.RANGE: lambda v: v.max_distance < math.inf,
        Rule.CLASSES: lambda v: v.vehicle_class != USUAL_CLASS,
        Rule.RELOADS: lambda v: v.reloads,
        Rule.OVERTIME: lambda v: v.overtime_after < NO_LIMIT and v.overtime_cost,
        Rule.STOP_LIMIT: lambda v: v.max_stops < NO_LIMIT,
        Rule.BATTERY: lambda v: v.battery,
    }
    of_the_case = {
        Rule.RUSH_HOURS: case.network.periods is not None,
        Rule.SHARED_STOPS: settings.shared_stops,
        Rule.STAYING: settings.unused_vehicles == "stay",
        Rule.DETOUR_LIMITS: settings.limits_detours,
        Rule.DELAY: settings.delay_cost > 0,
        Rule.TURNS: any(access.turns for access in case.network.uses.values()),
        Rule.CENTROIDS: len(case.network.nodes.centroids) > 0,
        Rule.CHARGERS: len(case.errands.chargers) > 0,
        Rule.BALANCE: settings.balance_cost > 0,
        Rule.LOADED_BREAKS: settings.loaded_breaks and any(v.rest for v in case.vehicles),
        Rule.ALIGHT_FIRST: settings.alight_first and may_board_first(case),
    }
    used = {rule: rule.value for rule in of_the_case if of_the_case[rule]}
    for rule, rider_has in of_passengers.items():
        if passenger := next(filter(rider_has, case.passengers), None):
            used[rule] = f"{rule.value} (passenger {passenger.id})"
    for rule, vehicle_has in of_vehicles.items():
        if vehicle := next(filter(vehicle_has, case.vehicles), None):
            used[rule] = f"{rule.value} (vehicle {vehicle.id})"
    return used


def may_board_first(case: Case) -> bool:
    """Whether any node has both a pickup and a delivery."""
    boarding = {p.pickup.node for p in case.passengers if p.kind != "line_haul"}
    return any(p.delivery.node in boarding for p in case.passengers if p.kind != "back_haul")


class Bound(StrEnum):
    VISITS = "visits"
    TRIP_SHARES = "trip_shares"
    SUCCESSORS = "successors"
    ASSIGNMENT = "assignment"
    SUBSETS = "subsets"
    TIMELESS = "timeless"
    UNPAIRED = "unpaired"
    PAIRS = "pairs"
    LEAST_FLEET = "least_fleet"
    GOALS = "goals"
    SEATS = "seats"
    SAMPLE = "sample"
    STATES = "states"
    DP = "dp"
    ARC_MILP = "arc_milp"
    EXHAUSTIVE = "exhaustive"
    SPANNING = "spanning_tree"
    SHARES = "shares"
    COUNTING = "counting"


# These only bar routes or add to their cost, so solving/route/relaxing.py can leave them out.
_RESTRICTING = frozenset(
    {
        Rule.RIDE_LIMITS,
        Rule.DETOUR_LIMITS,
        Rule.FURTHER_LOADS,
        Rule.SKILLS,
        Rule.NAMED_VEHICLES,
        Rule.SOFT_WINDOWS,
        Rule.DURATION,
        Rule.BREAKS,
        Rule.DISTANCE_COST,
        Rule.RANGE,
        Rule.DELAY,
        Rule.RELEASES,
        Rule.OVERTIME,
        Rule.STOP_LIMIT,
        Rule.BATTERY,
        Rule.ALL_OR_NONE,
        Rule.BALANCE,
        Rule.LOADED_BREAKS,
        Rule.ALIGHT_FIRST,
    }
)
# These can make a plan cheaper, and each bound below has had to allow for each of them.
_LOOSENING = frozenset(
    {Rule.RUSH_HOURS, Rule.GROUPS, Rule.OPEN_ENDS, Rule.SHARED_STOPS, Rule.STAYING}
)
# Under these a bound may skip stops only on the layer FASTEST of the travel table.
ROAD_RULES = frozenset({Rule.CLASSES, Rule.TURNS, Rule.CENTROIDS})
_WITHOUT_HAULS = _RESTRICTING | _LOOSENING | ROAD_RULES
_WITH_HAULS = _WITHOUT_HAULS | {Rule.HAULS}
# Under these a bound that counts loads or trips is false. It is taken on a problem without errands
# instead (solving/bounds/projections.py).
ERRAND_RULES = frozenset({Rule.RELOADS, Rule.CHARGERS})
# Pricing leaves these out, or has them only in some cases.
DAY_RULES = ERRAND_RULES | {Rule.ALL_OR_NONE, Rule.LOADED_BREAKS, Rule.ALIGHT_FIRST}
_WITH_ERRANDS = _WITH_HAULS | ERRAND_RULES

BOUNDS: Mapping[Bound, frozenset[Rule]] = {
    Bound.VISITS: _WITH_HAULS,
    Bound.TRIP_SHARES: _WITH_HAULS,
    Bound.SUCCESSORS: _WITH_HAULS,
    Bound.ASSIGNMENT: _WITHOUT_HAULS,
    Bound.SUBSETS: _WITHOUT_HAULS,
    Bound.TIMELESS: _WITH_HAULS,
    Bound.UNPAIRED: _WITH_HAULS,
    Bound.PAIRS: _WITH_HAULS,
    Bound.LEAST_FLEET: _WITH_HAULS,
    Bound.GOALS: _WITHOUT_HAULS,
    Bound.SEATS: _WITH_HAULS,
    Bound.SAMPLE: _WITH_HAULS,
    Bound.STATES: _WITH_HAULS,
    Bound.DP: _WITH_HAULS,
    Bound.ARC_MILP: frozenset(),
    Bound.EXHAUSTIVE: _WITH_ERRANDS,
    Bound.SPANNING: _WITH_ERRANDS,
    Bound.SHARES: _WITH_ERRANDS,
    Bound.COUNTING: _WITH_ERRANDS,
}

METHODS: Mapping[str, frozenset[Rule]] = {
    "auto": _WITH_ERRANDS,
    "search": _WITH_ERRANDS,
    "lagrangian": BOUNDS[Bound.DP] | ERRAND_RULES,
    "column_generation": BOUNDS[Bound.DP] | ERRAND_RULES,
    "branch_and_price": BOUNDS[Bound.DP] | ERRAND_RULES,
    "arc_milp": BOUNDS[Bound.ARC_MILP],
}

# For the plans and all the bounds of conflicts/. Shared stops change nothing without dummy links.
CONFLICTS = frozenset(
    {Rule.HAULS, Rule.FURTHER_LOADS, Rule.SKILLS, Rule.NAMED_VEHICLES, Rule.SHARED_STOPS}
)


def outside(valid: frozenset[Rule], used: Mapping[Rule, str]) -> list[str]:
    """The names of the rules that are used and not valid."""
    return [name for rule, name in used.items() if rule not in valid]
