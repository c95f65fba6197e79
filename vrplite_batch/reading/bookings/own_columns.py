"""Cells under a name of ours that state no rule: a case may have had the column before we did."""

from collections.abc import Callable

import numpy as np

from vrplite_batch.model.arrays import Flags
from vrplite_batch.reading.bookings.batteries import parse_energy
from vrplite_batch.reading.bookings.columns import (
    BATTERY,
    BEFOREHAND,
    BOOKING,
    NOW_PLACE,
    OUT_OF_SERVICE,
    RELEASE,
)
from vrplite_batch.reading.tables.dates import split_date
from vrplite_batch.reading.tables.numbers import (
    ANSWERS,
    UnreadableError,
    parse_minutes,
    parse_money,
    parse_number,
)
from vrplite_batch.reading.tables.table import Table, as_choice
from vrplite_batch.reading.tables.text_table import as_id


def _parse_time(text: str, decimal_mark: str | None) -> object:
    return text.isdecimal() or split_date(text) or parse_minutes(text, decimal_mark)


def _parse_answer(text: str, decimal_mark: str | None) -> bool:
    if (answer := ANSWERS.get(as_choice(as_id(text)))) is None:
        raise UnreadableError
    return answer


READINGS: dict[str, tuple[Callable[..., object], str]] = {
    **dict.fromkeys(BEFOREHAND, (_parse_time, "a time such as 7:30")),
    "reload_minutes": (parse_minutes, "minutes"),
    "overtime_after": (parse_minutes, "minutes, or hours like 8:00"),
    "overtime_cost": (parse_money, "the cost of a minute"),
    **dict.fromkeys(("max_reloads", "max_stops"), (parse_number, "a whole number")),
    **dict.fromkeys(BATTERY, (parse_energy, "a number of kWh")),
    **dict.fromkeys(NOW_PLACE[1:], (parse_number, "a coordinate")),
    OUT_OF_SERVICE: (_parse_answer, "true or false"),
}


def clear_unused_cells(table: Table, riders: Flags, line_hauls: Flags, fleet: Flags) -> None:
    table.doubt(
        riders & ~line_hauls & table.filled(RELEASE) & ~table.where(RELEASE, "0".__eq__),
        RELEASE,
        "is ignored: it is a rule for line hauls. A pickup's earliest time is departure_time_start",
    )
    table.clear(RELEASE, ~line_hauls)
    table.clear(BOOKING, ~riders)
    for column, (parse, expected) in READINGS.items():
        rows = {RELEASE: line_hauls, BOOKING: riders}.get(column, fleet)
        if table.is_foreign(column, rows, parse) and not _has_other_half(table, column, rows):
            problem = f"cannot be read, so the column is ignored. To use it, write {expected}"
            table.doubt(rows & table.filled(column), column, problem)
            table.clear(column, np.ones_like(rows))


def _has_other_half(table: Table, column: str, rows: Flags) -> bool:
    """A readable latitude shows that the longitude beside it is meant as one."""
    pair = next((pair for pair in (NOW_PLACE[1:3], NOW_PLACE[3:5]) if column in pair), ())
    return any(
        (rows & table.filled(half)).any() and not table.is_foreign(half, rows, parse_number)
        for half in pair
    )
