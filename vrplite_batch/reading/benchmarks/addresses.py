"""The format of Sartori and Buriol: pickups and deliveries at addresses, with road minutes."""

from pathlib import Path

from vrplite_batch.model.errors import InputError
from vrplite_batch.reading.benchmarks.hauls import WHOLE
from vrplite_batch.reading.benchmarks.instance import MOST_SITES, Instance, Lines, Site, numbers_on
from vrplite_batch.reading.benchmarks.pairs import VEHICLE_COST, paired_up
from vrplite_batch.reading.findings import quoted

FIGURES = ("SIZE", "ROUTE-TIME", "CAPACITY")
REMARKS = ("NAME", "LOCATION", "COMMENT", "TYPE", "DISTRIBUTION", "DEPOT", "TIME-WINDOW")


def read_addresses(path: Path, lines: Lines) -> Instance:
    figures, sections = _split(path, lines)
    for name in (*FIGURES, "NODES", "EDGES"):
        if name not in figures and name not in sections:
            raise InputError(f"{path.name}: has no {name}. {WHOLE}")
    if (size := figures["SIZE"]) not in range(3, MOST_SITES + 1):
        raise InputError(f"{path.name}: has SIZE {size:g}. A benchmark has 3 to {MOST_SITES}.")
    rows = _table(path, "NODES", sections["NODES"], int(size), 9)
    minutes = _table(path, "EDGES", sections["EDGES"], int(size), int(size))
    for position, (number, row) in enumerate(zip(sections["NODES"], rows, strict=True)):
        if row[0] != position:
            raise InputError(f"{path.name}, line {number}: should begin with {position}. {WHOLE}")
    for number, row in zip(sections["EDGES"], minutes, strict=True):
        if min(row) < 0:
            raise InputError(f"{path.name}, line {number}: a time is negative. {WHOLE}")
    sites = [Site(row[2], row[1], *row[3:7]) for row in rows]
    requests = [(int(row[0]), int(row[8])) for row in rows if row[8]]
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


def _table(path: Path, name: str, lines: Lines, size: int, width: int) -> list[list[float]]:
    if len(lines) != size:
        raise InputError(f"{path.name}: {name} has {len(lines)} lines, and SIZE is {size}. {WHOLE}")
    rows = [numbers_on(path, number, line) for number, line in lines.items()]
    for number, row in zip(lines, rows, strict=True):
        if len(row) != width:
            raise InputError(f"{path.name}, line {number}: should hold {width} numbers. {WHOLE}")
    return rows
