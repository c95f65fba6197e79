"""Where one direction keeps its labels, and the completion bounds that they give the other.

A label's cut bits are as on arrival, so it has yet to pay the cut duals of the haul that it is at.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.bits import WORD, lowest_bit
from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import FloatTable, Ints, IntTable, Longs, record
from vrplite_batch.solving.pricing.duals import CutDuals, cut_duals_of
from vrplite_batch.solving.pricing.ng.graph import Memory
from vrplite_batch.solving.pricing.ng.pricing_graph import PricingGraph

LOAD_LEVELS = 32

LABEL = record(
    cost=np.float64,
    least=np.float64,  # of this and all earlier labels at its haul
    memory=np.int64,
    time=np.int32,
    peak=np.int32,  # this and the next are the loads of route/loads.py
    carried=np.int32,
    parent=np.int32,  # its row x the width of the table + its column
)
RANK = record(
    cost=np.float64, memory=np.int64, time=np.int32, peak=np.int32, carried=np.int32, index=np.int32
)
Label = Annotated[Any, LABEL, 0]


class Labels(NamedTuple):
    """A row for each haul and one for the depot, filled stage by stage of time."""

    labels: Annotated[NDArray[np.void], LABEL, 2]
    ranked: Annotated[NDArray[np.void], RANK, 2]  # the same, the dearest first
    bits: Annotated[NDArray[np.int64], np.int64, 3]
    filled: Ints
    first: IntTable  # stages by rows: how many there were as each stage began
    floor: FloatTable  # by load: a cost at which a new label is sure to be dominated
    stages_done: Longs
    begin: int
    shift: int  # a stage is 2 to this power ticks


class Labelling(NamedTuple):
    """One direction, with the labels of the other."""

    graph: PricingGraph
    memory: Memory
    cut_duals: CutDuals
    store: Labels
    opposite: Labels


class LabelStorage:
    """The memory behind one set of labels, used again in every round."""

    def __init__(self) -> None:
        self._labels, self._ranked = np.empty(0, dtype=LABEL), np.empty(0, dtype=RANK)
        self._bits = np.empty(0, dtype=np.int64)

    def labels(self, rows: int, room: int, words: int, span: tuple[int, int], shift: int) -> Labels:
        size = rows * room
        if size > len(self._labels):
            self._labels, self._ranked = np.empty(size, dtype=LABEL), np.empty(size, dtype=RANK)
        if size * words > len(self._bits):
            self._bits = np.empty(size * (words + 1), dtype=np.int64)
        return Labels(
            self._labels[:size].reshape(rows, room),
            self._ranked[:size].reshape(rows, room),
            self._bits[: size * words].reshape(rows, room, words),
            np.zeros(rows, dtype=np.int32),
            np.zeros((((span[1] - span[0]) >> shift) + 2, rows), dtype=np.int32),
            np.full((rows, LOAD_LEVELS), np.inf),
            np.zeros(1, dtype=np.int64),
            span[0],
            shift,
        )


@inline
def known_until(store: Labels) -> int:
    """Every label with an earlier time has been made."""
    return store.begin + (store.stages_done[0] << store.shift)


@inline
def count_until(store: Labels, row: int, time: int) -> int:
    """Covers all of a row's labels up to this time, and some a little later."""
    stage = (time - store.begin) >> store.shift
    if stage < 0:
        return 0
    return store.first[stage + 1, row] if stage < store.stages_done[0] else store.filled[row]


@inline
def least_completion(opposite: Labels, haul: int, time: int) -> float:
    """A quick bound on the other direction's labels up to this, its own time."""
    if time >= known_until(opposite):
        return -np.inf
    count = count_until(opposite, haul, time)
    return opposite.labels[haul, count - 1].least if count else np.inf


@inline
def completion(
    dp: Labelling, haul: int, label: Label, bits: Longs, ceiling: float, enough: float
) -> float:
    """As `best_match`, but a true bound even where the other direction has not yet been."""
    if dp.graph.horizon - label.time >= known_until(dp.opposite):
        return -np.inf
    return best_match(dp, haul, label, bits, ceiling, enough)[0]


@inline
def best_match(
    dp: Labelling, haul: int, label: Label, bits: Longs, ceiling: float, enough: float
) -> tuple[float, int]:
    """The cost and index of the best opposite label that fits, or of any below `enough`. The
    ceiling and -1 if none is below that."""
    graph, opposite, cut_duals = dp.graph, dp.opposite, dp.cut_duals
    time, there, match = graph.horizon - label.time, graph.sites[haul], -1
    for index in range(count_until(opposite, haul, time) - 1, -1, -1):
        other = opposite.labels[haul, index]
        if other.least >= ceiling or ceiling < enough:
            break
        if other.cost >= ceiling or other.time > time or other.memory & label.memory:
            continue
        outward, homeward = label.peak + other.carried, other.peak + label.carried
        if max(outward - there.dropped, homeward - there.collected) > graph.seats:
            continue
        cost = other.cost
        for word in range(len(bits)):
            own, theirs = bits[word], opposite.bits[haul, index, word]
            due = own & theirs | (own | theirs) & cut_duals.member[haul, word]
            while due and cost < ceiling:
                cost += cut_duals.cost[word * WORD + lowest_bit(due)]
                due &= due - 1
        if cost < ceiling:
            ceiling, match = cost, index
    return ceiling, match


@inline
def carry_cuts(cut_duals: CutDuals, tail: int, head: int, old: Longs, new: Longs) -> float:
    """Writes the bits on arrival at `head`, and returns the cut duals paid on leaving `tail`."""
    paid, depot = 0.0, len(cut_duals.member)
    for word in range(len(new)):
        member = cut_duals.member[tail, word] if tail < depot else 0
        paid += cut_duals_of(cut_duals, word, old[word] & member)
        new[word] = (old[word] ^ member) & (cut_duals.remembered[head, word] if head < depot else 0)
    return paid
