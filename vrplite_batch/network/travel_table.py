"""Fastest times from many departures to the distinct nodes that stops hang on."""

from typing import NamedTuple

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.kernels.decorators import kernel
from vrplite_batch.model.arrays import Flags, Ints, IntTable
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.model.ticks import HALF_UP
from vrplite_batch.network.roads import Roads, Tree, grow_tree, new_tree


class Departures(NamedTuple):
    """A row of the table each."""

    node: Ints
    time: Ints  # from the dummy node
    reach: Ints  # look no farther than so many ticks


def travel_table(
    roads: Roads, departures: Departures, places: Ints, dummy: int, budget: Budget
) -> tuple[IntTable, Flags]:
    """The table, dummy links included, and which rows were filled, in order, in the time."""
    table = np.empty((len(departures.node), len(places)), dtype=np.int32)
    filled = np.zeros(len(table), dtype=np.bool_)

    def fill(first: int) -> None:
        rows = np.arange(first, len(table), budget.threads, dtype=np.int32)
        _fill_rows(
            roads, new_tree(roads), departures, places, dummy, rows, table, filled, budget.halt
        )

    budget.map(fill, range(min(budget.threads, len(table))))
    return table, filled


@kernel
def _fill_rows(
    roads: Roads,
    tree: Tree,
    departures: Departures,
    places: Ints,
    dummy: int,
    rows: Ints,
    table: IntTable,
    filled: Flags,
    halt: Flags,
) -> None:
    for row in rows:
        if halt[0]:
            return
        leave, reach = float(departures.time[row]), departures.reach[row]
        grow_tree(roads, tree, departures.node[row], leave + dummy, leave + reach + 1, -1)
        for column in range(len(places)):
            ticks = tree.time[places[column]] + dummy - leave + HALF_UP
            table[row, column] = ticks if ticks < reach + 1 else UNREACHABLE
        filled[row] = True
