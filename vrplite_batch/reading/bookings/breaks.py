"""The `break_` columns, which hold a list where a vehicle has several breaks."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.case import NO_NODE, Stop
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.reading import limits
from vrplite_batch.reading.bookings.columns import BREAK, BREAK_COLUMNS, BREAKS
from vrplite_batch.reading.tables.numbers import BLANKS
from vrplite_batch.reading.tables.table import Table

LENGTH = BREAK_COLUMNS[-1]


def split_breaks(table: Table, fleet: Flags) -> None:
    """Into the columns of BREAKS, which then read like any other times."""
    resting = fleet & table.filled(LENGTH)
    counts = np.array([*map(_stated, table.items(LENGTH))], np.int64)
    problem = f"lists more than the limit of {limits.BREAKS} breaks. Join some, or split the shift"
    table.faults(resting & (counts > limits.BREAKS), LENGTH, problem)
    gaps = table.where(LENGTH, lambda cell: "" in map(str.strip, cell.rstrip("; ").split(";")))
    table.faults(resting & gaps, LENGTH, "leaves a break without its minutes. Write it like 15;30")
    for column in BREAK:
        given, lists = fleet & table.filled(column), table.items(column)
        table.doubt(given & ~resting, column, "is ignored without break_minutes")
        for row in np.flatnonzero(given & resting).tolist():
            if not (stated := _stated(lists[row])) <= counts[row] <= len(lists[row]):
                problem = (
                    f"lists {stated} and {table.name(LENGTH)} lists {counts[row]}. Give each break "
                    "a value in both, separated by ;"
                )
                table.fault(row, column, problem)
    for column, *parts in zip(BREAK_COLUMNS, *BREAKS, strict=True):
        table.split(column, parts)


def read_breaks(
    table: Table, fleet: Flags, times: Sequence[Sequence[NDArray[np.int64]]]
) -> list[tuple[Stop, ...]]:
    """Of each row. `times` has each break's window and length."""
    breaks: list[tuple[Stop, ...]] = [()] * len(table)
    free = np.zeros(len(table), np.int64)  # the earliest end of the breaks so far
    for (_, width, end, length), (opens, closes, ticks) in zip(BREAKS, times, strict=False):
        resting = fleet & table.filled(length)
        problem = "need never be taken. Give break_time_end too"
        table.doubt(resting & (closes == NO_LIMIT), length, problem)
        for column in (end, width):
            table.doubt(
                resting & (closes < free) & table.filled(column),
                column,
                "closes this break's window before the break listed before it can end. They are "
                "taken in order, so list the earliest first; a time after midnight is like 25:10",
            )
        free = np.maximum(free, opens) + ticks
        for row in np.flatnonzero(resting).tolist():
            breaks[row] += (Stop(NO_NODE, int(opens[row]), int(closes[row]), int(ticks[row])),)
    return breaks


def _stated(items: list[str]) -> int:
    """How many, without the blanks at the end."""
    return max((number for number, item in enumerate(items, 1) if item not in BLANKS), default=0)
