"""Fastest times between the distinct nodes that stops hang on."""

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.kernels.decorators import kernel
from vrplite_batch.model.arrays import Flags, Ints, IntTable
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.network.roads import Roads, Tree, grow_tree, new_tree


def travel_table(
    roads: Roads, places: Ints, reach: Ints, dummy: int, budget: Budget
) -> tuple[IntTable, Flags]:
    """The table, dummy links included, and which rows were filled before time ran out.

    Row i looks no farther than reach[i] ticks. Rows are filled in order.
    """
    table = np.empty((len(places), len(places)), dtype=np.int32)
    filled = np.zeros(len(places), dtype=np.bool_)

    def fill(first: int) -> None:
        rows = np.arange(first, len(places), budget.threads, dtype=np.int32)
        _fill_rows(roads, new_tree(roads), places, reach, dummy, rows, table, filled, budget.halt)

    budget.map(fill, range(min(budget.threads, len(places))))
    return table, filled


@kernel
def _fill_rows(
    roads: Roads,
    tree: Tree,
    places: Ints,
    reach: Ints,
    dummy: int,
    rows: Ints,
    table: IntTable,
    filled: Flags,
    halt: Flags,
) -> None:
    for row in rows:
        if halt[0]:
            return
        grow_tree(roads, tree, places[row], 0.0, float(reach[row]), -1)
        for column in range(len(places)):
            ticks = tree.time[places[column]] + 2 * dummy
            table[row, column] = ticks if ticks <= reach[row] else UNREACHABLE
        filled[row] = True
