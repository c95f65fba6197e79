"""The least that any route can cost which begins with some stops and has others still to make."""

from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.bits import lowest_bit
from vrplite_batch.kernels.decorators import helper, inline, kernel
from vrplite_batch.model.arrays import FloatTable, FloatTables, Ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import CHARGE, first_stop, is_errand, partner_of
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.battery import note_charges
from vrplite_batch.solving.route.breaks import ticks_of_breaks_due
from vrplite_batch.solving.route.departures import first_departure, least_duration
from vrplite_batch.solving.route.errands import count_errands, note_releases
from vrplite_batch.solving.route.loads import load_fits
from vrplite_batch.solving.route.scratch import Scratch
from vrplite_batch.solving.route.travel import fixed_ticks, route_distance
from vrplite_batch.solving.route.visits import (
    duration_cost,
    opens_at,
    passenger_cost,
    service_at,
    shift_on,
)

TICKS, DISTANCE = range(2)


class Outlook(NamedTuple):
    """For a problem of one vehicle. A path may go by way of any stop between the depots."""

    paths: FloatTables  # the least TICKS and DISTANCE, from stop to stop
    # The same from a stop through a set of passengers to the destination, by sets and stops.
    through_firsts: FloatTables
    through_seconds: FloatTables
    pace: float  # of the strongest charger


def new_outlook(problem: Problem) -> Outlook:
    places, profile = problem.stops["place"], int(problem.shifts["profile"][0])
    legs = places[:, None], places, profile
    paths = np.stack((problem.place_ticks(*legs), problem.place_distances(*legs)), dtype=np.float64)
    ways = np.ones(len(places), dtype=np.bool_)
    ways[first_stop(problem.passengers) : first_stop(len(problem.agents) + len(problem.breaks))] = (
        False
    )
    for stop in np.flatnonzero(ways).tolist():
        paths = np.minimum(paths, paths[:, :, [stop]] + paths[:, [stop], :])
    through = np.empty((2, 2, 1 << problem.passengers, len(places)))
    for side in range(2):
        for measure in (TICKS, DISTANCE):
            _held_karp(
                paths[measure], side, first_stop(problem.passengers) + 1, through[side, measure]
            )
    chargers = problem.errands[problem.errands["kind"] == CHARGE]
    return Outlook(paths, through[0], through[1], float(chargers["charge"].min(initial=NO_LIMIT)))


@kernel
def _held_karp(paths: FloatTable, side: int, destination: int, through: FloatTable) -> None:
    for passengers in range(len(through)):
        for stop in range(len(paths)):
            least, left = np.inf if passengers else paths[stop, destination], passengers
            while left:
                passenger, left = lowest_bit(left), left & left - 1
                there = first_stop(passenger) + side
                least = min(least, paths[stop, there] + through[passengers ^ 1 << passenger, there])
            through[passengers, stop] = least


class Owed(NamedTuple):
    """Bit sets of the passengers whose first and second stops are still to be made. A haul's are
    made at once."""

    firsts: int
    seconds: int


@inline
def _ahead(outlook: Outlook, measure: int, owed: Owed, stop: int) -> float:
    firsts = outlook.through_firsts[measure, owed.firsts, stop]
    return max(firsts, outlook.through_seconds[measure, owed.seconds, stop])


@helper
def least_cost(
    problem: Problem, outlook: Outlook, route: Ints, owed: Owed, scratch: Scratch
) -> float:
    """`route` has the destination straight after the stops so far. Holds, slow periods and the
    places of the breaks are left out."""
    shift, times, last = shift_on(problem, route), scratch.times, len(route) - 2
    if not load_fits(problem, route, False) or count_errands(problem, route) == NO_LIMIT:
        return np.inf
    distance = route_distance(problem, shift.profile, route[: last + 1])
    distance += _ahead(outlook, DISTANCE, owed, route[last]) * (1 - 1e-12)
    note_releases(problem, route, times)
    if distance > shift.max_distance or (
        shift.consumption and note_charges(problem, route[: last + 1], times, distance)
    ):
        return np.inf
    time, departure = first_departure(problem, route, times), int(problem.stops[route[0]].closes)
    if time > departure:
        return np.inf
    cost, busy, driven = 0.0, 0, 0
    uncharged = shift.consumption * distance - shift.start_kwh
    for position in range(1, last + 1):
        stop = problem.stops[route[position]]
        ticks = fixed_ticks(problem, shift.profile, route[position - 1], route[position])
        time = max(time + ticks, opens_at(problem, route, position, times))
        if time > stop.closes:
            return np.inf
        service = service_at(problem, route, position, times)
        cost += 0.0 if is_errand(stop.kind) else passenger_cost(problem, route[position], time)
        departure = min(departure, stop.closes - busy - ticks)
        time, busy, driven = time + service, busy + ticks + service, driven + ticks
        if stop.kind == CHARGE:
            uncharged -= (service + 1) / stop.charge
    waited, serving, end = _still_to_serve(problem, outlook, route, owed, time)
    ticks = int(_ahead(outlook, TICKS, owed, route[last]))
    ahead = ticks + serving + int(min(max(uncharged - 1e-5, 0.0) * outlook.pace, NO_LIMIT))
    destination = problem.stops[route[last + 1]]
    end = max(end, time + ahead, destination.opens)
    busy += ahead + ticks_of_breaks_due(problem, shift, end)
    duration = least_duration(problem, route[0], busy, departure, end)
    if end > destination.closes or duration > shift.max_duration:
        return np.inf
    cost += (problem.travel_rate - problem.wait_rate) * (driven + ticks) + waited
    cost += problem.wait_rate * duration + duration_cost(shift, duration, True)
    return cost + problem.stops[route[0]].charge + shift.distance_rate * distance


@inline
def _still_to_serve(
    problem: Problem, outlook: Outlook, route: Ints, owed: Owed, time: int
) -> tuple[float, int, int]:
    """The passengers' own cost, their service, and the earliest end that any one of them allows."""
    paths, here, cost, serving, end = outlook.paths[TICKS], route[len(route) - 2], 0.0, 0, 0
    for side in range(2):
        left = owed.seconds if side else owed.firsts
        while left:
            stop, left = first_stop(lowest_bit(left)) + side, left & left - 1
            there = problem.stops[stop]
            if side and not there.boarding:
                continue
            start = max(time + int(paths[here, stop]), there.opens)
            if start > there.closes:
                return np.inf, 0, NO_LIMIT + 1
            cost, serving = cost + passenger_cost(problem, stop, start), serving + there.service
            end = max(end, start + there.service + int(paths[stop, partner_of(route[0])]))
    return cost, serving, end
