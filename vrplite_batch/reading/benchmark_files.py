"""The Li and Lim, Ropke-Cordeau and Cordeau benchmark formats, as the tables of a case."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from vrplite_batch.model.errors import InputError
from vrplite_batch.reading import limits
from vrplite_batch.reading.findings import quoted
from vrplite_batch.reading.numbers import UnreadableError, parse_number
from vrplite_batch.reading.text import read_text

MOST_BYTES = 1_000_000
MOST_SITES = 2_200  # a complete network on these stays within the limit on links
VEHICLE_COST = 10_000  # Ropke and Cordeau's
MUST_SERVE_PENALTY = 1_000_000
AGENT_HEADER = (
    "agent_id,agent_type,from_node_id,to_node_id,departure_time_start,departure_time_end,"
    "arrival_time_start,arrival_time_end,capacity,pickup_service_time,delivery_service_time,"
    "max_ride_time"
)


@dataclass(frozen=True)
class Site:
    x: float
    y: float
    load: float
    earliest: float
    latest: float
    service: float


@dataclass(frozen=True)
class Instance:
    family: str
    sites: list[Site]  # the depot first
    requests: list[tuple[int, int]]
    vehicles: int
    capacity: float
    horizon: float
    max_ride: float | None = None
    fixed_cost: float = 0


def benchmark_as_case(path: Path) -> dict[str, str]:
    """The text of each file of the case."""
    instance = _read_instance(path)
    sites = list(enumerate(instance.sites))
    links = (
        f"{a},{b},0,{math.hypot(one.x - other.x, one.y - other.y):.6f}"
        for a, one in sites
        for b, other in sites[a + 1 :]
    )
    settings = (
        f"# {path.name}, in the {instance.family} format. Travel time equals distance.",
        "time_step_seconds: 0.006",
        "dummy_link_minutes: 0",
        "vehicle_wait_cost: 0",
        "passenger_wait_cost: 0",
        f"fixed_cost: {instance.fixed_cost}",
        f"unserved_penalty: {MUST_SERVE_PENALTY}",
    )
    files = {
        "node.csv": ("node_id,x_coord,y_coord", *(f"{n},{s.x},{s.y}" for n, s in sites)),
        "link.csv": ("from_node_id,to_node_id,directed,travel_time", *links),
        "agent.csv": (AGENT_HEADER, *_agent_rows(instance)),
        "settings.yml": settings,
    }
    return {name: "\n".join(lines) + "\n" for name, lines in files.items()}


def _agent_rows(instance: Instance) -> Iterator[str]:
    def row(*cells: object) -> str:
        return ",".join(
            "" if c is None else f"{c:.12g}" if isinstance(c, float) else str(c) for c in cells
        )

    for a, b in instance.requests:
        pickup, delivery = instance.sites[a], instance.sites[b]
        windows = pickup.earliest, pickup.latest, delivery.earliest, delivery.latest
        yield row(
            a, 0, a, b, *windows, pickup.load, pickup.service, delivery.service, instance.max_ride
        )
    opens = instance.sites[0].earliest
    for number in range(1, instance.vehicles + 1):
        yield row(
            number, 1, 0, 0, opens, opens, opens, instance.horizon, instance.capacity, *[None] * 3
        )


def _read_instance(path: Path) -> Instance:
    lines = enumerate(read_text(path, MOST_BYTES).content.split("\n"), start=1)
    rows = {number: _numbers(path, number, line) for number, line in lines if line.strip()}
    if not 3 <= len(rows) <= MOST_SITES:
        raise InputError(f"{path.name}: has {len(rows)} lines. A benchmark has 3 to {MOST_SITES}.")
    first_line = next(iter(rows))
    first = rows.pop(first_line)
    width = {3: 9, 5: 7}.get(len(first))
    if width is None or not 1 <= first[0] <= limits.VEHICLES:
        raise InputError(
            f"{path.name}, line {first_line}: is not the first line of a Li and Lim (3 numbers), "
            "Ropke-Cordeau or Cordeau file (5 numbers), which begins with the number of vehicles."
        )
    for position, (number, row) in enumerate(rows.items()):
        if len(row) != width or row[0] != position:
            raise InputError(
                f"{path.name}, line {number}: should hold {width} numbers, the first being "
                f"{position}. Check that the file is whole and unedited."
            )
    read = _li_and_lim if width == 9 else _cordeau
    instance = read(first, list(rows.values()))
    paired = sorted(site for request in instance.requests for site in request)
    if paired != list(range(1, len(instance.sites))) or any(
        instance.sites[a].load != -instance.sites[b].load for a, b in instance.requests
    ):
        raise InputError(
            f"{path.name}: its pickups and deliveries do not pair up as line {first_line} and "
            "their loads say. Check that the file is whole and unedited."
        )
    return instance


def _numbers(path: Path, number: int, line: str) -> list[float]:
    values = []
    for column, word in enumerate(line.split(), start=1):
        try:
            values.append(parse_number(word, "point"))
        except UnreadableError as error:
            place = f"{path.name}, line {number}, column {column}"
            raise InputError(f"{place}: {quoted(word)} {error}.") from None
    return values


def _li_and_lim(first: list[float], rows: list[list[float]]) -> Instance:
    sites = [Site(*row[1:7]) for row in rows]
    requests = [(int(row[0]), int(row[8])) for row in rows if row[8]]
    return Instance("Li and Lim", sites, requests, int(first[0]), first[1], sites[0].latest)


def _cordeau(first: list[float], rows: list[list[float]]) -> Instance:
    """The second number counts requests in Ropke and Cordeau's files, and stops in Cordeau's."""
    vehicles, stated, horizon, capacity, max_ride = first
    count = (len(rows) - 1) // 2
    sites = [Site(x, y, load, a, b, service) for _, x, y, service, load, a, b in rows]
    horizon = min(horizon, sites[0].latest, *(site.latest for site in sites[2 * count + 1 :]))
    requests = [(a, a + count) for a in range(1, count + 1) if stated in (count, 2 * count)]
    shared = sites[: 2 * count + 1], requests, int(vehicles), capacity, horizon
    if stated == count:
        return Instance("Ropke-Cordeau", *shared, max_ride, VEHICLE_COST)
    return Instance("Cordeau", *shared, max_ride)
