"""Each stop's nearest others, in place and time."""

from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.bits import highest_bit
from vrplite_batch.kernels.decorators import helper, inline, view
from vrplite_batch.model.arrays import Ints, IntTable, IntTables, ints
from vrplite_batch.model.problem import FASTEST, Problem, Stop
from vrplite_batch.model.stops import ABSENT
from vrplite_batch.solving.route.travel import ticks_from, ticks_to
from vrplite_batch.solving.search.tuning import SEARCH

GRADE_BITS = 4  # stops within a sixteenth of each other's remoteness may come in either order
GRADES = 32 << GRADE_BITS


class Neighbours(NamedTuple):
    into: IntTables  # the ticks to each place
    nearest: IntTable  # a row for each stop, itself first; -1 until it is first used
    visited: Ints  # the passengers' stops that are not absent
    grades: Ints  # this and the next are for sorting
    ranks: Ints
    waiting_weight: float


def new_neighbours(problem: Problem, waiting_weight: float) -> Neighbours:
    kinds = problem.passenger_stops["kind"]
    visited = ints(np.flatnonzero(kinds != ABSENT))
    nearest = np.full((len(kinds), min(len(visited), SEARCH.neighbours)), -1, dtype=np.int32)
    into, ranks = ticks_to(problem, slice(None)), np.empty(GRADES + 1, dtype=np.int32)
    return Neighbours(into, nearest, visited, np.empty_like(visited), ranks, waiting_weight)


@view
def neighbours_of(problem: Problem, neighbours: Neighbours, stop: int) -> Ints:
    if neighbours.nearest[stop, 0] < 0:
        _find_neighbours(problem, neighbours, stop)
    return neighbours.nearest[stop]


@helper
def _find_neighbours(problem: Problem, neighbours: Neighbours, stop: int) -> None:
    """By a counting sort, since every part of every epoch needs its own."""
    into, nearest, visited, grades, ranks, weight = neighbours
    here = problem.stops[stop]
    onward, back = ticks_from(problem, FASTEST, here.place), into[here.place, FASTEST]
    for grade in range(len(ranks)):
        ranks[grade] = 0
    for index, other in enumerate(visited):
        there = problem.stops[other]
        remoteness = min(
            _remoteness(here, there, onward[there.place], weight),
            _remoteness(there, here, back[there.place], weight),
        )
        grades[index] = _grade(min(remoteness, 2**32) + 1) * (other != stop)
        ranks[grades[index] + 1] += 1
    for grade in range(1, len(ranks)):
        ranks[grade] += ranks[grade - 1]
    for index, other in enumerate(visited):
        rank = ranks[grades[index]]
        ranks[grades[index]] += 1
        if rank < nearest.shape[1]:
            nearest[stop, rank] = other


@inline
def _remoteness(first: Stop, second: Stop, ticks: int, waiting_weight: float) -> int:
    waiting = second.opens - (first.closes + first.service + ticks)
    lateness = first.opens + first.service + ticks - second.closes
    return ticks + int(waiting_weight * max(waiting, 0)) + max(lateness, 0)


@inline
def _grade(number: int) -> int:
    """Its exponent and its first few bits, as in a float."""
    shift = max(highest_bit(number) - GRADE_BITS, 0)
    return (shift << GRADE_BITS) + (number >> shift)
