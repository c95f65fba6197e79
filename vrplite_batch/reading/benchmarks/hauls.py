"""The formats of deliveries from depots: Solomon's, and VRPLIB."""

import math
from dataclasses import replace
from pathlib import Path

from vrplite_batch.model.errors import InputError
from vrplite_batch.reading import limits
from vrplite_batch.reading.benchmarks.instance import (
    MOST_SITES,
    WHOLE,
    Instance,
    Lines,
    Site,
    numbers_on,
    table_of,
)
from vrplite_batch.reading.benchmarks.vans import FLEET_SECTIONS, read_vans
from vrplite_batch.reading.findings import quoted

REMARKS = ("NAME", "COMMENT", "DISPLAY_DATA_TYPE")
FIGURES = (
    *("DIMENSION", "CAPACITY", "VEHICLES", "SERVICE_TIME"),
    *("VEHICLES_MAX_DURATION", "VEHICLES_MAX_RELOADS"),
)
CHOICES = {
    "TYPE": (
        *("CVRP", "VRPTW", "CVRPTW", "MDVRP", "MDVRPTW", "HFVRP", "SDVRPTW", "PCVRPTW"),
        *("MTVRP", "MTVRPTW", "MTVRPTWR"),
    ),
    "EDGE_WEIGHT_TYPE": ("EUC_2D", "EXACT_2D"),
    "NODE_COORD_TYPE": ("TWOD_COORDS",),
}
SECTIONS = (
    *("NODE_COORD_SECTION", "DEMAND_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION"),
    *("DEPOT_SECTION", "PRIZE_SECTION", "RELEASE_TIME_SECTION", *FLEET_SECTIONS),
)


def read_solomon(path: Path, lines: Lines) -> Instance:
    """The name, two lines of titles, the fleet, two more titles, and a line for each site."""
    titles = [number for number, line in lines.items() if line.upper() == "VEHICLE"]
    body = [(number, line) for number, line in lines.items() if number > titles[0]]
    if len(body) < 6 or body[2][1].upper() != "CUSTOMER":
        raise InputError(f"{path.name}: has no CUSTOMER table after its fleet. {WHOLE}")
    if len(fleet := numbers_on(path, *body[1])) != 2:
        raise InputError(
            f"{path.name}, line {body[1][0]}: should hold the number of vehicles "
            f"and their capacity. {WHOLE}"
        )
    sites = [Site(*row) for row in table_of(path, dict(body[4:]), 6, first_id=0)]
    return checked_hauls(path, "Solomon", sites, fleet[0], fleet[1], first_id=0)


def read_vrplib(path: Path, lines: Lines) -> Instance:
    figures, sections = _split_vrplib(path, lines)
    for name in (
        "DIMENSION",
        "CAPACITY_SECTION" if "CAPACITY_SECTION" in sections else "CAPACITY",
        *SECTIONS[:2],
    ):
        if name not in figures and name not in sections:
            raise InputError(f"{path.name}: has no {name}. {WHOLE}")
    size = len(sections["NODE_COORD_SECTION"])

    def section(name: str, *blank: float) -> list[list[float]]:
        rows = (
            table_of(path, sections[name], len(blank), 1) if name in sections else [[*blank]] * size
        )
        if len(rows) != figures["DIMENSION"]:
            raise InputError(
                f"{path.name}: {name} has {len(rows)} lines "
                f"and DIMENSION is {figures['DIMENSION']:g}. {WHOLE}"
            )
        return rows

    places, loads = section("NODE_COORD_SECTION", 0, 0), section("DEMAND_SECTION", 0)
    windows = section("TIME_WINDOW_SECTION", 0, math.inf)
    services = section("SERVICE_TIME_SECTION", figures.get("SERVICE_TIME", 0))
    listed = [
        n for line in sections.get("DEPOT_SECTION", {}).items() for n in numbers_on(path, *line)
    ]
    depots = [depot for depot in listed if depot != -1] or [1]
    if depots != list(range(1, len(depots) + 1)) or len(depots) >= size:
        raise InputError(
            f"{path.name}: DEPOT_SECTION cannot be imported unless the depots are the first nodes."
        )
    if "SERVICE_TIME_SECTION" not in sections:
        services[: len(depots)] = [[0]] * len(depots)
    rows = zip(places, loads, windows, services, section("RELEASE_TIME_SECTION", 0), strict=True)
    sites = [
        Site(x, y, load, earliest, latest, service, release or None)
        for (x, y), (load,), (earliest, latest), (service,), (release,) in rows
    ]
    vans = read_vans(path, figures, sections, len(depots), size)
    capacity = max(van.capacity for van in vans) if vans else figures["CAPACITY"]
    vehicles, longest = figures.get("VEHICLES"), figures.get("VEHICLES_MAX_DURATION")
    prizes = [prize for (prize,) in section("PRIZE_SECTION", 0)]
    if min(*prizes, longest or 0) < 0:
        raise InputError(
            f"{path.name}: a prize or VEHICLES_MAX_DURATION is negative. Correct the file."
        )
    most_reloads = figures.get("VEHICLES_MAX_RELOADS")
    if most_reloads and (most_reloads < 0 or most_reloads % 1):
        raise InputError(f"{path.name}: VEHICLES_MAX_RELOADS is no whole number of 0 or more.")
    if longest is not None and vehicles is None:
        vehicles = min(size - 1, limits.VEHICLES)
    instance = checked_hauls(
        path, "VRPLIB", sites, vehicles, capacity, first_id=1, depots=len(depots)
    )
    prizes = prizes if any(prizes) else []
    return replace(
        instance, max_duration=longest, vans=vans, prizes=prizes, max_reloads=most_reloads
    )


def _split_vrplib(path: Path, lines: Lines) -> tuple[dict[str, float], dict[str, Lines]]:
    """Refuses by name whatever a case would not state."""
    figures: dict[str, float] = {}
    sections: dict[str, Lines] = {}
    current: Lines | None = None
    for number, line in lines.items():
        if line.startswith("#") or line.upper() == "EOF":
            continue
        if not line[0].isalpha() and current is not None:
            current[number] = line
            continue
        key, _, value = (part.strip() for part in line.partition(":"))
        key, place, current = key.upper(), f"{path.name}, line {number}", None
        if key in figures or key in sections:
            raise InputError(f"{place}: {key} is given twice. {WHOLE}")
        if key in SECTIONS and not value:
            current = sections[key] = {}
        elif key in FIGURES and len(stated := numbers_on(path, number, value)) == 1:
            figures[key] = stated[0]
        elif key not in REMARKS and value.upper() not in CHOICES.get(key, ()):
            raise InputError(
                f"{place}: {quoted(' '.join(line.split()))} cannot be stated faithfully. "
                "docs/inputs.md lists the types and sections that are imported."
            )
    return figures, sections


def checked_hauls(
    path: Path,
    family: str,
    sites: list[Site],
    vehicles: float | None,
    capacity: float,
    first_id: int,
    depots: int = 1,
) -> Instance:
    if not 2 <= len(sites) <= MOST_SITES:
        raise InputError(f"{path.name}: has {len(sites)} nodes. A benchmark has 2 to {MOST_SITES}.")
    for name, site in enumerate(sites, first_id):
        for broken, fault in (
            (
                site.load < 0 or site.load % 1,
                f"its demand, {site.load:g}, is not a whole number of 0 or more",
            ),
            (
                not 0 <= site.earliest <= site.latest,
                "its window is negative or closes before it opens",
            ),
            (site.service < 0, "its service time is negative"),
            ((site.release or 0) < 0, "its release time is negative"),
            (
                name < first_id + depots and (site.load or site.service),
                "a depot's demand or service time cannot be stated",
            ),
        ):
            if broken:
                raise InputError(
                    f"{path.name}, node {site.name or name}: {fault}. Correct the file."
                )
    if capacity < 1 or capacity % 1:
        raise InputError(f"{path.name}: its capacity, {capacity:g}, is not a whole number above 0.")
    if vehicles is None:
        vehicles = min(_enough_vehicles(sites, capacity), limits.VEHICLES)
    if not 1 <= vehicles <= limits.VEHICLES or vehicles % 1:
        raise InputError(f"{path.name}: has {vehicles:g} vehicles. Write 1 to {limits.VEHICLES}.")
    return Instance(
        family,
        sites,
        [],
        int(vehicles),
        capacity,
        sites[0].latest,
        first_id=first_id,
        depots=depots,
    )


def _enough_vehicles(sites: list[Site], capacity: float) -> int:
    """Without windows, two routes that are at most half full can be joined at no cost."""
    if any(site.latest < math.inf for site in sites):
        return len(sites) - 1
    return min(len(sites) - 1, int(2 * sum(site.load for site in sites) / capacity) + 1)
