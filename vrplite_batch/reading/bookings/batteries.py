"""The columns of electric vehicles."""

from functools import partial

import numpy as np

from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.case import Battery
from vrplite_batch.reading import limits
from vrplite_batch.reading.bookings.columns import BATTERY
from vrplite_batch.reading.tables.numbers import parse_quantity
from vrplite_batch.reading.tables.table import Table

SIZE, USE, START = BATTERY
ENERGY_UNITS = {"kwh": 1.0, "wh": 0.001}

parse_energy = partial(parse_quantity, units=ENERGY_UNITS)


def read_batteries(table: Table, fleet: Flags) -> list[Battery | None]:
    """Of each row. Zeros throughout are how a program writes a vehicle without one."""
    size, use, start = amounts = [table.quantities(c, fleet, ENERGY_UNITS) for c in BATTERY]
    for column, own in zip(BATTERY, amounts, strict=True):
        table.faults(own > limits.KWH, column, f"is above the limit of {limits.KWH:g}. Lower it")
    for column, given, other in ((SIZE, size > 0, USE), (USE, use > 0, SIZE)):
        if table.filled(other)[fleet].any():
            problem = f"needs {table.name(other)} too. Give both, or leave both blank"
            table.faults(given & ~table.filled(other), column, problem)
        else:  # a fleet list may tell of batteries without asking to plan for them
            table.doubt(given, column, f"is ignored without {other}, so the range has no limit")
    problem = "holds nothing. Give its size, or leave the battery's columns blank"
    table.faults((size == 0) & (use > 0), SIZE, problem)
    table.doubt((size > 0) & (use == 0), USE, "never drains the battery, so the range has no limit")
    electric = (size > 0) & (use > 0)
    problem = f"is more than {table.name(SIZE)} holds. Write kWh and not a percentage"
    table.faults(electric & (start > size), START, problem)
    table.doubt(~electric & (start > 0), START, f"is ignored without {SIZE} and {USE}")
    rows = np.column_stack((size, use, np.fmin(start, size))).tolist()
    return [Battery(*row) if has else None for row, has in zip(rows, electric, strict=True)]
