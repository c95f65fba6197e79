"""Fastest times from any node to every other, kept for the sources that recur.

A day that is replanned again and again needs a new table each time, mostly from the same nodes.
"""

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.kernels.decorators import kernel
from vrplite_batch.model.arrays import Ints, IntTable, ints
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.network.hierarchy import contract, flat
from vrplite_batch.network.joints import Joints
from vrplite_batch.network.roads import Roads, new_tree
from vrplite_batch.network.travel_table import (
    Departures,
    Tables,
    fill_rows,
    new_tables,
    suits_contraction,
)

MOST_BYTES = 600_000_000  # of each cache
ROWS_FOR_A_THREAD = 50  # fewer are found sooner than handed over
UNKNOWN = -1


class TimeUpError(Exception):
    """The deadline or Ctrl-C has come before the travel times were known."""


class RowCache:
    """For roads with fixed speeds. Dummy links are left out."""

    def __init__(self, roads: Roads) -> None:
        sources, nodes = len(roads.first) - 1, len(roads.ending)
        self._hierarchy = contract(roads) if suits_contraction(roads, sources) else flat(roads)
        measured = len(roads.lengths) > 0
        size = int(np.clip(MOST_BYTES // (nodes * (4 + 8 * measured)), 1, sources)), nodes
        self._rows = new_tables(*size, measured)
        zeros = np.zeros(size[0], np.int32)
        self._departures = Departures(zeros.copy(), zeros, zeros + NO_LIMIT, zeros)
        self._nodes, self._row_of, self._used = ints(range(nodes)), np.full(sources, UNKNOWN), 0

    def table(self, sources: Ints, goals: Ints, added: Ints, budget: Budget, width: int) -> Tables:
        """From nodes of the graph to nodes of the network, with so much `added` to each row.
        Nothing leads to the columns beyond the goals."""
        size, rows = (len(sources), width), self._rows
        distance = np.zeros(size if len(rows.distance) else (0, 0))
        found = Tables(np.empty(size, np.int32), distance, np.ones(len(sources), np.bool_))
        for first in range(0, len(sources), len(rows.ticks)):
            block = slice(first, first + len(rows.ticks))
            known = self._look_up(sources[block], budget)
            gather(rows.ticks, known, goals, added[block], found.ticks[block])
            if len(distance):
                distance[block, : len(goals)] = rows.distance[np.ix_(known, goals)]
        return found

    def ticks(self, source: int, goal: int, budget: Budget) -> int:
        if (row := self._row_of[source]) == UNKNOWN:
            row = self._look_up(ints([source]), budget)[0]
        return int(self._rows.ticks[row, goal])

    def _look_up(self, sources: Ints, budget: Budget) -> Ints:
        """Their rows. When there is no more room, it begins anew."""
        missing = np.unique(sources[self._row_of[sources] == UNKNOWN])
        if self._used + len(missing) > len(self._rows.ticks):
            self._row_of[:], self._used, missing = UNKNOWN, 0, np.unique(sources)
        rows = np.arange(self._used, self._used + len(missing), dtype=np.int32)
        self._departures.node[rows], self._rows.filled[rows] = missing, False
        if len(rows) >= ROWS_FOR_A_THREAD:
            shares = np.array_split(rows, budget.threads)
            budget.map(lambda share: self._fill(share, budget.halt), shares)
        elif len(rows):
            self._fill(rows, np.zeros(1, np.bool_))
        if not self._rows.filled[rows].all():
            raise TimeUpError
        self._row_of[missing], self._used = rows, self._used + len(rows)
        return ints(self._row_of[sources])

    def _fill(self, rows: Ints, halt: np.ndarray) -> None:
        tree, ends = new_tree(self._hierarchy.upward), (self._departures, self._nodes, Joints(0))
        fill_rows(
            self._hierarchy, tree, np.empty((2, len(tree.time))), *ends, rows, self._rows, halt
        )


@kernel
def gather(rows: IntTable, known: Ints, goals: Ints, added: Ints, table: IntTable) -> None:
    for index, row in enumerate(known):
        for column, goal in enumerate(goals):
            table[index, column] = min(rows[row, goal] + added[index], UNREACHABLE)
        for column in range(len(goals), table.shape[1]):
            table[index, column] = UNREACHABLE
