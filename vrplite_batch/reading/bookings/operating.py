"""The columns of the agents that state operating rules."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.case import Vehicle
from vrplite_batch.model.network import Network
from vrplite_batch.model.settings import Settings
from vrplite_batch.model.ticks import LAST_TICK, NO_LIMIT, Clock
from vrplite_batch.reading.bookings.batteries import read_batteries
from vrplite_batch.reading.bookings.booking_times import doubt_booking_times
from vrplite_batch.reading.bookings.breaks import read_breaks
from vrplite_batch.reading.bookings.columns import RELEASE
from vrplite_batch.reading.bookings.costs import read_costs
from vrplite_batch.reading.bookings.roster import Roster
from vrplite_batch.reading.bookings.windows import Windows, read_duration
from vrplite_batch.reading.conventions import FleetNames
from vrplite_batch.reading.findings import Findings
from vrplite_batch.reading.tables.numbers import BLANKS, TRUTH
from vrplite_batch.reading.tables.table import Table

Fields = dict[str, list[Any]]
"""Of Passenger or Vehicle, each with a value for every row."""


def passenger_rules(
    roster: Roster, fleet: FleetNames, windows: Windows, settings: Settings
) -> Fields:
    table, riders, clock = roster.table, roster.riders, Clock(settings.time_step_seconds)
    usual = min(clock.ticks(settings.max_late), LAST_TICK)
    max_late = read_duration(table, "max_late", riders, settings, usual)
    if not max_late[riders].any():
        table.doubt(
            riders & table.filled("late_cost"), "late_cost", "has no effect without max_late"
        )
    groups = ["" if name in BLANKS else name for name in table.ids("group")]
    _doubt_penalties(table, groups, riders)
    table.doubt(
        windows.release > windows.arrival[1] + max_late,
        RELEASE,
        "is after the delivery's window closes, so the request cannot be served",
    )
    sets = _linked(table, riders)
    closes = np.minimum(np.where(roster.line, NO_LIMIT, windows.departure[1]), windows.arrival[1])
    doubt_booking_times(table, riders, windows.booked, closes + max_late, sets)
    return {
        "skills": _skills(table, riders),
        "vehicle_ids": _named_vehicles(roster, fleet),
        "group": groups,
        "max_late": max_late.tolist(),
        "late_cost": read_costs(table, "late_cost", riders, settings.late_cost),
        "delay_counts": (
            table.filled("departure_time_start") | table.filled("arrival_time_start")
        ).tolist(),
        "release": windows.release.tolist(),
        "all_or_none": sets,
        "booked": windows.booked.tolist(),
    }


def vehicle_rules(roster: Roster, windows: Windows, settings: Settings) -> Fields:
    table, fleet = roster.table, roster.fleet
    breaks = read_breaks(table, fleet, windows.breaks)
    return {
        "skills": _skills(table, fleet),
        "max_duration": read_duration(table, "max_duration", fleet, settings, NO_LIMIT).tolist(),
        "rest": [own[0] if own else None for own in breaks],
        "later_breaks": [own[1:] for own in breaks],
        "distance_cost": read_costs(table, "distance_cost", fleet, settings.distance_cost),
        "max_distance": np.nan_to_num(table.numbers("max_distance", fleet), nan=np.inf).tolist(),
        **_overtime(table, fleet, settings),
        "max_stops": _most_stops(table, fleet),
        "battery": read_batteries(table, fleet),
    }


def check_distances(network: Network, vehicles: Sequence[Vehicle], findings: Findings) -> None:
    if not (measured := next((vehicle for vehicle in vehicles if vehicle.is_measured), None)):
        return
    limit = "battery_kwh" if measured.battery else "max_distance"
    rule = f"{'distance_cost' if measured.distance_cost else limit} (vehicle {measured.id})"
    if network.periods is not None:
        findings.error(
            f"{rule} cannot be used with link_tod.csv, under which a leg's path changes through "
            "the day. Remove one of them."
        )
    if len(blank := np.flatnonzero(np.isnan(network.links.length[network.arcs.link]))):
        findings.error(
            f"{rule} needs the length of every open link, and link "
            f"{network.links.ids[network.arcs.link[blank[0]]]} has none. Fill in the column length."
        )


def read_limit(table: Table, column: str, rows: Flags) -> list[int]:
    """Of how often something may happen."""
    counts = np.nan_to_num(table.numbers(column, rows), nan=NO_LIMIT)
    table.faults(counts % 1 > 0, column, "has a fraction. Write a whole number")
    return [*map(int, np.minimum(counts, NO_LIMIT))]


def _most_stops(table: Table, fleet: Flags) -> list[int]:
    most = read_limit(table, "max_stops", fleet)
    problem = "lets the vehicle serve nobody. For no limit, leave it blank"
    table.doubt(np.equal(most, 0), "max_stops", problem)
    return most


def _overtime(table: Table, fleet: Flags, settings: Settings) -> Fields:
    after = read_duration(table, "overtime_after", fleet, settings, NO_LIMIT)
    idle = fleet & table.filled("overtime_cost") & (after == NO_LIMIT)
    table.doubt(idle, "overtime_cost", "has no effect without overtime_after")
    costs = read_costs(table, "overtime_cost", fleet, Vehicle.overtime_cost)
    return {"overtime_after": after.tolist(), "overtime_cost": costs}


def _linked(table: Table, riders: Flags) -> list[str]:
    column = "all_or_none"
    given = riders & table.filled(column)
    table.faults(
        given & table.filled("group"),
        column,
        f"cannot be used on a row with a {table.name('group')}, of which only one is served. "
        "Leave one of the two blank",
    )
    names = [name if used else "" for name, used in zip(table.ids(column), given, strict=True)]
    rows = Counter(names)
    alone = given & table.where(column, lambda name: rows[name] == 1)
    table.doubt(alone, column, "has no effect, since no other row has that value")
    # 1 is as likely the first of a series.
    answers = table.where(column, lambda name: name.lower() in TRUTH and name != "1")
    table.doubt(
        given & ~alone & answers,
        column,
        "is read as a name, so all the rows that have it are served, or none. Give each set of "
        "rows its own name, and leave the others blank",
    )
    return names


def _named_vehicles(roster: Roster, fleet: FleetNames) -> list[frozenset[str]]:
    """The id of a row with a `count` names all of its vehicles."""
    table, copies = roster.table, fleet.copies
    cells = _lists(table, "vehicle_id", roster.riders)
    meant = {
        names: frozenset(copy for name in names for copy in copies.get(name) or [name])
        for names in set(cells)
    }
    known = {name for ids in copies.values() for name in ids}
    unknown = {names for names, ids in meant.items() if not ids <= known}
    problem = f"names a vehicle that is not in {fleet.file}"
    table.doubt(np.array([names in unknown for names in cells], np.bool_), "vehicle_id", problem)
    return [meant[names] for names in cells]


def _skills(table: Table, rows: Flags) -> list[frozenset[str]]:
    lists = _lists(table, "skills", rows)
    lowered = {skills: frozenset(map(str.lower, skills)) for skills in set(lists)}
    return [lowered[skills] for skills in lists]


def _lists(table: Table, column: str, rows: Flags) -> list[frozenset[str]]:
    cells = [
        cell if used and cell not in BLANKS else ""
        for cell, used in zip(table.ids(column), rows, strict=True)
    ]
    joined = rows & table.where(column, re.compile("[,|]").search)
    table.doubt(joined, column, "is read as one name. Separate several with ;")
    names = {cell: frozenset(filter(None, map(str.strip, cell.split(";")))) for cell in set(cells)}
    return [names[cell] for cell in cells]


def _doubt_penalties(table: Table, groups: list[str], riders: Flags) -> None:
    first: dict[str, str] = {}
    differs = [
        bool(is_rider and group)
        and first.setdefault(group, penalty) != penalty
        and penalty not in BLANKS
        for group, penalty, is_rider in zip(
            groups, table.text("unserved_penalty"), riders, strict=True
        )
    ]
    table.doubt(
        np.array(differs, np.bool_), "unserved_penalty", "is ignored: a group has its first row's"
    )
