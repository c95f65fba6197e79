"""The rules under which each bound is true, and that each method and conflicts can keep.

Rules are listed one by one, so that a new one is valid nowhere until someone has thought about it:
the bounds are skipped, and the methods refuse it by name.
"""

from collections.abc import Mapping
from enum import StrEnum

from vrplite_batch.model.rules import Rule


class Bound(StrEnum):
    VISITS = "visits"
    TRIP_SHARES = "trip_shares"
    SUCCESSORS = "successors"
    ASSIGNMENT = "assignment"
    SUBSETS = "subsets"
    TIMELESS = "timeless"
    UNPAIRED = "unpaired"
    LEAST_FLEET = "least_fleet"
    GOALS = "goals"
    SEATS = "seats"
    SAMPLE = "sample"
    STATES = "states"
    DP = "dp"
    ARC_MILP = "arc_milp"


# These only bar routes or add to their cost, so solving/rules/relaxing.py can leave them out.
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
    }
)
# These can make a plan cheaper, and each bound below has had to allow for each of them.
_LOOSENING = frozenset(
    {Rule.RUSH_HOURS, Rule.GROUPS, Rule.OPEN_ENDS, Rule.SHARED_STOPS, Rule.STAYING}
)
_WITHOUT_HAULS = _RESTRICTING | _LOOSENING
_WITH_HAULS = _WITHOUT_HAULS | {Rule.HAULS}

BOUNDS: Mapping[Bound, frozenset[Rule]] = {
    Bound.VISITS: _WITH_HAULS,
    Bound.TRIP_SHARES: _WITH_HAULS,
    Bound.SUCCESSORS: _WITH_HAULS,
    Bound.ASSIGNMENT: _WITHOUT_HAULS,
    Bound.SUBSETS: _WITHOUT_HAULS,
    Bound.TIMELESS: _WITH_HAULS,
    Bound.UNPAIRED: _WITH_HAULS,
    Bound.LEAST_FLEET: _WITH_HAULS,
    Bound.GOALS: _WITHOUT_HAULS,
    Bound.SEATS: _WITH_HAULS,
    Bound.SAMPLE: _WITH_HAULS,
    Bound.STATES: _WITH_HAULS,
    Bound.DP: _WITH_HAULS,
    Bound.ARC_MILP: frozenset(),
}

METHODS: Mapping[str, frozenset[Rule]] = {
    "auto": _WITH_HAULS,
    "search": _WITH_HAULS,
    "lagrangian": BOUNDS[Bound.DP],
    "column_generation": BOUNDS[Bound.DP],
    "branch_and_price": BOUNDS[Bound.DP],
    "arc_milp": BOUNDS[Bound.ARC_MILP],
}

# For the plans and all the bounds of tracks/. Shared stops change nothing without dummy links.
CONFLICTS = frozenset(
    {Rule.HAULS, Rule.FURTHER_LOADS, Rule.SKILLS, Rule.NAMED_VEHICLES, Rule.SHARED_STOPS}
)


def outside(valid: frozenset[Rule], used: Mapping[Rule, str]) -> list[str]:
    """The names of the rules that are used and not valid."""
    return [name for rule, name in used.items() if rule not in valid]
