"""A column of costs, whose blanks take a setting."""

import numpy as np

from vrplite_batch.model.arrays import Flags
from vrplite_batch.reading import limits
from vrplite_batch.reading.tables.table import Table


def read_costs(table: Table, column: str, rows: Flags, default: float) -> list[float]:
    costs = np.nan_to_num(table.money(column, rows), nan=default)
    table.faults(costs > limits.COST, column, f"is above the limit of {limits.COST:g}. Lower it")
    return np.minimum(costs, limits.COST).tolist()
