"""Schneider, Stenger and Goeke's format: deliveries by electric vehicles, with chargers."""

import re
from dataclasses import replace
from pathlib import Path

from vrplite_batch.model.errors import InputError
from vrplite_batch.reading.benchmarks.hauls import checked_hauls
from vrplite_batch.reading.benchmarks.instance import (
    WHOLE,
    Charging,
    Instance,
    Lines,
    Site,
    numbers_on,
)
from vrplite_batch.reading.findings import quoted

VEHICLE_COST = 10_000  # the fewest vehicles come first
FIGURES = {
    "Q": "battery",
    "C": "load capacity",
    "r": "energy for a unit of distance",
    "g": "time for a unit of energy",
    "v": "velocity",
}

_FIGURE = re.compile(r"([QCrgv])\s[^/]*/([^/]*)/")
_SITE = re.compile(r"(\w+)\s+([dfc])\s(.*)")


def is_electric(lines: Lines) -> bool:
    return next(iter(lines.values()), "").lower().split()[:2] == ["stringid", "type"]


def read_electric(path: Path, lines: Lines) -> Instance:
    """A line of titles, a line for each site, and then a line for each figure."""
    by_type, figures = _split(path, dict([*lines.items()][1:]))
    depots, chargers, customers = by_type.values()
    if len(depots) != 1 or not customers:
        raise InputError(f"{path.name}: should have one row of type d, and some of c. {WHOLE}")
    for letter, meaning in FIGURES.items():
        if not figures.get(letter, 0) > 0:
            raise InputError(f"{path.name}: has no {letter} ({meaning}) above zero. {WHOLE}")
    for site in chargers:
        is_open = site.earliest <= depots[0].earliest and site.latest >= depots[0].latest
        if site.load or site.service or not is_open:
            raise InputError(
                f"{path.name}, node {site.name}: a charger's demand, service time or own window "
                "cannot be stated. Correct the file."
            )
    sites = depots + chargers + customers
    instance = checked_hauls(path, "Schneider", sites, len(customers), figures["C"], first_id=0)
    charging = Charging(range(1, 1 + len(chargers)), figures["Q"], figures["r"], figures["g"])
    return replace(instance, fixed_cost=VEHICLE_COST, speed=figures["v"], charging=charging)


def charger_lines(instance: Instance) -> list[str]:
    assert instance.charging is not None
    power = 60 / instance.charging.minutes_per_energy
    names = map(instance.id_of, instance.charging.sites)
    return ["charger_id,node_id,power_kw", *(f"{name},{name},{power:.12g}" for name in names)]


def _split(path: Path, lines: Lines) -> tuple[dict[str, list[Site]], dict[str, float]]:
    by_type: dict[str, list[Site]] = {"d": [], "f": [], "c": []}
    figures: dict[str, float] = {}
    names: set[str] = set()
    for number, line in lines.items():
        figure, site = _FIGURE.fullmatch(line), _SITE.fullmatch(line)
        if figure and len(values := numbers_on(path, number, figure[2])) == 1:
            name, figures[figure[1]] = figure[1], values[0]
        elif site and len(values := numbers_on(path, number, site[3], skipped=2)) == 6:
            name, (x, y, load, earliest, latest, service) = site[1], values
            by_type[site[2]].append(Site(x, y, load, earliest, latest, service, name=name))
        else:
            raise InputError(
                f"{path.name}, line {number}: {quoted(' '.join(line.split()))} should hold a name, "
                f"a type (d, f or c) and 6 numbers, or a figure between slashes. {WHOLE}"
            )
        if name in names:
            raise InputError(f"{path.name}, line {number}: {name} is given twice. {WHOLE}")
        names.add(name)
    return by_type, figures
