"""The itinerary that a day is replanned from, with the results that were written beside it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np

from vrplite_batch.model.case import NO_NODE, Case
from vrplite_batch.model.earlier_plan import RIDERS_EVENTS, EarlierPlan, Passage, Row
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.ticks import LAST_TICK, NO_LIMIT
from vrplite_batch.reading.bookings.calendar import Calendar
from vrplite_batch.reading.bookings.columns import ARRIVAL, BREAK, DEPARTURE
from vrplite_batch.reading.bookings.times import Times
from vrplite_batch.reading.earlier_checks import check_now, check_same_day
from vrplite_batch.reading.findings import Findings
from vrplite_batch.reading.moments import read_time
from vrplite_batch.reading.plan_file import EVENTS
from vrplite_batch.reading.size import refuse_beyond_a_table
from vrplite_batch.reading.tables.frame import Frame
from vrplite_batch.reading.tables.header import Schema
from vrplite_batch.reading.tables.table import Table

Source: TypeAlias = Path | Frame

# An itinerary's times are read as these columns of a case would be.
CLOCKS = {
    "arrival_clock": ARRIVAL[0],
    "time": DEPARTURE[0],
    "departure_clock": DEPARTURE[2],
    "window_start": BREAK[0],
    "window_end": BREAK[2],
}
STOP = ("vehicle_id", "event", "passenger_id", "node_id")
NEEDED = ("arrival_clock", "time", "departure_clock")
ITINERARY = Schema(
    STOP,
    exact=("sequence", "load", "x_coord", "y_coord", "address", *CLOCKS.values()),
    prefix="load_",
    renames={column: (header,) for header, column in CLOCKS.items()},
    audited=True,
    advice="--now needs an itinerary.csv as this program wrote it.",
)
TRAJECTORY_TIMES = ("arrival_time", "start_time", "departure_time")
TRAJECTORY = Schema((*STOP, "link_id", *TRAJECTORY_TIMES), audited=True, most_rows=20_000_000)
PASSENGERS = Schema(("passenger_id", "vehicle_id"))


class EarlierFiles(NamedTuple):
    itinerary: Source
    trajectory: Source | None = None
    passengers: Source | None = None

    @classmethod
    def beside(cls, itinerary: Path) -> "EarlierFiles":
        if not itinerary.is_file():
            raise InputError(f"{itinerary}: is not a file. Name the itinerary.csv to replan.")
        prefix = "earlier_" * itinerary.name.startswith("earlier_")
        others = (itinerary.with_name(f"{prefix}{n}.csv") for n in ("trajectory", "passenger"))
        return cls(itinerary, *(path if path.is_file() else None for path in others))


def read_earlier_plan(
    case: Case, files: EarlierFiles, now: str | float | datetime, what: str
) -> EarlierPlan:
    """`what` names the time in messages."""
    if case.settings.conflicts:
        raise InputError(f"{what} cannot be used with `conflicts: true`. Remove one of them.")
    refuse_beyond_a_table(case, what)
    if case.replanning_faults:
        raise InputError(*case.replanning_faults)
    time, itinerary = read_time(case, now, what), _Itinerary(case, files.itinerary)
    name, rows, left_out = itinerary.table.file, itinerary.by_vehicle(), set[str]()
    kept, taken = {"earlier_itinerary.csv": _cells(itinerary.table)}, name
    with suppress(InputError):
        trajectory = _open(case, files.trajectory, TRAJECTORY)
        rows, taken = _with_ways(case, rows, trajectory), f"{name} and {trajectory.file}"
        kept["earlier_trajectory.csv"] = _cells(trajectory)
        passengers = _open(case, files.passengers, PASSENGERS)
        drivers = zip(passengers.ids("passenger_id"), passengers.text("vehicle_id"), strict=True)
        left_out = {rider.removeprefix("'") for rider, driver in drivers if not driver}
    overview = f"Replanning from {case.time_text(time)}. What was done before is as in {taken}."
    warnings = tuple(itinerary.table.findings.warnings)
    plan = EarlierPlan(name, time, rows, left_out, warnings, overview, kept)
    check_same_day(case, plan)
    check_now(case, plan, what)
    return plan


def _open(case: Case, source: Source | None, schema: Schema) -> Table:
    if source is None:
        raise InputError("There is no such file.")
    return Table(source, schema, replace(case.settings, bad_rows="stop"), Findings())


def _cells(table: Table) -> dict[str, list[str]]:
    return {name: cells for name in table.header.names if (cells := table.own(name)) is not None}


class _Itinerary:
    def __init__(self, case: Case, source: Source) -> None:
        self._case, self.table = case, _open(case, source, ITINERARY)
        for header in NEEDED:
            if CLOCKS[header] not in self.table:
                raise InputError(f"{self.table.file}: has no column {header}. {ITINERARY.advice}")

    def by_vehicle(self) -> dict[str, list[Row]]:
        table, by_vehicle = self.table, defaultdict(list)
        order = np.argsort(np.nan_to_num(table.numbers("sequence")), kind="stable")
        rows, loads = list(self._rows()), self._loads()
        table.findings.raise_errors()
        for row in order.tolist():
            by_vehicle[rows[row].vehicle_id].append(row)
        for own in by_vehicle.values():
            for before, row in pairwise(own):
                rows[row] = rows[row]._replace(
                    taken=tuple(np.abs(loads[row] - loads[before]).tolist())
                )
                if not rows[before].departure <= rows[row].arrival <= rows[row].start:
                    table.fault(row, CLOCKS["time"], f"is out of order. {ITINERARY.advice[:-1]}")
            events = [rows[row].event for row in own]
            if [events[0], events[-1]] != ["start", "end"] or {"start", "end"} & {*events[1:-1]}:
                problem = "must have one start, as its first row, and one end, as its last"
                table.fault(own[0], "vehicle_id", problem)
        table.findings.raise_errors()
        return {vehicle: [rows[row] for row in own] for vehicle, own in by_vehicle.items()}

    def _rows(self) -> Iterator[Row]:
        table, case = self.table, self._case
        meanings = {name: event for name, event in EVENTS.items() if event != "node"}
        events = table.choices("event", meanings | {"transfer": "transfer"}, ITINERARY.advice[:-1])
        vehicles = _named(table, "vehicle_id", {vehicle.id for vehicle in case.vehicles})
        riders = _named(table, "passenger_id", {passenger.id for passenger in case.passengers})
        table.faults(~table.filled("vehicle_id"), "vehicle_id", "is no id. Fill it in")
        is_stop = np.array([event in RIDERS_EVENTS for event in events], np.bool_)
        table.faults(
            is_stop & ~table.filled("passenger_id"), "passenger_id", "is no id. Fill it in"
        )
        own = {h: table.own(h) or table.own(f"{h}_kept") for h in case.settings.keep_columns}
        nodes, ticks, addresses = self._nodes(), self._ticks(), table.text("address")
        for row, (arrival, start, departure, opens, closes) in enumerate(ticks):
            what = table.row_place(row), vehicles[row], str(events[row]), riders[row], nodes[row]
            kept = {header: cells[row] for header, cells in own.items() if cells and cells[row]}
            yield Row(*what, arrival, start, departure, (opens, closes), (), addresses[row], kept)

    def _ticks(self) -> list[list[int]]:
        table, case = self.table, self._case
        settings = case.settings
        times = Times([table], Calendar([table], settings, True, case), settings)
        columns = []
        for header, column in CLOCKS.items():
            minutes = times.minutes(table, column)
            is_time = minutes <= case.clock.minutes(LAST_TICK)
            table.faults(~is_time & (header in NEEDED), column, "is no time. Write it like 09:30")
            blank = NO_LIMIT if header == "window_end" else 0
            columns.append(
                np.where(is_time, case.clock.tick_array(np.where(is_time, minutes, 0)), blank)
            )
        return np.column_stack(columns).tolist()

    def _loads(self) -> np.ndarray:
        columns = ("load", *(f"load_{name}" for name in self._case.load_names))
        return np.nan_to_num(np.column_stack([self.table.numbers(name) for name in columns]))

    def _nodes(self) -> list[int]:
        """Nodes that are made for the stops are named anew when those change, so they are found by
        their coordinates."""
        table, own, settings = self.table, self._case.network.nodes, self._case.settings
        numbers = {name: number for number, name in enumerate(own.ids)}
        ids = _named(table, "node_id", numbers)
        nodes = np.array([numbers.get(name, NO_NODE) for name in ids], np.int64)
        if settings.network == "straight_lines" or settings.splits_links:
            x, y = (table.numbers(column, signed=True) for column in ("x_coord", "y_coord"))
            moved = ~np.isclose(own.x[nodes], x, 1e-9) | ~np.isclose(own.y[nodes], y, 1e-9)
            for row in np.flatnonzero((moved | (nodes == NO_NODE)) & ~np.isnan(x + y)).tolist():
                nodes[row] = np.nan_to_num(
                    np.hypot(own.x - x[row], own.y - y[row]), nan=np.inf
                ).argmin()
        for row in np.flatnonzero((nodes == NO_NODE) & table.filled("node_id"))[:1].tolist():
            problem = "is no node of this case. Is it the itinerary of another? Name this day's"
            table.fault(row, "node_id", problem)
        return nodes.tolist()


def _named(table: Table, column: str, known: Mapping[str, int] | set[str]) -> list[str]:
    """Our tables put an apostrophe before an id that looks like a formula."""
    return [cell if cell in known else cell.removeprefix("'") for cell in table.ids(column)]


def _with_ways(case: Case, rows: dict[str, list[Row]], table: Table) -> dict[str, list[Row]]:
    """Also with its times, which are exact. Raises InputError unless it has the same stops."""
    minutes = np.column_stack([table.numbers(column) for column in TRAJECTORY_TIMES])
    if not (minutes <= case.clock.minutes(LAST_TICK)).all():
        raise InputError("It lacks a time.")
    found, way, second = (
        defaultdict[str, list[Row]](list),
        list[Passage](),
        case.clock.ticks(1 / 60),
    )
    nodes, links = (_named(table, column, set()) for column in ("node_id", "link_id"))
    cells = _named(table, "vehicle_id", set(rows)), table.text("event"), nodes, links
    for vehicle, event, node, link, times in zip(
        *cells, case.clock.tick_array(minutes).tolist(), strict=True
    ):
        if event == "node":
            way.append(Passage(node, link, times[0], times[2]))
            continue
        stops = rows.get(vehicle, [])[len(found[vehicle]) :]
        if not stops or stops[0].event != event or abs(stops[0].start - times[1]) > second:
            raise InputError("It is of another plan.")
        exact = dict(zip(("arrival", "start", "departure"), times, strict=True))
        found[vehicle].append(stops[0]._replace(way=way, **exact))
        way = []
    if any(len(found[vehicle]) < len(own) for vehicle, own in rows.items()):
        raise InputError("It is of another plan.")
    return dict(found)
