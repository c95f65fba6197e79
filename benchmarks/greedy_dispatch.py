"""Plays a live day with plain greedy insertion, to compare our dispatcher with.

    python benchmarks/greedy_dispatch.py CASE [--no-reposition]

At each step the new bookings are taken in order of booking. Each goes where it adds the least
driving, in any vehicle and from the next node that the vehicle reaches, or is refused. Nothing is
moved afterwards. The nearest idle vehicle is sent to the pickup of each refusal. On the way there
it takes bookings, but is not sent to another refusal.

It shares no code with the solver, and reads only what the Manhattan cases use.
"""

import argparse
import csv
import math
import time
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml
from numba import njit
from scipy.sparse import csgraph, csr_array

NO_LIMIT = 10**9  # seconds
UNREACHABLE = NO_LIMIT + 1
NONE = -1

VEHICLE_COLUMNS = {"agent_id", "agent_type", "from_node_id", "departure_time_start", "capacity"}
COLUMNS = {
    "node.csv": {"node_id", "x_coord", "y_coord"},
    "link.csv": {"link_id", "from_node_id", "to_node_id", "travel_time"},
    "agent.csv": VEHICLE_COLUMNS
    | {"to_node_id", "booking_time", "departure_time_window", "arrival_time_end"},
}
REQUIRED_SETTINGS = {"dispatch": "live", "dummy_link_minutes": 0}
OTHER_SETTINGS = {"dispatch_interval_seconds", "reposition"}
IRRELEVANT_SETTINGS = {"crs", "length_unit", "vehicle_wait_cost"}

Row = dict[str, str]


class Outcome(NamedTuple):
    requests: int
    served: int
    mean_wait: float  # minutes from departure_time_start to the pickup, of those served


class Roads(NamedTuple):
    """Both tables are indexed by the goal, then by the node that the vehicle is at."""

    seconds_to: np.ndarray
    next_node: np.ndarray


class Stops(NamedTuple):
    """Request r is picked up at stop 2r and delivered at stop 2r + 1."""

    node: np.ndarray
    opens: np.ndarray
    closes: np.ndarray
    boarding: np.ndarray  # seats taken, negative at a delivery
    served_at: np.ndarray


class Fleet(NamedTuple):
    node: np.ndarray  # where each vehicle stands, or the next that it reaches
    clock: np.ndarray  # when it can leave that node
    on_duty_from: np.ndarray
    free_seats: np.ndarray
    sent_to: np.ndarray  # the node of a refusal
    stop_count: np.ndarray
    route: np.ndarray  # the stops ahead, a row for each vehicle


def play(folder: Path, reposition: bool = True) -> Outcome:
    """Raises ValueError for a case with anything that this policy does not handle."""
    settings = read_settings(folder)
    _refuse("files", (file.name for file in folder.glob("*.csv")), COLUMNS)
    nodes, links, agents = (read_table(folder / name) for name in COLUMNS)
    _refuse("agent types", (agent["agent_type"] for agent in agents), ("0", "1"))
    requests, vehicles = ([row for row in agents if row["agent_type"] == kind] for kind in "01")
    requests.sort(key=lambda request: _seconds(request, "booking_time"))
    numbers = {node["node_id"]: number for number, node in enumerate(nodes)}
    stops, fleet = make_stops(requests, numbers), make_fleet(vehicles, numbers)
    interval = settings.get("dispatch_interval_seconds", 30)
    answer_times = [
        math.ceil(_seconds(request, "booking_time") / interval) * interval for request in requests
    ]
    reposition = reposition and settings.get("reposition", True)
    dispatch(make_roads(links, numbers), stops, fleet, answer_times, reposition)
    waits = (stops.served_at - stops.opens)[::2][stops.served_at[1::2] != NONE]
    return Outcome(len(requests), len(waits), float(waits.mean()) / 60 if len(waits) else math.nan)


def dispatch(
    roads: Roads, stops: Stops, fleet: Fleet, answer_times: list[int], reposition: bool
) -> None:
    """Fills `stops.served_at`. A step without bookings changes no plan, so it is skipped."""
    now = NONE
    for request, answer_time in enumerate(answer_times):
        if answer_time > now:
            now = answer_time
            drive_until(roads, stops, fleet, now)
        if fleet.stop_count.max(initial=0) + 2 > fleet.route.shape[1]:
            fleet = fleet._replace(route=np.pad(fleet.route, ((0, 0), (0, 2))))
        if not insert_cheapest(roads, stops, fleet, 2 * request) and reposition:
            send_nearest_idle(roads, fleet, stops.node[2 * request], now)
    drive_until(roads, stops, fleet, UNREACHABLE)


@njit
def drive_until(roads: Roads, stops: Stops, fleet: Fleet, now: int) -> None:
    for vehicle, route in enumerate(fleet.route):
        node, clock = fleet.node[vehicle], fleet.clock[vehicle]
        count, done = fleet.stop_count[vehicle], 0
        for stop in route[:count]:
            node, clock = _drive_towards(roads, stops.node[stop], node, clock, now)
            if node != stops.node[stop] or max(clock, stops.opens[stop]) > now:
                break
            clock = stops.served_at[stop] = max(clock, stops.opens[stop])
            fleet.free_seats[vehicle] -= stops.boarding[stop]
            done += 1
        for place in range(done, count):
            route[place - done] = route[place]
        if fleet.sent_to[vehicle] != NONE:
            node, clock = _drive_towards(roads, fleet.sent_to[vehicle], node, clock, now)
            if node == fleet.sent_to[vehicle] and clock <= now:
                fleet.sent_to[vehicle] = NONE
        fleet.node[vehicle], fleet.clock[vehicle] = node, max(clock, now)
        fleet.stop_count[vehicle] = count - done


@njit
def _drive_towards(roads: Roads, goal: int, node: int, clock: int, now: int) -> tuple[int, int]:
    """A link that is begun is driven to its end, which may be after `now`."""
    while node != goal and clock < now:
        following = roads.next_node[goal, node]
        clock += roads.seconds_to[goal, node] - roads.seconds_to[goal, following]
        node = following
    return node, clock


@njit
def insert_cheapest(roads: Roads, stops: Stops, fleet: Fleet, pickup: int) -> bool:
    least, chosen, chosen_places = UNREACHABLE, NONE, (0, 0)
    to_pickup = roads.seconds_to[stops.node[pickup]]
    trial = np.empty(fleet.route.shape[1], np.int64)
    for vehicle in range(len(fleet.node)):
        if fleet.clock[vehicle] + to_pickup[fleet.node[vehicle]] > stops.closes[pickup]:
            continue
        route = fleet.route[vehicle, : fleet.stop_count[vehicle]]
        planned = _driving(roads, stops, fleet, vehicle, route)
        for first in range(len(route) + 1):
            for second in range(first, len(route) + 1):
                _splice(route, pickup, first, second, trial)
                driving = _driving(roads, stops, fleet, vehicle, trial[: len(route) + 2])
                if driving != UNREACHABLE and driving - planned < least:
                    least, chosen, chosen_places = driving - planned, vehicle, (first, second)
    if chosen == NONE:
        return False
    route = fleet.route[chosen, : fleet.stop_count[chosen]].copy()
    _splice(route, pickup, chosen_places[0], chosen_places[1], fleet.route[chosen])
    fleet.stop_count[chosen] += 2
    fleet.sent_to[chosen] = NONE
    return True


@njit
def _splice(route: np.ndarray, pickup: int, first: int, second: int, out: np.ndarray) -> None:
    """Puts the pickup before place `first` of the route, and its delivery before `second`."""
    for place, stop in enumerate(route):
        out[place + (place >= first) + (place >= second)] = stop
    out[first], out[second + 1] = pickup, pickup + 1


@njit
def _driving(roads: Roads, stops: Stops, fleet: Fleet, vehicle: int, route: np.ndarray) -> int:
    """In seconds; UNREACHABLE if the route misses a window or needs too many seats."""
    node, clock, free_seats = fleet.node[vehicle], fleet.clock[vehicle], fleet.free_seats[vehicle]
    driving = 0
    for stop in route:
        leg = roads.seconds_to[stops.node[stop], node]
        node, clock = stops.node[stop], max(clock + leg, stops.opens[stop])
        free_seats -= stops.boarding[stop]
        if clock > stops.closes[stop] or free_seats < 0:
            return UNREACHABLE
        driving += leg
    return driving


def send_nearest_idle(roads: Roads, fleet: Fleet, node: int, now: int) -> None:
    idle = (fleet.stop_count == 0) & (fleet.sent_to == NONE) & (fleet.on_duty_from <= now)
    seconds = np.where(idle, roads.seconds_to[node, fleet.node], UNREACHABLE)
    if (seconds < UNREACHABLE).any():
        fleet.sent_to[seconds.argmin()] = node


def make_roads(links: list[Row], numbers: dict[str, int]) -> Roads:
    # The links are reversed, so that a predecessor is the next node on the way to the goal.
    fastest: dict[tuple[int, int], int] = {}
    for link in links:
        if not link.get("travel_time"):
            raise ValueError("a link has no travel_time")
        ends = _node(link, "to_node_id", numbers), _node(link, "from_node_id", numbers)
        fastest[ends] = min(max(1, _seconds(link, "travel_time")), fastest.get(ends, NO_LIMIT))
    graph = csr_array(
        (list(fastest.values()), tuple(np.array(list(fastest), int).reshape(-1, 2).T)),
        (len(numbers),) * 2,
    )
    seconds, next_node = csgraph.dijkstra(graph, return_predecessors=True)
    return Roads(np.minimum(seconds, UNREACHABLE, out=seconds).astype(np.int32), next_node)


def make_stops(requests: list[Row], numbers: dict[str, int]) -> Stops:
    rows = []
    for request in requests:
        opens, seats = _seconds(request, "departure_time_start"), int(request.get("capacity") or 1)
        closes = min(opens + _seconds(request, "departure_time_window", NO_LIMIT), NO_LIMIT)
        due = _seconds(request, "arrival_time_end", NO_LIMIT)
        rows.append((_node(request, "from_node_id", numbers), opens, closes, seats, NONE))
        rows.append((_node(request, "to_node_id", numbers), 0, due, -seats, NONE))
    return Stops(*np.array(rows, np.int64).reshape(-1, len(Stops._fields)).T.copy())


def make_fleet(vehicles: list[Row], numbers: dict[str, int]) -> Fleet:
    filled = (name for vehicle in vehicles for name, cell in vehicle.items() if cell)
    _refuse("columns of a vehicle", filled, VEHICLE_COLUMNS)
    starts = np.array([_seconds(row, "departure_time_start") for row in vehicles], np.int64)
    return Fleet(
        node=np.array([_node(row, "from_node_id", numbers) for row in vehicles], np.int64),
        clock=starts.copy(),
        on_duty_from=starts,
        free_seats=np.array([int(row.get("capacity") or 1) for row in vehicles], np.int64),
        sent_to=np.full(len(vehicles), NONE, np.int64),
        stop_count=np.zeros(len(vehicles), np.int64),
        route=np.zeros((len(vehicles), 2), np.int64),
    )


def read_settings(folder: Path) -> dict:
    settings = yaml.safe_load((folder / "settings.yml").read_text(encoding="utf-8-sig")) or {}
    _refuse("settings", settings, {*REQUIRED_SETTINGS, *OTHER_SETTINGS, *IRRELEVANT_SETTINGS})
    for name, value in REQUIRED_SETTINGS.items():
        if settings.get(name) != value:
            raise ValueError(f"greedy insertion needs the setting {name}: {value}")
    interval = settings.get("dispatch_interval_seconds", 30)
    if not isinstance(interval, int) or interval < 1:
        raise ValueError("dispatch_interval_seconds must be a whole number, at least 1")
    return settings


def read_table(path: Path) -> list[Row]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        reader = csv.DictReader(file)
        _refuse(f"columns of {path.name}", reader.fieldnames or (), COLUMNS[path.name])
        return list(reader)


def _refuse(kind: str, found: Iterable[str], handled: Collection[str]) -> None:
    if others := sorted({repr(name) for name in found if name not in handled}):
        raise ValueError(f"greedy insertion does not handle these {kind}: {', '.join(others)}")


def _node(row: Row, column: str, numbers: dict[str, int]) -> int:
    if (node_id := row.get(column, "")) not in numbers:
        raise ValueError(f"{column} {node_id!r} is not in node.csv")
    return numbers[node_id]


def _seconds(row: Row, column: str, blank: int = 0) -> int:
    """To the nearest second, halves up."""
    try:
        return math.floor(60 * float(row[column]) + 0.5) if row.get(column) else blank
    except ValueError:
        raise ValueError(f"{column} must be in minutes, not {row[column]!r}") from None


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("case", type=Path)
    parser.add_argument("--no-reposition", action="store_true", help="leave idle vehicles standing")
    arguments, began = parser.parse_args(), time.monotonic()
    try:
        requests, served, mean_wait = play(arguments.case, not arguments.no_reposition)
    except (OSError, ValueError) as error:
        raise SystemExit(f"{arguments.case}: {error}") from None
    print(
        f"Served {served:,} of {requests:,} ({served / max(requests, 1):.1%}), "
        f"mean wait {mean_wait:.2f} minutes, in {time.monotonic() - began:.1f} s."
    )


if __name__ == "__main__":
    main()
