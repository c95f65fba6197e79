"""The time windows and durations of the agents, in ticks."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Flags, Floats
from vrplite_batch.model.settings import Settings
from vrplite_batch.model.ticks import LAST_TICK, NO_LIMIT, Clock
from vrplite_batch.reading.bookings.columns import ARRIVAL, BEFOREHAND, BREAKS, DEPARTURE, SERVICE
from vrplite_batch.reading.bookings.roster import Roster
from vrplite_batch.reading.bookings.times import Times
from vrplite_batch.reading.tables.table import Table

Ticks = NDArray[np.int64]
Window = tuple[Ticks, Ticks]

LEGACY_SHORTEST_SHIFT_MINUTES = 13
LEGACY_STRETCHED_SHIFT_MINUTES = 60
# From here a duration is more likely a slip than meant.
USUAL_HOURS = dict.fromkeys((*SERVICE, "max_late", "break_minutes", "reload_minutes"), 3)
USUAL_HOURS["max_ride_time"] = 5
LONGEST_USUAL_HOURS = 24.01


class Windows(NamedTuple):
    departure: Window
    arrival: Window
    breaks: list[tuple[Ticks, Ticks, Ticks]]  # each one's window, and how long it takes
    release: Ticks
    booked: Ticks


def read_windows(roster: Roster, times: Times, settings: Settings) -> Windows:
    table, fleet = roster.table, roster.fleet
    widths = np.where(fleet | roster.legacy, 0.0, np.nan)
    if settings.pickup_window_minutes is not None:
        widths[roster.riders & table.filled(DEPARTURE[0])] = settings.pickup_window_minutes
    departs, arrives = (times.minutes(table, side[0]) for side in (DEPARTURE, ARRIVAL))
    if settings.arrival_window_minutes is not None:
        booked = np.maximum(times.minutes(table, ARRIVAL[2]) - settings.arrival_window_minutes, 0)
        arrives = np.where(roster.riders & np.isnan(arrives), booked, arrives)
    begins, ends = times.days(table)
    untimed = roster.riders & ~np.any([table.filled(c) for c in (*DEPARTURE, *ARRIVAL)], axis=0)
    # A row that has its own date keeps to it.
    first_widths = np.where(untimed, ends - begins, np.nan)
    departs = np.where(np.isnan(departs) & ~roster.line, begins, departs)
    arrives = np.where(np.isnan(arrives) & roster.line, begins, arrives)
    widths = np.where(np.isnan(first_widths) | roster.line, widths, first_widths)
    departure = _window(table, times, DEPARTURE, settings, departs, widths)
    last_widths = np.where(roster.line, first_widths, np.nan)
    arrival = _window(table, times, ARRIVAL, settings, arrives, last_widths)
    breaks = [
        (
            *_window(table, times, own[:3], settings, times.minutes(table, own[0]), np.nan),
            read_duration(table, own[3], fleet, settings, 0),
        )
        for own in BREAKS
        if any(column in table for column in own)
    ]
    clock = Clock(settings.time_step_seconds)
    release, booked = (_ticks(table, c, times.minutes(table, c), clock, 0) for c in BEFOREHAND)
    if roster.legacy:
        arrival = arrival[0], _legacy_arrival_closes(table, fleet, departure[0], arrival, clock)
    return Windows(departure, arrival, breaks, release, booked)


def read_duration(table: Table, column: str, rows: Flags, settings: Settings, blank: int) -> Ticks:
    clock = Clock(settings.time_step_seconds)
    return _ticks(table, column, _duration(table, column, rows, settings), clock, blank)


def _duration(table: Table, column: str, rows: Flags | None, settings: Settings) -> Floats:
    hours = USUAL_HOURS.get(table.whole(column), LONGEST_USUAL_HOURS)
    minutes = table.duration(column, rows, hours)
    if settings.time_format in ("seconds", "unix", "day_fraction", "hours") and column in table:
        in_seconds = settings.time_format in ("seconds", "unix")
        is_shift = column in ("max_duration", "overtime_after")
        least = 24 if settings.time_format == "hours" and is_shift else 1
        odd = minutes >= min(60 * hours, 300) if in_seconds else minutes < least
        table.doubt(
            odd & (minutes > 0) & table.where(column, lambda cell: ":" not in cell),
            column,
            "is read as minutes: `time_format` is for times of day only",
        )
    return minutes


def _window(
    table: Table,
    times: Times,
    columns: tuple[str, ...],
    settings: Settings,
    start: Floats,
    blank_width: Floats | float,
) -> Window:
    """A `blank_width` of NaN leaves the window open."""
    (start_column, width_column, end_column), clock = columns, Clock(settings.time_step_seconds)
    start = np.nan_to_num(start)
    opens = _ticks(table, start_column, start, clock, 0)
    start = np.minimum(start, clock.minutes(LAST_TICK))
    end, width = times.minutes(table, end_column), _duration(table, width_column, None, settings)
    later = "needs its date" if times.timeline.first_date else "is written like 25:10"
    table.faults(
        end < start,
        end_column,
        f"closes the window before {table.name(start_column)} opens it. Correct one of them; "
        f"a time after midnight {later}",
    )
    for row in np.flatnonzero(np.abs(end - start - width) > clock.tick_minutes)[:1].tolist():
        table.findings.warn(
            f"{table.place(row, end_column)}: disagrees with {table.whole(width_column)}, which "
            "is ignored wherever both are given."
        )
    by_width = start + np.where(np.isnan(width), blank_width, width)
    closes = np.where(
        np.isnan(end),
        _ticks(table, width_column, np.where(np.isnan(end), by_width, np.nan), clock, NO_LIMIT),
        _ticks(table, end_column, end, clock, NO_LIMIT),
    )
    return opens, closes


def _legacy_arrival_closes(
    table: Table, vehicles: Flags, leaves: Ticks, window: Window, clock: Clock
) -> Ticks:
    """The original widens a vehicle's arrival window to a minute, and stretches a short shift."""
    opens, closes = window
    closes = np.where(vehicles, np.maximum(closes, opens + clock.ticks(1)), closes)
    short = vehicles & (closes < leaves + clock.ticks(LEGACY_SHORTEST_SHIFT_MINUTES))
    for row in np.flatnonzero(short).tolist():
        table.findings.warn(
            f"{table.place(row, 'arrival_time_window')}: closes less than "
            f"{LEGACY_SHORTEST_SHIFT_MINUTES} minutes after the departure, so it closes "
            f"{LEGACY_STRETCHED_SHIFT_MINUTES} minutes after it instead, as in the original."
        )
    stretched = np.where(short, leaves + clock.ticks(LEGACY_STRETCHED_SHIFT_MINUTES), closes)
    return np.minimum(stretched, NO_LIMIT)


def _ticks(table: Table, column: str, minutes: Floats, clock: Clock, blank: int) -> Ticks:
    most = clock.minutes(LAST_TICK)
    table.faults(
        minutes > most,
        column,
        f"passes {most:,.0f} minutes, the longest horizon that fits this time step. "
        "Lower it, leave it blank for no limit, or raise `time_step_seconds`",
    )
    ticks = clock.tick_array(np.minimum(np.nan_to_num(minutes), most))
    return np.where(np.isnan(minutes), blank, ticks)
