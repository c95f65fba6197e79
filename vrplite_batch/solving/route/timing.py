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
    return _timed_ticks(problem, here, there, leave, least) if problem.sample_step else least


@inline
def _timed_ticks(problem: Problem, here: int, there: int, leave: int, least: int) -> int:
    stop, column = problem.stops[here], problem.stops[there].column
    first = stop.opens + stop.service
    last = first + stop.sample_count - 1
    if leave > last and problem.cautious:
        return UNREACHABLE
    time = min(leave, last)
    row, neighbour, head_start = stop.first_sample + time - first, 0, 0
    if problem.sample_step > 1:
        span = problem.slices[time // problem.sample_step]
        row = stop.first_sample + span.number
        if problem.cautious and span.end <= last:
            neighbour, head_start = 1, span.end - time
        elif not problem.cautious and span.begin > first:
            neighbour, head_start = -1, span.begin - 1 - time
    ticks = problem.timed_travel[row, column]
    if ticks == UNREACHABLE:
        return ticks
    # It arrives no later than from the next slice, and no earlier than from the last.
    other = problem.timed_travel[row + neighbour, column] + head_start
    return max(least, (min(ticks, other) if problem.cautious else max(ticks, other)) + time - leave)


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
