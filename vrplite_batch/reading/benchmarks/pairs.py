"""The formats of pickups with deliveries: Li and Lim's, and Cordeau's three."""

from pathlib import Path

from vrplite_batch.model.errors import InputError
from vrplite_batch.reading import limits
from vrplite_batch.reading.benchmarks.instance import MOST_SITES, Instance, Lines, Site, numbers_on

VEHICLE_COST = 10_000  # Ropke and Cordeau's
LAPORTE_SERVICE = 10


def read_pairs(path: Path, lines: Lines) -> Instance:
    rows = {number: numbers_on(path, number, line) for number, line in lines.items()}
    if not 3 <= len(rows) <= MOST_SITES:
        raise InputError(f"{path.name}: has {len(rows)} lines. A benchmark has 3 to {MOST_SITES}.")
    first_line = next(iter(rows))
    first = rows.pop(first_line)
    width = {3: 9, 5: 7}.get(len(first))
    if width is None or not 1 <= first[0] <= limits.VEHICLES:
        raise InputError(
            f"{path.name}, line {first_line}: is not the first line of a Li and Lim (3 numbers), "
            "Ropke-Cordeau or Cordeau file (5 numbers), which begins with the number of vehicles. "
            "Nor is this a Solomon or VRPLIB file."
        )
    for position, (number, row) in enumerate(rows.items()):
        if len(row) != width or row[0] != position:
            raise InputError(
                f"{path.name}, line {number}: should hold {width} numbers, the first being "
                f"{position}. Check that the file is whole and unedited."
            )
    read = _li_and_lim if width == 9 else _cordeau
    return paired_up(path, read(first, list(rows.values())), f"line {first_line}")


def paired_up(path: Path, instance: Instance, stated_by: str = "the nodes") -> Instance:
    paired = sorted(site for request in instance.requests for site in request)
    if paired != list(range(1, len(instance.sites))) or any(
        instance.sites[a].load != -instance.sites[b].load for a, b in instance.requests
    ):
        raise InputError(
            f"{path.name}: its pickups and deliveries do not pair up as {stated_by} and "
            "their loads say. Check that the file is whole and unedited."
        )
    return instance


def _li_and_lim(first: list[float], rows: list[list[float]]) -> Instance:
    sites = [Site(*row[1:7]) for row in rows]
    requests = [(int(row[0]), int(row[8])) for row in rows if row[8]]
    return Instance("Li and Lim", sites, requests, int(first[0]), first[1], sites[0].latest)


def _cordeau(first: list[float], rows: list[list[float]]) -> Instance:
    """The second number counts requests in Ropke and Cordeau's files, and stops in Cordeau's."""
    vehicles, stated, horizon, capacity, max_ride = first
    count = (len(rows) - 1) // 2
    sites = [Site(x, y, load, a, b, service) for _, x, y, service, load, a, b in rows]
    closes = min(site.latest for site in (sites[0], *sites[2 * count + 1 :]))
    requests = [(a, a + count) for a in range(1, count + 1) if stated in (count, 2 * count)]
    shared = sites[: 2 * count + 1], requests, int(vehicles), capacity
    if stated == count:
        return Instance("Ropke-Cordeau", *shared, min(horizon, closes), max_ride, VEHICLE_COST)
    if horizon < closes and _is_a_duration(sites[1 : 2 * count + 1], horizon, closes):
        return Instance("Cordeau-Laporte", *shared, closes, max_ride, max_duration=horizon)
    return Instance("Cordeau", *shared, min(horizon, closes), max_ride)


def _is_a_duration(stops: list[Site], figure: float, closes: float) -> bool:
    """Cordeau's third figure ends the day, so no window passes it. Cordeau and Laporte's is how
    long a route may take, and all their stops have the same service time."""
    passes = any(figure < stop.latest < closes for stop in stops)
    return passes or {stop.service for stop in stops} == {LAPORTE_SERVICE}
