"""The user's own headers: those that settings name, and those that nothing uses."""

import difflib
import re
from collections.abc import Iterator, Sequence

from vrplite_batch.model.names import tidy_name
from vrplite_batch.model.settings import Settings
from vrplite_batch.reading.bookings.booking_times import pass_over_booking_times
from vrplite_batch.reading.bookings.columns import (
    BOOKING,
    CHARGER_COLUMNS,
    KNOWN,
    is_column,
    nearest_column,
)
from vrplite_batch.reading.findings import Findings, quoted
from vrplite_batch.reading.roads.schemas import NETWORK_COLUMNS
from vrplite_batch.reading.tables.dates import split_date
from vrplite_batch.reading.tables.numbers import BLANKS
from vrplite_batch.reading.tables.table import Table

ORIGINALS_OWN = ("voivtt_per_hour", "vowt_per_hour")


def check_headers(
    agents: Sequence[Table],
    network: Sequence[Table],
    chargers: Table | None,
    settings: Settings,
    findings: Findings,
) -> None:
    for column, headers in settings.columns.items():
        tables = [*agents] * is_column(column) + [*network] * (column in NETWORK_COLUMNS)
        tables += [chargers] if chargers and column in CHARGER_COLUMNS else []
        if problem := _missing(tables, headers):
            # A network's column in `columns` was once passed over, and such a case still opens.
            is_needed = is_column(column) and (column != BOOKING or settings.dispatch == "live")
            say = findings.error if is_needed else findings.warn
            say(f"The setting `columns` reads {column} from {problem}")
        for table in tables:
            _doubt_rivals(table, column, headers, settings)
    for setting, header in _single_headers(settings):
        if problem := _missing(agents, [header]):
            findings.error(f"The setting `{setting}` names {problem}")


def _single_headers(settings: Settings) -> Iterator[tuple[str, str]]:
    yield from (("keep_columns", header) for header in settings.keep_columns)
    yield from (("values", header) for header in settings.values)
    yield from [("date_column", settings.date_column)] if settings.date_column else ()


def _missing(tables: Sequence[Table], headers: Sequence[str]) -> str:
    names = [name for table in tables for name in table.header.names]
    if any(tidy_name(header) in names for header in headers):
        return ""
    close = difflib.get_close_matches(tidy_name(headers[0]), names, 1)
    files = " or ".join(table.file for table in tables) or "any file that is read"
    advice = f"Did you mean {close[0]}?" if close else "Correct it, or remove that line."
    return f"{quoted(headers[0])}, which is no column of {files}. {advice}"


def _doubt_rivals(table: Table, column: str, headers: Sequence[str], settings: Settings) -> None:
    """A list is for files that name a column differently, and joins nothing."""
    own = {
        tidy_name(header): header for header in headers if tidy_name(header) in table.header.names
    }
    own.pop(tidy_name(settings.date_column or ""), None)
    if len(own) > 1 and (dated := next(filter(lambda h: _holds_dates(table, h), own), None)):
        table.findings.warn(
            f"{table.file}: {column} is read from {next(iter(own.values()))} alone. To join a "
            f"date and a time, set `date_column: {own[dated]}`."
        )


def _holds_dates(table: Table, name: str) -> bool:
    """And no times of day."""
    cells = [*map(split_date, set(table.own(name) or ()) - BLANKS)]
    return bool(cells) and all(cell and not cell.has_time for cell in cells)


def doubt_unused_columns(table: Table, settings: Settings) -> None:
    told = pass_over_booking_times(table, settings) if settings.dispatch == "ahead" else []
    if not (names := [name for name in table.unused if name not in (*ORIGINALS_OWN, *told)]):
        return
    absent = [column for column in KNOWN if column not in table]
    numbered = re.compile(r"\d").search  # one of a series, such as break2_minutes, is no slip
    hints = {name: None if numbered(name) else nearest_column(name, absent) for name in names}
    listed = ", ".join(f"{n} (did you mean {hint}?)" if hint else n for n, hint in hints.items())
    name = next((name for name in names if hints[name]), names[0])
    dates = [name for name in names if not settings.date_column and _holds_dates(table, name)]
    table.findings.warn(
        f"{table.file}: the values of these columns are ignored: {listed}. To use one, rename it "
        f"or set `columns`, as in `columns: {{{hints[name] or 'COLUMN'}: {name}}}`; to show it to "
        "the driver, list it in `keep_columns`."
        + "".join(f" If {n} has the dates of the times, set `date_column: {n}`." for n in dates[:1])
    )
