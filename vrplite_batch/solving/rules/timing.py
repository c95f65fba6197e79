"""Legs and windows: when a vehicle arrives, when service starts, and what that costs."""

from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.problem import UNREACHABLE, Problem
from vrplite_batch.model.stops import agent_of


@inline
def least_ticks(problem: Problem, here: int, there: int) -> int:
    """The leg with fixed speeds, else a lower bound on it. Obeys the triangle inequality."""
    return problem.travel[problem.stops[here].place, problem.stops[there].place]


@inline
def leg_ticks(problem: Problem, here: int, there: int, leave: int) -> int:
    """Leaving later never arrives earlier."""
    least = least_ticks(problem, here, there)
    step = problem.sample_step
    if step == 0:
        return least
    stop = problem.stops[here]
    since = leave - stop.opens - stop.service
    sample = (since + step - 1) // step if problem.cautious else since // step
    if sample >= stop.sample_count:
        if problem.cautious:
            return UNREACHABLE
        sample = stop.sample_count - 1
    ticks = problem.timed_travel[stop.first_sample + sample, problem.stops[there].column]
    if ticks == UNREACHABLE or ticks == 0:
        return ticks
    return max(least, ticks + sample * step - since)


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
    start = max(leave + least_ticks(problem, here, there), stop.opens)
    return start + stop.service if start <= stop.closes else UNREACHABLE
