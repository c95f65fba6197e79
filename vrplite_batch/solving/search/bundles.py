"""Keeps all_or_none within a round: a bundle is inserted together, and given up together."""

from vrplite_batch.kernels.decorators import helper
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.problem import ALONE, Problem
from vrplite_batch.solving.search.journal import LOOSE, Journal, loosen, touch
from vrplite_batch.solving.search.ruin import take_out_loose
from vrplite_batch.solving.search.tours import Tours


@helper
def loosen_mates(problem: Problem, tours: Tours, journal: Journal) -> None:
    """Of the unserved who are to be tried."""
    index = 0
    while index < journal.counts[LOOSE]:
        if not journal.was_served[journal.loose[index]]:
            loosen(tours, journal, problem.agents[journal.loose[index]].mate)
        index += 1


@helper
def gather_mates(problem: Problem, order: Ints) -> None:
    """Moves each up behind the first of their bundle, or a tight fleet would fill with halves."""
    for first in range(len(order)):
        bundle = problem.agents[order[first]].bundle
        for later in range(first + 1, len(order) if bundle != ALONE else 0):
            if problem.agents[order[later]].bundle == bundle:
                for hole in range(later, first + 1, -1):
                    order[hole], order[hole - 1] = order[hole - 1], order[hole]
                break


@helper
def drop_broken_bundles(problem: Problem, tours: Tours, journal: Journal) -> bool:
    """Takes out the mates of whoever has found no place. False if that cannot be done."""
    for passenger in journal.loose[: journal.counts[LOOSE]]:
        journal.is_loose[passenger] = tours.vehicle_of[passenger] < 0
    index, intact = 0, True
    while index < journal.counts[LOOSE] and intact:
        passenger, index = journal.loose[index], index + 1
        if tours.vehicle_of[passenger] >= 0:
            continue
        intact, mate = not problem.agents[passenger].is_cut_off, problem.agents[passenger].mate
        while intact and tours.vehicle_of[mate] >= 0:
            vehicle = tours.vehicle_of[mate]
            _loosen_again(tours, journal, mate)
            touch(tours, journal, vehicle)
            intact = take_out_loose(problem, tours, journal, vehicle) > 0
            mate = problem.agents[mate].mate
    return intact


@helper
def _loosen_again(tours: Tours, journal: Journal, passenger: int) -> None:
    """The journal may know them already."""
    for known in journal.loose[: journal.counts[LOOSE]]:
        if known == passenger:
            journal.is_loose[passenger], tours.vehicle_of[passenger] = True, -1
    loosen(tours, journal, passenger)
