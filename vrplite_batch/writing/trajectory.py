"""trajectory.csv: every node that each vehicle passes. It is written a block of trips at a time."""

from collections.abc import Iterator
from dataclasses import fields
from itertools import pairwise

import numpy as np

from vrplite_batch.model.case import NO_NODE
from vrplite_batch.writing.columns import Columns, texts
from vrplite_batch.writing.csv_text import ROWS_AT_ONCE
from vrplite_batch.writing.layout import Layout
from vrplite_batch.writing.walk import NONE, Walk


def trajectory_table(layout: Layout) -> Columns:
    blocks = list(trajectory_blocks(layout))
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}


def trajectory_blocks(layout: Layout) -> Iterator[Columns]:
    """At least one."""
    case, nothing, stops = layout.case, np.empty(0, dtype=np.int64), range(len(layout.stops))
    # BREAK and NONE index the last two entries of these.
    events = np.array([*map(layout.event, stops), "break", "node"], dtype=object)
    riders = texts([*map(layout.passenger_id, stops), None, None])
    links = np.append(layout.link_ids[case.network.arcs.link], np.array([None]))
    is_open = np.array(layout.stop_nodes) == NO_NODE
    blocks = np.cumsum([len(passage.stop) for passage in layout.walks]) // ROWS_AT_ONCE
    for first, last in pairwise([0, *(1 + np.flatnonzero(np.diff(blocks))), len(blocks)]):
        trips, walks = layout.solution.trips[first:last], layout.walks[first:last]
        columns = ([nothing, *(getattr(w, field.name) for w in walks)] for field in fields(Walk))
        rows, sizes = Walk(*map(np.concatenate, columns)), [len(own.stop) for own in walks]
        at_open_end = (rows.stop != NONE) & is_open[rows.last_stop]
        ids, x, y = layout.places(np.where(at_open_end, NO_NODE, rows.node))
        visits = [visit for trip in trips for visit in trip.visits]
        latest = np.cumsum(rows.stop >= 0) - 1
        yield {
            "vehicle_id": np.repeat(texts(case.vehicles[t.vehicle].id for t in trips), sizes),
            "sequence": np.concatenate([nothing, *map(np.arange, sizes)]),
            "event": events[rows.stop],
            "passenger_id": riders[rows.stop],
            "label": rows.labels(case),
            "node_id": ids,
            "link_id": links[rows.arc],
            "arrival_time": layout.minutes(rows.arrival),
            "start_time": layout.minutes(rows.start),
            "departure_time": layout.minutes(rows.departure),
            "load": np.array([visit.load for visit in visits])[latest],
            "x_coord": x,
            "y_coord": y,
            **{
                f"load_{name}": np.array([visit.loads[kind] for visit in visits])[latest]
                for kind, name in enumerate(case.load_names)
            },
        }
