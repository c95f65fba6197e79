"""Fastest times from many departures to the distinct nodes that stops hang on."""

from typing import NamedTuple

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.kernels.decorators import kernel
from vrplite_batch.model.arrays import Flags, Floats, Ints, IntTable
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.model.ticks import HALF_UP
from vrplite_batch.network.hierarchy import Hierarchy, contract, flat
from vrplite_batch.network.roads import Roads, Tree, grow_tree, new_tree

LEAST_ROWS_TO_CONTRACT = 50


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
    sparse = len(roads.roads) < 10 * len(roads.first) and not len(roads.periods)
    worth_it = sparse and len(table) >= LEAST_ROWS_TO_CONTRACT and not budget.spent
    hierarchy = contract(roads) if worth_it else flat(roads)

    def fill(first: int) -> None:
        rows = np.arange(first, len(table), budget.threads, dtype=np.int32)
        tree, times = new_tree(hierarchy.upward), np.empty(len(roads.first) - 1)
        _fill_rows(
            hierarchy, tree, times, departures, places, dummy, rows, table, filled, budget.halt
        )

    budget.map(fill, range(min(budget.threads, len(table))))
    return table, filled


@kernel
def _fill_rows(
    hierarchy: Hierarchy,
    tree: Tree,
    times: Floats,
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
        grow_tree(
            hierarchy.upward, tree, departures.node[row], leave + dummy, leave + reach + 1, -1
        )
        for node in range(len(times)):
            times[node] = tree.time[node]
        for index in range(len(hierarchy.descents)):
            arc = hierarchy.descents[index]
            times[arc.head] = min(times[arc.head], times[arc.tail] + arc.ticks)
        for column in range(len(places)):
            ticks = times[places[column]] + dummy - leave + HALF_UP
            table[row, column] = ticks if ticks < reach + 1 else UNREACHABLE
        filled[row] = True
