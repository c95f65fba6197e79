"""What both A* searches share: the stages of an order, the estimate, and the labels.

A label's cost leaves out the wait rate times its time. Waiting then changes no cost, and of two
labels in one state the one that is no later and no dearer is at least as good.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.conflicts.paths import ENTER, Path
from vrplite_batch.conflicts.track import Track, ticks_between
from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.kernels.heap import Heap, new_heap, pop, push
from vrplite_batch.model.arrays import Ints, Longs, record
from vrplite_batch.model.ticks import LAST_TICK
from vrplite_batch.solving.route.visits import destination_of, origin_of

NONE = -1
MEMORY = 16  # arrival times for which a stage remembers the cost onward

# The drive to a stop, and its service. The last stage leads to the destination.
STAGE = record(
    stop=np.int32,
    node=np.int32,
    goal=np.int32,  # its row of Track.distance
    opens=np.int32,
    latest=np.int32,  # a later start misses this window or one of those that follow
    service=np.int32,
    leg=np.int32,  # ticks to the next stage's stop
    onward=np.int32,  # and to the end
    wait_rate=np.float64,
)
ONWARD = record(arrival=np.int32, end=np.int32, cost=np.float64)
LABEL = record(
    state=np.int64,
    cost=np.float64,
    node=np.int32,
    stage=np.int32,
    time=np.int32,
    slot=np.int32,  # with node and stage, its state: a segment of time, or a tick
    what=np.int32,  # the move that led here, and when it was made
    made=np.int32,
    parent=np.int32,
    next=np.int32,  # in its bucket
    bucket=np.int32,
    live=np.bool_,
)
Label = Annotated[Any, LABEL, 0]

COUNT, OPEN, LAST_STAGE, EFFORT = range(4)


class Labels(NamedTuple):
    """One thread's workspace."""

    pool: Annotated[NDArray[np.void], LABEL, 1]
    buckets: Ints
    heap: Heap
    stages: Annotated[NDArray[np.void], STAGE, 1]
    onward: Annotated[NDArray[np.void], ONWARD, 2]
    tally: Longs  # labels made and open, the last stage, and the labels of all searches so far


class Step(NamedTuple):
    """A label in the making."""

    parent: int
    what: int
    made: int
    stage: int
    node: int
    slot: int
    time: int
    cost: float


@inline
def make_step(
    parent: int, what: int, made: int, stage: int, node: int, slot: int, time: int, cost: float
) -> Step:
    """With every integer `widened`."""
    return Step(parent, what, made, stage, node, slot, time, cost)


def new_labels(track: Track, capacity: int, buckets: int) -> Labels:
    """`buckets` is a power of two."""
    stages = 2 * track.passengers + 1
    return Labels(
        np.empty(capacity, LABEL),
        np.zeros(buckets, np.int32),
        new_heap(capacity),
        np.empty(stages, STAGE),
        np.empty((stages, MEMORY), ONWARD),
        np.zeros(4, np.int64),
    )


@helper
def begin_search(track: Track, labels: Labels, vehicle: int, order: Ints, latest: int) -> int:
    """Lays out the stages, the last ending by `latest`. Returns the ticks that they drive."""
    last, there, onward = len(order), destination_of(track, vehicle), 0
    labels.tally[EFFORT] += labels.tally[COUNT]
    labels.tally[COUNT], labels.tally[OPEN], labels.tally[LAST_STAGE] = 0, 0, last
    latest = min(latest, LAST_TICK)
    for number in range(last, -1, -1):
        here = order[number] if number < last else there
        stage, stop, leg = (
            labels.stages[number],
            track.stops[here],
            ticks_between(track, here, there),
        )
        latest, onward = max(min(stop.closes, latest - leg - stop.service), -1), onward + leg
        stage.stop, stage.node, stage.goal, stage.opens = here, stop.place, stop.column, stop.opens
        stage.latest, stage.service, stage.wait_rate = latest, stop.service, stop.wait_rate
        stage.leg, stage.onward, there = leg, onward, here
        for entry in labels.onward[number]:
            entry.arrival = NONE
    return onward + ticks_between(track, origin_of(track, vehicle), there)


@inline
def estimate(track: Track, labels: Labels, number: int, time: int, ticks_left: int) -> float:
    """The least that a label can yet add to its cost, so many ticks from its stage's stop."""
    stage = labels.stages[number]
    arrival = max(time + ticks_left, stage.opens)
    if arrival > stage.latest:
        return np.inf
    known = labels.onward[number, arrival % MEMORY]
    if known.arrival != arrival:
        cost, start = 0.0, arrival
        for later in range(number, labels.tally[LAST_STAGE] + 1):
            ahead = labels.stages[later]
            start = max(start, ahead.opens)
            cost += ahead.wait_rate * (start - ahead.opens)
            start += ahead.service + ahead.leg
        known.arrival, known.end, known.cost = arrival, start, cost + track.wait_rate * start
    return known.cost + (track.travel_rate - track.wait_rate) * (ticks_left + stage.onward)


@inline
def free_end(labels: Labels, number: int, time: int, ticks_left: int) -> int:
    """When the latest finite estimate, which had these arguments, would reach the end."""
    return labels.onward[number, max(time + ticks_left, labels.stages[number].opens) % MEMORY].end


@inline
def draft_label(track: Track, labels: Labels, step: Step) -> Label:
    """The next of the pool, linked to the others of its bucket. It counts once it is filed."""
    count = labels.tally[COUNT]
    label, state = labels.pool[count], (step.stage * len(track.first) + step.node) << 30 | step.slot
    bucket = (state * 0x2545F4914F6CDD1D >> 36) & (len(labels.buckets) - 1)
    first = labels.buckets[bucket]  # which may be left from an earlier search
    label.next = first if first < count and labels.pool[first].bucket == bucket else NONE
    label.state, label.bucket, label.live = state, bucket, True
    label.parent, label.what, label.made = step.parent, step.what, step.made
    label.stage, label.node, label.slot = step.stage, step.node, step.slot
    label.time, label.cost = step.time, step.cost
    return label


@inline
def file_label(labels: Labels, key: float) -> None:
    index = labels.tally[COUNT]
    labels.buckets[labels.pool[index].bucket] = index
    labels.tally[COUNT] += 1
    labels.tally[OPEN] = push(labels.heap, labels.tally[OPEN], key, index)


@inline
def next_label(labels: Labels) -> int:
    index = labels.heap[0].index
    labels.tally[OPEN] = pop(labels.heap, labels.tally[OPEN])
    return index


@inline
def is_full(labels: Labels) -> bool:
    return labels.tally[COUNT] >= len(labels.pool) - 1


@helper
def trace(labels: Labels, index: int, path: Path) -> int:
    """Writes the moves that led to a label. Returns their count; 0 if they do not fit."""
    length, at = 0, index
    while at != NONE:
        length, at = length + 1, labels.pool[at].parent
    if length > len(path):
        return 0
    for position in range(length - 1, -1, -1):
        label = labels.pool[index]
        path[position].what, path[position].time, index = label.what, label.made, label.parent
    # Until its first action it may as well stay off the track, or not have left.
    path[0].what, path[0].time = ENTER, path[1].time
    return length
