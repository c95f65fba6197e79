"""The nearest node at which vehicles can stop."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from vrplite_batch.model.arrays import Flags, Floats, FloatTable, Ints, ints
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.network import Network
from vrplite_batch.model.settings import Settings
from vrplite_batch.reading.bookings.places import Places
from vrplite_batch.reading.bookings.space import Space


class NearestNodes:
    """It keeps no hold on the network, so it can be cached for as long as that lives."""

    def __init__(self, network: Network, ranks: Sequence[Flags], settings: Settings) -> None:
        """`ranks` are sets of nodes, the preferred ones first and all that may be used last."""
        from scipy.spatial import KDTree

        self.space = Space(network, settings)
        self._nodes = [ints(np.flatnonzero(nodes & self.space.placed)) for nodes in ranks]
        if not len(self._nodes[-1]):
            raise InputError(
                "node.csv: has no coordinates, so no place can be found by its own. Add x_coord "
                "and y_coord, or give the agents node ids."
            )
        self._trees: list[Any] = [
            KDTree(self.space.nodes[nodes], balanced_tree=False) for nodes in self._nodes
        ]

    def in_space(self, places: Places, rows: Flags, swapped: bool = False) -> FloatTable:
        points = places.points[rows, :: -1 if swapped else 1]
        return self.space.of(points, places.in_degrees[rows])

    def of_rank(self, points: FloatTable, rank: int = -1) -> tuple[Floats, Ints]:
        """How many meters each point is moved, and its node."""
        if not len(nodes := self._nodes[rank]):
            return np.full(len(points), np.inf), np.zeros(len(points), np.int32)
        chords, found = self._trees[rank].query(points)
        return self.space.on_the_ground(chords), nodes[found]

    def preferred(self, points: FloatTable, reach: float) -> tuple[Floats, Ints]:
        """Each takes the first rank that is in reach."""
        moved, nodes = self.of_rank(points)
        for rank in reversed(range(len(self._nodes) - 1)):
            meters, found = self.of_rank(points, rank)
            near = meters <= reach
            moved[near], nodes[near] = meters[near], found[near]
        return moved, nodes
