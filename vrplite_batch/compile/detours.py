"""The rules that are measured from a passenger's direct leg: detour limits, and delay."""

from collections.abc import Iterable

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.model.arrays import Flags, Longs
from vrplite_batch.model.case import Case
from vrplite_batch.model.problem import UNREACHABLE, Problem
from vrplite_batch.model.stops import PICKUP
from vrplite_batch.model.ticks import HALF_UP, NO_LIMIT
from vrplite_batch.network.joints import joints_of
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.network.roads import Roads, at_usual_speed


def apply_detours(case: Case, whole: Problem, roads: Roads, budget: Budget) -> bool:
    """In place. False if time ran out first."""
    settings, pickup = case.settings, whole.first_stops
    if not settings.limits_detours and not settings.delay_cost:
        return True
    direct = whole.direct_rides.astype(np.int64)
    known = (pickup["kind"] == PICKUP) & (direct < UNREACHABLE)
    if len(roads.periods) and not _at_usual_speed(case, direct, roads, budget):
        return False
    _apply(case, whole, direct, known)
    return True


def apply_own_detours(case: Case, whole: Problem, roads: Roads, passengers: Iterable[int]) -> None:
    """In place, for these alone and without the travel table."""
    if not case.settings.limits_detours and not case.settings.delay_cost:
        return
    paths = PathFinder(at_usual_speed(roads), joints_of(case))
    direct = np.full(whole.passengers, UNREACHABLE, np.int64)
    for number in passengers:
        rider = case.passengers[number]
        ticks = paths.ticks(rider.pickup.node, rider.delivery.node, 0)
        direct[number] = UNREACHABLE if ticks is None else ticks
    _apply(case, whole, direct, (whole.first_stops["kind"] == PICKUP) & (direct < UNREACHABLE))


def _apply(case: Case, whole: Problem, direct: Longs, known: Flags) -> None:
    settings, pickup, delivery = case.settings, whole.first_stops, whole.second_stops
    if settings.limits_detours:
        factor = 1 if settings.max_ride_factor is None else settings.max_ride_factor
        limit = np.floor(factor * direct + HALF_UP) + case.clock.ticks(settings.max_ride_extra or 0)
        blank = known & (pickup["max_ride"] == NO_LIMIT)
        pickup["max_ride"][blank] = delivery["max_ride"][blank] = limit.clip(0, NO_LIMIT)[blank]
    charged = known & np.array([passenger.delay_counts for passenger in case.passengers], np.bool_)
    soonest = np.clip(direct + pickup["opens"] + pickup["service"], delivery["opens"], NO_LIMIT)
    delivery["ready"][charged] = soonest[charged]
    delivery["wait_rate"][charged] = settings.delay_cost * case.clock.tick_minutes


def _at_usual_speed(case: Case, direct: Longs, roads: Roads, budget: Budget) -> bool:
    """The travel table holds each road's best."""

    def measure(share: int) -> bool:
        paths = PathFinder(at_usual_speed(roads), joints_of(case))
        for number in range(share, len(direct), budget.threads):
            if budget.halt[0]:
                return False
            passenger = case.passengers[number]
            direct[number] = paths.ticks(passenger.pickup.node, passenger.delivery.node, 0) or 0
        return True

    return all(budget.map(measure, range(budget.threads)))
