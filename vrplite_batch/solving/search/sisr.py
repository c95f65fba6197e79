"""The inner loop: a move, the reinsertion of whomever it removed, and the annealing's verdict."""

import math
from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.bits import uniform
from vrplite_batch.kernels.decorators import helper, inline, kernel
from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.problem import Problem
from vrplite_batch.solving.route.groups import penalty_of
from vrplite_batch.solving.route.packed import copy_stops
from vrplite_batch.solving.search.bundles import drop_broken_bundles, loosen_mates
from vrplite_batch.solving.search.journal import (
    LOOSE,
    Journal,
    loosen,
    routing_change,
    settle,
    vehicles_changed,
)
from vrplite_batch.solving.search.moves import disturb
from vrplite_batch.solving.search.recreate import Round, recreate
from vrplite_batch.solving.search.tours import Tours
from vrplite_batch.solving.search.tuning import SEARCH
from vrplite_batch.solving.search.workspace import WAITING, Workspace, list_candidates, list_waiting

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
            accepted = disturb(problem, tours, journal, work, round_, allowance + favour)
        else:
            for passenger in work.waiting[: work.counts[WAITING]]:
                loosen(tours, journal, passenger)
        relisted = vehicles_changed(tours, journal) != (0, 0)
        if relisted:
            list_candidates(tours, work)
        if accepted and journal.counts[LOOSE]:
            if problem.has_bundles:
                loosen_mates(problem, tours, journal)
            accepted = recreate(problem, tours, journal, work, round_)
            if accepted and problem.has_bundles:
                accepted, relisted = drop_broken_bundles(problem, tours, journal), True
        opened, closed = vehicles_changed(tours, journal)
        change, penalties, urgency, moved = _changes(problem, tours, journal, work)
        if by_absences and (penalties or urgency):
            accepted &= penalties < 0 or urgency < 0
        else:
            accepted &= change < allowance + favour * (opened - closed)
        settle(tours, journal, accepted)
        if (relisted or opened) and (problem.has_bundles or not accepted):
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
