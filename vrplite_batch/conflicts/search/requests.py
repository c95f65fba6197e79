"""Changes to who serves whom. They are chosen by free costs, and judged once they are routed."""

import numpy as np

from vrplite_batch.conflicts.labels import NONE
from vrplite_batch.conflicts.orders import free_cost, has_room
from vrplite_batch.conflicts.paths import SERVE
from vrplite_batch.conflicts.search.working_plan import (
    WorkingPlan,
    join,
    order_in,
    path_in,
    spare_row,
)
from vrplite_batch.conflicts.track import Track
from vrplite_batch.conflicts.tuning import LNS
from vrplite_batch.kernels.bits import below, uniform
from vrplite_batch.kernels.decorators import helper, view
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.stops import PICKUP, agent_of, first_stop, second_stop


@helper
def take_out(track: Track, plan: WorkingPlan, vehicle: int, passenger: int) -> None:
    join(track, plan, vehicle)
    run, kept = plan.runs[vehicle], 0
    for stop in order_in(plan, vehicle):
        plan.orders[vehicle, kept] = stop
        kept += agent_of(stop) != passenger
    run.stops = kept
    run.free_cost = free_cost(track, vehicle, order_in(plan, vehicle))


@view
def _with(track: Track, order: Ints, passenger: int, first: int, second: int, out: Ints) -> Ints:
    """The order with the passenger's stops before these two of its positions."""
    count = 0
    for position in range(len(order) + 1):
        if position == first:
            out[count], count = first_stop(passenger), count + 1
        if position == second and track.stops[first_stop(passenger)].kind == PICKUP:
            out[count], count = second_stop(passenger), count + 1
        if position < len(order):
            out[count], count = order[position], count + 1
    return out[:count]


@helper
def _cheapest_insertion(
    track: Track, plan: WorkingPlan, vehicle: int, passenger: int
) -> tuple[float, int, int]:
    """What it adds to the free cost, and the two positions."""
    order, spare = order_in(plan, vehicle), plan.orders[spare_row(plan)]
    best, tries, turn = (np.inf, 0, 0), 0, below(plan.stream, len(order) + 1)
    paired = track.stops[first_stop(passenger)].kind == PICKUP
    for offset in range(len(order) + 1):
        first = (turn + offset) % (len(order) + 1)
        for second in range(first, len(order) + 1 if paired else first + 1):
            tried, tries = _with(track, order, passenger, first, second, spare), tries + 1
            if tries > LNS.tried_positions or not has_room(track, vehicle, tried):
                break
            added = free_cost(track, vehicle, tried) - plan.runs[vehicle].free_cost
            if added < best[0] and uniform(plan.stream) > LNS.blink_rate:
                best = added, first, second
    return best


@helper
def _put_in(track: Track, plan: WorkingPlan, passenger: int) -> None:
    """With a member or one of a few other vehicles, if that beats the penalty."""
    least, chosen, first, second = track.stops[first_stop(passenger)].charge, NONE, 0, 0
    turn, left = below(plan.stream, track.vehicles), 1 + below(plan.stream, LNS.tried_vehicles)
    for offset in range(track.vehicles):
        vehicle = (turn + offset) % track.vehicles
        grouped = plan.runs[vehicle].grouped
        if track.permits[passenger, vehicle] and (grouped or left):
            left -= not grouped
            added, here, there = _cheapest_insertion(track, plan, vehicle, passenger)
            if added < least:
                least, chosen, first, second = added, vehicle, here, there
    if chosen != NONE:
        join(track, plan, chosen)
        spare = plan.orders[spare_row(plan)]
        _set_order(
            track,
            plan,
            chosen,
            _with(track, order_in(plan, chosen), passenger, first, second, spare),
        )


@helper
def _set_order(track: Track, plan: WorkingPlan, vehicle: int, order: Ints) -> None:
    """Its free cost is infinite if the vehicle cannot serve it."""
    run, allowed = plan.runs[vehicle], has_room(track, vehicle, order)
    for position, stop in enumerate(order):
        plan.orders[vehicle, position] = stop
        allowed &= track.permits[agent_of(stop), vehicle]
    run.stops, run.free_cost = len(order), free_cost(track, vehicle, order) if allowed else np.inf


@helper
def _related(track: Track, plan: WorkingPlan, passenger: int) -> int:
    """Of a few at random, the one whose first stop is nearest in place and time."""
    own, nearest, least = track.stops[first_stop(passenger)], passenger, np.inf
    for _ in range(1 + below(plan.stream, 1 + track.passengers // 8)):
        other = below(plan.stream, track.passengers)
        stop = track.stops[first_stop(other)]
        apart = abs(stop.opens - own.opens) + track.distance[own.column, stop.place]
        if other != passenger and apart < least:
            nearest, least = other, apart
    return nearest


@helper
def reinsert(track: Track, plan: WorkingPlan) -> None:
    """One passenger or two. Half the time it looks for one who is unserved."""
    one = below(plan.stream, track.passengers)
    for _ in range(track.passengers * below(plan.stream, 2)):
        if plan.driver[one] != NONE:
            one = (one + 1) % track.passengers
    other = _related(track, plan, one) if below(plan.stream, 3) else one
    for passenger in (one, other):
        if plan.driver[passenger] != NONE:
            take_out(track, plan, plan.driver[passenger], passenger)
    if below(plan.stream, 20):
        _put_in(track, plan, one)
    if other != one:
        _put_in(track, plan, other)


@helper
def _empty_before(track: Track, plan: WorkingPlan, vehicle: int, time: int) -> int:
    """The last position of its order, up to this time, at which nobody is on a ride."""
    position = found = riding = 0
    for move in path_in(plan, vehicle):
        if move.what <= SERVE and move.time <= time:
            position += 1
            riding += track.stops[SERVE - move.what].boarding
            found = found if riding else position
    return found


@helper
def swap_tails(track: Track, plan: WorkingPlan, one: int) -> None:
    """With the best of a few vehicles, from a random time on."""
    path, spare = path_in(plan, one), plan.orders[spare_row(plan)]
    time, least, chosen = path[below(plan.stream, len(path))].time, np.inf, NONE
    cut = _empty_before(track, plan, one, time)
    for _ in range(2 * LNS.tried_vehicles):
        other = below(plan.stream, track.vehicles)
        its = _empty_before(track, plan, other, time)
        own, others = order_in(plan, one), order_in(plan, other)
        added = free_cost(track, one, _joined(own[:cut], others[its:], spare))
        added += free_cost(track, other, _joined(others[:its], own[cut:], spare))
        added -= plan.runs[other].cost
        if other != one and added < least and len(own) + len(others) > cut + its:
            least, chosen = added, other
    if chosen != NONE:
        its = _empty_before(track, plan, chosen, time)
        join(track, plan, one)
        join(track, plan, chosen)
        own, others = order_in(plan, track.vehicles), order_in(plan, track.vehicles + 1)
        _set_order(track, plan, one, _joined(own[:cut], others[its:], spare))
        _set_order(track, plan, chosen, _joined(others[:its], own[cut:], spare))


@view
def _joined(head: Ints, tail: Ints, out: Ints) -> Ints:
    for position in range(len(head) + len(tail)):
        out[position] = head[position] if position < len(head) else tail[position - len(head)]
    return out[: len(head) + len(tail)]
