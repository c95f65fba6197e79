"""Tables as plain arrays. Importing pandas takes a fifth of a small run, so only the API does."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

Columns = dict[str, NDArray]
"""A blank is NaN in a column of numbers, and None in one of text."""

COST_DECIMALS = 8


def texts(values: Iterable[str | None]) -> NDArray[np.object_]:
    return np.array(list(values), dtype=object)


def deferred(make: Callable[[int], str | None], count: int) -> NDArray[np.object_]:
    """Long texts, each made from its row's number only when it is written."""
    return np.array([partial(make, row) for row in range(count)], dtype=object)


def is_deferred(column: NDArray) -> bool:
    return len(column) > 0 and callable(column[0])


def made(columns: Columns) -> Columns:
    return {n: texts(make() for make in c) if is_deferred(c) else c for n, c in columns.items()}


def from_rows(rows: Sequence[Mapping[str, Any]], names: Iterable[str]) -> Columns:
    """A name that a row lacks is blank there."""
    columns: Columns = {}
    for name in names:
        cells = [row.get(name) for row in rows]
        if any(isinstance(cell, str) for cell in cells):
            columns[name] = texts(cells)
        else:
            columns[name] = np.array([np.nan if cell is None else cell for cell in cells])
    return columns


def to_rows(columns: Columns) -> list[dict[str, Any]]:
    """With Python's own types, and None for every blank."""
    cells = [[None if cell != cell else cell for cell in c.tolist()] for c in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]
