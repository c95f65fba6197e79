"""Passengers who share an all_or_none form a bundle. It is a rule on the plan, not on a route."""

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.problem import ALONE, Problem


@inline
def mates_penalty(problem: Problem, passenger: int) -> float:
    """Of the others of their bundle."""
    total, mate = 0.0, problem.agents[passenger].mate if problem.has_bundles else passenger
    while mate != passenger:
        total, mate = total + problem.agents[mate].penalty, problem.agents[mate].mate
    return total


def with_mates(problem: Problem, passengers: Flags) -> Flags:
    """These passengers and the rest of their bundles."""
    if not problem.has_bundles:
        return passengers
    bundles = problem.agents["bundle"][: problem.passengers]
    return passengers | (np.isin(bundles, bundles[passengers]) & (bundles != ALONE))


def one_of_each_bundle(problem: Problem, passengers: NDArray) -> NDArray:
    bundles = problem.agents["bundle"][passengers]
    kept = bundles == ALONE
    kept[np.unique(bundles, return_index=True)[1]] = True
    return passengers[kept]
