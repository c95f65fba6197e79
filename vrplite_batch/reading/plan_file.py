"""A plan as the user has it: rows of vehicle_id, event and passenger_id, in order."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from vrplite_batch.model.case import Case
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.given_plan import ERRAND_EVENTS, NO_STOP, GivenPlan, Step, listed
from vrplite_batch.model.stops import ABSENT, agent_of, first_stop, is_first
from vrplite_batch.model.ticks import LAST_TICK
from vrplite_batch.reading.findings import Findings
from vrplite_batch.reading.plan_errands import find_errand
from vrplite_batch.reading.tables.frame import Frame
from vrplite_batch.reading.tables.header import Schema
from vrplite_batch.reading.tables.numbers import BLANKS
from vrplite_batch.reading.tables.table import Table

WHERE_COLUMNS = ("node_id", "charger_id")
PATH_COLUMNS = ("node_id", "link_id", "start_time")
SCHEMA = Schema(
    ("vehicle_id", "event", "passenger_id"),
    exact=("sequence", "time", "charger_id", *PATH_COLUMNS),
    advice="A plan has a row for each stop, in order; an itinerary.csv will do.",
)
NO_VEHICLE = "the fleet has no such vehicle"
STOP_EVENTS = ("pickup", "delivery")
EVENTS = {event: event for event in (*STOP_EVENTS, *ERRAND_EVENTS, "start", "end", "break", "node")}
EVENTS |= {f"pick{gap}up": "pickup" for gap in " -_"}
EVENTS |= {f"drop{gap}off": "delivery" for gap in ("", *" -_")}
EVENTS |= {"re-load": "reload", "reloading": "reload", "recharge": "charge", "charging": "charge"}


def read_plan(case: Case, source: Path | Frame, evaluated: bool) -> GivenPlan:
    """With conflicts, an itinerary takes its paths from the trajectory that was written with it."""
    plan = _PlanReader(case, source, evaluated).read()
    if case.settings.conflicts and not plan.steps and isinstance(source, Path):
        with suppress(InputError):
            timed = _PlanReader(case, source.with_name("trajectory.csv"), evaluated).read()
            if timed.steps and timed.routes == plan.routes:
                overview = f"Read the stops of {plan.name}, and their paths in {timed.name}."
                return replace(plan, steps=timed.steps, steps_borrowed=True, overview=overview)
    return plan


class _PlanReader:
    def __init__(self, case: Case, source: Path | Frame, evaluated: bool) -> None:
        if isinstance(source, Path) and not source.is_file():
            raise InputError(f"{source}: is not a file. Name a plan, such as an itinerary.csv.")
        self._case, self._evaluated, self._findings = case, evaluated, Findings()
        self._table = table = Table(source, SCHEMA, case.settings, self._findings)
        advice = "Write pickup or delivery" + ", or reload or charge" * bool(case.errands.nodes)
        self._events = table.choices("event", EVENTS, advice)
        self._is_stop = np.array([event in STOP_EVENTS for event in self._events], np.bool_)
        self._is_errand = np.array([event in ERRAND_EVENTS for event in self._events], np.bool_)
        needed = {"vehicle_id": self._is_stop | self._is_errand, "passenger_id": self._is_stop}
        for column, rows in needed.items():
            blank = rows & np.array([not cell for cell in table.text(column)], np.bool_)
            table.faults(blank, column, "is no id. Fill it in on every row of a stop")
        self._findings.raise_errors()
        self._vehicle_ids, self._passenger_ids = table.ids("vehicle_id"), table.ids("passenger_id")
        self._vehicles = _numbers(self._vehicle_ids, (v.id for v in case.vehicles))
        self._passengers = _numbers(self._passenger_ids, (p.id for p in case.passengers))
        self._faulty: dict[str, list[int]] = defaultdict(list)  # rows, by what is wrong

    def read(self) -> GivenPlan:
        table, stops = self._table, self._in_whole_bundles(self._stops())
        stops |= self._errands({self._vehicles[row] for row in stops})
        routes, places = defaultdict(list), defaultdict(list)
        for row, stop in sorted(stops.items()):
            routes[self._vehicles[row]].append(stop)
            places[self._vehicles[row]].append(table.row_place(row))
        where = [column for column in WHERE_COLUMNS if column in table and self._is_errand.any()]
        self._doubt_order()
        steps = self._steps(stops)
        if not self._is_stop.any() and self._case.passengers:
            self._findings.warn(f"{table.file}: has no pickup and no delivery.")
        used = "its paths and times" if steps else "only their order"
        return GivenPlan(
            table.file,
            self._evaluated,
            dict(routes),
            dict(places),
            self._faults(),
            tuple(self._findings.warnings),
            f"Read {len(stops):,} stops from {table.file}, and took {used}.",
            {column: table.text(column) for column in (*SCHEMA.required, *where)},
            steps,
        )

    def _stops(self) -> dict[int, int]:
        """By row, of the passengers whose rows make sense together."""
        kinds, rows_of = self._case.stop_kinds(), defaultdict(list)
        absent = np.zeros(len(self._table), np.bool_)
        for row in np.flatnonzero(self._is_stop).tolist():
            if self._passengers[row] < 0:
                self._faulty["the case has no such passenger"].append(row)
            elif kinds[self._stop(row)] == ABSENT:
                absent[row] = True
            else:
                rows_of[self._passengers[row]].append(row)
        self._table.doubt(absent, "event", "is passed over: that haul has only the other stop")
        leaders, taken, kept = self._case.group_leaders(), set(), []
        for passenger, rows in rows_of.items():
            row, problem = self._first_fault(rows, self._case.passengers[passenger].kind)
            if not problem and leaders[passenger] in taken:
                problem = "another of its group is served already"
            if problem:
                self._faulty[problem].append(row)
            else:
                taken.add(leaders[passenger])
                kept += rows
        return {row: self._stop(row) for row in sorted(kept)}

    def _in_whole_bundles(self, stops: dict[int, int]) -> dict[int, int]:
        """A plan that is to be evaluated keeps the others too, so that all its faults are found."""
        riders, lacking = self._case.passengers, defaultdict(list)
        named = {self._passengers[row] for row in np.flatnonzero(self._is_stop).tolist()}
        present = named if self._evaluated else set(map(agent_of, stops.values()))
        for number, rider in enumerate(riders):
            if rider.all_or_none and number not in present:
                lacking[rider.all_or_none].append(rider.id)
        first_rows = {agent_of(stop): row for row, stop in reversed(stops.items())}
        for number, row in reversed(first_rows.items()):
            if (bundle := riders[number].all_or_none) in lacking:
                problem = f"its all_or_none {bundle} is served without {listed(lacking[bundle])}"
                self._faulty[problem].append(row)
        return {
            row: stop
            for row, stop in stops.items()
            if self._evaluated or riders[agent_of(stop)].all_or_none not in lacking
        }

    def _errands(self, used: set[int]) -> dict[int, int]:
        """By row. Those of a vehicle whose every stop is faulty go with its stops."""
        serving = {self._vehicles[row] for row in np.flatnonzero(self._is_stop).tolist()}
        where, found = [*map(self._table.ids, WHERE_COLUMNS)], {}
        for row in np.flatnonzero(self._is_errand).tolist():
            vehicle, kind = self._vehicles[row], ERRAND_EVENTS[str(self._events[row])]
            if vehicle < 0:
                stop, problem = NO_STOP, NO_VEHICLE
            elif vehicle not in serving:
                stop, problem = NO_STOP, "a vehicle that serves nobody runs no errand"
            else:
                cells = ("" if own[row] in BLANKS else own[row] for own in where)
                stop, problem = find_errand(self._case, vehicle, kind, *cells)
            if problem:
                self._faulty[problem].append(row)
            elif vehicle in used:
                found[row] = stop
        return found

    def _stop(self, row: int) -> int:
        return first_stop(self._passengers[row]) + (self._events[row] == "delivery")

    def _first_fault(self, rows: list[int], kind: str) -> tuple[int, str]:
        """In one passenger's rows."""
        stops = list(map(self._stop, rows))
        for position, row in enumerate(rows):
            if self._vehicles[row] < 0:
                return row, NO_VEHICLE
            if stops[position] in stops[:position]:
                return row, "that stop is in the plan already"
        if kind == "passenger" and len(rows) == 1:
            return rows[0], f"it has no {'delivery' if is_first(stops[0]) else 'pickup'}"
        if self._vehicles[rows[0]] != self._vehicles[rows[-1]]:
            return rows[-1], "its pickup and its delivery are on different vehicles"
        return rows[0], "it comes before the pickup" * (stops[0] > stops[-1])

    def _faults(self) -> tuple[str, ...]:
        """For a plan that is only a start, a warning of each kind instead."""
        if self._evaluated:
            faults = sorted((row, why) for why, rows in self._faulty.items() for row in rows)
            return tuple(f"{self._describe(row)}: {why}." for row, why in faults)
        for why, (first, *others) in self._faulty.items():
            more = f" The same goes for {len(others):,} more." * bool(others)
            self._findings.warn(
                f"{self._describe(first)}: {why}, so the starting plan leaves it out.{more}"
            )
        return ()

    def _describe(self, row: int) -> str:
        stop = f"{self._events[row]}{f' of {self._passenger_ids[row]}' * int(self._is_stop[row])}"
        return f"{self._table.row_place(row)}: vehicle {self._vehicle_ids[row]}, {stop}"

    def _doubt_order(self) -> None:
        latest, early = dict[str, int](), np.zeros(len(self._table), np.bool_)
        for row, cell in enumerate(self._table.ids("sequence")):
            if cell.isdecimal() and len(cell) < 10:
                early[row] = int(cell) < latest.get(self._vehicle_ids[row], 0)
                latest[self._vehicle_ids[row]] = int(cell)
        advice = "is out of order. The order of the rows counts: sort them if that is wrong"
        self._table.doubt(early, "sequence", advice)

    def _steps(self, stops: dict[int, int]) -> dict[int, list[Step]]:
        table, clock = self._table, self._case.clock
        timed = all(column in table for column in PATH_COLUMNS) and "node" in self._events
        if not (self._case.settings.conflicts and timed):
            return {}
        rows = np.array([e == "node" or r in stops for r, e in enumerate(self._events)], np.bool_)
        minutes = table.minutes("start_time", rows)
        usable = minutes <= clock.minutes(LAST_TICK)
        table.faults(rows & ~usable, "start_time", "is no time. Write minutes after midnight")
        self._findings.raise_errors()
        steps, nodes, links = defaultdict(list), table.ids("node_id"), table.ids("link_id")
        for row in np.flatnonzero(rows).tolist():
            when, stop = clock.ticks(minutes[row]), stops.get(row, NO_STOP)
            step = Step(table.row_place(row), when, stop, nodes[row], links[row])
            steps[self._vehicles[row]].append(step)
        return dict(steps)


def _numbers(cells: list[str], ids: Iterable[str]) -> list[int]:
    """-1 for an unknown id. Our tables put an apostrophe before one that looks like a formula."""
    known = {name: number for number, name in enumerate(ids)}
    return [known.get(cell, known.get(cell.removeprefix("'"), -1)) for cell in cells]
