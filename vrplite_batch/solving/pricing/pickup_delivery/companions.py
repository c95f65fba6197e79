"""Who can ride together, and who can follow whom, as far as windows and seats tell."""

import numpy as np

from vrplite_batch.kernels.bits import WORD, words_for
from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.kernels.heap import Heap, new_heap, pop, push
from vrplite_batch.model.arrays import Flags, Ints, LongTable
from vrplite_batch.model.problem import UNREACHABLE, Problem
from vrplite_batch.model.stops import (
    ABSENT,
    PICKUP,
    agent_of,
    first_stop,
    is_haul,
    partner_of,
    second_stop,
)
from vrplite_batch.solving.pricing.tuning import ON_STATES
from vrplite_batch.solving.route.groups import are_alternatives
from vrplite_batch.solving.route.rides import allows_ride
from vrplite_batch.solving.route.travel import least_ticks
from vrplite_batch.solving.route.visits import earliest_leave

MOST_ABOARD_ORDERED = 60


def find_companions(problem: Problem, most: int, halt: Flags) -> LongTable:
    """Bit sets of passengers. At a pickup: who can board while they are aboard, the nearest
    `most`. Elsewhere: who can be next once it has left the vehicle empty."""
    rows = np.zeros((len(problem.passenger_stops), words_for(problem.passengers)), dtype=np.int64)
    seats = problem.most_seats
    _fill_companions(problem, seats, most, rows, new_heap(problem.passengers), halt)
    return rows


@kernel
def _fill_companions(
    problem: Problem, seats: int, most: int, rows: LongTable, heap: Heap, halt: Flags
) -> None:
    for stop in range(len(rows)):
        if halt[0]:
            return
        here, size = problem.stops[stop], 0
        for other in range(problem.passengers if here.kind != ABSENT else 0):
            leave = earliest_leave(problem, stop, first_stop(other), here.opens + here.service)
            if (
                other == agent_of(stop)
                or leave == UNREACHABLE
                or are_alternatives(problem, agent_of(stop), other)
            ):
                continue
            if here.kind != PICKUP or _can_share(problem, stop, first_stop(other), leave, seats):
                waiting = max(problem.stops[first_stop(other)].opens - here.closes, 0)
                remoteness = least_ticks(problem, stop, first_stop(other)) + 0.3 * waiting
                size = push(heap, size, remoteness, other)
        wanted = most if here.kind == PICKUP else most * ON_STATES.followers_per_companion
        for rank in range(min(size, wanted)):
            other = heap[0 if size > wanted else rank].index
            rows[stop, other // WORD] |= 1 << (other % WORD)
            if size > wanted:
                pop(heap, size - rank)


@inline
def _can_share(problem: Problem, pickup: int, other: int, leave: int, seats: int) -> bool:
    if problem.stops[pickup].seats + abs(problem.stops[other].seats) > seats:
        return False
    if is_haul(problem.stops[other].kind):
        return earliest_leave(problem, other, partner_of(pickup), leave) < UNREACHABLE
    for turn in range(2):
        first = partner_of(pickup if turn else other)
        second = partner_of(other if turn else pickup)
        between = earliest_leave(problem, other, first, leave)
        if earliest_leave(problem, first, second, between) < UNREACHABLE:
            ride = least_ticks(problem, pickup, other) + problem.stops[other].service
            ride += least_ticks(problem, other, first)
            if not turn:
                ride += problem.stops[first].service + least_ticks(problem, first, second)
            if allows_ride(problem, pickup, ride):
                return True
    return False


@inline
def can_deliver(
    problem: Problem, stop: int, leave: int, riders: Ints, count: int, stack: LongTable
) -> bool:
    """False only if no order of deliveries gets all of riders[:count] out in time."""
    depth, gone, tries = 0, 0, 0
    stack[0, 0], stack[0, 1], stack[0, 2] = stop, leave, -1
    while depth >= 0:
        here, time, rider = stack[depth, 0], stack[depth, 1], stack[depth, 2]
        if rider >= 0:
            gone ^= 1 << rider
        else:
            for other in range(count):
                if not (other < WORD and gone >> other & 1) and (
                    earliest_leave(problem, here, second_stop(riders[other]), time) == UNREACHABLE
                ):
                    rider = count
                    break
            tries += 1
            given_up = tries > ON_STATES.most_orders_tried or count > MOST_ABOARD_ORDERED
            if rider < 0 and (depth >= count - 1 or given_up):
                return True
        rider += 1
        while rider < count and gone >> rider & 1:
            rider += 1
        if rider >= count:
            depth -= 1
            continue
        stack[depth, 2], gone, depth = rider, gone | 1 << rider, depth + 1
        stack[depth, 0], stack[depth, 2] = second_stop(riders[rider]), -1
        stack[depth, 1] = earliest_leave(problem, here, stack[depth, 0], time)
    return False
