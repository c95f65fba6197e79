"""The inner loop: ruin and recreate, or 2-opt*, under simulated annealing."""

import math
from typing import NamedTuple

from vrplite_batch.kernels.bits import below, uniform, widened
from vrplite_batch.kernels.decorators import helper, inline, kernel
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import ABSENT, first_stop, partner_of
from vrplite_batch.solving.route.groups import is_waiting, penalty_of
from vrplite_batch.solving.route.packed import copy_stops
from vrplite_batch.solving.search.journal import LOOSE, TOUCHED, Journal, loosen, settle
from vrplite_batch.solving.search.recreate import Workspace, list_candidates, recreate
from vrplite_batch.solving.search.ruin import find_neighbours, ruin
from vrplite_batch.solving.search.tours import Tours
from vrplite_batch.solving.search.tuning import SEARCH
from vrplite_batch.solving.search.two_opt_star import Cut, two_opt_star


class Annealing(NamedTuple):
    iterations: int
    first_temperature: float
    last_temperature: float
    by_absences: bool = False  # accept whatever serves those left out longest


@kernel
def anneal(
    problem: Problem,
    tours: Tours,
    journal: Journal,
    work: Workspace,
    annealing: Annealing,
) -> None:
    """Tries all the unserved first. Leaves the best plan in `work`."""
    stream, passengers = work.stream, problem.passengers
    cost = best_cost = 0.0  # relative to the start
    _keep_best(tours, work)
    temperature = annealing.first_temperature
    cooling = (annealing.last_temperature / temperature) ** (1 / max(annealing.iterations, 1))
    for iteration in range(annealing.iterations + 1):
        if iteration and work.halt[0]:
            return
        if iteration == 0:
            for passenger in range(passengers):
                if is_waiting(problem, tours.vehicle_of, passenger):
                    loosen(tours, journal, passenger)
            done = True
        else:
            done = _disturb(problem, tours, journal, work, annealing)
        if done:
            bold = annealing.by_absences or (iteration > 0 and uniform(stream) < SEARCH.bold_rate)
            fresh = iteration > 0 and uniform(stream) < SEARCH.fresh_vehicle_rate
            recreate(problem, tours, journal, work, bold, fresh)
        change, penalties, urgency = _changes(problem, tours, journal, work)
        if annealing.by_absences and (penalties or urgency):
            done &= penalties < 0 or urgency < 0
        else:
            favour = work.tuning.vehicle_favour * _vehicles_added(tours, journal)
            done &= change < temperature * (favour - math.log(1 - uniform(stream)))
        if annealing.by_absences:
            _count_absences(problem, tours, work)
        settle(tours, journal, done)
        if done:
            cost += change
            if cost < best_cost - 1e-9:
                best_cost = cost
                _keep_best(tours, work)
        temperature *= cooling


@inline
def _disturb(
    problem: Problem, tours: Tours, journal: Journal, work: Workspace, annealing: Annealing
) -> bool:
    stream, passengers = work.stream, problem.passengers
    passenger = below(stream, passengers)
    vehicle = tours.vehicle_of[passenger]
    if vehicle >= 0 and uniform(stream) < work.tuning.two_opt_rate:
        count = list_candidates(tours, work, False)
        cut = Cut(widened(vehicle), below(stream, tours.length[vehicle] - 1))
        return two_opt_star(problem, tours, journal, cut, work.candidates[:count], stream)
    if uniform(stream) < (0.5 if annealing.by_absences else SEARCH.unserved_seed_rate):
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
    if annealing.by_absences:
        other = below(stream, passengers)
        for offset in range(passengers):
            if (
                is_waiting(problem, tours.vehicle_of, (other + offset) % passengers)
                and journal.counts[LOOSE] < SEARCH.most_absent_retried
            ):
                loosen(tours, journal, (other + offset) % passengers)
    gap = ruin(problem, tours, journal, work.neighbours[seed], work.tuning, stream)
    touched, rate = journal.touched[: journal.counts[TOUCHED]], work.tuning.gap_two_opt_rate
    if gap >= 0 and len(touched) > 1 and rate > 0 and uniform(stream) < rate:
        return two_opt_star(problem, tours, journal, Cut(widened(touched[0]), gap), touched, stream)
    return gap >= 0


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
