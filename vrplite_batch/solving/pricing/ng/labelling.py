"""One direction of the labelling, in buckets of time called stages. It can be paused halfway.

In each stage a haul gathers the labels that reach it, and takes them in cheapest first, so no label
ever has to be withdrawn. Where the opposite direction has been, its labels are completion bounds
(Sadykov, Uchoa and Pessoa 2021).
"""

import numpy as np

from vrplite_batch.kernels.bits import clear_bits, lowest_bit
from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.kernels.heap import push
from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.problem import Problem
from vrplite_batch.solving.pricing.ng.dominance import Pass, close_stage, is_dominated, take_in
from vrplite_batch.solving.pricing.ng.graph import Memory
from vrplite_batch.solving.pricing.ng.labels import (
    LOAD_LEVELS,
    Labelling,
    Labels,
    carry_cuts,
    completion,
    count_until,
    known_until,
    least_completion,
)
from vrplite_batch.solving.pricing.ng.pricing_graph import PricingGraph, arrive
from vrplite_batch.solving.route.loads import extend_load

OUT_OF_ROOM, HALTED, BEAM_DROPPED, WHOLE = range(4)


@kernel
def make_labels(problem: Problem, dp: Labelling, task: Pass, halt: Flags) -> int:
    """Returns how it ended: OUT_OF_ROOM, HALTED, BEAM_DROPPED or WHOLE."""
    graph, _, cut_duals, store, _ = dp
    depot, ending, width = len(graph.starts), WHOLE, 1 << store.shift
    least_step = width
    for link in graph.links:
        least_step = min(least_step, link.step)
    while known_until(store) <= task.until:
        begin = known_until(store)
        if not _depart(graph, store, begin, begin + width):
            return OUT_OF_ROOM
        made, first_round = 1, True
        # A step shorter than a stage can stay within it, so the stage runs until nothing is new.
        while made and (first_round or least_step < width):
            made = 0
            for row in range(depot + 1):
                task.seen[row] = 0 if first_round else task.known[row]
                task.known[row] = store.filled[row]
            for haul in range(depot):
                if graph.sites[haul].opens >= begin + width or graph.sites[haul].closes < begin:
                    continue
                size = _gather(problem, dp, task, haul, halt)
                if halt[0]:
                    return HALTED
                if size < 0:
                    return OUT_OF_ROOM
                taken = take_in(cut_duals, store, task, haul, size)
                if taken < 0:
                    return OUT_OF_ROOM
                made += taken
                if taken >= task.beam_width:
                    ending = BEAM_DROPPED
            first_round = False
        close_stage(graph, cut_duals, store, task.rough)
    return ending


@inline
def _depart(graph: PricingGraph, store: Labels, begin: int, end: int) -> bool:
    depot = len(graph.starts)
    for leave in graph.departures:
        if begin <= leave < end:
            index = store.filled[depot]
            if index == store.labels.shape[1]:
                return False
            label = store.labels[depot, index]
            label.cost = label.least = -graph.credit * leave
            label.time, label.memory, label.peak, label.carried, label.parent = leave, 0, 0, 0, -1
            clear_bits(store.bits[depot, index])
            store.filled[depot] += 1
    return True


@inline
def _gather(problem: Problem, dp: Labelling, task: Pass, haul: int, halt: Flags) -> int:
    """Heaps up the labels that reach a haul in this stage. Returns their number; -1 if too many."""
    graph, memory, cut_duals, store, opposite = dp
    there, begin, size = graph.sites[haul], known_until(store), 0
    end = min(begin + (1 << store.shift), there.closes + 1)
    level_of, floor = LOAD_LEVELS / (graph.seats + 1), store.floor[haul]
    hopeless = task.ceiling - graph.credit * begin
    hopeless -= least_completion(opposite, haul, graph.horizon - begin)
    # The depot's link comes first, in the place before the haul's own.
    for position in range(graph.first[haul] - 1, graph.first[haul + 1]):
        own = position >= graph.first[haul]
        link = graph.links[position] if own else graph.starts[haul]
        tail, marking = link.tail, own and len(task.used_links) > 0
        if task.known[tail] == task.seen[tail]:
            continue
        last = min(count_until(store, tail, end - 1 - link.step), task.known[tail])
        if last <= task.seen[tail] or halt[0]:
            continue
        marking = marking and not task.used_links[position]
        limit = (hopeless if marking else min(hopeless, floor[0])) - link.cost
        if graph.lag:
            limit = np.inf if link.cost < np.inf else -np.inf  # waiting lowers a credited cost
        if store.labels[tail, last - 1].least >= limit:
            continue
        earliest = begin - link.step - graph.lag - (1 << store.shift)
        first = count_until(store, tail, earliest) if there.opens < begin else 0
        barred = _bit(memory, tail, haul) if own else 0
        for index in range(max(first, task.seen[tail]), last):
            old = store.labels[tail, index]
            if old.cost >= limit or old.memory & barred:
                continue
            time, added = arrive(problem, graph, link, haul, old.time)
            peak, carried = extend_load(old.peak, old.carried, there.dropped, there.collected)
            if not begin <= time < end or peak > graph.seats:
                continue
            if old.cost + added >= floor[int(peak * level_of)] and not marking:
                continue
            new, bits = task.labels[size], task.bits[size]
            new.cost = (
                old.cost + added + carry_cuts(cut_duals, tail, haul, store.bits[tail, index], bits)
            )
            new.time, new.peak, new.carried = time, peak, carried
            new.memory = _remembered(graph, memory, tail, haul, old.memory, time) if own else 0
            if not marking and is_dominated(cut_duals, store, haul, new, bits, task.rough):
                continue
            room = task.ceiling - new.cost - graph.credit * time
            if completion(dp, haul, new, bits, room, room) >= room:
                continue
            if marking:
                task.used_links[position] = True
                marking = False
                if is_dominated(cut_duals, store, haul, new, bits, task.rough):
                    continue
            new.parent = tail * store.labels.shape[1] + index
            size = push(task.heap, size, new.cost, size)
            if size == len(task.labels):
                return -1
    return size


@inline
def _bit(memory: Memory, haul: int, other: int) -> int:
    return 1 << memory.bit[haul, other] if memory.bit[haul, other] >= 0 else 0


@inline
def _remembered(
    graph: PricingGraph, memory: Memory, tail: int, head: int, remembered: int, time: int
) -> int:
    """What is still remembered at the head. A haul that has closed need not be."""
    recalled = _bit(memory, head, tail)
    while remembered:
        other = memory.neighbours[tail, lowest_bit(remembered)]
        remembered &= remembered - 1
        if graph.sites[other].closes >= time:
            recalled |= _bit(memory, head, other)
    return recalled
