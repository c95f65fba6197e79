"""Times of day as minutes, by `time_format`, and doubts where that seems to be another."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Flags, Floats
from vrplite_batch.model.settings import Settings
from vrplite_batch.model.ticks import DAY_MINUTES, LAST_TICK, Clock
from vrplite_batch.reading.bookings.calendar import ZONE_ADVICE, Calendar
from vrplite_batch.reading.bookings.columns import BEFOREHAND, DATE, TIMES_OF_DAY
from vrplite_batch.reading.conventions import Conventions
from vrplite_batch.reading.findings import Findings
from vrplite_batch.reading.tables.dates import split_unix
from vrplite_batch.reading.tables.table import Table

_BARE = re.compile(r"[+-]?[\d.,\s'\u2019]+([eE][+-]?\d+)?")
_DOTTED = re.compile(r"([01]?\d|2[0-4])[.,][0-5]\d")
_SERIAL = re.compile(r"[3-7]\d{4}[.,]\d{3,}")
SECONDS_IN = {"minutes": 60, "seconds": 1, "hours": 3600}

Key = tuple[Table, str]


class Times:
    """In minutes that have passed since the first midnight."""

    def __init__(self, tables: Sequence[Table], calendar: Calendar, settings: Settings) -> None:
        self.timeline, self._calendar, self._settings = calendar.timeline, calendar, settings
        self._minutes: dict[Key, Floats] = {}
        self._bare: dict[Key, Flags] = {}
        keys = [(table, column) for table in tables for column in TIMES_OF_DAY if column in table]
        read = {key: self._undated(*key) for key in keys}
        self._texts = {t.text(c)[row] for t, c in keys for row in np.flatnonzero(self._bare[t, c])}
        self._numbers = _distinct(read[key][self._bare[key]] for key in keys)
        self._dotted = self._has_dotted_hours()
        plain = [key for key in keys if self._settle(*key, read[key])]
        if tables and not settings.time_zone and calendar.first_zoned:
            self._doubt_zones(plain[0] if plain else None, tables[0].findings)
        if tables and settings.time_zone and not self.timeline.first_date:
            tables[0].findings.warn("`time_zone` has no effect, since no time has a date.")

    def minutes(self, table: Table, column: str) -> Floats:
        return self._minutes.get((table, column), np.full(len(table), np.nan))

    def days(self, table: Table) -> tuple[Floats, Floats]:
        """When each row's own date begins and ends, where the rows have several. Else NaN."""
        midnights = self._calendar.minutes(table, DATE)[1]
        if not (midnights > 0).any():
            midnights[:] = np.nan
        return self._elapsed(midnights), self._elapsed(midnights + DAY_MINUTES)

    def span(self) -> str | None:
        """From the first time stated to the last."""
        stated = np.concatenate([[], *self._minutes.values()])
        if not len(stated := stated[stated < 1e9]):
            return None
        return f"from {self.timeline.text(stated.min())} to {self.timeline.text(stated.max())}"

    def conventions(self) -> Conventions:
        zoned = self._calendar.first_zoned
        return Conventions(zoned[1] if zoned else None, self._dotted)

    def _has_dotted_hours(self) -> bool | None:
        """A spreadsheet has made 8.00 into 8 and 7.30 into 7.3. None where no number shows it."""
        if (self._numbers % 1).any():
            return True
        if (known := self._calendar.conventions.dotted_hours) is not None or not len(self._numbers):
            return known
        return bool((self._numbers <= 24).all())

    def _undated(self, table: Table, column: str) -> Floats:
        """Clock times as minutes, and bare numbers as they are."""
        time_format, dated = self._settings.time_format, self._calendar.minutes(table, column)[0]
        bare = self._bare[table, column] = ~dated & table.where(column, _BARE.fullmatch)
        table.doubt(
            bare & table.where(column, _SERIAL.fullmatch),
            column,
            f"is read as {time_format}, but looks like a spreadsheet's date and time. If it "
            "is one, set `time_format: day_fraction`",
        )
        if time_format == "minutes":
            return table.minutes(column, ~dated)
        return np.where(bare, table.numbers(column, bare), table.minutes(column, ~dated & ~bare))

    def _settle(self, table: Table, column: str, numbers: Floats) -> bool:
        """Returns whether any of its times names no zone."""
        bare = self._bare[table, column]
        undated = np.where(bare, self._converted(table, column, bare, numbers), numbers)
        unix = bare & table.where(column, split_unix)
        problem = "looks like a Unix time. If it is one, set `time_format: unix`"
        too_late = undated > Clock(self._settings.time_step_seconds).minutes(LAST_TICK)
        for row in np.flatnonzero(unix & too_late).tolist():
            table.refuse(row, column, problem)
        table.doubt(unix & ~too_late, column, problem)
        midnights = self._calendar.minutes(table, DATE)[1]
        if DATE in table and (midnights > 0).any():
            problem = "is no date, so the times of its row fall on the first one"
            table.doubt(~np.isnan(undated) & ~table.filled(DATE), DATE, problem)
        dated, shown, zoned = self._calendar.minutes(table, column)
        shown = np.where(dated, shown, undated + np.nan_to_num(midnights))
        plain = ~np.isnan(shown) & np.isnan(zoned)
        elapsed = self._elapsed(shown)
        self._minutes[table, column] = np.where(plain, elapsed, zoned)
        if column not in BEFOREHAND:
            first = self._calendar.first_date
            problem = f"is before {first}, the first day of the case. Correct its date"
            table.faults(self._minutes[table, column] < 0, column, problem)
        self._minutes[table, column] = np.maximum(self._minutes[table, column], 0)
        table.doubt(
            plain & (elapsed != self._elapsed(shown, fold=1)),
            column,
            "falls in the hour in which the clocks change, and is read by the clock before that",
        )
        return bool(plain.any())

    def _elapsed(self, shown: Floats, fold: int = 0) -> Floats:
        if not self._settings.time_zone:
            return shown
        return np.array([self.timeline.elapsed(time, fold) for time in shown.tolist()], np.float64)

    def _doubt_zones(self, plain: Key | None, findings: Findings) -> None:
        assert self._calendar.first_zoned is not None
        place, offset = self._calendar.first_zoned[0], self._calendar.offset
        clock = f"UTC{offset / 60:+g}" if offset else "UTC"
        if plain:
            findings.warn(
                f"{place}: names its time zone, and {plain[0].name(plain[1])} in {plain[0].file} "
                f"does not. All are taken to be in {clock}. {ZONE_ADVICE}."
            )
        elif self._settings.time_format == "unix":
            findings.warn(f"Unix times are shown in {clock}. {ZONE_ADVICE}.")

    def doubt_format(self, findings: Findings) -> None:
        """For a case that does not state one."""
        if likely := _likely_format(self._numbers, self._texts):
            findings.warn(
                f"Bare times are read as minutes after midnight, and so run {self.span()}. If "
                f"they are {likely[1]}, set `time_format: {likely[0]}`; `time_format: minutes` "
                "confirms them."
            )

    def _converted(self, table: Table, column: str, rows: Flags, numbers: Floats) -> Floats:
        time_format = self._settings.time_format
        if time_format in SECONDS_IN:
            return numbers if time_format == "minutes" else numbers * SECONDS_IN[time_format] / 60
        if time_format == "unix":
            table.faults(rows, column, "is no Unix time. Write seconds or milliseconds since 1970")
            return numbers * np.nan
        if time_format == "day_fraction":
            # Six decimals of a day miss the second by a little.
            return np.round(60 * DAY_MINUTES * np.minimum(numbers, 1e9)) / 60
        hours = bool(self._dotted) & (numbers < 100)
        packed = np.round(np.where(hours, 100 * numbers, numbers), 6)
        faulty = rows & ((packed % 100 >= 60) | (packed % 1 > 0) | (packed >= 10_000))
        table.faults(faulty, column, "is no time in `time_format: hhmm`. Write it like 730 or 7.30")
        return np.where(faulty, np.nan, packed // 100 * 60 + packed % 100)


def _distinct(parts: Iterable[Floats]) -> Floats:
    numbers = np.concatenate([[], *parts])
    return np.unique(numbers[numbers > 0])


def _likely_format(numbers: NDArray[np.float64], texts: set[str]) -> tuple[str, str] | None:
    """`numbers` are distinct, sorted and above zero."""
    if not len(numbers):
        return None
    if numbers[-1] <= 1.5 and (numbers % 1).any():
        return "day_fraction", "fractions of a day"
    if any(map(_SERIAL.fullmatch, texts)):
        return None  # that has a warning of its own
    if 2 * DAY_MINUTES < np.median(numbers) <= 2 * 60 * DAY_MINUTES:
        return "seconds", "seconds"
    if all(map(_DOTTED.fullmatch, texts)) and numbers[0] >= 4 and (numbers % 1).any():
        return "hhmm", "clock times such as 7.30"
    if numbers[0] < 400 or numbers[-1] > 3000 or (numbers % 1).any() or (numbers % 100 >= 60).any():
        return None
    as_clock, as_minutes = (int((n % 15 == 0).sum()) for n in (numbers % 100, numbers))
    rounder = as_clock >= max(as_minutes + 2, 0.75 * len(numbers))
    # Four in ten true minutes end in 60 to 99, so a list that leaps over those is no accident.
    gapless = len(numbers) >= 8 and len(np.unique(numbers // 100)) >= 2
    return ("hhmm", "clock times such as 730") if rounder or gapless else None
