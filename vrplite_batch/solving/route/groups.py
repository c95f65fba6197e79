"""Passengers who are alternatives: at most one of a group is served.

Each bears an equal share of the group's penalty, and serving one covers them all. So the master
keeps a row and a price for every passenger, and a visit earns the prices of the whole group.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Flags, Ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import first_stop


@inline
def next_alternative(problem: Problem, passenger: int) -> int:
    return problem.agents[passenger].sibling if problem.has_groups else passenger


@inline
def penalty_of(problem: Problem, passenger: int) -> float:
    """Of the whole group."""
    if problem.has_groups:
        return problem.agents[passenger].penalty
    return problem.stops[first_stop(passenger)].charge


@inline
def is_waiting(problem: Problem, vehicle_of: Ints, passenger: int) -> bool:
    """Whether none of the group has a vehicle."""
    member = passenger
    while vehicle_of[member] < 0:
        member = next_alternative(problem, member)
        if member == passenger:
            return True
    return False


@inline
def are_alternatives(problem: Problem, one: int, other: int) -> bool:
    return problem.has_groups and problem.agents[one].group == problem.agents[other].group


def group_numbers(problem: Problem) -> NDArray:
    if problem.has_groups:
        return problem.agents["group"][: problem.passengers]
    return np.arange(problem.passengers)


def group_sums(problem: Problem, values: NDArray) -> NDArray:
    """For each passenger, the sum over their group."""
    if not problem.has_groups:
        return values
    groups = group_numbers(problem)
    return np.bincount(groups, values)[groups].astype(values.dtype)


def has_alternatives(problem: Problem) -> Flags:
    return group_sums(problem, np.ones(problem.passengers)) > 1


def covering(problem: Problem, serving: csc_array) -> csc_array:
    """From passengers by routes, as the routes serve them, to as they cover them."""
    if not problem.has_groups:
        return serving
    groups = group_numbers(problem)
    members = csc_array((np.ones(len(groups)), (groups, np.arange(len(groups)))))
    return csc_array(members.T @ (members @ serving))


def with_alternatives(problem: Problem, passengers: NDArray) -> NDArray:
    """These passengers and the rest of their groups."""
    if not problem.has_groups:
        return passengers
    groups = group_numbers(problem)
    return np.flatnonzero(np.isin(groups, groups[passengers]))


def one_of_each_group(problem: Problem, passengers: NDArray) -> NDArray:
    return passengers[np.unique(group_numbers(problem)[passengers], return_index=True)[1]]
