"""The tables that record how the bounds and the prices moved."""

from dataclasses import fields

import numpy as np

from vrplite_batch.model.solution import BoundRecord
from vrplite_batch.writing.columns import Columns, from_rows, texts
from vrplite_batch.writing.layout import Layout
from vrplite_batch.writing.plan_tables import COST_DECIMALS

DECIMALS = dict.fromkeys(("lower_bound", "upper_bound", "gap", "step_size"), COST_DECIMALS)
DECIMALS["seconds"] = 3


def bound_log_table(layout: Layout) -> Columns:
    rows = [{"iteration": n, **vars(record)} for n, record in enumerate(layout.solution.bound_log)]
    table = from_rows(rows, ("iteration", *(field.name for field in fields(BoundRecord))))
    for name, decimals in DECIMALS.items():
        table[name] = np.where(np.isinf(table[name]), np.nan, table[name]).round(decimals)
    return table


def price_log_table(layout: Layout) -> Columns:
    log, ids = layout.solution.lagrangian_log, texts(p.id for p in layout.case.passengers)
    return {
        "iteration": np.repeat(np.arange(len(log)), len(ids)),
        "passenger_id": np.tile(ids, len(log)),
        "price": np.ravel([record.prices for record in log]).round(6),
        "visits": np.ravel([record.visits for record in log]).astype(np.int64),
    }
