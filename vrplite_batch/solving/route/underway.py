"""What binds the rest of a day that has begun, beyond what an ordinary problem can state.

A vehicle that is underway starts at a place of its own, which nothing leads to. Its riders are
picked up there once more, in no time. dispatch/snapshot.py builds such problems.
"""

from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.problem import Agent, Problem
from vrplite_batch.model.stops import LINE_HAUL, RELOAD, agent_of, is_errand, is_first
from vrplite_batch.solving.route.visits import shift_on


@inline
def is_on_the_road(problem: Problem, route: Ints, position: int) -> bool:
    """Then it can take no break, which needs a stop."""
    start = problem.stops[route[0]].place
    return shift_on(problem, route).is_rolling and problem.stops[route[position]].place == start


@inline
def leads_out_of_turn(problem: Problem, route: Ints) -> bool:
    """Whether its next stop breaks alight_first, given its last."""
    for stop in route[1 : len(route) - 1]:
        if is_errand(problem.stops[stop].kind):
            return False
        if problem.stops[stop].place != problem.stops[route[0]].place:
            return problem.agents[agent_of(stop)].must_follow
    return False


@inline
def may_be_on_trip(problem: Problem, shift: Agent, line_haul: int, trip: int) -> bool:
    """A vehicle that is underway has on its trip 0 just the line hauls that it left with."""
    return not shift.is_underway or problem.agents[line_haul].is_underway == (trip == 0)


@inline
def keeps_its_cargo(problem: Problem, route: Ints) -> bool:
    shift, trip = shift_on(problem, route), 0
    for position in range(1, len(route) - 1 if shift.is_underway and problem.has_hauls else 0):
        kind, agent = problem.stops[route[position]].kind, agent_of(route[position])
        trip += kind == RELOAD
        if kind == LINE_HAUL and not may_be_on_trip(problem, shift, agent, trip):
            return False
    return True


@inline
def change_cost(problem: Problem, shift: Agent, passenger: int) -> float:
    if not shift.change_cost:
        return 0.0
    earlier = problem.agents[passenger].driver
    return shift.change_cost * (earlier != 0 and earlier != shift.driver)


@inline
def change_costs(problem: Problem, route: Ints) -> float:
    shift, cost = shift_on(problem, route), 0.0
    for position in range(1, len(route) - 1 if shift.change_cost else 0):
        if is_first(route[position]):
            cost += change_cost(problem, shift, agent_of(route[position]))
    return cost
