"""What the report's script is told of a vehicle's working day, where the case has such rules."""

from collections.abc import Sequence
from typing import Any

from vrplite_batch.model.solution import Trip
from vrplite_batch.writing.day_columns import charger_at
from vrplite_batch.writing.halts import Halt
from vrplite_batch.writing.layout import Layout
from vrplite_batch.writing.notes import handling_at, has_notes, note_at, shown_kwh
from vrplite_batch.writing.shifts import overtime


def day_data(layout: Layout, trip: Trip, halts: Sequence[Halt]) -> dict[str, Any]:
    """`duties` goes by the stop's place in the order."""
    found: dict[str, Any] = {}
    if has_notes(layout):
        found["duties"] = {h.sequence: duty for h in halts if (duty := _duty(layout, h))}
    if trip.visits[0].kwh is not None:
        found["kwh"] = [shown_kwh(layout, halt) for halt in halts]
    if layout.has_overtime:
        found["overtime"] = overtime(layout, trip)
    return found


def _duty(layout: Layout, halt: Halt) -> dict[str, Any]:
    handling = handling_at(layout, halt)
    own = {"note": note_at(layout, halt), "charger": charger_at(layout, halt)}
    return {name: text for name, text in own.items() if text} | (
        handling._asdict() if handling else {}
    )
