"""The forward DP for one vehicle, under every rule, led by the backward DP's bounds.

Labels are extended in order of their cost plus the least that finishing can cost. So the best
route is found first, and wherever the search stops, the next label's key is a true bound.
"""

from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.bits import WORD, lowest_bit, scramble
from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.kernels.heap import pop, push
from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import agent_of, first_stop, is_first
from vrplite_batch.solving.pricing.pickup_delivery.completion import Completions, completion_bound
from vrplite_batch.solving.pricing.pickup_delivery.graph import StateGraph
from vrplite_batch.solving.pricing.pickup_delivery.labels import (
    AT_DESTINATION,
    AT_ORIGIN,
    Labels,
    bucket_of,
    can_reach_again,
    file_label,
    hold_pickups,
)
from vrplite_batch.solving.pricing.pickup_delivery.limits import (
    copy_limits,
    extend_limits,
    start_limits,
)
from vrplite_batch.solving.pricing.pickup_delivery.terms import (
    Terms,
    copy_bits,
    has_served,
    pick_up,
)
from vrplite_batch.solving.route.loads import extend_load, load_change
from vrplite_batch.solving.route.rides import TRACKED_RIDES, limited_change
from vrplite_batch.solving.route.travel import fixed_ticks, least_ticks, leg_distance, leg_ticks
from vrplite_batch.solving.route.visits import (
    break_of,
    destination_of,
    origin_of,
    service_start,
    shift_of,
    visit_cost,
)


class Query(NamedTuple):
    vehicle: int
    credit: float  # taken off every route's reduced cost
    end_charge: float  # what the tails added for this vehicle's destination
    ceiling: float  # only routes whose reduced cost is below this count
    wanted: int  # stop once this many are known to be the best
    most_labels: int
    beam_width: int
    enumeration: bool  # keep the best route for every set of passengers
    compare_rides: bool  # let labels with ride limits aboard dominate; exact if holds cost nothing
    used_links: Flags  # marks the links of routes below the ceiling; may be empty


@kernel
def find_routes(
    problem: Problem,
    graph: StateGraph,
    terms: Terms,
    completions: Completions,
    store: Labels,
    query: Query,
    halt: Flags,
) -> tuple[int, float, float]:
    """The number of labels, a lower bound on any route's reduced cost, and the reduced cost below
    which every label was extended. Routes end in the labels that are AT_DESTINATION."""
    labels, heap = store.labels, store.heap
    origin = problem.stops[origin_of(problem, query.vehicle)]
    count, size, found, best, reach = 1, 0, 0, np.inf, query.ceiling
    for leave in range(origin.opens, origin.closes + 1, problem.departure_step):
        if count > query.most_labels:
            reach, size = -np.inf, 0
            break
        _start(problem, store, query, count, leave)
        size, count = push(heap, size, -np.inf, count), count + 1
    while size:
        key, index = heap[0].key, heap[0].index
        if halt[0] or found >= query.wanted or count > query.most_labels:
            reach = min(reach, key)
            break
        size, label = pop(heap, size), labels[index]
        if label.state == AT_DESTINATION:
            best, found = min(best, key), found + 1
        if label.state == AT_DESTINATION or label.dominated:
            continue
        at_origin = label.state == AT_ORIGIN
        first = 0 if at_origin else graph.first_out[label.state]
        last = problem.passengers if at_origin else graph.first_out[label.state + 1]
        room = query.ceiling + query.end_charge - label.cost - label.adjustment
        for link in range(first, last):
            if at_origin:
                state, ticks = link, least_ticks(problem, label.stop, first_stop(link))
            else:
                state, ticks = graph.out[link].state, graph.out[link].ticks
            # Most links fail on the best of their state's tails, which is quick to see.
            ahead = completions.summary[state]
            if not ahead.first or label.time + ticks > ahead.latest:
                continue
            stop = graph.states[state].stop
            price = terms.prices[agent_of(stop)] if is_first(stop) else 0.0
            if (problem.travel_rate - problem.wait_rate) * ticks - price + ahead.flat >= room:
                continue
            if graph.states[state].load > origin.seats or (
                at_origin and not terms.may_start[state]
            ):
                continue
            key = _extend(problem, terms, completions, store, query, index, state, stop, count)
            if key >= query.ceiling:
                continue
            if len(query.used_links) and not at_origin:
                query.used_links[link] = True
            rank = 0
            if labels[count].limited <= (TRACKED_RIDES if query.compare_rides else 0):
                rank = file_label(problem, terms, store, count, query.enumeration)
            if rank >= query.beam_width:
                labels[count].dominated, reach = True, min(reach, key)
            if rank >= 0:
                size, count = push(heap, size, key, count), count + 1
        empty = at_origin or graph.states[label.state].aboard == 0
        if empty and problem.has_limits and not store.limits.left[index].rested:
            key = _rest(problem, terms, completions, store, query, index, count)
            if key < query.ceiling:
                size, count = push(heap, size, key, count), count + 1
        if empty and not at_origin:
            key = _finish(problem, terms, store, query, index, count)
            if key < query.ceiling:
                size, count = push(heap, size, key, count), count + 1
    for index in range(1, count):
        store.buckets[bucket_of(store, labels[index])] = 0
    return count, min(best, reach), reach


@inline
def _start(problem: Problem, store: Labels, query: Query, index: int, leave: int) -> None:
    label, stop = store.labels[index], origin_of(problem, query.vehicle)
    label.cost = problem.stops[stop].charge - problem.wait_rate * leave
    label.adjustment, label.time, label.state, label.stop = -query.credit, leave, AT_ORIGIN, stop
    label.served_key = label.parent = label.depth = label.limited = 0
    label.peak = label.carried = 0
    label.dominated = False
    for word in range(store.bits.shape[1]):
        store.bits[index, word] = 0
    if problem.has_limits:
        start_limits(problem, store.limits, query.vehicle, index, leave)


@inline
def _rest(
    problem: Problem,
    terms: Terms,
    completions: Completions,
    store: Labels,
    query: Query,
    tired: int,
    index: int,
) -> float:
    """Writes a label's twin that has had its break, and returns its key."""
    store.labels[index], old, label = store.labels[tired], store.labels[tired], store.labels[index]
    if not _drive(
        problem,
        store,
        query.vehicle,
        tired,
        break_of(problem, shift_of(problem, query.vehicle)),
        index,
    ):
        return np.inf
    label.stop, label.parent, label.depth = old.stop, old.parent, old.depth
    copy_bits(store.bits[tired], store.bits[index])
    if label.state == AT_ORIGIN:
        return -np.inf
    so_far = label.cost + label.adjustment - query.end_charge
    room = query.ceiling - so_far
    completion = completion_bound(
        terms, completions, label.state, label.time, store.bits[index], room
    )
    kept = completion < room and file_label(problem, terms, store, index, query.enumeration) >= 0
    return so_far + completion if kept else np.inf


@inline
def _drive(
    problem: Problem, store: Labels, vehicle: int, parent: int, stop: int, index: int
) -> bool:
    """Writes the label that follows `parent` at `stop`. False if it breaks a rule."""
    old, new, there = store.labels[parent], store.labels[index], problem.stops[stop]
    leave, shift = old.time, shift_of(problem, vehicle)
    ticks = leg_ticks(problem, shift.profile, old.stop, stop, leave)
    start = service_start(there, leave + ticks)
    if start > there.closes:
        return False
    if old.limited:  # a hold may yet move this leg out of a slow period
        ticks = fixed_ticks(problem, shift.profile, old.stop, stop)
    new.time = start + there.service
    spent = visit_cost(problem, stop, leave, ticks, start)
    if len(problem.distance):
        spent += shift.distance_rate * leg_distance(problem, shift.profile, old.stop, stop)
    new.cost = old.cost + spent - problem.wait_rate * (new.time - leave)
    new.adjustment, new.served_key, new.limited = old.adjustment, old.served_key, old.limited
    new.stop, new.parent, new.depth, new.dominated = stop, parent, old.depth + 1, False
    if not problem.has_limits:
        return True
    copy_limits(store.limits, parent, index)
    return extend_limits(problem, store.limits, vehicle, index, old.stop, stop, new.time)


@inline
def _extend(
    problem: Problem,
    terms: Terms,
    completions: Completions,
    store: Labels,
    query: Query,
    parent: int,
    state: int,
    stop: int,
    index: int,
) -> float:
    """Writes the next label and returns its key; infinite if it is infeasible or too dear."""
    new, bits = store.labels[index], store.bits[index]
    if is_first(stop) and has_served(terms.repeats, store.bits[parent], agent_of(stop)):
        return np.inf
    if not _drive(problem, store, query.vehicle, parent, stop, index):
        return np.inf
    old, peak, carried = store.labels[parent], 0, 0
    if problem.has_hauls:
        peak, carried = extend_load(old.peak, old.carried, *load_change(problem, stop))
        if peak > problem.stops[origin_of(problem, query.vehicle)].seats:
            return np.inf
    new.state, new.peak, new.carried = state, peak, carried
    copy_bits(store.bits[parent], bits)
    if is_first(stop):
        new.adjustment += pick_up(terms, bits, agent_of(stop))
        if query.enumeration:
            new.served_key ^= scramble(stop)
    new.limited += limited_change(problem, stop)
    retime = new.limited > 0 or old.limited > 0
    while True:
        so_far = new.cost + new.adjustment - query.end_charge
        room = query.ceiling - so_far
        completion = completion_bound(terms, completions, state, new.time, bits, room)
        if completion >= room or (
            retime and not hold_pickups(problem, store, query.vehicle, index)
        ):
            return np.inf
        if not retime:
            break
        retime = False
    for word in range(terms.repeats.words):
        served = bits[word]
        while served:
            bit = lowest_bit(served)
            served &= served - 1
            if not can_reach_again(problem, terms, new, word * WORD + bit):
                bits[word] ^= 1 << bit
    return so_far + completion


@inline
def _finish(
    problem: Problem, terms: Terms, store: Labels, query: Query, parent: int, index: int
) -> float:
    """Writes the label at the destination, with the route's real cost. Returns its reduced cost."""
    end, destination = store.labels[index], destination_of(problem, query.vehicle)
    if not _drive(problem, store, query.vehicle, parent, destination, index):
        return np.inf
    end.state = AT_DESTINATION
    end.adjustment += terms.end_costs[agent_of(store.labels[parent].stop)]
    end.cost += problem.wait_rate * end.time
    return end.cost + end.adjustment
