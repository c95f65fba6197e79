"""Bookings that can be read, but would give a plan that their author does not expect."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain

from vrplite_batch.model.case import Case, Passenger
from vrplite_batch.model.remoteness import remote_places
from vrplite_batch.reading.bookings.columns import ARRIVAL, BOOKING, DEPARTURE
from vrplite_batch.reading.bookings.roster import Roster

LONG_STAND_MINUTES = 120
MOST_NAMED = 5

_AN_HOUR = re.compile(r"(?!0[.,])(1?\d|2[0-4])([.,]\d+)?")


def doubt_bookings(case: Case, requests: Roster, fleet: Roster) -> None:
    _doubt_appointments(case, requests)
    _doubt_blank_capacity(case, fleet)
    _doubt_unbooked(case, requests)
    if case.legacy:
        _doubt_unlike_the_original(requests)
    doubts = _early_starts(case, fleet), _untimed(case), _labels(case), _remote(case), _breaks(case)
    for warning in chain(*doubts, _idle_rules(case), _late_releases(case)):
        requests.table.findings.warn(warning)


def doubt_short_shifts(case: Case, fleet: Roster) -> None:
    """For a case that states no `time_format`: such a shift may be written in hours."""
    table, end = fleet.table, ARRIVAL[2]
    in_hours = fleet.fleet & table.where(end, _AN_HOUR.fullmatch)
    for column in DEPARTURE[::2]:
        in_hours &= ~table.filled(column) | table.where(column, _AN_HOUR.fullmatch)
    if in_hours.sum() == fleet.fleet.sum() and not case.legacy and not case.settings.conflicts:
        table.doubt(
            in_hours & (table.filled(DEPARTURE[0]) | table.filled(DEPARTURE[2])),
            end,
            "is read as minutes, so the shift ends just after midnight. For hours, write clock "
            "times or set `time_format: hours`; `time_format: minutes` confirms it",
        )


def _doubt_appointments(case: Case, requests: Roster) -> None:
    table, rows = requests.table, requests.riders & ~requests.line & ~requests.back
    if case.carries_people and not case.legacy and case.settings.arrival_window_minutes is None:
        for column in (*DEPARTURE[::2], ARRIVAL[0]):
            rows = rows & ~table.filled(column)
        table.doubt(
            rows & table.filled(ARRIVAL[2]),
            ARRIVAL[2],
            "is the row's only time, so the passenger may be set down hours before it. For an "
            "appointment set `arrival_window_minutes`, such as 30",
        )


def _doubt_unbooked(case: Case, requests: Roster) -> None:
    table = requests.table
    if case.settings.dispatch == "live" and case.passengers and not table.filled(BOOKING).any():
        table.findings.warn(
            f"{table.file}: no request has a {BOOKING}, so `dispatch: live` knows them all from "
            "the start. Add that column, or name your own in the setting `columns`."
        )


def _doubt_blank_capacity(case: Case, fleet: Roster) -> None:
    is_freight = case.load_names or any(p.kind != "passenger" for p in case.passengers)
    if is_freight and sum(passenger.seats for passenger in case.passengers) > 1:
        fleet.table.doubt(
            fleet.fleet & ~fleet.table.filled("capacity"),
            "capacity",
            "counts as 1, and a request takes 1 unless it says otherwise, so the vehicle holds one "
            "at a time. Give it a capacity, or the requests a capacity of 0",
        )


def _doubt_unlike_the_original(roster: Roster) -> None:
    table, unlike = roster.table, "unlike in the original, which takes"
    unlimited = roster.riders & ~table.filled(ARRIVAL[1]) & ~table.filled(ARRIVAL[2])
    table.doubt(unlimited, ARRIVAL[1], f"leaves the window open, {unlike} it as 0")
    seats = table.numbers("capacity")
    table.doubt(roster.fleet & (seats == 0), "capacity", f"gives no seat, {unlike} it as 1")
    problem = f"is the seats that the passenger needs, {unlike} one for each"
    table.doubt(roster.riders & (seats > 1), "capacity", problem)


def _early_starts(case: Case, fleet: Roster) -> Iterator[str]:
    table, timeless = fleet.table, fleet.fleet
    for column in DEPARTURE:
        timeless = timeless & ~table.filled(column)
    first = min((passenger.first_visit.opens for passenger in case.passengers), default=0)
    stands = case.clock.minutes(first) >= LONG_STAND_MINUTES
    if timeless.any() and case.settings.vehicle_wait_cost and stands:
        yield (
            f"{table.file}: {timeless.sum():,} of the vehicles' rows have no departure times, so "
            f"they leave at midnight and pay for standing until {case.time_text(first)} or later. "
            "Give departure_time_end, the latest departure, to let them leave when they are needed."
        )


def _untimed(case: Case) -> Iterator[str]:
    rides = [p for p in case.passengers if p.kind == "passenger" and not p.off_network]
    untimed = [passenger for passenger in rides if not passenger.is_timed]
    if case.carries_people and not case.legacy and 0 < len(untimed) < len(rides) / 2:
        yield (
            f"{len(untimed):,} of the requests {'have' if untimed[1:] else 'has'} no time at all, "
            f"and may be driven at any hour: {_named(untimed)}. For a will-call trip, give a "
            "likely time, or leave it out until the rider calls."
        )


def _labels(case: Case) -> Iterator[str]:
    """Alternatives of one request differ, but share a place or a time."""
    groups = defaultdict(list)
    for passenger in case.passengers:
        groups[passenger.group].append(passenger)
    groups.pop("", None)
    if label := next((name for name, rows in groups.items() if _are_strangers(rows)), None):
        yield (
            f"The column group makes {len(case.passengers):,} rows into {case.group_count():,} "
            f"requests: its rows are alternatives, and only one of each is served, as of {label}. "
            "If it is only a label, rename it and list it in `keep_columns`."
        )


def _are_strangers(rows: Sequence[Passenger]) -> bool:
    trips = {(p.kind, p.pickup, p.delivery, p.skills, p.vehicle_ids, p.seats) for p in rows}
    starts, ends = {p.pickup.node for p in rows}, {p.delivery.node for p in rows}
    elsewhere = len(starts) > 1 and len(ends) > 1 and all(p.kind == "passenger" for p in rows)
    return len(trips) < len(rows) or (elsewhere and len({p.pickup.opens for p in rows}) > 1)


def _remote(case: Case) -> Iterator[str]:
    if remote := remote_places(case):
        number, where = next(iter(remote.items()))
        more = f" The same goes for {len(remote) - 1:,} more." * (len(remote) > 1)
        yield f"Passenger {case.passengers[number].id}: {where}.{more}"


def _breaks(case: Case) -> Iterator[str]:
    for vehicle in case.vehicles:
        if (time := vehicle.stranded_break) is not None:
            yield (
                f"Vehicle {vehicle.id} must start its break before it leaves. "
                f"{case.next_day_advice(time)}."
            )
            return


def _idle_rules(case: Case) -> Iterator[str]:
    has_hauls = any(passenger.kind != "passenger" for passenger in case.passengers)
    if not has_hauls and any(vehicle.reloads for vehicle in case.vehicles):
        yield "reload_minutes has no effect, since no request is a line_haul or a back_haul."
    if case.settings.loaded_breaks and not any(vehicle.breaks for vehicle in case.vehicles):
        yield "The setting loaded_breaks has no effect, since no vehicle has break_minutes."


def _late_releases(case: Case) -> Iterator[str]:
    flexible = case.settings.flexible_departure
    last = max(v.origin.closes if flexible else v.origin.opens for v in case.vehicles)
    late = [passenger for passenger in case.passengers if passenger.release > last]
    if late and not any(vehicle.reloads for vehicle in case.vehicles):
        later = "a later departure_time_end" if flexible else "`flexible_departure: true`"
        yield (
            f"Every vehicle has left by {case.time_text(last)}, before the release_time of "
            f"{_named(late)}. Give the vehicles reload_minutes, or {later}."
        )


def _named(passengers: Sequence[Passenger]) -> str:
    names = ", ".join(passenger.id for passenger in passengers[:MOST_NAMED])
    return names + " and others" * (len(passengers) > MOST_NAMED)
