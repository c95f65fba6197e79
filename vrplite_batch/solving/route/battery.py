"""A vehicle charges until it is full, or has enough for the rest of its route."""

import math

from vrplite_batch.kernels.decorators import inline, shared
from vrplite_batch.model.arrays import Ints, IntTable
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import CHARGE
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.scratch import NOTED
from vrplite_batch.solving.route.travel import leg_distance
from vrplite_batch.solving.route.visits import shift_on

SLACK = 1e-6  # in kWh and in ticks: what is just enough must survive rounding


@shared
def kwh_to_add(level: float, battery: float, needed: float) -> float:
    return max(min(battery, needed) - level, 0.0)


@shared
def charging_ticks(kwh: float, ticks_per_kwh: float) -> int:
    return math.ceil(min(kwh * ticks_per_kwh - SLACK, NO_LIMIT))


@inline
def note_charges(problem: Problem, route: Ints, times: IntTable, distance: float) -> int:
    """Notes the ticks of each charge, for a route of this distance. Returns the first position that
    the battery does not reach, or 0."""
    shift, flat = shift_on(problem, route), 0
    level, needed = shift.start_kwh, math.inf if shift.fills_up else shift.consumption * distance
    for position in range(1, len(route)):
        here, there = route[position - 1], route[position]
        used = shift.consumption * leg_distance(problem, shift.profile, here, there)
        level, needed = level - used, needed - used
        if level < -SLACK and not flat:
            flat = position
        if problem.stops[there].kind == CHARGE:
            added = kwh_to_add(level, shift.battery, needed)
            times[NOTED, position] = charging_ticks(added, problem.stops[there].charge)
            level += added
    return flat
