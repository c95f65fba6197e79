"""itinerary.csv: each vehicle's stops in order, with clock times, as a driver reads them."""

import numpy as np

from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.writing.columns import Columns, texts
from vrplite_batch.writing.day_columns import halt_columns
from vrplite_batch.writing.halts import kept_at, list_halts
from vrplite_batch.writing.kept import with_kept
from vrplite_batch.writing.layout import Layout
from vrplite_batch.writing.on_the_day import itinerary_columns

DISTANCE_DECIMALS = 6


def itinerary_table(layout: Layout) -> Columns:
    case, halts = layout.case, list_halts(layout)
    visits, windows = [halt.visit for halt in halts], [halt.window for halt in halts]
    ids, x, y = layout.places(np.array([layout.stop_nodes[v.stop] for v in visits], np.int64))
    table = {
        "vehicle_id": texts(case.vehicles[halt.vehicle].id for halt in halts),
        "sequence": np.array([halt.sequence for halt in halts], np.int64),
        "event": texts(halt.event for halt in halts),
        "passenger_id": texts(
            None if halt.is_break else layout.passenger_id(halt.visit.stop) for halt in halts
        ),
        "node_id": ids,
        "time": layout.clocks([visit.start for visit in visits]),
        "window_start": layout.clocks([window.opens or None for window in windows]),
        "window_end": layout.clocks([w.closes if w.closes < NO_LIMIT else None for w in windows]),
        "load": np.array([visit.load for visit in visits]),
        "distance": np.round([halt.distance for halt in halts], DISTANCE_DECIMALS),
        "total_distance": np.round([halt.total for halt in halts], DISTANCE_DECIMALS),
        "arrival_clock": layout.clocks([visit.arrival for visit in visits]),
        "departure_clock": layout.clocks([visit.departure for visit in visits]),
        "x_coord": x,
        "y_coord": y,
        **{
            f"load_{name}": np.array([visit.loads[kind] for visit in visits])
            for kind, name in enumerate(case.load_names)
        },
    }
    stops = [layout.stops[visit.stop] for visit in visits]
    if layout.has_addresses:
        table["address"] = texts(stop.address or None for stop in stops)
    if any(stop.booked for stop in layout.stops):
        points = [stop.booked[:2] if stop.booked else (np.nan, np.nan) for stop in stops]
        table["booked_x"], table["booked_y"] = np.reshape(points, (-1, 2)).T
    table |= halt_columns(layout, halts) | itinerary_columns(layout, halts)
    return with_kept(table, layout.kept_headers, [kept_at(layout, halt) for halt in halts])
