"""A ride that was handed over has a passenger for each part, and one row in passenger.csv."""

import numpy as np

from vrplite_batch.model.case import Passenger
from vrplite_batch.model.earlier_plan import UNNAMED_GROUP
from vrplite_batch.writing.columns import COST_DECIMALS, Columns, texts
from vrplite_batch.writing.layout import Layout

FROM_THE_FIRST = ("from_node_id", "from_snap_meters", "from_address", "loaded_time", "loaded_clock")
SUMMED = ("distance", "wait_cost", "late_time", "late_cost", "delay_cost")


def shown_group(passenger: Passenger) -> str | None:
    """A group that only ties the parts of a ride together is none of the user's."""
    return None if passenger.group.startswith(UNNAMED_GROUP) else passenger.group or None


def handover_columns(layout: Layout) -> Columns:
    if not layout.first_parts:
        return {}
    case, outcomes = layout.case, layout.solution.outcomes
    earlier = texts([None] * len(outcomes))
    for whole, parts in layout.first_parts.items():
        vehicles = (outcomes[part].vehicle for part in parts)
        earlier[whole] = ";".join(case.vehicles[v].id for v in vehicles if v is not None)
    return {"handed_over_from": earlier}


def with_whole_rides(layout: Layout, table: Columns) -> Columns:
    """The times are whole already, from `list_rides`."""
    if not layout.first_parts:
        return table
    for whole, parts in layout.first_parts.items():
        for name in table.keys() & FROM_THE_FIRST:
            table[name][whole] = table[name][parts[0]]
        for name in SUMMED:
            table[name][whole] = table[name][[*parts, whole]].sum().round(COST_DECIMALS)
    is_whole = np.array([not passenger.handed_over for passenger in layout.case.passengers])
    return {name: column[is_whole] for name, column in table.items()}
