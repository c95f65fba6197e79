"""The search's inner loop: ruin, recreate or cross, then accept or take back."""

import math
from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.bits import below, uniform
from vrplite_batch.kernels.decorators import helper, inline, kernel
from vrplite_batch.kernels.heap import Heap
from vrplite_batch.model.arrays import Flags, Floats, Ints, IntTable, Longs
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import ABSENT, agent_of, first_stop, is_haul, partner_of, second_stop
from vrplite_batch.solving.rules.depots import origin_of
from vrplite_batch.solving.rules.groups import is_waiting, next_alternative, penalty_of
from vrplite_batch.solving.rules.timing import least_ticks
from vrplite_batch.solving.search.crossing import cross
from vrplite_batch.solving.search.insertion import cheapest_insertion, insert
from vrplite_batch.solving.search.journal import LOOSE, TOUCHED, Journal, loosen, settle, touch
from vrplite_batch.solving.search.ruin import find_neighbours, ruin
from vrplite_batch.solving.search.slots import Place, Request
from vrplite_batch.solving.search.tours import Tours, copy_stops
from vrplite_batch.solving.search.tuning import Tuning

MOST_CHASED = 8
ALWAYS_INSERTED = 500  # a plain first plan of this size is finished even when time is up
SHORTLISTS = 3
BOLD_RATE = 0.1  # of rounds that ignore penalties: passengers may be worth serving only together
FRESH_VEHICLE_RATE = 0.03  # of rounds that begin by putting an idle vehicle to work
UNSERVED_SEED_RATE = 0.2


class Heat(NamedTuple):
    iterations: int
    first_temperature: float
    last_temperature: float
    chase: bool = False  # accept whatever serves the passengers who have been left out longest


class Workspace(NamedTuple):
    tuning: Tuning
    into: IntTable  # the travel table transposed
    neighbours: IntTable
    heap: Heap
    kind: Ints  # of each vehicle
    kind_seen: Flags
    candidates: Ints
    nearby: Ints  # those of the candidates that a local round tries first
    is_nearby: Flags
    order_keys: Floats
    absences: Floats  # rounds that each passenger has spent unserved while chased
    stream: Longs
    best_stops: IntTable
    best_length: Ints


@kernel
def anneal(
    problem: Problem, tours: Tours, journal: Journal, work: Workspace, heat: Heat, halt: Flags
) -> None:
    """Tries all the unserved first. Leaves the best plan in `work`."""
    stream, passengers = work.stream, problem.passengers
    cost = best_cost = 0.0  # relative to the start
    _keep_best(tours, work)
    temperature = heat.first_temperature
    cooling = (heat.last_temperature / temperature) ** (1 / max(heat.iterations, 1))
    for iteration in range(heat.iterations + 1):
        if iteration and halt[0]:
            return
        if iteration == 0:
            for passenger in range(passengers):
                if is_waiting(problem, tours.vehicle_of, passenger):
                    loosen(tours, journal, passenger)
            done = True
        else:
            done = _disturb(problem, tours, journal, work, heat)
        if done:
            bold = heat.chase or (iteration > 0 and uniform(stream) < BOLD_RATE)
            fresh = iteration > 0 and uniform(stream) < FRESH_VEHICLE_RATE
            _recreate(problem, tours, journal, work, bold, fresh, halt)
        change, penalties, urgency = _changes(problem, tours, journal, work)
        if heat.chase and (penalties or urgency):
            done &= penalties < 0 or urgency < 0
        else:
            favour = work.tuning.vehicle_favour * _vehicles_added(tours, journal)
            done &= change < temperature * (favour - math.log(1 - uniform(stream)))
        if heat.chase:
            _count_absences(problem, tours, work)
        settle(tours, journal, done)
        if done:
            cost += change
            if cost < best_cost - 1e-9:
                best_cost = cost
                _keep_best(tours, work)
        temperature *= cooling


@inline
def _disturb(problem: Problem, tours: Tours, journal: Journal, work: Workspace, heat: Heat) -> bool:
    stream, passengers = work.stream, problem.passengers
    passenger = below(stream, passengers)
    vehicle = tours.vehicle_of[passenger]
    if vehicle >= 0 and uniform(stream) < work.tuning.cross_rate:
        count = _list_candidates(tours, work, False)
        cut = below(stream, tours.length[vehicle] - 1)
        return cross(problem, tours, journal, vehicle, cut, work.candidates[:count], stream)
    if uniform(stream) < (0.5 if heat.chase else UNSERVED_SEED_RATE):
        for offset in range(passengers):
            other = passenger + offset - (passengers if passenger + offset >= passengers else 0)
            if is_waiting(problem, tours.vehicle_of, other):
                passenger = other
                break
    seed = first_stop(passenger) + below(stream, 2)  # either of their stops
    if problem.stops[seed].kind == ABSENT:
        seed = partner_of(seed)
    if work.neighbours[seed, 0] < 0:
        find_neighbours(problem, seed, work.neighbours, work.heap)
    if heat.chase:
        other = below(stream, passengers)
        for offset in range(passengers):
            if (
                is_waiting(problem, tours.vehicle_of, (other + offset) % passengers)
                and journal.counts[LOOSE] < MOST_CHASED
            ):
                loosen(tours, journal, (other + offset) % passengers)
    gap = ruin(problem, tours, journal, work.neighbours[seed], work.tuning, stream)
    touched, rate = journal.touched[: journal.counts[TOUCHED]], work.tuning.gap_cross_rate
    if gap >= 0 and len(touched) > 1 and rate > 0 and uniform(stream) < rate:
        return cross(problem, tours, journal, touched[0], gap, touched, stream)
    return gap >= 0


@inline
def _recreate(
    problem: Problem,
    tours: Tours,
    journal: Journal,
    work: Workspace,
    bold: bool,
    fresh: bool,
    halt: Flags,
) -> None:
    loose = journal.loose[: journal.counts[LOOSE]]
    _order(problem, loose, work)
    rate, count = work.tuning.local_rate, -1
    local = rate > 0 and len(loose) < ALWAYS_INSERTED and uniform(work.stream) < rate
    for passenger in loose:
        if halt[0] and len(loose) > (ALWAYS_INSERTED if problem.plain else ALWAYS_INSERTED // 10):
            return
        if problem.has_groups and not is_waiting(problem, tours.vehicle_of, passenger):
            continue
        if count < 0:
            count = _list_candidates(tours, work, fresh)
        if count == 0 and fresh:
            count, fresh = _list_candidates(tours, work, False), False
        best = Place(np.inf if bold else penalty_of(problem, passenger), -1, 0, 0)
        member = chosen = int(passenger)
        while True:
            place = _best_place(
                problem, tours, work, member, count, local and not fresh, best.added
            )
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
def _best_place(
    problem: Problem,
    tours: Tours,
    work: Workspace,
    passenger: int,
    count: int,
    local: bool,
    ceiling: float,
) -> Place:
    """Among so many candidates. A local round settles for a neighbour's route that has room."""
    pickup, delivery = problem.stops[first_stop(passenger)], problem.stops[second_stop(passenger)]
    request = Request(
        work.into[pickup.place], work.into[delivery.place], work.tuning.blink_rate, SHORTLISTS
    )
    while True:
        vehicles = work.candidates[:count]
        if local:
            vehicles = work.nearby[: _list_nearby(problem, tours, work, passenger, vehicles)]
        place = cheapest_insertion(
            problem, tours, passenger, request, vehicles, ceiling, work.stream
        )
        if not local or (place.vehicle >= 0 and tours.length[place.vehicle] > 2):
            return place
        local = False


@inline
def _list_candidates(tours: Tours, work: Workspace, only_idle: bool) -> int:
    """The vehicles at work, and one idle vehicle of each kind."""
    count = 0
    for kind in range(len(work.kind_seen)):
        work.kind_seen[kind] = False
    for vehicle in range(len(tours.length)):
        if tours.length[vehicle] > 2:
            wanted = not only_idle
        else:
            wanted = not work.kind_seen[work.kind[vehicle]]
            work.kind_seen[work.kind[vehicle]] = True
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
        pickup, delivery = (
            problem.stops[first_stop(passenger)],
            problem.stops[second_stop(passenger)],
        )
        key = uniform(work.stream)
        if rule < 2 and is_haul(pickup.kind):
            key -= least_ticks(problem, origin_of(problem, 0), first_stop(passenger))
        elif rule < 2:
            key -= problem.travel[pickup.place, delivery.place]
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


@inline
def _changes(
    problem: Problem, tours: Tours, journal: Journal, work: Workspace
) -> tuple[float, float, float]:
    """In the objective, in the penalties, and in the penalties weighted by absence."""
    routing = penalties = urgency = 0.0
    for entry in range(journal.counts[TOUCHED]):
        routing += tours.cost[journal.touched[entry]] - journal.cost[entry]
    for passenger in journal.loose[: journal.counts[LOOSE]]:
        dropped = int(journal.was_served[passenger]) - int(tours.vehicle_of[passenger] >= 0)
        penalties += dropped * penalty_of(problem, passenger)
        urgency += dropped * penalty_of(problem, passenger) * work.absences[passenger]
    return routing + penalties, penalties, urgency


@inline
def _vehicles_added(tours: Tours, journal: Journal) -> int:
    added = 0
    for entry in range(journal.counts[TOUCHED]):
        added += int(tours.length[journal.touched[entry]] > 2) - int(journal.length[entry] > 2)
    return added


@inline
def _count_absences(problem: Problem, tours: Tours, work: Workspace) -> None:
    for passenger in range(len(tours.vehicle_of)):
        work.absences[passenger] += is_waiting(problem, tours.vehicle_of, passenger)


@helper
def _keep_best(tours: Tours, work: Workspace) -> None:
    for vehicle in range(len(tours.length)):
        count = work.best_length[vehicle] = tours.length[vehicle]
        copy_stops(tours.stops[vehicle], 0, count, work.best_stops[vehicle], 0)
