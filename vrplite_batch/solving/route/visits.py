"""One visit of any kind: whose it is, when its service starts, and what that costs."""

from typing import Any

import numpy as np

from vrplite_batch.kernels.decorators import inline, shared
from vrplite_batch.model.arrays import Ints, IntTable
from vrplite_batch.model.problem import UNREACHABLE, Agent, Problem, Stop
from vrplite_batch.model.stops import CHARGE, RELOAD, agent_of, first_stop, second_stop
from vrplite_batch.solving.route.scratch import NOTED
from vrplite_batch.solving.route.travel import least_ticks


@shared
def origin_of(problem: Any, vehicle: int) -> int:
    """Of a Problem or a Track."""
    return first_stop(problem.passengers + vehicle)


@shared
def destination_of(problem: Any, vehicle: int) -> int:
    return second_stop(problem.passengers + vehicle)


@inline
def shift_of(problem: Problem, vehicle: int) -> Agent:
    return problem.agents[problem.passengers + vehicle]


@inline
def shift_on(problem: Problem, route: Ints) -> Agent:
    return problem.agents[agent_of(route[0])]


@inline
def is_measured(shift: Agent) -> bool:
    return shift.distance_rate > 0 or shift.consumption > 0 or shift.max_distance < np.inf


@inline
def errand_stop(problem: Problem, index: int) -> int:
    return second_stop(len(problem.agents) + index)


@inline
def break_of(problem: Problem, shift: Agent, taken: int) -> int:
    """The stop of the next, for a vehicle that has taken so many."""
    return errand_stop(problem, shift.first_break + taken)


@inline
def duration_cost(shift: Agent, duration: int, used: bool) -> float:
    """Of overtime and balance. It is convex, and never falls."""
    overtime = shift.overtime_rate * max(duration - shift.overtime_after, 0)
    return overtime + shift.balance_rate * used * duration * (duration + 2.0 * shift.elapsed)


@inline
def opens_at(problem: Problem, route: Ints, position: int, times: IntTable) -> int:
    stop = problem.stops[route[position]]
    return times[NOTED, position] if stop.kind == RELOAD else stop.opens


@inline
def service_at(problem: Problem, route: Ints, position: int, times: IntTable) -> int:
    stop = problem.stops[route[position]]
    return times[NOTED, position] if stop.kind == CHARGE else stop.service


@inline
def service_start(stop: Stop, arrival: int) -> int:
    """Too late if it is after the window's close."""
    return max(arrival, stop.opens)


@inline
def passenger_cost(problem: Problem, stop: int, start: int) -> float:
    """Their waiting or delay, and their lateness. It never falls with time."""
    there = problem.stops[stop]
    cost = there.wait_rate * max(start - there.ready, 0)
    if start > there.due:
        cost += problem.agents[agent_of(stop)].late_rate * (start - there.due)
    return cost


@inline
def visit_cost(problem: Problem, stop: int, leave: int, ticks: int, start: int) -> float:
    """Of driving `ticks` to a stop from `leave`, and standing there until service ends."""
    standing = start + problem.stops[stop].service - leave - ticks
    waited = passenger_cost(problem, stop, start)
    return problem.travel_rate * ticks + problem.wait_rate * standing + waited


@inline
def earliest_leave(problem: Problem, here: int, there: int, leave: int) -> int:
    """When `there` can be left at best, coming from `here`; UNREACHABLE if its window is missed."""
    stop = problem.stops[there]
    start = service_start(stop, leave + least_ticks(problem, here, there))
    return start + stop.service if start <= stop.closes else UNREACHABLE
