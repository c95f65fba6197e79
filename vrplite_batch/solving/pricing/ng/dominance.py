"""Which new labels are kept: those that no other dominates."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.bits import copy_bits
from vrplite_batch.kernels.decorators import inline
from vrplite_batch.kernels.heap import Heap, new_heap, pop
from vrplite_batch.model.arrays import Flags, Ints, Longs, LongTable
from vrplite_batch.solving.pricing.duals import CutDuals, cut_duals_of, cut_duals_within
from vrplite_batch.solving.pricing.ng.labels import LABEL, LOAD_LEVELS, Label, Labels
from vrplite_batch.solving.pricing.ng.pricing_graph import PricingGraph
from vrplite_batch.solving.pricing.subproblem import SLACK
from vrplite_batch.solving.route.loads import load_dominates

MOST_CANDIDATES = 300_000


class Pass(NamedTuple):
    """What one thread is to do, and its scratch."""

    until: int  # make the labels up to this time
    ceiling: float  # only routes whose reduced cost is below this count
    rough: bool  # compare only time and cost: quick, and no longer a bound
    beam_width: int  # for each haul and stage
    used_links: Flags  # marks the links of routes below the ceiling; may be empty
    labels: Annotated[NDArray[np.void], LABEL, 1]  # the candidates at one haul
    bits: LongTable
    heap: Heap
    seen: Ints  # each row's labels that this stage has already extended
    known: Ints  # and those that it is extending now


def new_candidates(store: Labels) -> tuple[NDArray[np.void], LongTable, Heap, Ints, Ints]:
    seen, known = np.zeros((2, len(store.filled)), dtype=np.int32)
    bits = np.empty((MOST_CANDIDATES, store.bits.shape[2]), np.int64)
    return np.empty(MOST_CANDIDATES, LABEL), bits, new_heap(MOST_CANDIDATES), seen, known


@inline
def is_dominated(
    cut_duals: CutDuals, store: Labels, haul: int, new: Label, bits: Longs, rough: bool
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
        ) and cut_duals_within(cut_duals, store.bits[haul, old.index], bits, cost - old.cost):
            return True
    return False


@inline
def take_in(cut_duals: CutDuals, store: Labels, task: Pass, haul: int, size: int) -> int:
    """Files the candidates that none dominates. Returns their number; -1 if the row is full."""
    labels, ranked, before = store.labels[haul], store.ranked[haul], store.filled[haul]
    count = before
    while size and count - before < task.beam_width:
        new, bits = task.labels[task.heap[0].index], task.bits[task.heap[0].index]
        size, beaten = pop(task.heap, size), False
        for index in range(before, count):  # those just taken in, which are no dearer
            old, margin = labels[index], new.cost - labels[index].cost + SLACK
            if old.time <= new.time and (
                task.rough
                or (
                    old.memory & ~new.memory == 0
                    and load_dominates(old.peak, old.carried, new.peak, new.carried)
                    and cut_duals_within(cut_duals, store.bits[haul, index], bits, margin)
                )
            ):
                beaten = True
                break
        if not beaten:
            if count == len(labels):
                return -1
            new.least = min(new.cost, labels[count - 1].least) if count else new.cost
            labels[count] = new
            copy_bits(bits, store.bits[haul, count])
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
def close_stage(graph: PricingGraph, cut_duals: CutDuals, store: Labels, rough: bool) -> None:
    """A label that remembers nothing dominates all later ones that are fuller and dear enough."""
    stage = store.stages_done[0]
    for row in range(len(store.filled)):
        store.first[stage + 1, row] = store.filled[row]
        for index in range(store.first[stage, row], store.filled[row]):
            label = store.labels[row, index]
            light = not graph.mixed or label.carried <= graph.sites[row].collected
            if rough or (label.memory == 0 and light):
                cost, level = label.cost, 0
                if not rough:
                    for word in range(store.bits.shape[2]):
                        cost += cut_duals_of(cut_duals, word, store.bits[row, index, word])
                    level = int(label.peak * (LOAD_LEVELS / (graph.seats + 1))) + (label.peak > 0)
                while level < LOAD_LEVELS and cost < store.floor[row, level]:
                    store.floor[row, level] = cost
                    level += 1
    store.stages_done[0] += 1
