"""Greedy insertion with blinks: puts the removed passengers back, each in the cheapest place."""

from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.bits import below, uniform, widened
from vrplite_batch.kernels.decorators import inline, view
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.problem import ALONE, Problem
from vrplite_batch.model.stops import first_stop, is_haul, second_stop
from vrplite_batch.solving.route.bundles import mates_penalty
from vrplite_batch.solving.route.groups import is_waiting, next_alternative, penalty_of
from vrplite_batch.solving.route.travel import least_ticks
from vrplite_batch.solving.route.visits import origin_of
from vrplite_batch.solving.search.bundles import gather_mates
from vrplite_batch.solving.search.gaps import list_all_gaps, list_near_gaps
from vrplite_batch.solving.search.insertion import cheapest_insertion, insert
from vrplite_batch.solving.search.journal import LOOSE, Journal, loosen, routing_change, touch
from vrplite_batch.solving.search.neighbours import neighbours_of
from vrplite_batch.solving.search.route_data import Place, Request
from vrplite_batch.solving.search.tours import Tours
from vrplite_batch.solving.search.tuning import SEARCH
from vrplite_batch.solving.search.workspace import (
    CANDIDATES,
    IDLE,
    Workspace,
    candidates_of,
    list_candidates,
)


class Round(NamedTuple):
    allowance: float  # by how much the objective may rise
    bold: bool  # it ignores the penalties
    fresh: bool  # it begins with an idle vehicle, or a new trip
    local: bool  # it tries the gaps beside the nearest neighbours first
    by_absences: bool


@inline
def recreate(
    problem: Problem, tours: Tours, journal: Journal, work: Workspace, round_: Round
) -> bool:
    """Gives up, with False, as soon as the round has little hope of being accepted. Most have."""
    loose, fresh = journal.loose[: journal.counts[LOOSE]], round_.fresh
    _order(problem, loose, work)
    most = SEARCH.always_inserted if problem.plain else SEARCH.always_inserted_by_rules
    penalties = urgency = ahead = 0.0  # the first two are of those left out, less those who were
    for passenger in loose:
        if journal.was_served[passenger]:
            ahead += work.tuning.foresight * work.usual_costs[passenger]
        else:
            penalties -= penalty_of(problem, passenger)
            urgency -= penalty_of(problem, passenger) * work.absences[passenger]
    room = round_.allowance - routing_change(tours, journal)
    failed = ALONE  # the bundle of the last who found no place
    for passenger in loose:
        if work.halt[0] and len(loose) > most:
            break
        if journal.was_served[passenger]:
            ahead -= work.tuning.foresight * work.usual_costs[passenger]
        if problem.has_groups and not is_waiting(problem, tours.vehicle_of, passenger):
            continue
        penalty = penalty_of(problem, passenger)
        worth = np.inf if round_.bold else penalty + mates_penalty(problem, passenger)
        ceiling = min(worth, room - penalties - ahead)
        fresh = fresh and (work.counts[IDLE] > 0 or problem.has_reloads)
        best, member, chosen = Place(ceiling, -1, 0, 0), widened(passenger), widened(passenger)
        while not (problem.has_bundles and ALONE != failed == problem.agents[passenger].bundle):
            local = round_.local and not fresh
            place = _best_place(problem, tours, work, member, best.added, fresh, local)
            if place.vehicle >= 0:
                best, chosen = place, member
            member = next_alternative(problem, member)
            if member == passenger:
                break
        fresh = False
        if best.vehicle >= 0:
            was_idle, room = tours.length[best.vehicle] == 2, room - best.added
            loosen(tours, journal, chosen)
            touch(tours, journal, best.vehicle)
            insert(problem, tours, chosen, best)
            if was_idle:
                list_candidates(tours, work)
            else:
                work.usual_costs[chosen] += SEARCH.recency * (best.added - work.usual_costs[chosen])
            continue
        failed = problem.agents[passenger].bundle if problem.has_bundles else ALONE
        penalties, urgency = penalties + penalty, urgency + penalty * work.absences[passenger]
        if (penalties >= 0 and urgency > 0) if round_.by_absences else penalties + ahead > room:
            return False
    return True


@view
def _request(
    problem: Problem, work: Workspace, passenger: int, ceiling: float, local: bool
) -> Request:
    pickup, delivery = problem.stops[first_stop(passenger)], problem.stops[second_stop(passenger)]
    to_pickup, to_delivery = (
        work.neighbours.into[pickup.place],
        work.neighbours.into[delivery.place],
    )
    reloaders = work.candidates[: work.counts[CANDIDATES] * (problem.has_reloads and not local)]
    effort = work.tuning.blink_rate, SEARCH.shortlists
    return Request(passenger, to_pickup, to_delivery, ceiling, *effort, work.stream, reloaders)


@inline
def _best_place(
    problem: Problem,
    tours: Tours,
    work: Workspace,
    passenger: int,
    ceiling: float,
    fresh: bool,
    local: bool,
) -> Place:
    """A local round settles for a place beside a neighbour, if there is one. No place that it finds
    is dropped for none, since each overwrites `tours.chosen`, which may be an alternative's."""
    place = Place(ceiling, -1, 0, 0)
    while True:
        request = _request(problem, work, passenger, ceiling, local)
        if local:
            near = neighbours_of(problem, work.neighbours, first_stop(request.passenger))
            near = near[1 : work.tuning.local_neighbours + 1]
            count = list_near_gaps(problem, tours, request, near, candidates_of(work, True))
        else:
            count = list_all_gaps(problem, tours, request, candidates_of(work, fresh))
        found = cheapest_insertion(problem, tours, request, count)
        if found.vehicle >= 0:
            place = found
        if local and place.vehicle >= 0 and tours.length[place.vehicle] > 2:
            return place
        if not local:
            is_flooded = problem.chargers and place.vehicle < 0 and tours.tried[0] > -np.inf
            if fresh or not is_flooded:
                return place
            fresh = True  # places that no battery reaches may have crowded out the idle vehicles
        local = False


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
    if problem.has_bundles:
        gather_mates(problem, loose)
