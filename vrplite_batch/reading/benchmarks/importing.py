"""Tells a benchmark file's format by its content, and states it as the tables of a case."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations
from pathlib import Path

from vrplite_batch.model.errors import InputError
from vrplite_batch.model.ticks import LAST_TICK, Clock
from vrplite_batch.reading.benchmarks.addresses import read_addresses
from vrplite_batch.reading.benchmarks.agent_rows import agent_lines
from vrplite_batch.reading.benchmarks.electric import charger_lines, is_electric, read_electric
from vrplite_batch.reading.benchmarks.grids import grid_as_case, is_grid
from vrplite_batch.reading.benchmarks.hauls import read_solomon, read_vrplib
from vrplite_batch.reading.benchmarks.instance import Instance, Site
from vrplite_batch.reading.benchmarks.pairs import read_pairs
from vrplite_batch.reading.limits import LINKED_PLACES
from vrplite_batch.reading.tables.text import read_text

MOST_BYTES = 20_000_000
USUAL_STEP_SECONDS = 0.006
MUST_SERVE_PENALTY = 1_000_000


def benchmark_as_case(
    path: Path, scenario: Path | None = None, agents: int | None = None
) -> dict[str, str]:
    """The text of each file of the case. The last two are for a Moving AI map."""
    content = read_text(path, MOST_BYTES).content.split("\n")
    lines = {number: line.strip() for number, line in enumerate(content, start=1) if line.strip()}
    files: Mapping[str, Iterable[str]]
    if is_grid(lines):
        files = grid_as_case(path, lines, scenario, agents)
    elif scenario or agents:
        raise InputError(f"{path.name}: is no Moving AI map. Leave out --scenario and --agents.")
    else:
        files = _instance_as_case(path, _read_instance(path, lines))
    return {name: "\n".join(rows) + "\n" for name, rows in files.items()}


def _instance_as_case(path: Path, instance: Instance) -> dict[str, Iterable[str]]:
    sites, scale = _named_sites(instance), _scale(instance)
    pace = " Travel time equals distance" + f" / {instance.speed:g}" * (instance.speed != 1)
    settings = (
        f"# {path.name}, in the {instance.family} format."
        + (f"{pace}." if instance.minutes is None else "\ncrs: EPSG:4326"),
        f"time_step_seconds: {USUAL_STEP_SECONDS * scale:.6f}".rstrip("0").rstrip("."),
        *["# Its vehicles' costs are the file's / 100.\ntravel_cost: 0"]
        * _costs_distance(instance),
        *[f"travel_cost: {instance.speed:.12g}"] * (instance.speed != 1),
        "time_format: minutes",
        "dummy_link_minutes: 0",
        "vehicle_wait_cost: 0",
        "passenger_wait_cost: 0",
        f"fixed_cost: {instance.fixed_cost}",
        f"unserved_penalty: {MUST_SERVE_PENALTY * max(scale, 1):.0f}",
    )
    files: dict[str, Iterable[str]] = {
        "node.csv": ("node_id,x_coord,y_coord", *(f"{n},{s.x},{s.y}" for n, s in sites)),
        "agent.csv": agent_lines(instance),
        "settings.yml": settings,
        **({"chargers.csv": charger_lines(instance)} if instance.charging else {}),
    }
    if len(sites) > LINKED_PLACES:
        units = "length_unit: mile", "speed_unit: mph", f"default_speed: {60 * instance.speed:.12g}"
        return files | {
            "settings.yml": (*settings, "network: straight_lines", "crs: local", *units)
        }
    header = "from_node_id,to_node_id,directed,travel_time" + ",length" * _is_measured(instance)
    return files | {"link.csv": (header, *_link_rows(instance, scale))}


def _named_sites(instance: Instance) -> list[tuple[str, Site]]:
    return [(instance.id_of(number), site) for number, site in enumerate(instance.sites)]


def _costs_distance(instance: Instance) -> bool:
    return any(van.distance_cost is not None for van in instance.vans)


def _is_measured(instance: Instance) -> bool:
    return _costs_distance(instance) or instance.charging is not None


def _link_rows(instance: Instance, scale: float) -> Iterator[str]:
    sites, decimals = _named_sites(instance), 6 if scale >= 1 else 9
    is_measured = _is_measured(instance)
    if instance.minutes is None:
        for (a, one), (b, other) in combinations(sites, 2):
            length = math.hypot(one.x - other.x, one.y - other.y)
            time = f"{a},{b},0,{length / instance.speed:.{decimals}f}"
            yield time + f",{length:.{decimals}f}" * is_measured
    for tail, row in enumerate(instance.minutes or []):
        yield from (f"{tail},{b},1,{minutes:.12g}" for b, minutes in enumerate(row) if tail != b)


def _scale(instance: Instance) -> float:
    """The power of ten on the time step and the penalty that suits the size of the map."""
    if instance.requests:
        return 1
    depot = instance.sites[0]
    radius = max(math.hypot(site.x - depot.x, site.y - depot.y) for site in instance.sites)
    radius /= instance.speed
    # No sensible tour is longer than this, since a good one grows with the root of its stops.
    longest = 6 * radius * math.sqrt(len(instance.sites))
    longest += sum(site.service for site in instance.sites)
    times = [t for site in instance.sites for t in (site.earliest, site.latest) if t < math.inf]
    if instance.horizon < math.inf:
        longest = 2 * radius
    needed = max(longest / 2, *times) / Clock(USUAL_STEP_SECONDS).minutes(LAST_TICK)
    power = math.ceil(math.log10(max(needed, 1e-9)))
    return 10.0 ** max(power if power > 0 or radius < 10 else 0, -3)


def _read_instance(path: Path, lines: dict[int, str]) -> Instance:
    if is_electric(lines):
        return read_electric(path, lines)
    if any(line.upper() == "VEHICLE" for line in lines.values()):
        return read_solomon(path, lines)
    if any(line.upper() in ("NODES", "EDGES") for line in lines.values()):
        return read_addresses(path, lines)
    if any("_SECTION" in line.upper() for line in lines.values()):
        return read_vrplib(path, lines)
    if not re.match(r"[\d.]", next(iter(lines.values()), "0")):
        raise InputError(
            f"{path.name}: its format is not known. --import reads Li and Lim, Ropke-Cordeau, "
            "Cordeau, Sartori-Buriol, Solomon, Schneider and VRPLIB files, and Moving AI maps."
        )
    return read_pairs(path, lines)
