"""The rules that are measured from a passenger's direct leg: detour limits, and delay."""

from collections.abc import Iterable

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.model.arrays import Flags, Ints, Longs
from vrplite_batch.model.case import Case
from vrplite_batch.model.problem import UNREACHABLE, Problem
from vrplite_batch.model.stops import PICKUP
from vrplite_batch.model.ticks import HALF_UP, NO_LIMIT
from vrplite_batch.network.classes import FleetRoads
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.network.roads import at_usual_speed


def apply_detours(
    case: Case, whole: Problem, tabled: Ints, roads: FleetRoads, budget: Budget
) -> bool:
    """In place, given the direct legs of the travel table. False if time ran out first."""
    if not case.settings.limits_detours and not case.settings.delay_cost:
        return True
    # The table holds each road's best speed, and no leg that ends after the last shift.
    possible = (whole.first_stops["kind"] == PICKUP) & (whole.direct_rides < UNREACHABLE)
    doubtful = possible & ((tabled == UNREACHABLE) | (case.network.periods is not None))
    direct, numbers = tabled.astype(np.int64), np.flatnonzero(doubtful).tolist()

    def measure(share: int) -> bool:
        return _measure(case, roads, numbers[share :: budget.threads], direct, budget.halt)

    if numbers and not all(budget.map(measure, range(budget.threads))):
        return False
    apply_direct_legs(case, whole, direct)
    return True


def apply_own_detours(
    case: Case, whole: Problem, roads: FleetRoads, passengers: Iterable[int]
) -> None:
    """In place, for these alone and without the travel table."""
    if case.settings.limits_detours or case.settings.delay_cost:
        direct = np.full(whole.passengers, UNREACHABLE, np.int64)
        _measure(case, roads, passengers, direct, np.zeros(1, np.bool_))
        apply_direct_legs(case, whole, direct)


def apply_direct_legs(case: Case, whole: Problem, direct: Longs) -> None:
    """In place, given each passenger's at the usual speeds."""
    settings, pickup, delivery = case.settings, whole.first_stops, whole.second_stops
    known = (pickup["kind"] == PICKUP) & (direct < UNREACHABLE)
    if settings.limits_detours:
        factor = 1 if settings.max_ride_factor is None else settings.max_ride_factor
        limit = np.floor(factor * direct + HALF_UP) + case.clock.ticks(settings.max_ride_extra or 0)
        blank = known & (pickup["max_ride"] == NO_LIMIT)
        pickup["max_ride"][blank] = delivery["max_ride"][blank] = limit.clip(0, NO_LIMIT)[blank]
    charged = known & np.array([passenger.delay_counts for passenger in case.passengers], np.bool_)
    soonest = np.clip(direct + pickup["opens"] + pickup["service"], delivery["opens"], NO_LIMIT)
    delivery["ready"][charged] = soonest[charged]
    delivery["wait_rate"][charged] = settings.delay_cost * case.clock.tick_minutes


def _measure(
    case: Case, roads: FleetRoads, passengers: Iterable[int], direct: Longs, halt: Flags
) -> bool:
    """Writes their legs at the usual speeds into `direct`. False if halted."""
    paths = PathFinder(at_usual_speed(roads.usual), roads.joints)
    for number in passengers:
        if halt[0]:
            return False
        rider = case.passengers[number]
        ticks = paths.ticks(rider.pickup.node, rider.delivery.node, 0)
        direct[number] = UNREACHABLE if ticks is None else ticks
    return True
