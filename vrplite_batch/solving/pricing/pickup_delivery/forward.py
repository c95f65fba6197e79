"""Forward labelling for one vehicle type, under every rule, as an A* search.

Labels are extended in order of their cost plus their completion bound. So the best route is found
first, and wherever the search stops, the next label's key is a true bound.
"""

from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.bits import WORD, copy_bits, lowest_bit, scramble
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
    extend_label,
    file_label,
    hold_pickups,
    start_label,
)
from vrplite_batch.solving.pricing.pickup_delivery.terms import Terms, has_served, pick_up
from vrplite_batch.solving.pricing.subproblem import UNLIMITED
from vrplite_batch.solving.route.rides import TRACKED_RIDES
from vrplite_batch.solving.route.travel import least_ticks
from vrplite_batch.solving.route.visits import break_of, destination_of, origin_of, shift_of

MOST_LABELS = 2_000_000  # for each of two threads; fewer each for more


class Goal(NamedTuple):
    ceiling: float  # only routes whose reduced cost is below this count
    most_labels: int = MOST_LABELS
    wanted: int = UNLIMITED  # stop once this many are known to be the best
    enumerating: bool = False  # keep the best route for every set of passengers
    used_links: Flags = np.empty(0, dtype=np.bool_)  # if given, marks those below the ceiling


class Forward(NamedTuple):
    terms: Terms
    completions: Completions
    store: Labels
    goal: Goal
    vehicle: int
    credit: float  # taken off every route's reduced cost
    end_charge: float  # what the completions added for this vehicle's destination
    beam_width: int
    compare_rides: bool  # let labels with ride limits aboard dominate; exact if holds cost nothing


@kernel
def find_routes(
    problem: Problem, graph: StateGraph, dp: Forward, halt: Flags
) -> tuple[int, float, float]:
    """The number of labels, a lower bound on any route's reduced cost, and the reduced cost below
    which every label was extended. Routes end in the labels that are AT_DESTINATION."""
    store, goal, terms, labels, heap = dp.store, dp.goal, dp.terms, dp.store.labels, dp.store.heap
    origin = problem.stops[origin_of(problem, dp.vehicle)]
    count, size, found, best, reach = 1, 0, 0, np.inf, goal.ceiling
    for leave in range(origin.opens, origin.closes + 1, problem.departure_step):
        if count > goal.most_labels:
            reach, size = -np.inf, 0
            break
        start_label(problem, store, dp.vehicle, count, leave)
        labels[count].adjustment = -dp.credit
        size, count = push(heap, size, -np.inf, count), count + 1
    while size:
        key, index = heap[0].key, heap[0].index
        if halt[0] or found >= goal.wanted or count > goal.most_labels:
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
        room = goal.ceiling + dp.end_charge - label.cost - label.adjustment
        for link in range(first, last):
            if at_origin:
                state, ticks = link, least_ticks(problem, label.stop, first_stop(link))
            else:
                state, ticks = graph.out[link].state, graph.out[link].ticks
            # Most links fail on the best of their state's completions, which is quick to see.
            ahead = dp.completions.summary[state]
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
            key = _extend(problem, dp, index, state, stop, count)
            if key >= goal.ceiling:
                continue
            if len(goal.used_links) and not at_origin:
                goal.used_links[link] = True
            rank = 0
            if labels[count].limited <= (TRACKED_RIDES if dp.compare_rides else 0):
                rank = file_label(problem, terms, store, count, goal.enumerating)
            if rank >= dp.beam_width:
                labels[count].dominated, reach = True, min(reach, key)
            if rank >= 0:
                size, count = push(heap, size, key, count), count + 1
        empty = at_origin or graph.states[label.state].aboard == 0
        if empty and problem.has_limits and store.left[index].breaks:
            key = _rest(problem, dp, index, count)
            if key < goal.ceiling:
                size, count = push(heap, size, key, count), count + 1
        if empty and not at_origin:
            key = _finish(problem, dp, index, count)
            if key < goal.ceiling:
                size, count = push(heap, size, key, count), count + 1
    for index in range(1, count):
        store.buckets[bucket_of(store, labels[index])] = 0
    return count, min(best, reach), reach


@inline
def _key(dp: Forward, index: int) -> float:
    """A label's reduced cost with its completion bound; infinite from the ceiling on."""
    label, bits = dp.store.labels[index], dp.store.bits[index]
    so_far = label.cost + label.adjustment - dp.end_charge
    room = dp.goal.ceiling - so_far
    rest = completion_bound(dp.terms, dp.completions, label.state, label.time, bits, room)
    return so_far + rest if rest < room else np.inf


@inline
def _rest(problem: Problem, dp: Forward, parent: int, index: int) -> float:
    """Extends a label to its next break, and returns its key. It takes its parent's place in the
    path."""
    store, shift = dp.store, shift_of(problem, dp.vehicle)
    rest = break_of(problem, shift, shift.breaks - store.left[parent].breaks)
    old, new = store.labels[parent], store.labels[index]
    if not extend_label(problem, store, dp.vehicle, parent, rest, index):
        return np.inf
    new.state, new.stop, new.parent, new.depth = old.state, old.stop, old.parent, old.depth
    copy_bits(store.bits[parent], store.bits[index])
    if new.state == AT_ORIGIN:
        return -np.inf
    key = _key(dp, index)
    kept = key < np.inf and file_label(problem, dp.terms, store, index, dp.goal.enumerating) >= 0
    return key if kept else np.inf


@inline
def _extend(problem: Problem, dp: Forward, parent: int, state: int, stop: int, index: int) -> float:
    """Writes the next label and returns its key; infinite if it is infeasible or too dear."""
    store, terms, new, bits = dp.store, dp.terms, dp.store.labels[index], dp.store.bits[index]
    if is_first(stop) and has_served(terms.repeats, store.bits[parent], agent_of(stop)):
        return np.inf
    if not extend_label(problem, store, dp.vehicle, parent, stop, index):
        return np.inf
    new.state = state
    copy_bits(store.bits[parent], bits)
    if is_first(stop):
        new.adjustment += pick_up(terms, bits, agent_of(stop))
        new.served_key ^= scramble(stop) * dp.goal.enumerating
    retime = new.limited > 0 or store.labels[parent].limited > 0
    while True:
        key = _key(dp, index)
        if key == np.inf or (retime and not hold_pickups(problem, store, dp.vehicle, index)):
            return np.inf
        if not retime:
            break
        retime = False
    for word in range(terms.repeats.words):
        served = bits[word]
        while served:
            bit, served = lowest_bit(served), served & served - 1
            if not can_reach_again(problem, terms, new, word * WORD + bit):
                bits[word] ^= 1 << bit
    return key


@inline
def _finish(problem: Problem, dp: Forward, parent: int, index: int) -> float:
    """Writes the label at the destination, with the route's real cost. Returns its reduced cost."""
    end, destination = dp.store.labels[index], destination_of(problem, dp.vehicle)
    if not extend_label(problem, dp.store, dp.vehicle, parent, destination, index):
        return np.inf
    end.state = AT_DESTINATION
    end.adjustment += dp.terms.end_costs[agent_of(dp.store.labels[parent].stop)]
    end.cost += problem.wait_rate * end.time
    return end.cost + end.adjustment
