"""Which vehicles may serve a passenger, by their skills and their ids."""

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import FlagTable, Ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import agent_of


@inline
def may_serve(problem: Problem, driver: int, passenger: int) -> bool:
    """`driver` is the vehicle's number as an agent."""
    agents = problem.agents
    return (
        len(problem.permits) == 0
        or problem.permits[agents[passenger].skills, agents[driver].skills]
    )


@inline
def may_serve_all(problem: Problem, route: Ints) -> bool:
    for position in range(1, len(route) - 1 if len(problem.permits) else 0):
        rider = agent_of(route[position])
        if rider < problem.passengers and not may_serve(problem, agent_of(route[0]), rider):
            return False
    return True


def eligible(problem: Problem, vehicles: Ints, passengers: NDArray) -> FlagTable:
    """Vehicles by passengers: who may be served, and fits as to the further loads."""
    allowed = np.broadcast_to(True, (len(vehicles), len(passengers)))
    if len(problem.permits):
        riders = problem.agents["skills"][passengers]
        allowed = problem.permits[np.ix_(riders, problem.shifts["skills"][vehicles])].T
    for amounts in problem.loads.T:
        allowed = allowed & (amounts[passengers] <= amounts[problem.passengers + vehicles, None])
    return allowed
