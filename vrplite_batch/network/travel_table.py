"""Fastest times from many departures to the distinct nodes that stops hang on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.model.arrays import Flags, Floats, FloatTable, Ints, IntTable
from vrplite_batch.model.case import NO_NODE
from vrplite_batch.model.problem import UNREACHABLE
from vrplite_batch.model.ticks import HALF_UP
from vrplite_batch.network.hierarchy import Hierarchy, contract, flat, for_goals
from vrplite_batch.network.joints import Joints, is_free
from vrplite_batch.network.roads import Roads, Tree, goal_of, grow_tree, new_tree

LEAST_ROWS_TO_CONTRACT = 50
BLOCKS = 16  # of rows, for which the graphs take turns


class Departures(NamedTuple):
    """A row of the table each."""

    node: Ints
    time: Ints  # from the dummy node
    reach: Ints  # look no farther than so many ticks
    spread: Ints  # see grow_tree


class Tables(NamedTuple):
    ticks: IntTable  # dummy links included
    distance: FloatTable  # empty unless the roads have lengths
    filled: Flags  # the rows that there was time for; they are filled in order


def suits_contraction(roads: Roads, rows: int) -> bool:
    sparse = len(roads.roads) < 10 * len(roads.first) and not len(roads.periods)
    return sparse and rows >= LEAST_ROWS_TO_CONTRACT


def travel_tables(
    roads: Roads, departures: Departures, places: Ints, joints: Joints, budget: Budget
) -> Tables:
    return tables_for_each([roads], departures, places, joints, budget)[0]


def tables_for_each(
    graphs: Sequence[Roads], departures: Departures, places: Ints, joints: Joints, budget: Budget
) -> list[Tables]:
    def prepared(roads: Roads) -> Hierarchy:
        worth_it = suits_contraction(roads, len(departures.node)) and not budget.spent
        return for_goals(contract(roads), places[places != NO_NODE]) if worth_it else flat(roads)

    return fill_tables(budget.map(prepared, graphs), departures, places, joints, budget)


def new_tables(rows: int, columns: int, measured: bool) -> Tables:
    distance = np.zeros((rows, columns) if measured else (0, 0))
    return Tables(np.empty((rows, columns), np.int32), distance, np.zeros(rows, np.bool_))


def fill_tables(
    graphs: Sequence[Hierarchy],
    departures: Departures,
    places: Ints,
    joints: Joints,
    budget: Budget,
) -> list[Tables]:
    """They are filled side by side, so that the same rows are known if time runs out."""
    size, threads = (len(departures.node), len(places)), budget.threads
    layers = [(graph, new_tables(*size, graph.is_measured)) for graph in graphs]

    def fill(first: int) -> None:
        rows = np.arange(first, size[0], threads, dtype=np.int32)
        trees = [new_tree(hierarchy.upward) for hierarchy, _ in layers]
        reached = np.empty((2, max(len(tree.time) for tree in trees)))
        for block in np.array_split(rows, BLOCKS if len(layers) > 1 else 1):
            for (hierarchy, tables), tree in zip(layers, trees, strict=True):
                ends = departures, places, joints
                fill_rows(hierarchy, tree, reached, *ends, block, tables, budget.halt)

    budget.map(fill, range(min(threads, size[0])))
    return [tables for _, tables in layers]


@kernel
def fill_rows(
    hierarchy: Hierarchy,
    tree: Tree,
    reached: FloatTable,
    departures: Departures,
    places: Ints,
    joints: Joints,
    rows: Ints,
    tables: Tables,
    halt: Flags,
) -> None:
    times, lengths, dummy = reached[0], reached[1], joints.dummy
    for row in rows:
        if halt[0]:
            return
        source, leave, reach = (
            departures.node[row],
            float(departures.time[row]),
            departures.reach[row],
        )
        if source != NO_NODE:
            until, spread = leave + reach + 1, float(departures.spread[row])
            grow_tree(hierarchy.upward, tree, source, leave + dummy, until, -1, spread)
            _descend(hierarchy, tree, times, lengths)
        for column, place in enumerate(places):
            if is_free(joints, source, place):
                tables.ticks[row, column] = 0
                continue
            goal = goal_of(hierarchy.upward, source, place)
            ticks = times[goal] + dummy - leave + HALF_UP
            tables.ticks[row, column] = ticks if ticks < reach + 1 else UNREACHABLE
            if len(tables.distance) and ticks < reach + 1:
                tables.distance[row, column] = lengths[goal]
        tables.filled[row] = True


@inline
def _descend(hierarchy: Hierarchy, tree: Tree, times: Floats, lengths: Floats) -> None:
    for node in range(len(tree.time)):
        times[node] = tree.time[node]
    if not len(hierarchy.upward.lengths) and not len(hierarchy.lengths):
        for index in range(len(hierarchy.descents)):
            arc = hierarchy.descents[index]
            times[arc.head] = min(times[arc.head], times[arc.tail] + arc.ticks)
        return
    for node in range(len(tree.time)):
        lengths[node] = tree.length[node]
    for index in range(len(hierarchy.descents)):
        arc = hierarchy.descents[index]
        time, length = times[arc.tail] + arc.ticks, lengths[arc.tail] + hierarchy.lengths[index]
        if time < times[arc.head] or (time == times[arc.head] and length < lengths[arc.head]):
            times[arc.head], lengths[arc.head] = time, length
