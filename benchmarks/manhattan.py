"""Makes the cases manhattan_live_hour and manhattan_live_day from their public source.

    git clone https://github.com/MAS-Research/RollingHorizon
    python benchmarks/manhattan.py RollingHorizon OUT_DIR

That repository (MAS-Research, MIT licence) has a road network of Manhattan and samples of New York
taxi trips of January 2016. The month's trips are laid over one day, of which the smaller case is
the 8:00 hour. We add the rest: a trip is booked on the spot, waits at most 5 minutes, and arrives
at most 10 minutes later than by a direct ride at once. Vehicles have four seats, start at pickups
drawn at random and end anywhere.

For each case it says whether the files are the same as those that our figures were measured on.
"""

import argparse
import csv
import hashlib
import random
import zipfile
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np
from harness import Row, write_rows
from scipy.sparse import csgraph, csr_array
from scipy.spatial import KDTree

ARCHIVE, TRIP_FILE = "data_for_experiments_NYC.zip", "requests_20.csv"
KEPT_TRIPS = 77_219  # those nearest to the network; the others begin or end off it
MAX_WAIT, MAX_DELAY, SEATS = 5, 10, 4
LATITUDE, METERS_PER_DEGREE = 40.75, 111_195
SETTINGS = """\
crs: EPSG:4326
length_unit: km
dummy_link_minutes: 0
vehicle_wait_cost: 0
dispatch: live
"""


class Case(NamedTuple):
    name: str
    hours: range
    vehicles: int
    checksum: str


CASES = (
    Case("manhattan_live_hour", range(8, 9), 400, "f823287409dabe37"),
    Case("manhattan_live_day", range(24), 500, "e717c383d5c4328b"),
)


class Trip(NamedTuple):
    trip_id: str
    second: int  # of the day
    origin: int
    destination: int
    meters_off: float  # from the farther end to its node


def read_map(source: Path, name: str) -> list[list[str]]:
    """nodes.csv has id, latitude, longitude; edges.csv has from, to, seconds. No headers."""
    lines = (source / "data" / "map" / name).read_text(encoding="utf-8-sig").splitlines()
    return [row for row in csv.reader(lines) if row]


def read_trips(source: Path) -> list[list[str]]:
    """Below a header: id, longitude and latitude of the pickup and the delivery, time, date."""
    with zipfile.ZipFile(source / ARCHIVE) as archive:
        members = [name for name in archive.namelist() if PurePosixPath(name).name == TRIP_FILE]
        if not members:
            raise SystemExit(f"{source / ARCHIVE} has no {TRIP_FILE}")
        lines = archive.read(members[0]).decode("utf-8-sig").splitlines()
    rows = [row for row in csv.reader(lines[1:]) if row]
    if {len(row) for row in rows} != {7}:
        raise SystemExit(f"{TRIP_FILE} should have an id, four coordinates, a time and a date")
    return rows


def snap(rows: list[list[str]], nodes: list[list[str]]) -> list[Trip]:
    """Moves each end to the nearest node."""
    to_meters = METERS_PER_DEGREE * np.array([np.cos(np.radians(LATITUDE)), 1])
    tree = KDTree(np.array([(lon, lat) for _, lat, lon in nodes], float) * to_meters)
    ends = np.array([row[1:5] for row in rows], float).reshape(-1, 2, 2)
    meters, nearest = tree.query(ends * to_meters)
    node_ids = np.array([node[0] for node in nodes], int)[nearest].tolist()
    return [
        Trip(row[0], _second_of_day(row[5]), origin, destination, off)
        for row, (origin, destination), off in zip(rows, node_ids, meters.max(axis=1), strict=True)
    ]


def usable(trips: list[Trip]) -> list[Trip]:
    """In order of time."""
    moving = [trip for trip in trips if trip.origin != trip.destination]
    farthest = max(sorted(trip.meters_off for trip in moving)[:KEPT_TRIPS])
    kept = [trip for trip in moving if trip.meters_off <= farthest]
    print(
        f"Kept {len(kept):,} of {len(trips):,} trips, with ends within {farthest:.0f} m of a node."
    )
    return sorted(kept, key=lambda trip: trip.second)


def direct_seconds(edges: list[list[str]]) -> np.ndarray:
    """By node ids. As in the solver, a link takes at least a second."""
    fastest: dict[tuple[int, int], int] = {}
    for start, end, seconds in np.array(edges, int).tolist():
        fastest[start, end] = max(1, min(seconds, fastest.get((start, end), seconds)))
    ends = np.array(list(fastest)).T
    return csgraph.dijkstra(csr_array((list(fastest.values()), tuple(ends)), (ends.max() + 1,) * 2))


def passenger(trip: Trip, direct: np.ndarray) -> Row:
    booked = round(trip.second / 60, 3)
    ride = float(direct[trip.origin, trip.destination]) / 60
    return {
        "agent_id": trip.trip_id,
        "agent_type": 0,
        "from_node_id": trip.origin,
        "to_node_id": trip.destination,
        "booking_time": booked,
        "departure_time_start": booked,
        "departure_time_window": MAX_WAIT,
        "arrival_time_end": round(booked + ride + MAX_DELAY, 3),
    }


def fleet(case: Case, trips: list[Trip]) -> list[Row]:
    rng = random.Random(0)
    return [
        {"agent_id": f"v{number}", "agent_type": 1, "from_node_id": rng.choice(trips).origin}
        | {"departure_time_start": 60 * case.hours.start, "capacity": SEATS}
        for number in range(1, case.vehicles + 1)
    ]


def write_network(folder: Path, nodes: list[list[str]], edges: list[list[str]]) -> None:
    write_rows(
        folder / "node.csv",
        [{"node_id": node, "x_coord": lon, "y_coord": lat} for node, lat, lon in nodes],
    )
    write_rows(
        folder / "link.csv",
        [
            {"link_id": number, "from_node_id": start, "to_node_id": end}
            | {"travel_time": round(int(seconds) / 60, 4)}
            for number, (start, end, seconds) in enumerate(edges)
        ],
    )


def checksum(folder: Path) -> str:
    """Of the text, so that line endings do not count."""
    names = ("node.csv", "link.csv", "agent.csv", "settings.yml")
    text = "".join((folder / name).read_text(encoding="utf-8") for name in names)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _second_of_day(clock: str) -> int:
    hours, minutes, seconds = map(int, clock.split(":"))
    return 3600 * hours + 60 * minutes + seconds


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("source", type=Path, help="a clone of MAS-Research/RollingHorizon")
    parser.add_argument("out", type=Path, help="the folder to write both cases into")
    arguments = parser.parse_args()
    try:
        nodes, edges = (read_map(arguments.source, name) for name in ("nodes.csv", "edges.csv"))
        rows = read_trips(arguments.source)
    except (OSError, zipfile.BadZipFile) as error:
        raise SystemExit(f"{arguments.source} is not a clone of RollingHorizon: {error}") from None
    month, direct = usable(snap(rows, nodes)), direct_seconds(edges)
    for case in CASES:
        folder = arguments.out / case.name
        folder.mkdir(parents=True, exist_ok=True)
        trips = [trip for trip in month if trip.second // 3600 in case.hours]
        passengers = [passenger(trip, direct) for trip in trips]
        write_network(folder, nodes, edges)
        write_rows(folder / "agent.csv", passengers + fleet(case, trips))
        (folder / "settings.yml").write_text(SETTINGS, encoding="utf-8")
        verdict = "the same as" if checksum(folder) == case.checksum else "NOT the same as"
        print(f"{folder}: {len(trips):,} trips, {case.vehicles} vehicles; {verdict} we measured.")


if __name__ == "__main__":
    main()
