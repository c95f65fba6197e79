"""The inner loop: ruin and recreate, or 2-opt*, under simulated annealing."""

import math
from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.bits import below, uniform, widened
from vrplite_batch.kernels.decorators import helper, inline, kernel
from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import ABSENT, first_stop, partner_of
from vrplite_batch.solving.route.groups import penalty_of
from vrplite_batch.solving.route.packed import copy_stops
from vrplite_batch.solving.search.gaps import list_gaps_beside, list_gaps_in_time
from vrplite_batch.solving.search.journal import (
    LOOSE,
    TOUCHED,
    Journal,
    loosen,
    routing_change,
    settle,
    vehicles_changed,
)
from vrplite_batch.solving.search.neighbours import neighbours_of
from vrplite_batch.solving.search.recreate import Round, recreate
from vrplite_batch.solving.search.reversal import reverse
from vrplite_batch.solving.search.ruin import ruin
from vrplite_batch.solving.search.tours import Tours
from vrplite_batch.solving.search.tuning import SEARCH
from vrplite_batch.solving.search.two_opt_star import Swap, empty_cut, two_opt_star
from vrplite_batch.solving.search.workspace import (
    IDLE,
    WAITING,
    Workspace,
    candidates_of,
    list_candidates,
    list_waiting,
)

COOLING_STEP = 64  # rounds at one temperature


class Annealing(NamedTuple):
    iterations: int
    first_temperature: float
    last_temperature: float
    by_absences: bool = False  # accept whatever serves those left out longest
    enough: Flags = np.zeros(1, dtype=np.bool_)  # raised when the other threads are waiting
    first: int = 0  # the round to go on from
    pause: Flags = np.zeros(1, dtype=np.bool_)  # raised when the core is wanted


@kernel
def anneal(
    problem: Problem, tours: Tours, journal: Journal, work: Workspace, annealing: Annealing
) -> int:
    """Round 0 tries all the unserved. Returns the round that it stopped before, and leaves the best
    plan in `work`."""
    stream, tuning, by_absences = work.stream, work.tuning, annealing.by_absences
    if not annealing.first:
        _keep_best(tours, work)
        list_candidates(tours, work)
        list_waiting(problem, tours, work)
    fall = annealing.last_temperature / annealing.first_temperature
    temperature = annealing.first_temperature
    for iteration in range(annealing.first, annealing.iterations + 1):
        if iteration and (work.halt[0] | annealing.pause[0] | annealing.enough[0]):
            return iteration
        if iteration % COOLING_STEP == 0 or iteration == annealing.first:
            done = iteration // COOLING_STEP * COOLING_STEP / max(annealing.iterations, 1)
            temperature = annealing.first_temperature * fall**done
        allowance = -temperature * math.log(1 - uniform(stream))
        favour, local = temperature * tuning.vehicle_favour, uniform(stream) < tuning.local_rate
        fresh = iteration > 0 and uniform(stream) < SEARCH.fresh_vehicle_rate
        bold = by_absences or (iteration > 0 and uniform(stream) < SEARCH.bold_rate)
        most = np.inf if by_absences or not iteration else allowance + favour * fresh
        round_ = Round(most, bold, fresh, local, by_absences and iteration > 0)
        accepted = True
        if iteration:
            accepted = _disturb(problem, tours, journal, work, round_, allowance + favour)
        else:
            for passenger in work.waiting[: work.counts[WAITING]]:
                loosen(tours, journal, passenger)
        relisted = vehicles_changed(tours, journal) != (0, 0)
        if relisted:
            list_candidates(tours, work)
        if accepted and journal.counts[LOOSE]:
            accepted = recreate(problem, tours, journal, work, round_)
        opened, closed = vehicles_changed(tours, journal)
        change, penalties, urgency, moved = _changes(problem, tours, journal, work)
        if by_absences and (penalties or urgency):
            accepted &= penalties < 0 or urgency < 0
        else:
            accepted &= change < allowance + favour * (opened - closed)
        settle(tours, journal, accepted)
        if (relisted or opened) and not accepted:
            list_candidates(tours, work)
        if accepted and moved:
            list_waiting(problem, tours, work)
        for index in range(work.counts[WAITING] * by_absences):
            work.absences[work.waiting[index]] += 1
        if accepted:
            work.above_best[0] += change
            if work.above_best[0] < -1e-9:
                _keep_best(tours, work)
    return annealing.iterations + 1


@inline
def _disturb(
    problem: Problem, tours: Tours, journal: Journal, work: Workspace, round_: Round, most: float
) -> bool:
    """One of the moves, around a random stop. `most` is what one may seem to add by itself."""
    stream, tuning, waiting = work.stream, work.tuning, work.counts[WAITING]
    passenger, move = work.seeds[below(stream, len(work.seeds))], uniform(stream)
    vehicle = widened(tours.vehicle_of[passenger])
    ruins = vehicle < 0 or move >= tuning.two_opt_rate + tuning.reversal_rate
    if (
        ruins
        and waiting
        and uniform(stream)
        < (SEARCH.absent_seed_rate if round_.by_absences else SEARCH.unserved_seed_rate)
    ):
        passenger = work.waiting[below(stream, waiting)]
    seed = first_stop(passenger) + below(stream, 2)  # either of their stops
    if problem.stops[seed].kind == ABSENT:
        seed = partner_of(seed)
    if not ruins and move < tuning.reversal_rate:
        near = neighbours_of(problem, work.neighbours, seed)[: tuning.local_neighbours]
        return reverse(problem, tours, journal, near, most)
    cut = empty_cut(tours, max(vehicle, 0), 0 if ruins else tours.position[seed] - below(stream, 2))
    vehicles = candidates_of(work, False)
    if ruins:
        first = below(stream, waiting)
        for index in range(min(waiting, SEARCH.most_absent_retried) * round_.by_absences):
            loosen(tours, journal, work.waiting[(first + index) % waiting])
        related = neighbours_of(problem, work.neighbours, seed)
        gap = ruin(problem, tours, journal, related, tuning, stream)
        vehicles, most = journal.touched[: journal.counts[TOUCHED]], np.inf
        if gap < 0 or len(vehicles) < 2 or uniform(stream) >= tuning.gap_two_opt_rate:
            return gap >= 0
        cut = empty_cut(tours, widened(vehicles[0]), gap)
    data, partners = tours.data[cut.vehicle], 0
    before, after = data[cut.position], data[cut.position + 1]
    if round_.local and (cut.position or ruins) and tours.length[cut.vehicle] > 2:
        ends = cut.position + 2 == tours.length[cut.vehicle]
        stop = before.stop if cut.position and (ends or uniform(stream) < 0.5) else after.stop
        near = neighbours_of(problem, work.neighbours, stop)[1 : tuning.two_opt_neighbours + 1]
        partners = list_gaps_beside(
            tours, near, work.candidates[: 0 if ruins else work.counts[IDLE]]
        )
    else:
        for other in vehicles:
            partners = list_gaps_in_time(tours, other, before.leave, after.latest, partners)
    return two_opt_star(problem, tours, journal, Swap(cut, partners, most), stream)


@inline
def _changes(
    problem: Problem, tours: Tours, journal: Journal, work: Workspace
) -> tuple[float, float, float, bool]:
    """In the objective, in the penalties, in the penalties weighted by absence, and in who is
    served."""
    penalties, urgency, moved = 0.0, 0.0, False
    for passenger in journal.loose[: journal.counts[LOOSE]]:
        dropped = int(journal.was_served[passenger]) - int(tours.vehicle_of[passenger] >= 0)
        penalties += dropped * penalty_of(problem, passenger)
        urgency += dropped * penalty_of(problem, passenger) * work.absences[passenger]
        moved |= dropped != 0
    return routing_change(tours, journal) + penalties, penalties, urgency, moved


@helper
def _keep_best(tours: Tours, work: Workspace) -> None:
    work.above_best[0] = 0.0
    for vehicle in range(len(tours.length)):
        count = work.best_length[vehicle] = tours.length[vehicle]
        copy_stops(tours.stops[vehicle], 0, count, work.best_stops[vehicle], 0)
