"""The columns of the working day's rules. Each is there only in a case that uses its rule."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from vrplite_batch.model.rules import Rule
from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import CHARGE, RELOAD
from vrplite_batch.writing.columns import COST_DECIMALS, Columns, from_rows, texts
from vrplite_batch.writing.csv_text import cells
from vrplite_batch.writing.halts import Halt
from vrplite_batch.writing.layout import Layout
from vrplite_batch.writing.notes import has_notes, note_at
from vrplite_batch.writing.shifts import count_errands, overtime

KWH_DECIMALS = 3


def halt_columns(layout: Layout, halts: Sequence[Halt]) -> Columns:
    table: Columns = {}
    if has_notes(layout):
        table["note"] = texts(note_at(layout, halt) for halt in halts)
    if Rule.BATTERY in layout.rules:
        table["kwh_left"] = np.array([halt.visit.kwh for halt in halts], float).round(KWH_DECIMALS)
    if Rule.CHARGERS in layout.rules:
        table["charger_id"] = texts(charger_at(layout, halt) for halt in halts)
    return table


def charger_at(layout: Layout, halt: Halt) -> str | None:
    errand = None if halt.is_break else layout.case.errands.at(halt.visit.stop)
    return errand.charger.id if errand and errand.charger else None


def vehicle_columns(layout: Layout) -> Columns:
    """Blank for a vehicle that cannot run."""
    measures, solution = _vehicle_measures(layout), layout.solution
    rows: list[dict[str, object]] = [{} for _ in layout.case.vehicles]
    for vehicle in solution.stayed:
        rows[vehicle] = {name: 0 for name in measures if not name.startswith(("break", "kwh"))}
    for trip in solution.trips:
        rows[trip.vehicle] = {name: measure(trip) for name, measure in measures.items()}
    return from_rows(rows, measures)


def _vehicle_measures(layout: Layout) -> dict[str, Callable[[Trip], object]]:
    def times(ticks: Iterable[int]) -> str:
        return ";".join(cells(layout.minutes(list(ticks))))

    found: dict[str, Callable[[Trip], object]] = {}
    if Rule.RELOADS in layout.rules:
        found["reloads"] = lambda trip: count_errands(layout, trip, RELOAD)
    if Rule.BATTERY in layout.rules:
        found["charges"] = lambda trip: count_errands(layout, trip, CHARGE)
        found["kwh_used"] = lambda trip: _energy(trip)[0]
        found["kwh_charged"] = lambda trip: _energy(trip)[1]
        found["kwh_lowest"] = lambda trip: _energy(trip)[2]
    if any(vehicle.later_breaks for vehicle in layout.case.vehicles):
        found["break_starts"] = lambda trip: times(rest.start for rest in trip.breaks)
        found["break_ends"] = lambda trip: times(rest.end for rest in trip.breaks)
    if layout.has_overtime:
        found["overtime_minutes"] = lambda trip: float(layout.minutes(overtime(layout, trip)))
        found["overtime_cost"] = lambda trip: round(trip.overtime_cost, COST_DECIMALS)
    if Rule.BALANCE in layout.rules:
        found["balance_cost"] = lambda trip: round(trip.balance_cost, COST_DECIMALS)
    return found


def _energy(trip: Trip) -> list[float]:
    """What it uses, what it charges, and the least that it has. NaN unless it is electric."""
    if trip.visits[0].kwh is None:
        return [np.nan] * 3
    left, added = np.array([(visit.kwh, visit.charged_kwh) for visit in trip.visits], float).T
    figures = left[0] + added.sum() - left[-1], added.sum(), (left - added).min()
    return np.abs(np.round(figures, KWH_DECIMALS)).tolist()


def passenger_columns(layout: Layout) -> Columns:
    riders, table = layout.case.passengers, Columns()
    if layout.tracks_loading:
        loaded = np.full(len(riders), np.nan)
        for trip in layout.solution.trips:
            for number, handling in layout.handlings[trip.vehicle].items():
                loaded[handling.on] = trip.visits[number].start
        table |= {"loaded_time": layout.minutes(loaded), "loaded_clock": layout.clocks(loaded)}
    if Rule.RELEASES in layout.rules:
        table["release_time"] = layout.minutes([rider.release or None for rider in riders])
    if Rule.ALL_OR_NONE in layout.rules:
        table["all_or_none"] = texts(rider.all_or_none or None for rider in riders)
    return table
