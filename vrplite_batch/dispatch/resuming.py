"""What is left of each vehicle's limits, and what it costs to give it work."""

from collections.abc import Mapping, Sequence

import numpy as np

from vrplite_batch.dispatch.atlas import Spot
from vrplite_batch.dispatch.journey import Journey
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.battery import SLACK
from vrplite_batch.solving.route.packed import Route

EXCUSES = (
    "",
    "delivers late",
    "overruns its shift",
    "misses a break",
    "exceeds its max_stops, its max_distance or its battery",
    "is over its capacity",
)
"""For a vehicle that cannot bring its riders home within the rules. Each includes those before."""
LATE, OVERRUN, NO_BREAK, TOO_FAR, OVERLOADED = range(1, len(EXCUSES))


def resume_shifts(
    problem: Problem,
    journeys: Sequence[Journey],
    spots: Mapping[int, Spot],
    bare: Mapping[int, Route],
    now: int,
) -> None:
    """In place. `spots` are of those that are underway, and `bare` has their stops there."""
    starts, ends, fleet = problem.origins, problem.destinations, problem.shifts
    starts["opens"] += -(-np.maximum(now - starts["opens"], 0) // problem.departure_step) * (
        problem.departure_step
    )
    starts["closes"] = np.maximum(starts["closes"], starts["opens"])
    fleet["fills_up"] = any(journey.on_idle for journey in journeys)
    underway = [journey for journey in journeys if journey.number in spots]
    facts = [
        (
            *(j.number, j.departure, spots[j.number].time, spots[j.number].is_rolling),
            *(len(j.breaks), j.reloads, j.stops_made, len(bare[j.number])),
            spots[j.number].time if j.idle_since is None else j.idle_since,
        )
        for j in underway
    ]
    own, began, time, rolling, rested, reloads, stops, repeated, idle_since = (
        np.array(facts, np.int64).reshape(-1, 9).T
    )
    fleet["is_underway"][own], fleet["is_rolling"][own] = True, rolling
    elapsed = fleet["elapsed"][own] = time - began
    ends["closes"][own] = np.minimum(ends["closes"][own], began + fleet["max_duration"][own])
    fleet["max_duration"][own] = NO_LIMIT
    fleet["first_break"][own] += rested
    fleet["breaks"][own] -= rested
    spent = {"overtime_after": elapsed, "max_reloads": reloads, "max_stops": stops - repeated}
    for name, used in spent.items():
        limit = fleet[name][own]
        fleet[name][own] = np.where(limit < NO_LIMIT, np.maximum(limit - used, 0), limit)
    unpaid = starts["charge"][own] + fleet["balance_rate"][own] * elapsed.astype(float) ** 2
    starts["charge"][own] = unpaid * (stops == 0) + problem.wait_rate * (time - idle_since)
    for journey in underway:
        if journey.vehicle.is_measured:
            _resume_range(problem, journey, now)
        if journey.is_rested:
            fleet["breaks"][journey.number] = 0
        if journey.excuses:
            _excuse(problem, journey)


def _resume_range(problem: Problem, journey: Journey, now: int) -> None:
    """A charge that was only enough for the rest of the route must remain enough."""
    shift, battery = problem.shifts[journey.number], journey.vehicle.battery
    arcs = np.array(journey.driven(now).arcs, np.int64)
    length = journey.book.case.network.length_of(arcs)
    shift["max_distance"] -= journey.distance + length
    if battery and shift["consumption"]:
        kwh = shift["start_kwh"] = journey.kwh - battery.kwh_per_distance * length
        if journey.has_charged_enough:
            left = (kwh + SLACK) / battery.kwh_per_distance
            shift["max_distance"], shift["consumption"] = min(shift["max_distance"], left), 0.0


def _excuse(problem: Problem, journey: Journey) -> None:
    number, shift = journey.number, problem.shifts[journey.number]
    if journey.excuses >= OVERRUN:
        problem.destinations["closes"][number] = NO_LIMIT
    if journey.excuses >= NO_BREAK:
        shift["breaks"] = 0
    if journey.excuses >= TOO_FAR:
        shift["max_stops"], shift["max_distance"], shift["consumption"] = NO_LIMIT, np.inf, 0.0
    if journey.excuses >= OVERLOADED:
        problem.origins["seats"][number] = problem.loads[problem.passengers + number] = NO_LIMIT
