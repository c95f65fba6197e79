"""Greedy insertion with blinks: puts the removed passengers back, each in the cheapest place."""

from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.bits import below, uniform, widened
from vrplite_batch.kernels.decorators import inline
from vrplite_batch.kernels.heap import Heap
from vrplite_batch.model.arrays import Flags, Floats, Ints, IntTable, IntTables, Longs
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import agent_of, first_stop, is_haul, second_stop
from vrplite_batch.solving.route.groups import is_waiting, next_alternative, penalty_of
from vrplite_batch.solving.route.travel import least_ticks
from vrplite_batch.solving.route.visits import origin_of
from vrplite_batch.solving.search.insertion import cheapest_insertion, insert
from vrplite_batch.solving.search.journal import LOOSE, Journal, loosen, touch
from vrplite_batch.solving.search.route_data import Place, Request
from vrplite_batch.solving.search.ruin import find_neighbours
from vrplite_batch.solving.search.tours import Tours
from vrplite_batch.solving.search.tuning import SEARCH, Sisr


class Workspace(NamedTuple):
    tuning: Sisr
    halt: Flags
    into: IntTables  # the ticks to each place
    neighbours: IntTable
    heap: Heap
    type_of: Ints  # each vehicle
    type_seen: Flags
    candidates: Ints
    nearby: Ints  # those of the candidates that a local round tries first
    is_nearby: Flags
    order_keys: Floats
    absences: Floats  # rounds that each passenger has spent unserved in fleet minimisation
    stream: Longs
    best_stops: IntTable
    best_length: Ints


@inline
def recreate(
    problem: Problem, tours: Tours, journal: Journal, work: Workspace, bold: bool, fresh: bool
) -> None:
    """A `bold` round ignores the penalties, and a `fresh` one begins with an idle vehicle."""
    loose = journal.loose[: journal.counts[LOOSE]]
    _order(problem, loose, work)
    rate, count = work.tuning.local_rate, -1
    local = rate > 0 and len(loose) < SEARCH.always_inserted and uniform(work.stream) < rate
    few = len(loose) <= (
        SEARCH.always_inserted if problem.plain else SEARCH.always_inserted_by_rules
    )
    for passenger in loose:
        if work.halt[0] and not few:
            return
        if problem.has_groups and not is_waiting(problem, tours.vehicle_of, passenger):
            continue
        if count < 0:
            count = list_candidates(tours, work, fresh)
        if count == 0 and fresh:
            count, fresh = list_candidates(tours, work, False), False
        best = Place(np.inf if bold else penalty_of(problem, passenger), -1, 0, 0)
        member = chosen = widened(passenger)
        while True:
            request = _request(problem, work, member, best.added)
            place = _best_place(problem, tours, work, request, count, local and not fresh)
            if place.vehicle >= 0:
                best, chosen = place, member
            member = next_alternative(problem, member)
            if member == passenger:
                break
        if fresh or (best.vehicle >= 0 and tours.length[best.vehicle] == 2):
            count, fresh = -1, False
        if best.vehicle >= 0:
            loosen(tours, journal, chosen)
            touch(tours, journal, best.vehicle)
            insert(problem, tours, chosen, best)


@inline
def _request(problem: Problem, work: Workspace, passenger: int, ceiling: float) -> Request:
    pickup, delivery = problem.stops[first_stop(passenger)], problem.stops[second_stop(passenger)]
    to_pickup, to_delivery = work.into[pickup.place], work.into[delivery.place]
    rate = work.tuning.blink_rate
    return Request(passenger, to_pickup, to_delivery, ceiling, rate, SEARCH.shortlists, work.stream)


@inline
def _best_place(
    problem: Problem, tours: Tours, work: Workspace, request: Request, count: int, local: bool
) -> Place:
    """Among so many candidates. A local round settles for a neighbour's route that has room."""
    while True:
        vehicles = work.candidates[:count]
        if local:
            vehicles = work.nearby[
                : _list_nearby(problem, tours, work, request.passenger, vehicles)
            ]
        place = cheapest_insertion(problem, tours, request, vehicles)
        if not local or (place.vehicle >= 0 and tours.length[place.vehicle] > 2):
            return place
        local = False


@inline
def list_candidates(tours: Tours, work: Workspace, only_idle: bool) -> int:
    """The vehicles at work, and one idle vehicle of each type."""
    count = 0
    for vehicle_type in range(len(work.type_seen)):
        work.type_seen[vehicle_type] = False
    for vehicle in range(len(tours.length)):
        if tours.length[vehicle] > 2:
            wanted = not only_idle
        else:
            wanted = not work.type_seen[work.type_of[vehicle]]
            work.type_seen[work.type_of[vehicle]] = True
        work.candidates[count] = vehicle
        count += wanted
    return count


@inline
def _list_nearby(
    problem: Problem, tours: Tours, work: Workspace, passenger: int, vehicles: Ints
) -> int:
    """Those that are idle or serve one of the passenger's nearest neighbours."""
    stop, count = first_stop(passenger), 0
    if work.neighbours[stop, 0] < 0:
        find_neighbours(problem, stop, work.neighbours, work.heap)
    found = 0
    for other in work.neighbours[stop]:
        vehicle = tours.vehicle_of[agent_of(other)]
        work.is_nearby[vehicle] = True  # the unserved mark the spare last entry
        found += vehicle >= 0
        if found == work.tuning.local_neighbours:
            break
    for vehicle in vehicles:
        work.nearby[count] = vehicle
        count += work.is_nearby[vehicle] | (tours.length[vehicle] == 2)
        work.is_nearby[vehicle] = False
    return count


@inline
def _order(problem: Problem, loose: Ints, work: Workspace) -> None:
    """Sorts by one of several rules, drawn at random."""
    rule, keys = below(work.stream, 10), work.order_keys
    for index in range(len(loose)):
        passenger = loose[index]
        pickup = problem.stops[first_stop(passenger)]
        delivery = problem.stops[second_stop(passenger)]
        key = uniform(work.stream)
        if rule < 2 and is_haul(pickup.kind):
            key -= least_ticks(problem, origin_of(problem, 0), first_stop(passenger))
        elif rule < 2:
            key -= least_ticks(problem, first_stop(passenger), second_stop(passenger))
        elif rule == 2:
            key += pickup.opens
        elif rule == 3:
            key -= delivery.closes
        elif rule == 4:
            key += pickup.closes - pickup.opens + delivery.closes - delivery.opens
        elif rule == 5:
            key -= abs(pickup.seats) + work.absences[passenger]
        hole = index
        while hole and keys[hole - 1] > key:
            keys[hole], loose[hole] = keys[hole - 1], loose[hole - 1]
            hole -= 1
        keys[hole], loose[hole] = key, passenger
