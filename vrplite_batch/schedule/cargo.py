"""What a vehicle has on board along its route: its loads, and the energy in its battery.

A route here is without its breaks. Each list has an entry for the origin, and for the destination.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from vrplite_batch.compile.records import ticks_per_kwh
from vrplite_batch.model.case import LOAD_DECIMALS, Battery, Case, Passenger
from vrplite_batch.model.stops import RELOAD, agent_of, is_first
from vrplite_batch.solving.route.battery import charging_ticks, kwh_to_add


class Charging(NamedTuple):
    kwh: float | None = None  # on leaving; below zero where the battery has run out
    added: float = 0.0
    ticks: int = 0


def loads_on_leaving(case: Case, route: Sequence[int]) -> list[tuple[float, tuple[float, ...]]]:
    """The seats and the further loads."""
    kinds: list[list[float]] = [[] for _ in range(1 + len(case.load_names))]
    for trip in _trips(case, route):
        for kind, loads in enumerate(kinds):
            amounts = [(p.loads[kind - 1] if kind else p.seats) if p else 0 for _, p in trip]
            rows = list(zip(amounts, trip, strict=True))
            loaded = sum(a for a, (_, rider) in rows if rider and rider.kind == "line_haul")
            changes = (amount if is_first(stop) else -amount for amount, (stop, _) in rows)
            loads += [
                abs(round(load, LOAD_DECIMALS)) for load in accumulate(changes, initial=loaded)
            ]
    return [(own[0], own[1:]) for own in zip(*([*loads, 0] for loads in kinds), strict=True)]


def releases_along(case: Case, route: Sequence[int]) -> list[int]:
    """When the line hauls that go on at each visit are all there."""
    releases = []
    for trip in _trips(case, route):
        releases += [max((p.release for _, p in trip if p), default=0), *[0] * len(trip)]
    return [*releases, 0]


def _trips(case: Case, route: Sequence[int]) -> Iterator[list[tuple[int, Passenger | None]]]:
    """The stops between the reloads, each with its passenger."""
    trip: list[tuple[int, Passenger | None]] = []
    for stop in route:
        if (errand := case.errands.at(stop)) and errand.kind == RELOAD:
            yield trip
            trip = []
        else:
            trip.append((stop, None if errand else case.passengers[agent_of(stop)]))
    yield trip


def charges_along(
    case: Case,
    battery: Battery,
    stops: Sequence[int],
    lengths: Sequence[float],
    fills_up: bool = False,
) -> list[Charging]:
    """`lengths` are those of the legs into these stops, of which the last is the destination."""
    level = battery.start_kwh
    needed = math.inf if fills_up else battery.kwh_per_distance * sum(lengths)
    found = [Charging(level)]
    for stop, length in zip(stops, lengths, strict=True):
        used, added, ticks = battery.kwh_per_distance * length, 0.0, 0
        level, needed = level - used, needed - used
        if (errand := case.errands.at(stop)) and errand.charger:
            added = kwh_to_add(level, battery.kwh, needed)
            ticks = charging_ticks(added, ticks_per_kwh(case, errand.charger))
        found.append(Charging(level := level + added, added, ticks))
    return found
