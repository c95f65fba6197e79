"""The columns of the agents' files, and a word on each value there that is not used."""

import difflib
from collections.abc import Sequence
from dataclasses import replace

from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.names import tidy_name
from vrplite_batch.model.settings import Settings
from vrplite_batch.reading import limits
from vrplite_batch.reading.tables.header import Schema
from vrplite_batch.reading.tables.numbers import parse_as_setting, parse_minutes, parse_number
from vrplite_batch.reading.tables.table import Table

LOAD_PREFIX = "capacity_"
PLACES = {
    side: tuple(f"{side}_{way}" for way in ("node_id", "lon", "lat", "x", "y", "zone_id"))
    for side in ("from", "to")
}
RELOAD_PLACE, NOW_PLACE = (
    tuple(f"{event}_{way}" for way in ("node_id", "lon", "lat", "x", "y"))
    for event in ("reload", "now")
)
OUT_OF_SERVICE = "out_of_service"
DEPARTURE, ARRIVAL, BREAK = (
    (f"{side}_time_start", f"{side}_time_window", f"{side}_time_end")
    for side in ("departure", "arrival", "break")
)
CHARGER_PLACE = ("node_id", "lon", "lat", "x", "y")
CHARGER_COLUMNS = ("charger_id", "power_kw", *CHARGER_PLACE)
BREAK_COLUMNS = (*BREAK, "break_minutes")
# The same for each break, once the lists are split. No header can have such a name.
BREAKS = [
    tuple(column + f" {n + 1}" * (n > 0) for column in BREAK_COLUMNS) for n in range(limits.BREAKS)
]
RELEASE, BOOKING = "release_time", "booking_time"
BEFOREHAND = (RELEASE, BOOKING)  # these alone may be before the first day
TIMES_OF_DAY = (
    *(column for side in (DEPARTURE, ARRIVAL, *BREAKS) for column in side[::2]),
    *BEFOREHAND,
)
BATTERY = ("battery_kwh", "kwh_per_distance", "start_kwh")
SERVICE = ("pickup_service_time", "delivery_service_time")
PASSENGER_RULES = ("vehicle_id", "group", "max_late", "late_cost", RELEASE, "all_or_none")
VEHICLE_RULES = (
    *("max_duration", "break_minutes", *BREAK, "distance_cost", "max_distance", "count"),
    *("allowed_use", "speed_factor", "max_speed"),
    *("reload_minutes", *RELOAD_PLACE, "max_reloads"),
    *("overtime_after", "overtime_cost", "max_stops", *BATTERY),
    *(*NOW_PLACE, OUT_OF_SERVICE),
)
FOR_PASSENGERS = (
    *(*SERVICE, "max_ride_time", "unserved_penalty", "base_profit"),
    *(*PASSENGER_RULES, BOOKING),
)
FOR_VEHICLES = ("fixed_cost", *VEHICLE_RULES)
ADDRESSES = ("from_address", "to_address")
DATE = "date_column"  # no header is read by this name: the setting gives one
SPLIT = "Split the case by area or by time of day."

AGENT_SCHEMA = Schema(
    ("agent_id", "agent_type"),
    (
        *("from_node_id", "to_node_id", *DEPARTURE, *ARRIVAL, "capacity", *SERVICE),
        *("max_ride_time", "unserved_penalty", "base_profit", "fixed_cost"),
    ),
    most_rows=limits.PASSENGERS + limits.VEHICLES,
    exact=(
        *("skills", *PASSENGER_RULES, *VEHICLE_RULES),
        *(*PLACES["from"][1:], *PLACES["to"][1:], *ADDRESSES),
    ),
    prefix=LOAD_PREFIX,
    audited=True,
    advice="Add it, or name the column that holds it in the setting `columns`.",
    size_advice=SPLIT,
)
LIVE_SCHEMA = replace(AGENT_SCHEMA, exact=(*AGENT_SCHEMA.exact, BOOKING))
KNOWN = LIVE_SCHEMA.columns + LIVE_SCHEMA.exact
ID_NAMES = {"requests": ("request_id", "passenger_id", "id"), "vehicles": ("vehicle_id", "id")}
COMMON_NAMES = {
    "departure_time": "departure_time_start",
    "pickup_time": "departure_time_start",
    "earliest_pickup": "departure_time_start",
    "latest_pickup": "departure_time_end",
    "arrival_time": "arrival_time_end",
    "dropoff_time": "arrival_time_end",
    "latest_dropoff": "arrival_time_end",
    "appointment": "arrival_time_end",
    "appt": "arrival_time_end",
    "address": "to_address",
    "service_time": "pickup_service_time",
} | dict.fromkeys(("seats", "passengers", "load", "demand", "quantity"), "capacity")


def schema_for(stem: str, settings: Settings) -> Schema:
    """`stem` is the file's name without its ending."""
    date, live = tidy_name(settings.date_column or ""), settings.dispatch == "live"
    renames = {
        column: tuple(header for header in headers if tidy_name(header) != date) or headers
        for column, headers in settings.columns.items()
        if is_column(column) and (live or column != BOOKING)
    }
    schema = LIVE_SCHEMA if live else AGENT_SCHEMA
    schema = replace(schema, renames=renames | ({DATE: (date,)} if date else {}))
    if any("agent_type" in cells for codes in settings.values.values() for cells in codes.values()):
        schema = replace(schema, required=("agent_id",), optional=("agent_type", *schema.optional))
    if stem not in ID_NAMES:
        return schema
    aliases = dict.fromkeys(ID_NAMES[stem], "agent_id")
    return replace(schema, required=(), optional=schema.optional + schema.required, aliases=aliases)


def is_column(name: str) -> bool:
    return name in KNOWN or name.removeprefix(LOAD_PREFIX) not in (name, "")


def nearest_column(name: str, among: Sequence[str] = KNOWN) -> str | None:
    if name in COMMON_NAMES:
        return COMMON_NAMES[name] if COMMON_NAMES[name] in among else None
    if not difflib.get_close_matches(name, [BOOKING], 1, 0.9):  # booking_id is no slip for it
        among = [column for column in among if column != BOOKING]
    return next(iter(difflib.get_close_matches(name, among, 1, 0.8)), None)


def adds_up(column: str) -> bool:
    return column in ("capacity", *SERVICE) or column.startswith(LOAD_PREFIX)


def amount_of(column: str, text: str) -> float:
    """Of a column that adds up, as a setting has it. Raises UnreadableError."""
    return parse_as_setting(parse_minutes if column in SERVICE else parse_number, text)


def rivals_of(column: str) -> tuple[str, ...]:
    """The columns that say the same in another way."""
    for ways in (*PLACES.values(), RELOAD_PLACE, NOW_PLACE):
        if column in ways:
            own = next((pair for pair in (ways[1:3], ways[3:5]) if column in pair), (column,))
            return tuple(way for way in ways if way not in own)
    closings = (side[1:] for side in (DEPARTURE, ARRIVAL, BREAK) if column in side[1:])
    return tuple(other for pair in closings for other in pair if other != column)


def doubt_misplaced_cells(table: Table, riders: Flags, fleet: Flags) -> None:
    for columns, rows, kind in (
        (FOR_VEHICLES, riders, "vehicles"),
        (FOR_PASSENGERS, fleet, "passengers"),
    ):
        for column in filter(table.__contains__, columns):
            # Programs fill the gaps of a table with zeros, or with false.
            nonzero = ~table.where(column, lambda cell: cell.lower() in ("0", "false"))
            problem = f"is ignored: it is a rule for {kind}"
            problem += ". A party's seats go in capacity" * (column == "count")
            table.doubt(rows & table.filled(column) & nonzero, column, problem)
