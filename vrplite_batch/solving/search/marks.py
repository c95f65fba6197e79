"""What the operating rules need known about each position, beside its slot."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.arrays import Ints, record
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import agent_of
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.rules.breaks import last_end_without_break
from vrplite_batch.solving.rules.distances import between_places
from vrplite_batch.solving.rules.rides import alighting, latest_starts, limited_change
from vrplite_batch.solving.search.slots import Slots

MARK = record(
    busy=np.int32,  # driving and service from the origin, on leaving
    ride_room=np.int32,  # the longest detour on the next leg that those aboard allow
    punctual=np.int32,  # the latest start that makes no stop later than it is
    duration=np.int32,  # the route's least, at its last position
    late_rate=np.float64,  # of the stop that would be the first
    distance=np.float64,  # from the origin
)
Marks = Annotated[NDArray[np.void], MARK, 1]


@helper
def note_marks(
    problem: Problem, route: Ints, count: int, slots: Slots, marks: Marks, scratch: Ints
) -> None:
    """Also brings the slots' latest starts into line with the ride limits."""
    busy, distance, last = 0, 0.0, count - 1
    for position in range(count):
        slot, mark = slots[position], marks[position]
        if position:
            busy += slots[position - 1].leg + slot.service
            distance += between_places(problem, slots[position - 1].place, slot.place)
        mark.busy, mark.distance, mark.ride_room, mark.punctual = busy, distance, NO_LIMIT, NO_LIMIT
        mark.late_rate = 0.0
    if problem.has_ride_limits:
        _note_rides(problem, route, count, slots, marks, scratch)
    for position in range(last - 1 if problem.waiting_costs else 0, 0, -1):
        slot, mark, following = slots[position], marks[position], marks[position + 1]
        mark.punctual, mark.late_rate = (
            following.punctual - slot.leg - slot.service,
            following.late_rate,
        )
        due = max(problem.stops[slot.stop].due, slot.leave - slot.service)
        if due < mark.punctual:
            mark.punctual, mark.late_rate = due, problem.agents[agent_of(slot.stop)].late_rate
    slots[0].latest = min(slots[0].latest, slots[1].latest - slots[0].leg)
    marks[last].duration = least_duration(
        problem, route[0], busy, slots[0].latest, slots[last].leave
    )


@inline
def _note_rides(
    problem: Problem, route: Ints, count: int, slots: Slots, marks: Marks, latest: Ints
) -> None:
    latest_starts(problem, route, count, latest)
    for boarded in range(1, count):
        slots[boarded].latest = latest[boarded]
        if limited_change(problem, route[boarded]) > 0:
            alighted = alighting(route, count, boarded)
            ride = marks[alighted].busy - slots[alighted].service - marks[boarded].busy
            for mark in marks[boarded:alighted]:
                mark.ride_room = min(mark.ride_room, problem.stops[route[boarded]].max_ride - ride)


@inline
def least_duration(problem: Problem, origin: int, busy: int, departure: int, end: int) -> int:
    """Of a route that is so busy, can leave no later and can end no earlier."""
    shift, opens = problem.agents[agent_of(origin)], problem.stops[origin].opens
    if end > last_end_without_break(shift):
        busy += shift.break_ticks
    if end - departure + problem.departure_step <= busy:
        return busy
    return max(busy, end - departure + (departure - opens) % problem.departure_step)
