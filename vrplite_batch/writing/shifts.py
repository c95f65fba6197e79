"""The measures of a vehicle's working day. Times are in ticks."""

from vrplite_batch.model.rules import Rule
from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import CHARGE, RELOAD
from vrplite_batch.writing.layout import Layout


def duration(trip: Trip) -> int:
    return trip.visits[-1].departure - trip.visits[0].departure


def overtime(layout: Layout, trip: Trip) -> int:
    return max(0, duration(trip) - layout.case.vehicles[trip.vehicle].overtime_after)


def count_errands(layout: Layout, trip: Trip, kind: int) -> int:
    """Reloads or charges."""
    return sum(layout.kinds[visit.stop] == kind for visit in trip.visits)


def errand_totals(layout: Layout) -> dict[str, int]:
    """The whole fleet's reloads and charges, where the case allows them."""
    kinds = {"reload": (Rule.RELOADS, RELOAD), "charge": (Rule.CHARGERS, CHARGE)}
    return {
        name: sum(count_errands(layout, trip, kind) for trip in layout.solution.trips)
        for name, (rule, kind) in kinds.items()
        if rule in layout.rules
    }
