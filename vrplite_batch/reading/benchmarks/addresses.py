"""The format of Sartori and Buriol: pickups and deliveries at addresses, with road minutes."""

from pathlib import Path

from vrplite_batch.model.errors import InputError
from vrplite_batch.reading.benchmarks.instance import (
    WHOLE,
    Instance,
    Lines,
    Site,
    numbers_on,
    table_of,
)
from vrplite_batch.reading.benchmarks.pairs import VEHICLE_COST, paired_up
from vrplite_batch.reading.findings import quoted
from vrplite_batch.reading.limits import LINKED_PLACES

FIGURES = ("SIZE", "ROUTE-TIME", "CAPACITY")
REMARKS = ("NAME", "LOCATION", "COMMENT", "TYPE", "DISTRIBUTION", "DEPOT", "TIME-WINDOW")


def read_addresses(path: Path, lines: Lines) -> Instance:
    figures, sections = _split(path, lines)
    for name in (*FIGURES, "NODES", "EDGES"):
        if name not in figures and name not in sections:
            raise InputError(f"{path.name}: has no {name}. {WHOLE}")
    if (size := figures["SIZE"]) not in range(3, LINKED_PLACES + 1):
        raise InputError(f"{path.name}: has SIZE {size:g}. A benchmark has 3 to {LINKED_PLACES}.")
    for name, section in sections.items():
        if len(section) != size:
            raise InputError(
                f"{path.name}: {name} has {len(section)} lines, and SIZE is {size:g}. {WHOLE}"
            )
    rows = table_of(path, sections["NODES"], 8, first_id=0)
    minutes = table_of(path, sections["EDGES"], int(size), first_id=None)
    for number, row in zip(sections["EDGES"], minutes, strict=True):
        if min(row) < 0:
            raise InputError(f"{path.name}, line {number}: a time is negative. {WHOLE}")
    sites = [Site(row[1], row[0], *row[2:6]) for row in rows]
    requests = [(site, int(row[7])) for site, row in enumerate(rows) if row[7]]
    horizon = min(figures["ROUTE-TIME"], sites[0].latest)
    shared = sites, requests, len(requests), figures["CAPACITY"], horizon
    return paired_up(path, Instance("Sartori and Buriol", *shared, None, VEHICLE_COST, 0, minutes))


def _split(path: Path, lines: Lines) -> tuple[dict[str, float], dict[str, Lines]]:
    figures: dict[str, float] = {}
    sections: dict[str, Lines] = {}
    current: Lines | None = None
    for number, line in lines.items():
        key, _, value = (part.strip() for part in line.upper().partition(":"))
        if key in ("NODES", "EDGES") and key not in sections:
            current = sections[key] = {}
        elif key in FIGURES and len(stated := numbers_on(path, number, value)) == 1:
            figures[key] = stated[0]
        elif current is not None and key != "EOF":
            current[number] = line
        elif key not in (*REMARKS, "EOF"):
            raise InputError(
                f"{path.name}, line {number}: {quoted(line)} cannot be imported. {WHOLE}"
            )
    return figures, sections
