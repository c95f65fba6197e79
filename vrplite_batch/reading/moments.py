"""One time of day, such as that of --now, read as a cell of the case would be."""

from datetime import datetime

from vrplite_batch.model.case import Case
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.ticks import LAST_TICK
from vrplite_batch.reading.bookings.calendar import Calendar
from vrplite_batch.reading.bookings.columns import DEPARTURE
from vrplite_batch.reading.bookings.times import Times
from vrplite_batch.reading.findings import Findings
from vrplite_batch.reading.tables.dates import split_date, split_serial
from vrplite_batch.reading.tables.frame import Frame
from vrplite_batch.reading.tables.header import Schema
from vrplite_batch.reading.tables.table import Table

COLUMN = DEPARTURE[0]  # any that holds a time of day


class _Cell(Table):
    def place(self, row: int, column: str) -> str:
        return self.file


def read_time(case: Case, value: str | float | datetime, what: str) -> int:
    """In ticks. Raises InputError, whose message starts with `what`."""
    from pandas import DataFrame

    settings, findings = case.settings, Findings()
    frame = Frame(what, DataFrame({COLUMN: [value]}, dtype=object))
    cell = _Cell(frame, Schema((COLUMN,)), settings, findings)
    if not cell.filled(COLUMN).any():
        raise InputError(f"{what}: has no time. Write a clock time such as 9:30.")
    if (dated := split_date(cell.text(COLUMN)[0])) and not dated.time:
        cell.fault(0, COLUMN, f"has no time of day. Write it like {dated.day} 09:30")
    if settings.time_format == "minutes" and cell.where(COLUMN, split_serial).any():
        cell.fault(0, COLUMN, "looks like a date or like seconds. Write a clock time such as 9:30")
    times = Times([cell], Calendar([cell], settings, True, case), settings)
    minutes, most = times.minutes(cell, COLUMN), case.clock.minutes(LAST_TICK)
    cell.faults(minutes > most, COLUMN, f"passes {most:,.0f} minutes. Write a time such as 9:30")
    findings.raise_errors()
    return case.clock.ticks(minutes[0])
