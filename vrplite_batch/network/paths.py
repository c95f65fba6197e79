"""The roads between two stops, found only for the plans that are written."""

import numpy as np

from vrplite_batch.kernels.decorators import kernel
from vrplite_batch.model.arrays import Ints, Longs
from vrplite_batch.model.solution import Leg
from vrplite_batch.model.ticks import HALF_UP
from vrplite_batch.network.joints import Joints, is_free
from vrplite_batch.network.roads import Roads, Tree, goal_of, grow_tree, new_tree


class PathFinder:
    """For one thread."""

    def __init__(self, roads: Roads, joints: Joints) -> None:
        self._roads, self._joints, self._tree = roads, joints, new_tree(roads)
        self._arcs = np.empty(len(roads.first), dtype=np.int32)
        self._times = np.empty(len(roads.first), dtype=np.int64)

    def leg(self, source: int, goal: int, leave: int) -> Leg | None:
        """From a dummy node at `source`, left at `leave`. None where there is no path."""
        if is_free(self._joints, source, goal):
            return Leg(self._arcs[:0].copy(), self._times[:0].copy())
        return self.path(source, goal, leave + self._joints.dummy)

    def path(self, source: int, goal: int, leave: int) -> Leg | None:
        """From a node of the graph itself to one of the network."""
        count = _trace(self._roads, self._tree, source, goal, leave, self._arcs, self._times)
        if count < 0:
            return None
        return Leg(self._arcs[:count][::-1].copy(), self._times[: count + 1][::-1].copy())

    def ticks(self, source: int, goal: int, leave: int) -> int | None:
        """From dummy node to dummy node."""
        leg = self.leg(source, goal, leave)
        return None if leg is None else self.arrival(leg, leave) - leave

    def arrival(self, leg: Leg, leave: int) -> int:
        return int(leg.times[-1]) + self._joints.dummy if len(leg.times) else leave


@kernel
def _trace(
    roads: Roads, tree: Tree, source: int, goal: int, leave: int, arcs: Ints, times: Longs
) -> int:
    """Writes the path from its end backwards and returns its number of arcs, or -1."""
    goal = goal_of(roads, source, goal)
    grow_tree(roads, tree, source, float(leave), np.inf, goal, 0.0)
    if tree.time[goal] == np.inf:
        return -1
    node, count = goal, 0
    while node != source:
        road = tree.via[node]
        arcs[count], times[count] = roads.arc[road], int(tree.time[node] + HALF_UP)
        node, count = roads.tail[road], count + 1
    times[count] = leave
    return count
