"""What one thread's search keeps beside its routes."""

from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.decorators import helper, view
from vrplite_batch.model.arrays import Flags, Floats, Ints, IntTable, Longs, ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.solving.route.groups import is_waiting
from vrplite_batch.solving.search.neighbours import Neighbours, new_neighbours
from vrplite_batch.solving.search.tours import Tours, with_errands
from vrplite_batch.solving.search.tuning import Sisr, tuning_for

IDLE, CANDIDATES, WAITING = range(3)


class Workspace(NamedTuple):
    tuning: Sisr
    halt: Flags
    neighbours: Neighbours
    type_of: Ints  # each vehicle
    type_seen: Flags
    counts: Ints  # of IDLE candidates, of all CANDIDATES, and of the WAITING
    candidates: Ints  # one idle vehicle of each type, then those at work
    waiting: Ints  # the passengers who are unserved between two rounds
    seeds: Ints  # the passengers around whom moves are made
    order_keys: Floats
    absences: Floats  # rounds that each passenger has spent unserved in fleet minimisation
    usual_costs: Floats  # what inserting each passenger has lately added
    stream: Longs
    best_stops: IntTable
    best_length: Ints
    above_best: Floats  # what the present routes cost more


def new_workspace(problem: Problem, type_of: Ints, seeds: Ints, halt: Flags) -> Workspace:
    types, own_types = np.unique(type_of, return_inverse=True)
    passengers, vehicles = problem.passengers, problem.vehicles
    most_visits = with_errands(problem, 2 * passengers) + 2
    return Workspace(
        tuning=tuning_for(problem),
        halt=halt,
        neighbours=new_neighbours(problem, tuning_for(problem).waiting_weight),
        type_of=ints(own_types),
        type_seen=np.zeros(len(types), dtype=np.bool_),
        counts=np.zeros(3, dtype=np.int32),
        candidates=np.empty(vehicles + 1, dtype=np.int32),
        waiting=np.empty(passengers + 1, dtype=np.int32),
        seeds=seeds,
        order_keys=np.empty(passengers),
        absences=np.ones(passengers),
        usual_costs=np.zeros(passengers),
        stream=np.zeros(1, dtype=np.int64),
        best_stops=np.empty((vehicles, most_visits), dtype=np.int32),
        best_length=np.empty(vehicles, dtype=np.int32),
        above_best=np.zeros(1),
    )


@helper
def list_candidates(tours: Tours, work: Workspace) -> None:
    """Call when a vehicle has gone to work or fallen idle."""
    count = 0
    for vehicle_type in range(len(work.type_seen)):
        work.type_seen[vehicle_type] = False
    for vehicle in range(len(tours.length)):
        if tours.length[vehicle] == 2 and not work.type_seen[work.type_of[vehicle]]:
            work.type_seen[work.type_of[vehicle]], work.candidates[count] = True, vehicle
            count += 1
    work.counts[IDLE] = count
    for vehicle in range(len(tours.length)):
        work.candidates[count] = vehicle
        count += tours.length[vehicle] > 2
    work.counts[CANDIDATES] = count


@view
def candidates_of(work: Workspace, only_idle: bool) -> Ints:
    return work.candidates[: work.counts[IDLE if only_idle else CANDIDATES]]


@helper
def list_waiting(problem: Problem, tours: Tours, work: Workspace) -> None:
    count = 0
    for passenger in range(problem.passengers):
        work.waiting[count] = passenger
        count += is_waiting(problem, tours.vehicle_of, passenger)
    work.counts[WAITING] = count
