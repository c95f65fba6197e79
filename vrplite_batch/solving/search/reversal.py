"""Reverses a stretch of hauls within a route: 2-opt (Croes 1958). Turning a whole route round costs
nothing where roads are alike both ways, and gives 2-opt* new partners."""

from vrplite_batch.kernels.decorators import helper
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import agent_of
from vrplite_batch.solving.route.travel import place_ticks
from vrplite_batch.solving.search.journal import Journal, touch
from vrplite_batch.solving.search.tours import Tours, recost


@helper
def reverse(
    problem: Problem, tours: Tours, journal: Journal, neighbours: Ints, allowance: float
) -> bool:
    """Makes a stop, the first of `neighbours`, adjoin the best of the others, if any will do.
    False if that has broken a rule."""
    vehicle, here = tours.vehicle_of[agent_of(neighbours[0])], tours.position[neighbours[0]]
    data, profile = tours.data[vehicle], tours.profile[vehicle]
    best, first, last = allowance, 0, 0
    for rank in range(2 * len(neighbours) - 1):
        low, high = 1, tours.length[vehicle] - 2
        other = (rank + 1) // 2
        if other:
            there, shift = tours.position[neighbours[other]], rank & 1
            if tours.vehicle_of[agent_of(neighbours[other])] != vehicle:
                continue
            low, high = min(here, there) + shift, max(here, there) + shift - 1
        before, after = data[low - 1], data[high + 1]
        ticks = place_ticks(problem, profile, before.place, data[high].place) - before.leg
        ticks += place_ticks(problem, profile, data[low].place, after.place) - data[high].leg
        in_time = problem.stops[data[high].stop].opens <= problem.stops[data[low].stop].closes
        if low < high and in_time and problem.travel_rate * ticks < best:
            best, first, last = problem.travel_rate * ticks, low, high
    if not first:
        return True
    touch(tours, journal, vehicle)
    for position in range(first, last + 1):
        tours.stops[vehicle, position] = data[first + last - position].stop
    return recost(problem, tours, vehicle)
