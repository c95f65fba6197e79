"""The tables that record how the bounds and the prices moved."""

import numpy as np
import pandas as pd

from vrplite_batch.writing.layout import Layout
from vrplite_batch.writing.plan_tables import COST_DECIMALS


def bound_log_table(layout: Layout) -> pd.DataFrame:
    table = pd.DataFrame([vars(record) for record in layout.solution.bound_log])
    table.insert(0, "iteration", range(len(table)))
    table = table.astype({"step_size": float, "columns": "Int64", "nodes": "Int64"})
    decimals = {"seconds": 3, "lower_bound": COST_DECIMALS, "upper_bound": COST_DECIMALS}
    return table.round(decimals | {"gap": 8, "step_size": 6})


def price_log_table(layout: Layout) -> pd.DataFrame:
    log = layout.solution.lagrangian_log
    ids = np.array([passenger.id for passenger in layout.case.passengers], dtype=object)
    return pd.DataFrame(
        {
            "iteration": np.repeat(np.arange(len(log)), len(ids)),
            "passenger_id": np.tile(ids, len(log)),
            "price": np.ravel([record.prices for record in log]).round(6),
            "visits": np.ravel([record.visits for record in log]).astype(np.int64),
        }
    )
