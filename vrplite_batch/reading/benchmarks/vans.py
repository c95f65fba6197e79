"""The sections in which PyVRP's dialect of VRPLIB tells vehicles apart."""

from pathlib import Path
from typing import Any

from vrplite_batch.model.errors import InputError
from vrplite_batch.reading.benchmarks.instance import WHOLE, Lines, Van, numbers_on, table_of

CAPACITIES, DEPOTS = "CAPACITY_SECTION", "VEHICLES_DEPOT_SECTION"
FIXED_COSTS, UNIT_COSTS = "VEHICLES_FIXED_COST_SECTION", "VEHICLES_UNIT_DISTANCE_COST_SECTION"
CLIENTS = "VEHICLES_ALLOWED_CLIENTS_SECTION"
RELOADS = "VEHICLES_RELOAD_DEPOT_SECTION"
FLEET_SECTIONS = (CAPACITIES, DEPOTS, FIXED_COSTS, UNIT_COSTS, CLIENTS, RELOADS)
COST_SCALE = 100  # by which files with unit costs store all their costs


def read_vans(
    path: Path, figures: dict[str, float], sections: dict[str, Lines], depots: int, sites: int
) -> list[Van]:
    """None at all where the vehicles are alike."""
    if depots > 1 and DEPOTS not in sections:
        raise InputError(
            f"{path.name}: DEPOT_SECTION has several depots, but no {DEPOTS} "
            f"bases vehicles there. {WHOLE}"
        )
    stated = [name for name in FLEET_SECTIONS if name in sections]
    for name in stated:
        if not sections[name] or len(sections[name]) != figures.get("VEHICLES"):
            raise InputError(
                f"{path.name}: {name} has {len(sections[name])} lines, "
                f"which VEHICLES should state. {WHOLE}"
            )
    count = int(figures["VEHICLES"]) if stated else 0
    scale = COST_SCALE if UNIT_COSTS in sections else 1

    def column(name: str, allowed: range | None = None) -> list[float]:
        values = [value for (value,) in table_of(path, sections.get(name, {}), 1, first_id=1)]
        for number, value in zip(sections.get(name, {}), values, strict=True):
            if value < 0 or (
                allowed is not None and not (value.is_integer() and int(value) in allowed)
            ):
                raise InputError(
                    f"{path.name}, line {number}: {value:g} is out of range for {name}. "
                    "Correct the file."
                )
        return values

    blank: list[Any] = [None] * count
    capacities = column(CAPACITIES, range(1, 2**31)) or [figures["CAPACITY"]] * count
    homes = column(DEPOTS, range(1, depots + 1)) or [1] * count
    fixed, units = (
        [cost / scale for cost in column(name)] or blank for name in (FIXED_COSTS, UNIT_COSTS)
    )
    clients = (
        [*map(frozenset, _sites(path, sections[CLIENTS], range(depots + 1, sites + 1), "clients"))]
        if CLIENTS in sections
        else blank
    )
    reloads = (
        _sites(path, sections.get(RELOADS, {}), range(1, depots + 1), "depots") or [()] * count
    )
    return [
        Van(capacities[n], int(homes[n]) - 1, fixed[n], units[n], clients[n], reloads[n])
        for n in range(count)
    ]


def _sites(path: Path, lines: Lines, known: range, kind: str) -> list[tuple[int, ...]]:
    allowed = []
    for vehicle, (number, line) in enumerate(lines.items(), start=1):
        first, *sites = numbers_on(path, number, line)
        if first != vehicle or not set(sites) <= set(known):
            raise InputError(
                f"{path.name}, line {number}: should hold {vehicle} "
                f"and then {kind}' numbers. {WHOLE}"
            )
        allowed.append(tuple(int(site) - 1 for site in sites))
    return allowed
