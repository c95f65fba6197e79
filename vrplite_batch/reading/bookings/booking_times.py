"""When the requests become known, which only live dispatch asks."""

from collections import defaultdict

import numpy as np

from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.names import tidy_name
from vrplite_batch.model.settings import Settings
from vrplite_batch.reading.bookings.columns import BOOKING
from vrplite_batch.reading.tables.table import Table


def pass_over_booking_times(table: Table, settings: Settings) -> list[str]:
    """For a case that is planned ahead, whose schema lacks the column. Returns its headers."""
    headers = map(tidy_name, (*settings.columns.get(BOOKING, ()), BOOKING))
    unused = [name for name in dict.fromkeys(headers) if name in table.unused]
    if unused or table.filled(BOOKING).any():  # by `defaults` or `values`
        table.findings.warn(
            f"{table.file}: {[*unused, BOOKING][0]} has no effect without `dispatch: live`."
        )
    table.clear(BOOKING, np.ones(len(table), np.bool_))
    return unused


def doubt_booking_times(
    table: Table, riders: Flags, booked: np.ndarray, closes: np.ndarray, sets: list[str]
) -> None:
    """`closes` is the latest start of each row's first stop, and `sets` its all_or_none."""
    table.doubt(
        riders & (booked > closes),
        BOOKING,
        "is after the request's window closes, so it will be refused",
    )
    latest: dict[str, int] = defaultdict(int)
    rows = [*zip(sets, booked.tolist(), strict=True)]
    for name, time in rows:
        latest[name] = max(latest[name], time)
    table.doubt(
        np.array([bool(name) and time < latest[name] for name, time in rows], np.bool_),
        BOOKING,
        f"is before that of another row with its {table.name('all_or_none')}. They count as one "
        "booking, made at the latest of their times",
    )
