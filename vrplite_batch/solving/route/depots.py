"""Where a vehicle begins and ends."""

from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.problem import Agent, Problem
from vrplite_batch.model.stops import agent_of, first_stop, second_stop


@inline
def origin_of(problem: Problem, vehicle: int) -> int:
    return first_stop(problem.passengers + vehicle)


@inline
def destination_of(problem: Problem, vehicle: int) -> int:
    return second_stop(problem.passengers + vehicle)


@inline
def shift_of(problem: Problem, vehicle: int) -> Agent:
    return problem.agents[problem.passengers + vehicle]


@inline
def shift_on(problem: Problem, route: Ints) -> Agent:
    return problem.agents[agent_of(route[0])]
