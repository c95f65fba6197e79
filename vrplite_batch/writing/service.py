"""How good the service is: what riders go through, and what the fleet does for it."""

import math
from collections.abc import Callable
from functools import partial
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from vrplite_batch.model.arrays import Floats
from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import agent_of, is_first
from vrplite_batch.writing.layout import Layout
from vrplite_batch.writing.shifts import duration

SERVICE_COLUMNS = (
    *("vehicle_distance", "vehicle_hours", "empty_share"),
    *("mean_wait", "max_wait", "mean_ride", "mean_detour"),
    *("served_share", "p90_wait", "requests_per_vehicle_hour", "mean_occupancy"),
)
DECIMALS = 6


class Rides(NamedTuple):
    """In ticks, for each passenger. NaN where it does not apply.
    A ride that was handed over is measured whole, at its last part."""

    pickup: Floats
    delivery: Floats
    wait: Floats
    ride: Floats
    direct: Floats


def list_rides(layout: Layout) -> Rides:
    riders, starts = layout.case.passengers, np.full(2 * len(layout.case.passengers), np.nan)
    for trip in layout.solution.trips:
        for visit in trip.visits[1:-1]:
            if visit.stop < len(starts):
                starts[visit.stop] = visit.start
    pickup, delivery = starts[::2], starts[1::2]
    ready = [rider.pickup.opens if rider.waiting_counts else np.nan for rider in riders]
    boarded = pickup + [rider.pickup.service for rider in riders]
    direct = np.array([outcome.direct_ride for outcome in layout.solution.outcomes], float)
    wait = pickup - ready
    for whole, parts in layout.first_parts.items():
        for ticks in (pickup, wait, boarded):
            ticks[whole], ticks[parts] = ticks[parts[0]], np.nan
    return Rides(pickup, delivery, wait, delivery - boarded, direct)


def service_figures(layout: Layout) -> dict[str, float]:
    """NaN where there is nothing to measure."""
    if layout.solution.obstacle:
        return dict.fromkeys(SERVICE_COLUMNS, math.nan)
    trips, rides, minutes = layout.solution.trips, list_rides(layout), layout.case.clock.minutes
    distance = sum(sum(layout.leg_lengths[trip.vehicle]) for trip in trips)
    empty = sum(_empty_distance(layout, trip) for trip in trips)
    out = sum(map(duration, trips))
    carried = sum(
        length * visit.load
        for trip in trips
        for length, visit in zip(layout.leg_lengths[trip.vehicle], trip.visits, strict=False)
    )
    served, hours = layout.solution.served, minutes(out) / 60
    figures = (
        *(distance, hours, _ratio(empty, distance)),
        *(minutes(_of_known(measure, rides.wait)) for measure in (np.mean, np.max)),
        *(minutes(_of_known(np.mean, ticks)) for ticks in (rides.ride, rides.ride - rides.direct)),
        _ratio(served, layout.case.group_count()),
        minutes(_of_known(partial(np.quantile, q=0.9), rides.wait)),
        *(_ratio(served, hours), _ratio(carried, distance)),
    )
    return {n: round(float(f), DECIMALS) for n, f in zip(SERVICE_COLUMNS, figures, strict=True)}


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else math.nan


def _of_known(measure: Callable[[Floats], float], values: Floats) -> float:
    known = values[~np.isnan(values)]
    return measure(known) if len(known) else math.nan


def list_spans(layout: Layout, trip: Trip) -> dict[int, tuple[int, int]]:
    """By passenger, the numbers of the visits at which they get on and off."""
    on, off, riders = dict[int, int](), dict[int, int](), len(layout.case.passengers)
    for number, visit in enumerate(trip.visits):
        if (rider := agent_of(visit.stop)) < riders:
            (on if is_first(visit.stop) else off)[rider] = number
    for number, handling in layout.handlings[trip.vehicle].items():
        on |= dict.fromkeys(handling.on, number)
        off |= dict.fromkeys(handling.off, number)
    return {rider: (boards, off[rider]) for rider, boards in on.items()}


def requests_aboard(layout: Layout, trip: Trip) -> list[int]:
    """On each leg. A request that takes no seat counts too."""
    changes = [0] * len(trip.visits)
    for boards, alights in list_spans(layout, trip).values():
        changes[boards] += 1
        changes[alights] -= 1
    return list(accumulate(changes[:-1]))


def _empty_distance(layout: Layout, trip: Trip) -> float:
    legs = zip(layout.leg_lengths[trip.vehicle], requests_aboard(layout, trip), strict=True)
    return sum(length for length, aboard in legs if not aboard)
