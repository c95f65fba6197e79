"""The dates among the agents' times: which way round they are written, and which is the first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from vrplite_batch.model.arrays import Flags, Floats
from vrplite_batch.model.case import Case
from vrplite_batch.model.settings import Settings
from vrplite_batch.model.ticks import DAY_MINUTES
from vrplite_batch.model.timeline import MINUTE, Timeline, utc_offset
from vrplite_batch.reading.bookings.columns import (
    ARRIVAL,
    BEFOREHAND,
    BOOKING,
    DATE,
    DEPARTURE,
    RELEASE,
    TIMES_OF_DAY,
)
from vrplite_batch.reading.conventions import Conventions, conventions_of
from vrplite_batch.reading.tables.dates import (
    ORDERS,
    Dated,
    readings,
    split_date,
    split_serial,
    split_unix,
)
from vrplite_batch.reading.tables.numbers import UnreadableError
from vrplite_batch.reading.tables.table import Table

ADVICE = "Set `date_order` to dmy, mdy or ymd, or write dates like 2024-05-06"
ZONE_ADVICE = "Set `time_zone`, such as Europe/Berlin, for local times throughout"
NEAR_DAYS = 13  # no date lies this near a day both ways round


@dataclass
class _Column:
    table: Table
    name: str
    cells: dict[int, Dated]
    orders: list[str]  # in which all of its cells are dates


class Calendar:
    def __init__(
        self,
        tables: Sequence[Table],
        settings: Settings,
        weekday_matters: bool,
        case: Case | None = None,
    ) -> None:
        """Tables that are given later keep to the first day and the clock of their `case`."""
        self.conventions = conventions_of(case) if case else Conventions()
        self._begun = case.first_date if case else None
        self._stated, self._format = settings.date_order, settings.time_format
        self._zone = ZoneInfo(settings.time_zone) if settings.time_zone else None
        columns = [self._column(t, n) for t in tables for n in (*TIMES_OF_DAY, DATE) if n in t]
        columns = [column for column in columns if column.cells]
        self._settle_orders(columns, bool(self._begun) if case else weekday_matters)
        self.offset = self._common_offset(columns)
        self._moments = {(c.table, c.name): self._read(c) for c in columns}
        self.first_date = self._begun or self._first_date()
        self._first_day = self.first_date.toordinal() if self.first_date else 0
        self.timeline = case.timeline if case else Timeline(self.first_date, settings.time_zone)
        self.first_zoned = next(self._zoned(columns), None)

    def minutes(self, table: Table, column: str) -> tuple[Flags, Floats, Floats]:
        """Which cells have a date, and the minutes from the first midnight by the clocks. For
        those that name their zone, also the minutes that have passed."""
        moments = self._moments.get((table, column), {})
        dated, both = np.zeros(len(table), dtype=np.bool_), np.full((len(table), 2), np.nan)
        dated[list(moments)], both[list(moments)] = True, np.reshape([*moments.values()], (-1, 2))
        # Rounded, since a count of days has left little room for the fraction.
        shown = np.round(60 * (both[:, 0] - self._first_day * DAY_MINUTES), 4) / 60
        elapsed = np.full(len(table), np.nan)
        for row in np.flatnonzero(~np.isnan(both).any(axis=1)).tolist():
            elapsed[row] = self.timeline.elapsed(shown[row], int(both[row, 1]))
        return dated, shown, elapsed

    def _first_date(self) -> date | None:
        """What was released or booked the evening before must not move the undated shifts to that
        day."""
        names = {name for _, name in self._moments}
        if days := self._dates(names - {*BEFOREHAND}) or self._dates({RELEASE}):
            return min(days)
        if not (days := self._dates({BOOKING})):
            return None
        table = next(table for table, name in self._moments if name == BOOKING)
        timed = np.any([table.filled(c) for c in (*DEPARTURE[::2], *ARRIVAL[::2])], axis=0)
        if len(days) == 1 or not (timed & table.filled(BOOKING)).any():
            return min(days)
        table.findings.warn(
            f"{table.file}: only {table.name(BOOKING)} has dates, so the other times are taken to "
            f"be on the last of them, {max(days)}. Give those their dates, or set `date_column`."
        )
        return max(days)

    def _dates(self, names: set[str]) -> set[date]:
        columns = (own.values() for (_, name), own in self._moments.items() if name in names)
        days = {minutes // DAY_MINUTES for own in columns for minutes, _ in own if minutes > 0}
        return {date.fromordinal(int(day)) for day in days}

    def _split(self, text: str, name: str) -> Dated | None:
        if name == DATE:
            return split_date(text) or split_serial(text) or split_date(f"{text} 0:00")
        other = {"day_fraction": split_serial, "unix": split_unix}.get(self._format)
        return split_date(text) or (other(text) if other else None)

    def _column(self, table: Table, name: str) -> _Column:
        split = [self._split(text, name) for text in table.text(name)]
        if name == DATE:
            undated = table.filled(name) & np.array([not cell for cell in split], np.bool_)
            table.faults(undated, name, "is no date. Write it like 2024-05-06")
            timed = np.array([bool(cell and cell.has_time) for cell in split], np.bool_)
            table.doubt(timed, name, "gives only its date: the time in it is not used")
            split = [cell and Dated(cell.day, "0:00", None) for cell in split]
        cells = {row: cell for row, cell in enumerate(split) if cell}
        orders = list(ORDERS)
        for day, row in {cell.day: row for row, cell in cells.items()}.items():
            possible = readings(day, self._stated)
            if not possible:
                stated = f" in the order {self._stated}" * bool(self._stated)
                table.fault(row, name, f"is no date{stated}. Write it like 2024-05-06 07:30")
            elif not (agreeing := [order for order in orders if order in possible]):
                table.refuse(row, name, f"has its day and month unlike other rows. {ADVICE}")
            else:
                orders = agreeing
        return _Column(table, name, cells, orders)

    def _settle_orders(self, columns: list[_Column], weekday_matters: bool) -> None:
        """A column that does not show its order follows the others."""
        shown = {column.orders[0] for column in columns if len(column.orders) == 1}
        plain = {day for c in columns for days in self._days(c) if len(days) == 1 for day in days}
        if self._begun:
            plain |= {self._begun + timedelta(days) for days in range(-NEAR_DAYS, NEAR_DAYS + 1)}
        one_day = len({cell.day for column in columns for cell in column.cells.values()}) == 1
        for column in columns:
            column.orders = [order for order in column.orders if order in shown] or column.orders
            for row, cell in column.cells.items() if len(column.orders) > 1 else ():
                possible = readings(cell.day, self._stated)
                days = list(dict.fromkeys(possible[o] for o in column.orders if o in possible))
                if len(days) < 2:
                    continue
                if len(met := plain.intersection(days)) == 1:
                    column.orders = [o for o in column.orders if possible.get(o) in met]
                    break
                either = " or ".join(f"{day.day} {day:%B %Y}" for day in days)
                problem = f"could be {either}, as day and month can be either way round"
                joining = "" if cell.time else ". Dates beside their times go in `date_column`"
                if one_day and not weekday_matters:
                    problem += f". The first is taken, which changes no plan. {ADVICE}"
                    column.table.doubt_row(row, column.name, problem)
                else:
                    column.table.refuse(row, column.name, f"{problem}. {ADVICE}{joining}")
                return

    def _days(self, column: _Column) -> list[set[date]]:
        texts = {cell.day for cell in column.cells.values()}
        return [set(readings(text, self._stated).values()) for text in texts]

    def _zoned(self, columns: list[_Column]) -> Iterator[tuple[str, int]]:
        """The place and the offset of each time that names its zone."""
        for column in columns:
            for row, cell in column.cells.items():
                if cell.offset is not None:
                    yield column.table.place(row, column.name), cell.offset

    def _common_offset(self, columns: list[_Column]) -> int:
        """Without `time_zone`, times keep the clock that the first of them was written in."""
        if self.conventions.utc_offset is not None:
            return self.conventions.utc_offset
        zoned = self._zoned(columns)
        first, offset = next(zoned, ("", 0))
        if not self._zone and (other := next((p for p, own in zoned if own != offset), None)):
            columns[0].table.findings.warn(
                f"{other}: is in another time zone, or after a clock change. All times are given "
                f"by the clock of {first}. {ZONE_ADVICE}."
            )
        return offset

    def _read(self, column: _Column) -> dict[int, tuple[float, float]]:
        """Minutes from the calendar's beginning, NaN for a faulty cell; and for a time with a
        zone, 1 in the second run of an hour that the clocks repeat and else 0."""
        moments = dict.fromkeys(column.cells, (np.nan, np.nan))
        for row, cell in column.cells.items():
            day = readings(cell.day, self._stated).get(column.orders[0])
            try:
                if day:
                    moments[row] = self._local(day, cell)
            except UnreadableError:
                problem = "has no time after its date. Write it like 2024-05-06 07:30"
                column.table.fault(row, column.name, problem)
        timeless = [row for row, cell in column.cells.items() if not cell.time]
        column.table.doubt(
            np.isin(np.arange(len(column.table)), timeless),
            column.name,
            "has no time of day, and is read as the midnight that begins it. If the times have a "
            "column of their own, map that, and name this one in `date_column`",
        )
        return moments

    def _local(self, day: date, cell: Dated) -> tuple[float, float]:
        written = day.toordinal() * DAY_MINUTES + cell.minutes
        if cell.offset is None:
            return written, np.nan
        if self._zone is None:
            return written + self.offset - cell.offset, 0
        moment = datetime.combine(day, time(), UTC) + (cell.minutes - cell.offset) * MINUTE
        local = moment.astimezone(self._zone)
        return written + utc_offset(local) / MINUTE - cell.offset, local.fold
