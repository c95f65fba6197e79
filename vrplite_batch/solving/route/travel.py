"""Legs, as kernels read them: the ticks and the distance between two places or stops."""

from vrplite_batch.kernels.decorators import inline, view
from vrplite_batch.model.arrays import Ints, IntTables, ints
from vrplite_batch.model.problem import FASTEST, UNREACHABLE, Problem
from vrplite_batch.model.stops import BREAK


@inline
def place_ticks(problem: Problem, profile: int, here: int, there: int) -> int:
    return problem.travel[profile, here, there]


@view
def ticks_from(problem: Problem, profile: int, place: int) -> Ints:
    return problem.travel[profile, place]


def ticks_to(problem: Problem, places: Ints | slice) -> IntTables:
    """For each of these places and each profile, from every place."""
    return ints(problem.travel[:, :, places].transpose(2, 0, 1))


@inline
def place_distance(problem: Problem, profile: int, here: int, there: int) -> float:
    """The fastest path need not be the shortest, so skipping a stop can add distance."""
    return problem.distance[profile, here, there] if len(problem.distance) else 0.0


@inline
def least_ticks(problem: Problem, here: int, there: int) -> int:
    """Between two stops, for any vehicle at any time."""
    return place_ticks(problem, FASTEST, problem.stops[here].place, problem.stops[there].place)


@inline
def fixed_ticks(problem: Problem, profile: int, here: int, there: int) -> int:
    """The leg with fixed speeds, else a lower bound on it. Nothing is driven to a break."""
    if problem.stops[there].kind == BREAK:
        return 0
    return place_ticks(problem, profile, problem.stops[here].place, problem.stops[there].place)


@inline
def leg_ticks(problem: Problem, profile: int, here: int, there: int, leave: int) -> int:
    """Leaving later never arrives earlier."""
    least = fixed_ticks(problem, profile, here, there)
    if not problem.sample_step or problem.stops[there].kind == BREAK:
        return least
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
    layer = max(profile, 1) - 1
    ticks = problem.timed_travel[layer, row, column]
    if ticks == UNREACHABLE:
        return ticks
    # It arrives no later than from the next slice, and no earlier than from the last.
    other = problem.timed_travel[layer, row + neighbour, column] + head_start
    return max(least, (min(ticks, other) if problem.cautious else max(ticks, other)) + time - leave)


@inline
def leg_distance(problem: Problem, profile: int, here: int, there: int) -> float:
    tail, head = problem.stops[here], problem.stops[there]
    return 0.0 if head.kind == BREAK else place_distance(problem, profile, tail.place, head.place)


@inline
def stop_before(problem: Problem, route: Ints, position: int) -> int:
    """Where the vehicle comes from. It takes a break where it stands."""
    while problem.stops[route[position - 1]].kind == BREAK:
        position -= 1
    return route[position - 1]


@inline
def ticks_into(problem: Problem, profile: int, route: Ints, position: int) -> int:
    return fixed_ticks(problem, profile, stop_before(problem, route, position), route[position])


@inline
def route_distance(problem: Problem, profile: int, route: Ints) -> float:
    distance = 0.0
    for position in range(1, len(route) if len(problem.distance) else 0):
        distance += leg_distance(problem, profile, route[position - 1], route[position])
    return distance
