"""Shortest paths in the time-expanded network, from every cell to the end. A cell is a node at one
step of time.

The way from the start to every cell is the same DP on the mirrored network.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.model.arrays import Flags, Floats, Ints, record

WAIT, END = -1, -2

SPAN = record(cell=np.int32, first=np.int32, count=np.int32)  # a node's cells, and their steps
TIME_COST = record(
    rate=np.float64,
    lowest=np.int32,  # this and the next bound the tick that the rate is paid on
    highest=np.int32,
    lead=np.int32,  # that tick, less the cell's step x the grid
    due=np.int32,  # this and the next are not mirrored
    late_rate=np.float64,
)
TimeCost = Annotated[Any, TIME_COST, 0]


class Direction(NamedTuple):
    spans: Annotated[NDArray[np.void], SPAN, 1]
    time_costs: Annotated[NDArray[np.void], TIME_COST, 1]
    first_link: Ints
    heads: Ints
    ticks: Ints
    first_member: Ints  # of each family
    widths: Ints  # how many of a family's cells depend only on later steps
    is_end: Flags
    is_live: Flags  # the others have no links, and are left as they were
    values: Floats  # of each cell; they never fall with time
    nexts: Ints  # the following cell, WAIT or END
    grid: int  # ticks in a step
    link_rate: float
    mirrored: bool


@inline
def _steps(way: Direction, link: int) -> int:
    return int((way.ticks[link] + 0.5) * (1 / way.grid))


@inline
def cell_cost(way: Direction, node: int, offset: int) -> float:
    time_cost = way.time_costs[node]
    tick = (way.spans[node].first + offset) * way.grid + time_cost.lead
    tick = min(max(tick, time_cost.lowest), time_cost.highest)
    late = (-tick if way.mirrored else tick) - time_cost.due
    return time_cost.rate * tick + time_cost.late_rate * late if late > 0 else time_cost.rate * tick


@kernel
def find_widths(way: Direction) -> None:
    for family in range(len(way.widths)):
        first, last = way.first_member[family], way.first_member[family + 1]
        width = way.spans[first].count
        for link in range(way.first_link[first], way.first_link[last]):
            if way.ticks[link] or not first <= way.heads[link] < last:
                width = min(width, _steps(way, link))
        way.widths[family] = width


@kernel
def sweep(way: Direction, charges: Floats, due: Ints, queued: Ints, halt: Flags) -> bool:
    """False if halted. `due` is a list of families for each step, and must be filled with -1."""
    for family in range(len(way.widths)):
        span = way.spans[way.first_member[family]]
        step = span.first + span.count - 1
        if way.is_live[way.first_member[family]]:
            queued[family], due[step] = due[step], family
    for step in range(len(due) - 1, -1, -1):
        while due[step] >= 0:
            if halt[0]:
                return False
            family = due[step]
            due[step] = queued[family]
            first, last = way.first_member[family], way.first_member[family + 1]
            high = step - way.spans[first].first
            low = max(high - way.widths[family] + 1, 0)
            for member in range(last - first):  # links within a family lead to its last member
                node = first + member if way.mirrored else last - 1 - member
                _follow_links(way, node, low, high)
                _visit_or_wait(way, node, low, high, charges[node])
            if low:
                earlier = step - way.widths[family]
                queued[family], due[earlier] = due[earlier], family
    return True


@inline
def _follow_links(way: Direction, node: int, low: int, high: int) -> None:
    values, here = way.values, way.spans[node]
    for cell in range(here.cell + low, here.cell + high + 1):
        values[cell], way.nexts[cell] = 0.0 if way.is_end[node] else np.inf, END
    for link in range(way.first_link[node], way.first_link[node + 1]):
        there = way.spans[np.uint32(way.heads[link])]
        shift = here.first + _steps(way, link) - there.first
        top = min(high, there.count - 1 - shift)
        if top < low:
            continue
        cost = way.link_rate * way.ticks[link]
        least = values[np.uint32(there.cell + max(low + shift, 0))]
        if cost + least >= values[np.uint32(here.cell + top)]:
            continue
        waiting = min(max(-shift, low), top + 1)  # the cells before this one arrive early
        for offset in range(low, waiting):
            _offer(way, here.cell + offset, there.cell, cost)
        tail, head = np.uint64(here.cell + waiting), np.uint64(there.cell + waiting + shift)
        for later in range(np.uint64(top + 1 - waiting)):
            _offer(way, int(tail + later), int(head + later), cost)


@inline
def _offer(way: Direction, cell: int, head: int, cost: float) -> None:
    """Without a branch, and with unsigned indices, so that a run of cells is done at once."""
    value, known = cost + way.values[np.uint64(head)], way.values[np.uint64(cell)]
    following = way.nexts[np.uint64(cell)]
    way.nexts[np.uint64(cell)] = np.int32(head) if value < known else following
    way.values[np.uint64(cell)] = min(value, known)


@inline
def _visit_or_wait(way: Direction, node: int, low: int, high: int, charge: float) -> None:
    here = way.spans[node]
    for offset in range(high, low - 1, -1):
        cell = here.cell + offset
        value = way.values[cell] + charge + cell_cost(way, node, offset)
        if offset + 1 < here.count:
            later = way.values[cell + 1]
            if later < value or (way.mirrored and later == value):
                value, way.nexts[cell] = later, WAIT
        way.values[cell] = value
