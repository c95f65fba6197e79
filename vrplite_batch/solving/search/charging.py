"""Adds the charges that a route needs, each where its detour is least.

The route is the first `count` entries of a row, which is edited in place.
"""

from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.arrays import Ints, IntTable
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import CHARGE
from vrplite_batch.solving.route.battery import SLACK, charging_ticks, kwh_to_add, note_charges
from vrplite_batch.solving.route.departures import first_departure
from vrplite_batch.solving.route.errands import chargers_of, note_errands
from vrplite_batch.solving.route.evaluator import route_cost
from vrplite_batch.solving.route.packed import copy_stops
from vrplite_batch.solving.route.scratch import NOTED, Scratch
from vrplite_batch.solving.route.travel import fixed_ticks, leg_distance, route_distance
from vrplite_batch.solving.route.visits import opens_at, service_at, shift_on
from vrplite_batch.solving.search.tuning import SEARCH

TRIED, LEAVE, LATEST = range(3)  # the rows of `spare`


class Stretch(NamedTuple):
    """From the origin or a charge to the next charge or the destination, with too little energy."""

    first: int
    last: int
    level: float  # on leaving the first
    distance: float
    beyond: float  # the distance from the last to the destination


@inline
def ticks_by(problem: Problem, stop: int, profile: int, before: int, after: int) -> int:
    return fixed_ticks(problem, profile, before, stop) + fixed_ticks(problem, profile, stop, after)


@helper
def add_charges(
    problem: Problem, row: Ints, count: int, scratch: Scratch, spare: IntTable
) -> tuple[float, int]:
    """One at a time, on the first stretch where the battery runs out."""
    shift = shift_on(problem, row)
    for _ in range(SEARCH.most_charges_added if shift.consumption and count > 2 else 0):
        route = row[:count]
        distance = route_distance(problem, shift.profile, route)
        if note_errands(problem, route, scratch.times, distance):
            break
        stretch = _flat_stretch(problem, route, scratch.times, distance)
        if count == len(row) or not _note_times(problem, route, stretch, scratch.times, spare):
            return np.inf, count
        cost, position, charger = _best_charge(problem, route, stretch, scratch, spare)
        if not charger:
            return np.inf, count
        count = copy_stops(spare[TRIED], 0, _write_with(route, position, charger, spare), row, 0)
        if cost < np.inf:
            return cost, count
    return route_cost(problem, row[:count], scratch), count


@inline
def _write_with(route: Ints, after: int, stop: int, spare: IntTable) -> int:
    tried = spare[TRIED]
    tried[copy_stops(route, 0, after + 1, tried, 0)] = stop
    return copy_stops(route, after + 1, len(route), tried, after + 2)


@inline
def _flat_stretch(problem: Problem, route: Ints, times: IntTable, distance: float) -> Stretch:
    shift = shift_on(problem, route)
    first = last = note_charges(problem, route, times, distance)
    first -= 1
    while first and problem.stops[route[first]].kind != CHARGE:
        first -= 1
    while last < len(route) - 1 and problem.stops[route[last]].kind != CHARGE:
        last += 1
    within = route_distance(problem, shift.profile, route[first : last + 1])
    beyond = route_distance(problem, shift.profile, route[last:])
    return Stretch(first, last, shift.battery if first else shift.start_kwh, within, beyond)


@inline
def _note_times(
    problem: Problem, route: Ints, stretch: Stretch, times: IntTable, spare: IntTable
) -> bool:
    """The earliest leaving and the latest starts, as if the charges from the stretch's end on took
    no time. False if the route is too late even so."""
    profile, latest = shift_on(problem, route).profile, 2**40
    time = spare[LEAVE, 0] = first_departure(problem, route, times)
    for position in range(1, len(route)):
        stop = problem.stops[route[position]]
        if position >= stretch.last and stop.kind == CHARGE:
            times[NOTED, position] = 0
        time += fixed_ticks(problem, profile, route[position - 1], route[position])
        time = max(time, opens_at(problem, route, position, times))
        if time > stop.closes:
            return False
        time = spare[LEAVE, position] = time + service_at(problem, route, position, times)
    for position in range(len(route) - 1, stretch.first, -1):
        latest -= service_at(problem, route, position, times)
        latest = spare[LATEST, position] = min(latest, problem.stops[route[position]].closes)
        latest -= fixed_ticks(problem, profile, route[position - 1], route[position])
    return True


@inline
def _best_charge(
    problem: Problem, route: Ints, stretch: Stretch, scratch: Scratch, spare: IntTable
) -> tuple[float, int, int]:
    """The route's cost, the position that the charge follows, and the charger or 0. If no charge is
    enough, the cost is infinite and this one makes most headway for its detour."""
    shift, used, aboard = shift_on(problem, route), 0.0, 0
    rate, short = shift.consumption, shift.consumption * stretch.distance - stretch.level
    best, least, best_headway = (np.inf, 0, 0), np.inf, 0.0
    is_last = shift.consumption * _longest_beyond(problem, route, stretch) <= shift.battery + SLACK
    for position in range(stretch.first, stretch.last):
        here, there = route[position], route[position + 1]
        aboard += problem.stops[here].boarding
        direct = fixed_ticks(problem, shift.profile, here, there)
        leg = leg_distance(problem, shift.profile, here, there)
        slack = spare[LATEST, position + 1] - spare[LEAVE, position]
        for charger in range(*chargers_of(problem, shift)):
            approach = leg_distance(problem, shift.profile, here, charger)
            level = stretch.level - rate * (used + approach)
            if aboard or level < -SLACK:
                continue
            onward = (
                stretch.distance - used - leg + leg_distance(problem, shift.profile, charger, there)
            )
            added = kwh_to_add(level, shift.battery, rate * (onward + stretch.beyond))
            ticks = ticks_by(problem, charger, shift.profile, here, there)
            pace = problem.stops[charger].charge
            if ticks + charging_ticks(added, pace) > slack:
                continue
            estimate = problem.travel_rate * (ticks - direct) + problem.wait_rate * pace * short
            estimate += shift.distance_rate * (used + approach + onward - stretch.distance)
            lacking = max(rate * onward - shift.battery, 0.0)
            if lacking <= SLACK and is_last and estimate < least:
                count = _write_with(route, position, charger, spare)
                cost = route_cost(problem, spare[TRIED][:count], scratch)
                if cost < np.inf:
                    best, least = (cost, position, charger), estimate
            elif least == np.inf and (lacking > SLACK or not is_last):
                headway = (short - lacking) / (ticks - direct + SEARCH.charge_reach * direct + 1)
                if headway > best_headway:
                    best, best_headway = (np.inf, position, charger), headway
        used += leg
        if rate * used > stretch.level + SLACK:
            break
    return best


@inline
def _longest_beyond(problem: Problem, route: Ints, stretch: Stretch) -> float:
    """The distance of the longest stretch after this one."""
    profile, longest, distance = shift_on(problem, route).profile, 0.0, 0.0
    for position in range(stretch.last + 1, len(route)):
        distance += leg_distance(problem, profile, route[position - 1], route[position])
        longest = max(longest, distance)
        distance *= problem.stops[route[position]].kind != CHARGE
    return longest
