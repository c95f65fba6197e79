"""The passengers and the vehicles, from their files."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.case import Passenger, PassengerKind, Stop, Vehicle
from vrplite_batch.model.settings import Settings
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.reading import limits
from vrplite_batch.reading.bookings.classes import read_classes, uses_of
from vrplite_batch.reading.bookings.columns import DEPARTURE, LOAD_PREFIX, SERVICE, SPLIT
from vrplite_batch.reading.bookings.costs import read_costs
from vrplite_batch.reading.bookings.loads import load_columns, read_amounts
from vrplite_batch.reading.bookings.operating import passenger_rules, vehicle_rules
from vrplite_batch.reading.bookings.places import Places
from vrplite_batch.reading.bookings.reloads import reload_rules
from vrplite_batch.reading.bookings.roster import Roster
from vrplite_batch.reading.bookings.windows import Window, Windows, read_duration
from vrplite_batch.reading.conventions import FleetNames


@dataclass(frozen=True)
class Sheet:
    """A file of agents with its windows and places, which the network has a say in."""

    roster: Roster
    windows: Windows
    places: tuple[Places, Places]
    reloads: list[Places]  # the first place of each row's list, the second, and so on

    def shifts_by_use(self, settings: Settings) -> dict[str, np.ndarray]:
        """The first and last tick at which each vehicle of the fleet can be out."""
        ticks = np.column_stack((self.windows.departure[0], self.windows.arrival[1]))
        fleet = [row for row, names in self.roster.copies.items() for _ in names]
        uses, rows = uses_of(self.roster, settings), defaultdict(list)
        for row in dict.fromkeys(fleet[: settings.fleet_size]):
            rows[uses[row]].append(row)
        return {use: ticks[own] for use, own in rows.items()}


def read_agents(
    sheets: Sequence[Sheet], settings: Settings
) -> tuple[tuple[Passenger, ...], tuple[Vehicle, ...], tuple[str, ...]]:
    """Also the names of the further kinds of load. The first sheet has the passengers and the
    last the vehicles."""
    requests, fleet = sheets[0], sheets[-1]
    columns = load_columns([sheet.roster.table for sheet in sheets])
    passengers = read_passengers(requests, fleet.roster.fleet_names(), columns, settings)
    vehicles = _vehicles(fleet, columns, settings)
    table = fleet.roster.table
    if not vehicles and not table.findings.errors:
        advice = "Add a row" + " with agent_type 1" * (fleet.roster.role == "agent")
        table.findings.error(f"{table.file}: has no vehicles. {advice}.")
    _check_count(requests.roster, len(passengers), limits.PASSENGERS, "passengers")
    _check_count(fleet.roster, len(vehicles), limits.VEHICLES, "vehicles")
    if settings.fleet_size and settings.fleet_size > len(vehicles):
        table.findings.warn(
            f"fleet_size is {settings.fleet_size}, but {table.file} has only "
            f"{len(vehicles)} vehicles. All of them are used."
        )
    names = tuple(column.removeprefix(LOAD_PREFIX) for column in columns)
    return passengers, vehicles[: settings.fleet_size], names


def read_passengers(
    sheet: Sheet, fleet: FleetNames, columns: list[str], settings: Settings
) -> tuple[Passenger, ...]:
    roster, (starts, ends) = sheet.roster, sheet.places
    table, riders = roster.table, roster.riders
    # A haul has both stops at its one node.
    starts.node[roster.line], ends.node[roster.back] = (
        ends.node[roster.line],
        starts.node[roster.back],
    )
    pickups, deliveries = (
        _stops(places, riders, window, read_duration(table, column, riders, settings, 0))
        for places, window, column in zip(sheet.places, sheet.windows[:2], SERVICE, strict=True)
    )
    fields: dict[str, list[Any]] = {
        **_loads(roster, columns),
        "penalty": read_costs(table, "unserved_penalty", riders, settings.unserved_penalty),
        "waiting_counts": table.filled(DEPARTURE[0]).tolist(),
        "max_ride": read_duration(table, "max_ride_time", riders, settings, NO_LIMIT).tolist(),
        "base_profit": read_costs(table, "base_profit", riders, 0.0),
        **passenger_rules(roster, fleet, sheet.windows, settings),
        "kept": roster.kept_rows(),
    }
    names = roster.rider_ids  # first, since a faulty id excuses its row too
    unreadable = {row: f"its row cannot be read: {fault}" for row, fault in table.excused.items()}
    _tell_of_skipped(roster)
    reasons = ends.too_far | starts.too_far | unreadable
    return tuple(
        Passenger(
            name,
            pickups[row],
            deliveries[row],
            kind=cast(PassengerKind, roster.kinds[row]),
            off_network=reasons.get(row, ""),
            **{field: values[row] for field, values in fields.items()},
        )
        for row, name in names.items()
    )


def _vehicles(sheet: Sheet, columns: list[str], settings: Settings) -> tuple[Vehicle, ...]:
    roster, table = sheet.roster, sheet.roster.table
    origins, destinations = (
        _stops(places, roster.fleet, window, 0 * window[0])
        for places, window in zip(sheet.places, sheet.windows[:2], strict=True)
    )
    fields: dict[str, list[Any]] = {
        **_loads(roster, columns),
        "fixed_cost": read_costs(table, "fixed_cost", roster.fleet, settings.fixed_cost),
        **vehicle_rules(roster, sheet.windows, settings),
        **reload_rules(roster, sheet.reloads, sheet.places[0], settings),
        "vehicle_class": read_classes(roster, settings),
        "kept": roster.kept_rows(),
    }
    vehicles = []
    for row, names in roster.copies.items():
        own = {field: values[row] for field, values in fields.items()}
        vehicle = Vehicle("", origins[row], destinations[row], **own)
        vehicles += [replace(vehicle, id=name) for name in names]
    return tuple(vehicles)


def _stops(places: Places, rows: Flags, window: Window, service: np.ndarray) -> dict[int, Stop]:
    opens, closes = window  # in the wrong order only in a row that is left out
    times = np.column_stack((opens, np.maximum(opens, closes), service))[rows].tolist()
    numbered = zip(np.flatnonzero(rows).tolist(), times, strict=True)
    return {row: places.stop(row, *own) for row, own in numbered}


def _loads(roster: Roster, columns: list[str]) -> dict[str, list[Any]]:
    amounts = [read_amounts(roster.table, column, 0) for column in columns]
    return {
        "seats": read_amounts(roster.table, "capacity", 1),
        "loads": [tuple(kind[row] for kind in amounts) for row in range(len(roster.table))],
    }


def _check_count(roster: Roster, count: int, most: int, kind: str) -> None:
    if count > most:
        roster.table.findings.error(
            f"{roster.table.file}: has {count:,} {kind} and the limit is {most:,}. {SPLIT}"
        )


def _tell_of_skipped(roster: Roster) -> None:
    if faults := roster.table.excused:
        roster.table.findings.warn(
            f"{len(faults):,} of the requests cannot be read, and `bad_rows: skip` leaves them "
            f"unserved. The first: {faults[min(faults)]}"
        )
