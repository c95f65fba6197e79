"""How long one leg takes under rush hours, for every tick at which it could begin."""

import numpy as np

from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.model.arrays import Floats, Ints
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.model.ticks import HALF_UP
from vrplite_batch.network.joints import Joints, is_free
from vrplite_batch.network.roads import (
    Roads,
    Tree,
    cross,
    goal_of,
    grow_tree,
    new_tree,
    speed_changes,
)

LEAST_TREES = 4  # while a leg straddles a change of speed
ROADS_PER_TICK = 50  # growing a tree on so many costs about as much as driving a path


class Profiler:
    """For one thread."""

    def __init__(self, roads: Roads, joints: Joints) -> None:
        self._roads, self._joints, self._tree = roads, joints, new_tree(roads)
        self._changes, self._path = speed_changes(roads), np.empty(len(roads.first), np.int32)

    def fill(self, ticks: Ints, source: int, goal: int, first_leave: int) -> None:
        """From dummy node to dummy node. Each figure is that of a real path, and of the fastest
        unless one is so only briefly, between two of the times at which trees are grown."""
        if is_free(self._joints, source, goal):
            ticks[:] = 0
            return
        ticks[:], dummy = UNREACHABLE, self._joints.dummy
        ends = source, goal
        _fill(self._roads, self._tree, self._changes, self._path, *ends, first_leave + dummy, ticks)
        ticks[ticks < UNREACHABLE] += 2 * dummy


@kernel
def _fill(
    roads: Roads,
    tree: Tree,
    changes: Floats,
    path: Ints,
    source: int,
    goal: int,
    begin: int,
    ticks: Ints,
) -> None:
    now = doubtful = change = 0
    goal = goal_of(roads, source, goal)
    while now < len(ticks):
        grow_tree(roads, tree, source, float(begin + now), np.inf, goal, 0.0)
        arrival = tree.time[goal]
        if arrival >= UNREACHABLE:
            return
        node, count, took = goal, 0, arrival - begin - now
        while node != source:
            path[count] = tree.via[node]
            node, count = roads.tail[path[count]], count + 1
        while changes[change] <= begin + now:
            change += 1
        steady = arrival <= changes[change]
        stride = min(took / LEAST_TREES, len(roads.roads) / ROADS_PER_TICK)
        reach = changes[change] - arrival + 1 if steady else min(stride, len(ticks) - 1 - now)
        following = now + max(int(min(reach, len(ticks) - now)), 1)
        for tick in range(doubtful, following):
            known = tick == now or (steady and tick > now)
            taken = took if known else _drive(roads, path, count, float(begin + tick))
            ticks[tick] = min(ticks[tick], int(min(taken + HALF_UP, UNREACHABLE)))
        now, doubtful = following, following if steady else now + 1


@inline
def _drive(roads: Roads, path: Ints, count: int, leave: float) -> float:
    """The path is written from its end."""
    time = leave
    for position in range(count - 1, -1, -1):
        time = cross(roads, path[position], time)
    return time - leave
