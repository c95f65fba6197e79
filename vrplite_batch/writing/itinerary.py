"""itinerary.csv: each vehicle's stops in order, with clock times, as a driver reads them."""

from collections.abc import Iterator, Mapping
from itertools import accumulate, count
from typing import NamedTuple

import numpy as np

from vrplite_batch.model.case import Stop
from vrplite_batch.model.solution import Trip, Visit
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.writing.columns import Columns, texts
from vrplite_batch.writing.kept import with_kept
from vrplite_batch.writing.layout import Layout
from vrplite_batch.writing.walk import breaks_by_visit

DISTANCE_DECIMALS = 6


class Halt(NamedTuple):
    """A visit, or a break that follows one."""

    vehicle: int
    sequence: int
    number: int  # of that visit, in its trip
    event: str
    visit: Visit
    window: Stop
    distance: float  # since the halt before
    total: float

    @property
    def is_break(self) -> bool:
        return self.event == "break"


def list_halts(layout: Layout) -> list[Halt]:
    return [halt for trip in layout.solution.trips for halt in _halts(layout, trip)]


def _halts(layout: Layout, trip: Trip) -> Iterator[Halt]:
    lengths = [0.0, *layout.leg_lengths[trip.vehicle]]
    rests, windows = breaks_by_visit(trip), iter(layout.case.vehicles[trip.vehicle].breaks)
    vehicle, sequence = trip.vehicle, count()
    for number, (visit, total) in enumerate(zip(trip.visits, accumulate(lengths), strict=True)):
        event, window = layout.event(visit.stop), layout.stops[visit.stop]
        yield Halt(vehicle, next(sequence), number, event, visit, window, lengths[number], total)
        for pause in rests.get(number, ()):
            yield Halt(vehicle, next(sequence), number, "break", pause, next(windows), 0.0, total)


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
    return with_kept(table, layout.kept_headers, [kept_at(layout, halt) for halt in halts])


def kept_at(layout: Layout, halt: Halt) -> Mapping[str, str]:
    if halt.is_break:
        return layout.case.vehicles[halt.vehicle].kept
    return layout.kept_at(halt.visit.stop, halt.vehicle)
