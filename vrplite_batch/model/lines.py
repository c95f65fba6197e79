"""Straight lines between nodes. Any pair can be made a link, and a large case makes only a few."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Floats, FloatTable, ints
from vrplite_batch.model.case import NO_NODE, Case
from vrplite_batch.model.geometry import great_circle_meters
from vrplite_batch.model.network import Arcs, Links, Network, Nodes
from vrplite_batch.model.ticks import Clock


@dataclass(frozen=True, eq=False)
class StraightLines:
    points: FloatTable  # of each node; on the earth, its longitude and latitude
    unit_meters: float | None  # in a unit of length; None on a plane, whose points are in that unit
    detour_factor: float
    speed: float
    unit_minutes: float  # that a unit of length takes at a unit of speed

    def lengths(self, tail: NDArray, head: NDArray) -> Floats:
        start, end = self.points[tail], self.points[head]
        if self.unit_meters is None:
            return self.detour_factor * np.hypot(*(start - end).T)
        return self.detour_factor * (great_circle_meters(start, end) / self.unit_meters)

    def minutes(self, lengths: Floats) -> Floats:
        return self.unit_minutes * lengths / self.speed

    def joining(self, nodes: Nodes, tail: NDArray, head: NDArray, clock: Clock) -> Network:
        """With a two-way link for each of these pairs."""
        lengths, count = self.lengths(tail, head), len(tail)
        minutes = self.minutes(lengths)
        arcs = Arcs(
            ints(np.concatenate((tail, head))),
            ints(np.concatenate((head, tail))),
            ints(np.tile(np.maximum(1, clock.tick_array(minutes)), 2)),
            ints(np.tile(np.arange(count), 2)),
            np.repeat([False, True], count),
        )
        none, speeds = arcs.backward[:count], np.full(count, self.speed)
        names, shapes = [*map(str, range(1, count + 1))], [""] * count
        links = Links(names, lengths, shapes, none, minutes, speeds, none, self.unit_minutes)
        return Network(nodes, links, arcs)


def all_pairs(nodes: NDArray) -> tuple[NDArray, NDArray]:
    one, other = np.triu_indices(len(nodes), 1)
    return nodes[one], nodes[other]


def with_legs(case: Case, tails: NDArray, heads: NDArray) -> Case:
    """The case with links for the legs between these nodes. Roads have theirs already."""
    if (lines := case.network.lines) is None:
        return case
    low, high = np.minimum(tails, heads).astype(np.int64), np.maximum(tails, heads)
    size, is_line = len(lines.points), (low != NO_NODE) & (low != high)
    ends = np.divmod(np.unique((low * size + high)[is_line]), size)
    network = lines.joining(case.network.nodes, *ends, case.clock)
    return replace(case, network=replace(network, lines=lines))
