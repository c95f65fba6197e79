"""The labels of the forward DP: each resource's start, its extension to a visit, and dominance."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.bits import WORD, clear_bits, lowest_bit, scramble
from vrplite_batch.kernels.decorators import helper, inline, kernel
from vrplite_batch.kernels.heap import Heap
from vrplite_batch.model.arrays import Ints, IntTable, IntTables, Longs, LongTable, ints, record
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import BREAK, DELIVERY, agent_of, first_stop, partner_of
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.pricing.duals import cut_duals_within
from vrplite_batch.solving.pricing.pickup_delivery.terms import Terms
from vrplite_batch.solving.pricing.subproblem import SLACK
from vrplite_batch.solving.route.alighting import boards_first
from vrplite_batch.solving.route.breaks import last_end_with
from vrplite_batch.solving.route.loads import (
    extend_load,
    further_load_at,
    load_change,
    load_dominates,
)
from vrplite_batch.solving.route.packed import Routes, offsets_of
from vrplite_batch.solving.route.rides import RIDE, limited_change, note_rides, rides_dominate
from vrplite_batch.solving.route.scratch import START
from vrplite_batch.solving.route.timing import time_visits
from vrplite_batch.solving.route.travel import (
    fixed_ticks,
    least_ticks,
    leg_distance,
    leg_ticks,
    route_distance,
    ticks_into,
)
from vrplite_batch.solving.route.visits import (
    destination_of,
    duration_cost,
    origin_of,
    service_start,
    shift_of,
    visit_cost,
)

AT_ORIGIN, AT_DESTINATION = -1, -2

LABEL = record(
    cost=np.float64,  # less the vehicle's waiting rate x time, so that waiting changes nothing
    adjustment=np.float64,  # prices and cut duals: what makes the cost a reduced cost
    served_key=np.int64,  # a hash of the passengers served, while enumerating
    time=np.int32,  # on leaving
    state=np.int32,
    stop=np.int32,
    parent=np.int32,
    next=np.int32,  # in the same bucket
    depth=np.int32,
    limited=np.int32,  # passengers aboard with a ride limit; their pickups may yet be held
    peak=np.int32,  # this and the next are the loads of route/loads.py, where there are hauls
    carried=np.int32,
    dominated=np.bool_,
)
Label = Annotated[Any, LABEL, 0]

# The limits on a whole route. They are left untouched unless the problem has any.
LEFT = record(
    distance=np.float64,  # that may still be driven
    deadline=np.int32,  # for the end, by the departure and max_duration
    departure=np.int32,  # 0 unless a release or the cost of a duration depends on it
    stops=np.int32,
    breaks=np.int32,
)


class Labels(NamedTuple):
    """Index 0 is never used, so that 0 can end a list."""

    labels: Annotated[NDArray[np.void], LABEL, 1]
    bits: LongTable
    rides: Annotated[NDArray[np.void], RIDE, 2]  # of the limited passengers aboard each label
    left: Annotated[NDArray[np.void], LEFT, 1]
    loads: IntTables  # of each further kind: the peak, and what is carried
    buckets: Ints  # a hash table by state and served_key
    heap: Heap
    route: Ints  # scratch
    times: IntTable


@inline
def start_label(problem: Problem, store: Labels, vehicle: int, index: int, leave: int) -> None:
    label, stop, shift = (
        store.labels[index],
        origin_of(problem, vehicle),
        shift_of(problem, vehicle),
    )
    label.cost = problem.stops[stop].charge - problem.wait_rate * leave
    label.time, label.state, label.stop, label.dominated = leave, AT_ORIGIN, stop, False
    label.served_key = label.parent = label.depth = label.limited = label.peak = label.carried = 0
    clear_bits(store.bits[index])
    if problem.has_limits:
        left = store.left[index]
        left.deadline = min(leave + shift.max_duration, problem.stops[partner_of(stop)].closes)
        left.distance, left.stops, left.breaks = shift.max_distance, shift.max_stops, shift.breaks
        left.departure = leave * (problem.has_releases or problem.prices_duration)
        for kind in range(problem.loads.shape[1]):
            store.loads[index, kind, 0] = store.loads[index, kind, 1] = 0


@inline
def extend_label(
    problem: Problem, store: Labels, vehicle: int, parent: int, stop: int, index: int
) -> bool:
    """Writes the label that follows `parent` at a visit of any kind. False if it breaks a rule."""
    old, new, there = store.labels[parent], store.labels[index], problem.stops[stop]
    leave, shift, end = old.time, shift_of(problem, vehicle), destination_of(problem, vehicle)
    ticks = leg_ticks(problem, shift.profile, old.stop, stop, leave)
    start = service_start(there, leave + ticks)
    if start > there.closes or boards_first(problem, old.stop, stop):
        return False
    if old.limited:  # a hold may yet move this leg out of a slow period
        ticks = fixed_ticks(problem, shift.profile, old.stop, stop)
    distance, new.time = leg_distance(problem, shift.profile, old.stop, stop), start + there.service
    spent = visit_cost(problem, stop, leave, ticks, start) + shift.distance_rate * distance
    new.cost = old.cost + spent - problem.wait_rate * (new.time - leave)
    new.adjustment, new.served_key = old.adjustment, old.served_key
    new.stop, new.parent, new.depth, new.dominated = stop, parent, old.depth + 1, False
    new.limited, new.peak, new.carried = old.limited + limited_change(problem, stop), 0, 0
    if problem.has_hauls:  # other loads are part of the state
        new.peak, new.carried = extend_load(old.peak, old.carried, *load_change(problem, stop))
    fits = new.peak <= problem.stops[partner_of(end)].seats
    if not problem.has_limits:
        return fits
    left, before, rests = store.left[index], store.left[parent], there.kind == BREAK
    left.distance, left.deadline = before.distance - distance, before.deadline
    serves = not rests and stop != end
    left.stops = before.stops - (serves and before.stops < NO_LIMIT)
    left.departure, left.breaks = before.departure, before.breaks - rests
    if serves:
        fits &= left.stops >= 0 and problem.agents[agent_of(stop)].release <= left.departure
    elif not rests:
        new.cost += duration_cost(shift, new.time - left.departure, True)
    home = 0 if stop == end else least_ticks(problem, old.stop if rests else stop, end)
    fits &= left.distance >= 0 and new.time + home <= left.deadline
    fits &= new.time <= last_end_with(problem, shift, shift.breaks - left.breaks)
    for kind in range(problem.loads.shape[1]):
        peak, carried = store.loads[parent, kind, 0], store.loads[parent, kind, 1]
        if serves:
            peak, carried = extend_load(peak, carried, *further_load_at(problem, stop, kind))
        fits &= peak <= problem.loads[agent_of(end), kind]
        store.loads[index, kind, 0] = peak if problem.has_hauls else carried
        store.loads[index, kind, 1] = carried
    return fits


@inline
def bucket_of(store: Labels, label: Label) -> int:
    return (scramble(label.state) ^ label.served_key) & (len(store.buckets) - 1)


@inline
def can_reach_again(problem: Problem, terms: Terms, label: Label, bit: int) -> bool:
    pickup = first_stop(terms.repeats.passenger[bit])
    ticks = least_ticks(problem, label.stop, pickup)
    return (
        label.time + ticks <= problem.stops[pickup].closes or label.time <= terms.repeats.until[bit]
    )


@inline
def file_label(problem: Problem, terms: Terms, store: Labels, index: int, enumerating: bool) -> int:
    """Files a label unless it is dominated. Returns -1 if so, else how many rivals are cheaper."""
    labels, new = store.labels, store.labels[index]
    bucket = bucket_of(store, new)
    previous, other, cheaper = 0, store.buckets[bucket], 0
    while other:
        old = labels[other]
        if old.state == new.state and old.served_key == new.served_key:
            if _dominates(problem, terms, store, other, index, enumerating):
                return -1
            old.dominated = _dominates(problem, terms, store, index, other, enumerating)
            cheaper += old.cost + old.adjustment <= new.cost + new.adjustment
        if not old.dominated:
            previous = other
        elif previous:
            labels[previous].next = old.next
        else:
            store.buckets[bucket] = old.next
        other = old.next
    new.next, store.buckets[bucket] = store.buckets[bucket], index
    return cheaper


@inline
def _dominates(
    problem: Problem, terms: Terms, store: Labels, one: int, other: int, enumerating: bool
) -> bool:
    better, worse = store.labels[one], store.labels[other]
    lead = worse.time - better.time
    if lead < 0 or not load_dominates(better.peak, better.carried, worse.peak, worse.carried):
        return False
    margin = worse.cost - better.cost + SLACK
    if problem.sample_step:
        # An earlier label may spend all its lead in slow traffic. With holds even that is no bound.
        if problem.has_ride_limits and lead:
            return False
        margin -= (problem.travel_rate - problem.wait_rate) * lead
    if not enumerating:
        margin += worse.adjustment - better.adjustment
    if margin < 0:
        return False
    if not rides_dominate(store.rides[one], store.rides[other], better.limited):
        return False
    if problem.has_limits and not _has_as_much_left(problem, store, one, other):
        return False
    if enumerating:
        return True
    for word in range(terms.repeats.words):
        extra = store.bits[one, word] & ~store.bits[other, word]
        while extra:
            if can_reach_again(problem, terms, worse, word * WORD + lowest_bit(extra)):
                return False
            extra &= extra - 1
    words = terms.repeats.words
    return cut_duals_within(
        terms.cut_duals, store.bits[one][words:], store.bits[other][words:], margin
    )


@inline
def _has_as_much_left(problem: Problem, store: Labels, one: int, other: int) -> bool:
    """With slow periods a break that is still owed may pay, by putting off a leg."""
    better, worse = store.left[one], store.left[other]
    if better.deadline < worse.deadline or better.distance < worse.distance:
        return False
    if better.departure < worse.departure or better.stops < worse.stops:
        return False
    if better.breaks > worse.breaks or (better.breaks < worse.breaks and problem.sample_step > 0):
        return False
    for kind in range(problem.loads.shape[1]):
        own, theirs = store.loads[one, kind], store.loads[other, kind]
        if not load_dominates(own[0], own[1], theirs[0], theirs[1]):
            return False
    return True


def trace_routes(store: Labels, ends: NDArray[np.intp], vehicle: int) -> Routes:
    """The routes that end in these labels."""
    found = store.labels[ends]
    offsets = offsets_of(found["depth"] - 1)
    stops = np.empty(offsets[-1], dtype=np.int32)
    _trace(store, ints(ends), offsets, stops)
    return Routes(np.full(len(ends), vehicle, dtype=np.int32), offsets, stops, found["cost"].copy())


@kernel
def _trace(store: Labels, ends: Ints, offsets: Longs, stops: Ints) -> None:
    for route in range(len(ends)):
        index = store.labels[ends[route]].parent
        for position in range(offsets[route + 1] - 1, offsets[route] - 1, -1):
            stops[position], index = store.labels[index].stop, store.labels[index].parent


@helper
def hold_pickups(problem: Problem, store: Labels, vehicle: int, index: int) -> bool:
    """Times the label anew from where a ride limit last began to bind. False if that fails."""
    labels, new, shift = store.labels, store.labels[index], shift_of(problem, vehicle)
    base = labels[new.parent]
    while base.limited:
        base = labels[base.parent]
    route, label = store.route[: new.depth - base.depth + 1], new
    for position in range(len(route) - 1, -1, -1):
        route[position], label = label.stop, labels[label.parent]
    if problem.stops[new.stop].kind == DELIVERY:  # only a delivery can call for a hold
        cost, driven = time_visits(problem, shift.profile, route, base.time, store.times, 0)
        if cost == np.inf:
            return False
        cost += shift.distance_rate * route_distance(problem, shift.profile, route)
        new.time = store.times[START, len(route) - 1] + problem.stops[new.stop].service
        new.cost = base.cost + cost - problem.wait_rate * (new.time - base.time)
        if new.limited and problem.sample_step:
            # A later hold may move these legs out of a slow period, so count them at their best.
            for position in range(1, len(route)):
                driven -= ticks_into(problem, shift.profile, route, position)
            new.cost -= (problem.travel_rate - problem.wait_rate) * driven
    return note_rides(problem, shift.profile, route, store.times[START], store.rides[index])
