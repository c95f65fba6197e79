"""One direction of the DP, stage by stage of time. It can be stopped halfway and taken up again.

In each stage a haul gathers the labels that reach it, and takes them in cheapest first, so no label
ever has to be withdrawn. Where the opposite direction has been, its labels weed out the hopeless.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.bits import lowest_bit
from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.kernels.heap import Heap, new_heap, pop, push
from vrplite_batch.model.arrays import Flags, Ints, Longs, LongTable
from vrplite_batch.model.problem import Problem
from vrplite_batch.solving.pricing.fines import Fines, fines_of, fines_within
from vrplite_batch.solving.pricing.hauls.course import Course, arrive
from vrplite_batch.solving.pricing.hauls.labels import (
    LABEL,
    LOAD_LEVELS,
    Label,
    Labels,
    carry_cuts,
    completion,
    count_until,
    known_until,
    least_completion,
)
from vrplite_batch.solving.pricing.hauls.memory import Memory
from vrplite_batch.solving.pricing.market import SLACK
from vrplite_batch.solving.rules.loads import extend_load, load_dominates

MOST_CANDIDATES = 300_000
OUT_OF_ROOM, HALTED, BEAM_DROPPED, WHOLE = range(4)


class Pass(NamedTuple):
    until: int  # make the labels up to this time
    ceiling: float  # only routes whose reduced cost is below this count
    rough: bool  # compare only time and cost: quick, and no longer a bound
    beam_width: int  # for each haul and stage
    used_links: Flags  # marks the links of routes below the ceiling; may be empty


class Candidates(NamedTuple):
    """One thread's scratch."""

    labels: Annotated[NDArray[np.void], LABEL, 1]
    bits: LongTable
    heap: Heap
    seen: Ints  # each row's labels that this stage has already extended
    known: Ints  # and those that it is extending now


def new_candidates(rows: int, words: int) -> Candidates:
    seen, known = np.zeros((2, rows), dtype=np.int32)
    labels, bits = np.empty(MOST_CANDIDATES, LABEL), np.empty((MOST_CANDIDATES, words), np.int64)
    return Candidates(labels, bits, new_heap(MOST_CANDIDATES), seen, known)


@kernel
def make_labels(
    problem: Problem,
    course: Course,
    memory: Memory,
    fines: Fines,
    store: Labels,
    opposite: Labels,
    scratch: Candidates,
    task: Pass,
    halt: Flags,
) -> int:
    """Returns how it ended: OUT_OF_ROOM, HALTED, BEAM_DROPPED or WHOLE."""
    depot, ending, width = len(course.starts), WHOLE, 1 << store.shift
    least_step = width
    for link in course.links:
        least_step = min(least_step, link.step)
    while known_until(store) <= task.until:
        begin = known_until(store)
        if not _depart(course, store, begin, begin + width):
            return OUT_OF_ROOM
        made, first_round = 1, True
        # A step shorter than a stage can stay within it, so the stage runs until nothing is new.
        while made and (first_round or least_step < width):
            made = 0
            for row in range(depot + 1):
                scratch.seen[row] = 0 if first_round else scratch.known[row]
                scratch.known[row] = store.filled[row]
            for haul in range(depot):
                if halt[0]:
                    return HALTED
                if course.sites[haul].opens >= begin + width or course.sites[haul].closes < begin:
                    continue
                size = _gather(problem, course, memory, fines, store, opposite, scratch, task, haul)
                taken = _take_in(fines, store, scratch, task, haul, size) if size >= 0 else -1
                if taken < 0:
                    return OUT_OF_ROOM
                made += taken
                if taken >= task.beam_width:
                    ending = BEAM_DROPPED
            first_round = False
        _close_stage(course, fines, store, task.rough)
    return ending


@inline
def _depart(course: Course, store: Labels, begin: int, end: int) -> bool:
    depot = len(course.starts)
    for leave in course.departures:
        if begin <= leave < end:
            index = store.filled[depot]
            if index == store.labels.shape[1]:
                return False
            label = store.labels[depot, index]
            label.cost = label.least = -course.credit * leave
            label.time, label.memory, label.peak, label.carried, label.parent = leave, 0, 0, 0, -1
            for word in range(store.bits.shape[2]):
                store.bits[depot, index, word] = 0
            store.filled[depot] += 1
    return True


@inline
def _gather(
    problem: Problem,
    course: Course,
    memory: Memory,
    fines: Fines,
    store: Labels,
    opposite: Labels,
    scratch: Candidates,
    task: Pass,
    haul: int,
) -> int:
    """Heaps up the labels that reach a haul in this stage. Returns their number; -1 if too many."""
    there, begin, size = course.sites[haul], known_until(store), 0
    end = min(begin + (1 << store.shift), there.closes + 1)
    level_of, floor = LOAD_LEVELS / (course.seats + 1), store.floor[haul]
    hopeless = task.ceiling - course.credit * begin
    hopeless -= least_completion(opposite, haul, course.horizon - begin)
    # The depot's link comes first, in the place before the haul's own.
    for position in range(course.first[haul] - 1, course.first[haul + 1]):
        own = position >= course.first[haul]
        link = course.links[position] if own else course.starts[haul]
        tail, marking = link.tail, own and len(task.used_links) > 0
        if scratch.known[tail] == scratch.seen[tail]:
            continue
        last = min(count_until(store, tail, end - 1 - link.step), scratch.known[tail])
        if last <= scratch.seen[tail]:
            continue
        marking = marking and not task.used_links[position]
        limit = (hopeless if marking else min(hopeless, floor[0])) - link.cost
        if course.lag:
            limit = np.inf if link.cost < np.inf else -np.inf  # waiting lowers a credited cost
        if store.labels[tail, last - 1].least >= limit:
            continue
        earliest = begin - link.step - course.lag - (1 << store.shift)
        first = count_until(store, tail, earliest) if there.opens < begin else 0
        barred = _bit(memory, tail, haul) if own else 0
        for index in range(max(first, scratch.seen[tail]), last):
            old = store.labels[tail, index]
            if old.cost >= limit or old.memory & barred:
                continue
            time, added = arrive(problem, course, link, haul, old.time)
            peak, carried = extend_load(old.peak, old.carried, there.dropped, there.collected)
            if not begin <= time < end or peak > course.seats:
                continue
            if old.cost + added >= floor[int(peak * level_of)] and not marking:
                continue
            new, bits = scratch.labels[size], scratch.bits[size]
            new.cost = (
                old.cost + added + carry_cuts(fines, tail, haul, store.bits[tail, index], bits)
            )
            new.time, new.peak, new.carried = time, peak, carried
            new.memory = _recall(course, memory, tail, haul, old.memory, time) if own else 0
            if not marking and _is_dominated(fines, store, haul, new, bits, task.rough):
                continue
            room = task.ceiling - new.cost - course.credit * time
            if completion(course, fines, opposite, haul, new, bits, room, room) >= room:
                continue
            if marking:
                task.used_links[position] = True
                marking = False
                if _is_dominated(fines, store, haul, new, bits, task.rough):
                    continue
            new.parent = tail * store.labels.shape[1] + index
            size = push(scratch.heap, size, new.cost, size)
            if size == len(scratch.labels):
                return -1
    return size


@inline
def _bit(memory: Memory, haul: int, other: int) -> int:
    return 1 << memory.bit[haul, other] if memory.bit[haul, other] >= 0 else 0


@inline
def _recall(
    course: Course, memory: Memory, tail: int, head: int, remembered: int, time: int
) -> int:
    """What is still remembered at the head. A haul that has closed need not be."""
    recalled = _bit(memory, head, tail)
    while remembered:
        other = memory.neighbours[tail, lowest_bit(remembered)]
        remembered &= remembered - 1
        if course.sites[other].closes >= time:
            recalled |= _bit(memory, head, other)
    return recalled


@inline
def _is_dominated(
    fines: Fines, store: Labels, haul: int, new: Label, bits: Longs, rough: bool
) -> bool:
    ranked, cost = store.ranked[haul], new.cost + SLACK
    for rank in range(store.filled[haul] - 1, -1, -1):
        old = ranked[rank]
        if old.cost > cost:
            break
        if rough:
            if old.time <= new.time:
                return True
        elif (
            (old.time <= new.time)
            & (old.memory & ~new.memory == 0)
            & load_dominates(old.peak, old.carried, new.peak, new.carried)
        ) and fines_within(fines, store.bits[haul, old.index], bits, cost - old.cost):
            return True
    return False


@inline
def _take_in(
    fines: Fines, store: Labels, scratch: Candidates, task: Pass, haul: int, size: int
) -> int:
    """Files the candidates that none dominates. Returns their number; -1 if the row is full."""
    labels, ranked, before = store.labels[haul], store.ranked[haul], store.filled[haul]
    count = before
    while size and count - before < task.beam_width:
        new, bits = scratch.labels[scratch.heap[0].index], scratch.bits[scratch.heap[0].index]
        size = pop(scratch.heap, size)
        if not _beaten_in_stage(fines, store, haul, before, count, new, bits, task.rough):
            if count == len(labels):
                return -1
            new.least = min(new.cost, labels[count - 1].least) if count else new.cost
            labels[count] = new
            for word in range(len(bits)):
                store.bits[haul, count, word] = bits[word]
            count += 1
    rank = before - 1
    for index in range(before, count):  # merges them into the ranking, from its cheap end
        new = labels[index]
        while rank >= 0 and ranked[rank].cost < new.cost:
            ranked[rank + count - index] = ranked[rank]
            rank -= 1
        entry = ranked[rank + count - index]
        entry.cost, entry.memory, entry.time = new.cost, new.memory, new.time
        entry.peak, entry.carried, entry.index = new.peak, new.carried, index
    store.filled[haul] = count
    return count - before


@inline
def _beaten_in_stage(
    fines: Fines,
    store: Labels,
    haul: int,
    first: int,
    last: int,
    new: Label,
    bits: Longs,
    rough: bool,
) -> bool:
    """By a label just taken in, which is no dearer."""
    for index in range(first, last):
        old = store.labels[haul, index]
        if old.time <= new.time and (
            rough
            or (
                old.memory & ~new.memory == 0
                and load_dominates(old.peak, old.carried, new.peak, new.carried)
                and fines_within(fines, store.bits[haul, index], bits, new.cost - old.cost + SLACK)
            )
        ):
            return True
    return False


@inline
def _close_stage(course: Course, fines: Fines, store: Labels, rough: bool) -> None:
    """A label that remembers nothing dominates all later ones that are fuller and dear enough."""
    stage = store.stages_done[0]
    for row in range(len(store.filled)):
        store.first[stage + 1, row] = store.filled[row]
        for index in range(store.first[stage, row], store.filled[row]):
            label = store.labels[row, index]
            light = not course.mixed or label.carried <= course.sites[row].collected
            if rough or (label.memory == 0 and light):
                cost, level = label.cost, 0
                if not rough:
                    for word in range(store.bits.shape[2]):
                        cost += fines_of(fines, word, store.bits[row, index, word])
                    level = int(label.peak * (LOAD_LEVELS / (course.seats + 1))) + (label.peak > 0)
                while level < LOAD_LEVELS and cost < store.floor[row, level]:
                    store.floor[row, level] = cost
                    level += 1
    store.stages_done[0] += 1
