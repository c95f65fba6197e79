"""Speeds by time of day: GMNS link_tod.csv, with time_set_definitions.csv."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple, get_args

import numpy as np

from vrplite_batch.model.network import Periods
from vrplite_batch.model.settings import Day
from vrplite_batch.model.ticks import DAY_MINUTES, NO_LIMIT, Clock
from vrplite_batch.model.timeline import Timeline
from vrplite_batch.reading.roads.links import LinkRows
from vrplite_batch.reading.tables.header import Schema
from vrplite_batch.reading.tables.numbers import BLANKS, TRUTH
from vrplite_batch.reading.tables.table import SideTables, Table

DAYS = get_args(Day)  # in the order of the GMNS bitmap
HOLIDAY = DAYS.index("holiday")
MOST_DAYS = 8  # after the first midnight; later times have the usual speeds
PACES = (1e-3, 1e3)

TOD_SCHEMA = Schema(
    ("link_id",), ("time_day", "timeday_id", "free_speed"), exact=("lanes", "allowed_uses")
)
TIME_SET_SCHEMA = Schema(("timeday_id", "start_time", "end_time"), DAYS)

_TIME_DAY = re.compile(r"([01]{8})_(\d\d):?([0-5]\d)_(\d\d):?([0-5]\d)")
_PACKED_CLOCK = re.compile(r"(\d?\d):?([0-5]\d)")

Complaint = Callable[[int, str, str], None]
"""Of a row, a column and a problem."""


class Week(NamedTuple):
    first_day: Day
    clock: Clock
    timeline: Timeline


class Span(NamedTuple):
    days: tuple[bool, ...]  # on which it begins
    begin: float
    end: float  # minutes; one that is not after `begin` falls on the next day


def read_periods(
    table: Table, links: LinkRows, side_table: SideTables, week: Week
) -> Periods | None:
    """None where no row changes a speed on the days that matter."""
    link = links_named(table, links)
    speed = table.quantities("free_speed", None, links.units.speeds, signed=True)
    table.faults(
        (speed <= 0) & np.append(links.forward | links.backward, True)[link],
        "free_speed",
        "is no speed. Give one above zero, or close the link with 0 `lanes`",
    )
    stated = (link >= 0) & (speed > 0) & np.append(links.forward | links.backward, False)[link]
    pace = speed / np.append(links.speed, np.nan)[link]
    table.faults(
        stated & np.isnan(pace),
        "link_id",
        "has no usual speed to compare with. Give that link a free_speed",
    )
    absurd = stated & ((pace < PACES[0]) | (pace > PACES[1]))
    table.faults(
        absurd, "free_speed", "differs a thousandfold from the link's usual speed. Check its unit"
    )
    rows = np.flatnonzero(stated & ~absurd & (np.abs(pace - 1) > 1e-12)).tolist()
    hours = read_hours(table, rows, side_table, week, table.fault)
    periods = [(link[row], *times, row) for row in hours for times in hours[row]]
    if not periods:
        return None
    links_of, begin, end, row_of = np.array(sorted(periods)).T
    for index in np.flatnonzero((links_of[1:] == links_of[:-1]) & (begin[1:] < end[:-1])).tolist():
        row, other = row_of[index + 1], table.lines[row_of[index]]
        column = "time_day" if table.text("time_day")[row] else "timeday_id"
        table.fault(row, column, f"overlaps the same link's period on line {other}. Shorten one")
    return Periods(links_of.astype(np.int32), begin, end, pace[row_of])


def read_hours(
    table: Table,
    rows: Sequence[int],
    side_table: SideTables,
    week: Week,
    complain: Complaint,
) -> dict[int, list[tuple[int, int]]]:
    """When each of these rows applies, in ticks."""
    spans = _spans(table, rows, side_table, complain)
    ticks = {span: _occurrences(span, week) for span in set(spans.values())}
    return {row: ticks[span] for row, span in spans.items()}


def links_named(table: Table, links: LinkRows) -> np.ndarray:
    ids = links.table.ids("link_id")
    index, uses = {name: row for row, name in enumerate(ids) if name}, Counter(ids)
    found = np.array([index.get(name, -1) for name in table.ids("link_id")])
    table.faults(
        found < 0,
        "link_id",
        f"is not a link_id of {links.table.file}. Correct it, or remove the row",
    )
    shared = np.array([uses[name] > 1 for name in table.ids("link_id")])
    table.faults(
        shared, "link_id", f"names several links of {links.table.file}. Give each its own id"
    )
    return found


def _spans(
    table: Table, rows: Sequence[int], side_table: SideTables, complain: Complaint
) -> dict[int, Span]:
    texts, names = table.text("time_day"), table.ids("timeday_id")
    by_name = any(texts[row] in BLANKS for row in rows)
    sets = side_table("time_set_definitions.csv", TIME_SET_SCHEMA) if by_name else None
    named, spans = _time_sets(sets) if sets else {}, {}
    for row in rows:
        if match := _TIME_DAY.fullmatch(texts[row]):
            begin, end = (60 * int(match[at]) + int(match[at + 1]) for at in (2, 4))
            spans[row] = Span(tuple(flag == "1" for flag in match[1]), begin, end)
        elif texts[row] not in BLANKS or not names[row]:
            advice = "Write eight day flags from Sunday, then two times: 01111100_0700_0900"
            complain(row, "time_day", f"is not a period. {advice}")
        elif names[row] in named:
            spans[row] = named[names[row]]
        else:
            complain(row, "timeday_id", "is not defined in time_set_definitions.csv. Add it there")
    return spans


def _time_sets(table: Table) -> dict[str, Span]:
    if not any(day in table for day in DAYS):
        table.findings.error(
            f"{table.file}: has no day columns. Add {', '.join(DAYS)}, each 0 or 1."
        )
    days = [table.choices(day, TRUTH | {"": False}, "Write 1 or 0") for day in DAYS]
    times = []
    for column in ("start_time", "end_time"):
        # GMNS writes these as clock times, so 0700 is not 700 minutes here.
        clocks = [_PACKED_CLOCK.fullmatch(text) for text in table.text(column)]
        with_colon = np.array([":" in text for text in table.text(column)])
        minutes = table.minutes(column, with_colon)
        for row, clock in enumerate(clocks):
            minutes[row] = 60 * int(clock[1]) + int(clock[2]) if clock else minutes[row]
        table.faults(np.isnan(minutes), column, "is not a time of day. Write it like 07:00")
        times.append(np.nan_to_num(minutes).tolist())
    sets: dict[str, Span] = {}
    for row, name in enumerate(table.ids("timeday_id")):
        if name in sets:
            table.fault(row, "timeday_id", "is defined twice. Remove one")
        sets[name] = Span(tuple(bool(flags[row]) for flags in days), times[0][row], times[1][row])
    return sets


def _occurrences(span: Span, week: Week) -> list[tuple[int, int]]:
    """From yesterday, whose night may reach into today. A holiday is followed by holidays."""
    end = span.end if span.end > span.begin else span.end + DAY_MINUTES
    found, today = [], DAYS.index(week.first_day)
    for day in range(-1, MOST_DAYS):
        minutes = (week.timeline.elapsed(day * DAY_MINUTES + time) for time in (span.begin, end))
        first, last = (max(week.clock.ticks(time), 0) for time in minutes)
        if span.days[today if today == HOLIDAY else (today + day) % 7] and first < min(
            last, NO_LIMIT
        ):
            found.append((first, last))
    return found
