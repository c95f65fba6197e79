"""What a label remembers of the limits on a whole route: shift, break, distance and loads."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import record
from vrplite_batch.model.problem import NO_BREAK, Problem
from vrplite_batch.model.stops import BREAK
from vrplite_batch.solving.route.breaks import last_end_without_break
from vrplite_batch.solving.route.loads import extend_load, further_load_at, load_dominates
from vrplite_batch.solving.route.travel import least_ticks, leg_distance
from vrplite_batch.solving.route.visits import destination_of, shift_of

LEFT = record(
    distance=np.float64,  # that may still be driven
    deadline=np.int32,  # for the end, by the departure and max_duration
    rested=np.bool_,  # owes no break
)


class Limits(NamedTuple):
    """Beside each label, and untouched unless the problem has limits."""

    left: Annotated[NDArray[np.void], LEFT, 1]
    loads: Annotated[NDArray[np.int32], np.int32, 3]  # of each further kind: the peak, and carried


def new_limits(problem: Problem, labels: int) -> Limits:
    return Limits(np.empty(labels, LEFT), np.empty((labels, problem.loads.shape[1], 2), np.int32))


@inline
def start_limits(problem: Problem, limits: Limits, vehicle: int, index: int, leave: int) -> None:
    left, shift = limits.left[index], shift_of(problem, vehicle)
    left.deadline = min(
        leave + shift.max_duration, problem.stops[destination_of(problem, vehicle)].closes
    )
    left.distance, left.rested = shift.max_distance, shift.rest == NO_BREAK
    for kind in range(problem.loads.shape[1]):
        limits.loads[index, kind, 0] = limits.loads[index, kind, 1] = 0


@inline
def copy_limits(limits: Limits, source: int, target: int) -> None:
    limits.left[target] = limits.left[source]
    for kind in range(limits.loads.shape[1]):
        for figure in range(2):
            limits.loads[target, kind, figure] = limits.loads[source, kind, figure]


@inline
def extend_limits(
    problem: Problem, limits: Limits, vehicle: int, index: int, here: int, stop: int, time: int
) -> bool:
    """For a copy that goes on to `stop` and leaves it at `time`. False if it cannot finish."""
    left, shift, end = (
        limits.left[index],
        shift_of(problem, vehicle),
        destination_of(problem, vehicle),
    )
    rests = problem.stops[stop].kind == BREAK
    left.distance -= leg_distance(problem, shift.profile, here, stop)
    left.rested |= rests
    home = 0 if stop == end else least_ticks(problem, here if rests else stop, end)
    fits = left.distance >= 0 and time + home <= left.deadline
    fits &= left.rested or time <= last_end_without_break(problem, shift)
    for kind in range(0 if stop >= end else problem.loads.shape[1]):
        loads = limits.loads[index, kind]
        peak, carried = extend_load(loads[0], loads[1], *further_load_at(problem, stop, kind))
        fits &= peak <= problem.loads[problem.passengers + vehicle, kind]
        loads[0], loads[1] = peak if problem.has_hauls else carried, carried
    return fits


@inline
def limits_dominate(problem: Problem, limits: Limits, one: int, other: int) -> bool:
    """With slow periods a break that is still owed may pay, by putting off a leg."""
    better, worse = limits.left[one], limits.left[other]
    if better.deadline < worse.deadline or better.distance < worse.distance:
        return False
    if better.rested != worse.rested and (worse.rested or problem.sample_step > 0):
        return False
    for kind in range(problem.loads.shape[1]):
        own, theirs = limits.loads[one, kind], limits.loads[other, kind]
        if not load_dominates(own[0], own[1], theirs[0], theirs[1]):
            return False
    return True
