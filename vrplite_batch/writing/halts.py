"""Each vehicle's stops and breaks, in order."""

from collections.abc import Iterator, Mapping
from itertools import accumulate, count
from typing import NamedTuple

from vrplite_batch.model.case import Stop
from vrplite_batch.model.solution import Trip, Visit
from vrplite_batch.writing.layout import Layout
from vrplite_batch.writing.walk import breaks_by_visit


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
    return [halt for trip in layout.solution.trips for halt in halts_of(layout, trip)]


def halts_of(layout: Layout, trip: Trip) -> Iterator[Halt]:
    lengths = [0.0, *layout.leg_lengths[trip.vehicle]]
    rests, windows = breaks_by_visit(trip), iter(layout.case.vehicles[trip.vehicle].breaks)
    vehicle, sequence = trip.vehicle, count()
    for number, (visit, total) in enumerate(zip(trip.visits, accumulate(lengths), strict=True)):
        event, window = layout.event(visit.stop), layout.stops[visit.stop]
        yield Halt(vehicle, next(sequence), number, event, visit, window, lengths[number], total)
        for pause in rests.get(number, ()):
            yield Halt(vehicle, next(sequence), number, "break", pause, next(windows), 0.0, total)


def kept_at(layout: Layout, halt: Halt) -> Mapping[str, str]:
    if halt.is_break:
        return layout.case.vehicles[halt.vehicle].kept
    return layout.kept_at(halt.visit.stop, halt.vehicle)
