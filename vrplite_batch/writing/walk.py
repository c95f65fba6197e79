"""A trip as the nodes that it passes, dummy and physical."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.case import Case
from vrplite_batch.model.solution import Trip

NONE = -1


@dataclass(frozen=True, eq=False)
class Walk:
    """An entry for each node passed. Times are in ticks."""

    stop: NDArray[np.int64]  # NONE at a physical node
    node: NDArray[np.int64]  # for a dummy node, the one that it hangs on
    arc: NDArray[np.int64]  # just driven; NONE after a dummy link
    arrival: NDArray[np.int64]
    start: NDArray[np.int64]
    departure: NDArray[np.int64]
    load: NDArray[np.int64]

    def labels(self, case: Case) -> NDArray[np.int64]:
        return np.where(self.stop == NONE, self.node + 1, case.label(0) + self.stop)

    def with_waits(self) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
        """Entries and times in the paper's form, where a wait repeats the node."""
        entries = np.repeat(np.arange(len(self.stop)), 1 + (self.departure > self.arrival))
        repeated = np.diff(entries, prepend=-1) == 0
        return entries, np.where(repeated, self.departure[entries], self.arrival[entries])


def walk(case: Case, stop_nodes: list[int], trip: Trip) -> Walk:
    table = np.empty((7, len(trip.visits) + sum(len(leg.times) for leg in trip.legs)), np.int64)
    stop, node, arc, load = table[0], table[1], table[2], table[6]
    stop[:], arc[:], at = NONE, NONE, 0
    for visit, leg in zip(trip.visits, (*trip.legs, None), strict=True):
        place = stop_nodes[visit.stop]
        table[:, at] = (
            visit.stop,
            place,
            NONE,
            visit.arrival,
            visit.start,
            visit.departure,
            visit.load,
        )
        if leg is not None:
            end = at + 1 + len(leg.times)
            node[at + 1], node[at + 2 : end] = place, case.network.arcs.head[leg.arcs]
            arc[at + 2 : end], table[3:6, at + 1 : end] = leg.arcs, leg.times
            load[at + 1 : end], at = visit.load, end
    return Walk(*table)
