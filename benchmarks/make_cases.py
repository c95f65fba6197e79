"""Makes the benchmarks' case folders. The same input always gives the same cases.

git clone --depth 1 https://github.com/bstabler/TransportationNetworks
python benchmarks/make_cases.py TransportationNetworks OUT [NAME...]
"""

import argparse
import random
from functools import cache, partial
from pathlib import Path

from city import City
from demand import paratransit, parcels, pooling, school_buses
from floors import railway, warehouse
from harness import Files, write_rows

GOLD_COAST, SYDNEY = "GoldCoast", "Sydney"
DRIVING = {"vehicle_wait_cost": 0, "passenger_wait_cost": 0}  # all that the peers can state

# The network, the service, its requests and vehicles, and further settings.
ON_ROADS = {
    "gold_coast_50": (GOLD_COAST, pooling, 50, 14, {}),
    "gold_coast_100": (GOLD_COAST, pooling, 100, 24, {}),
    "gold_coast_200": (GOLD_COAST, pooling, 200, 42, {}),
    "gold_coast_300_driving": (GOLD_COAST, pooling, 300, 60, DRIVING),
    "gold_coast_1000_driving": (GOLD_COAST, pooling, 1000, 180, DRIVING),
    "sydney_1000": (SYDNEY, pooling, 1000, 260, {}),
    "sydney_5000": (SYDNEY, pooling, 5000, 1100, {}),
    "parcel_100": (GOLD_COAST, parcels, 100, 6, {}),
    "parcel_1000": (GOLD_COAST, parcels, 1000, 40, {}),
    "parcel_1000_driving": (GOLD_COAST, parcels, 1000, 40, DRIVING),
    "bus_200": (GOLD_COAST, school_buses, 200, 20, {}),
    "paratransit_200": (GOLD_COAST, paratransit, 200, 30, {"unused_vehicles": "stay"}),
}
LARGE = {  # made only when they are named
    "paratransit_20000": (GOLD_COAST, paratransit, 20_000, 2500, {"unused_vehicles": "stay"}),
    "parcel_20000": (SYDNEY, parcels, 20_000, 800, {}),
    "parcel_200000": (SYDNEY, parcels, 200_000, 8000, {}),
}
ON_TRACKS = {
    "railway_20": partial(railway, trains=20, stations=12),
    "warehouse_300": partial(warehouse, requests=300, vehicles=30),
    "warehouse_1000": partial(warehouse, requests=1000, vehicles=100),
}


@cache
def load_city(folder: Path) -> City:
    return City(folder)


def make(name: str, networks: Path) -> tuple[Files, dict[str, object]]:
    rng = random.Random(name.removesuffix("_driving"))
    if name in ON_TRACKS:
        return ON_TRACKS[name](rng)
    place, service, requests, vehicles, settings = (ON_ROADS | LARGE)[name]
    city = load_city(networks / place)
    agents = service(city, rng, requests, vehicles)
    files = {"node.csv": city.nodes, "link.csv": city.links, "agent.csv": agents}
    return files, {"length_unit": "km", "speed_unit": "kph", **settings}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", type=Path, help="a checkout of TransportationNetworks")
    parser.add_argument("out", type=Path)
    parser.add_argument("names", nargs="*", default=[*ON_ROADS, *ON_TRACKS], metavar="NAME")
    arguments = parser.parse_args()
    for name in arguments.names:
        if name not in ON_ROADS | LARGE | ON_TRACKS:
            parser.error(f"{name} is not one of {', '.join(ON_ROADS | LARGE | ON_TRACKS)}")
        (files, settings), folder = make(name, arguments.networks), arguments.out / name
        folder.mkdir(parents=True, exist_ok=True)
        for file, rows in files.items():
            write_rows(folder / file, rows)
        lines = (f"{key}: {value}\n" for key, value in settings.items())
        (folder / "settings.yml").write_text("".join(lines), encoding="utf-8")
        print(folder)


if __name__ == "__main__":
    main()
