"""A benchmark's requests and vehicles as the lines of agent.csv."""

import math
from collections.abc import Iterator

from vrplite_batch.reading.benchmarks.instance import Instance, Site, Van

ALWAYS_WRITTEN = (
    *(
        "agent_id",
        "agent_type",
        "from_node_id",
        "to_node_id",
        "departure_time_start",
        "departure_time_end",
    ),
    *(
        "arrival_time_start",
        "arrival_time_end",
        "capacity",
        "pickup_service_time",
        "delivery_service_time",
        "max_ride_time",
    ),
)

Row = dict[str, object]


def agent_lines(instance: Instance) -> list[str]:
    rows = [*_pairs(instance), *_hauls(instance), *_vehicles(instance)]
    stated = (name for row in rows for name, value in row.items() if value is not None)
    header = list(dict.fromkeys((*ALWAYS_WRITTEN, *stated)))
    return [",".join(header), *(",".join(_cell(row.get(name)) for name in header) for row in rows)]


def _cell(value: object) -> str:
    return (
        ""
        if value in (None, math.inf)
        else f"{value:.12g}"
        if isinstance(value, float)
        else str(value)
    )


def _pairs(instance: Instance) -> Iterator[Row]:
    for a, b in instance.requests:
        pickup = instance.sites[a]
        yield _delivery(b, instance.sites[b]) | {
            "agent_id": a,
            "agent_type": 0,
            "from_node_id": a,
            "departure_time_start": pickup.earliest,
            "departure_time_end": pickup.latest,
            "capacity": pickup.load,
            "pickup_service_time": pickup.service,
            "max_ride_time": instance.max_ride,
        }


def _hauls(instance: Instance) -> Iterator[Row]:
    for number in instance.customers:
        name, site = instance.id_of(number), instance.sites[number]
        allowed = [
            str(n)
            for n, van in enumerate(instance.vans, 1)
            if van.sites is None or number in van.sites
        ]
        yield _delivery(name, site) | {
            "agent_id": name,
            "agent_type": "line_haul",
            "capacity": site.load,
            "unserved_penalty": instance.prizes[number] or None if instance.prizes else None,
            "vehicle_id": ";".join(allowed) or "nobody"
            if len(allowed) < len(instance.vans)
            else None,
            "release_time": site.release,
        }


def _delivery(node: int | str, site: Site) -> Row:
    return {
        "to_node_id": node,
        "arrival_time_start": site.earliest,
        "arrival_time_end": site.latest,
        "delivery_service_time": site.service,
    }


def _vehicles(instance: Instance) -> Iterator[Row]:
    flexible = instance.max_duration is not None or any(site.release for site in instance.sites)
    last_start = max(max(site.earliest, site.release or 0) for site in instance.sites)
    charging = instance.charging
    for number, van in enumerate(instance.vans or [Van(instance.capacity)] * instance.vehicles, 1):
        depot = instance.sites[van.depot]
        closes = depot.latest if van.depot else instance.horizon
        last_opens = last_start if flexible else depot.earliest
        yield {
            "agent_id": number,
            "agent_type": 1,
            "from_node_id": instance.id_of(van.depot),
            "to_node_id": instance.id_of(van.depot),
            "departure_time_start": depot.earliest,
            "departure_time_end": closes if flexible and closes < math.inf else last_opens,
            "arrival_time_start": depot.earliest,
            "arrival_time_end": closes,
            "capacity": van.capacity,
            "max_duration": instance.max_duration,
            "fixed_cost": van.fixed_cost,
            "distance_cost": van.distance_cost,
            "reload_minutes": 0 if van.reloads else None,
            "reload_node_id": ";".join(map(instance.id_of, van.reloads)) or None,
            "max_reloads": instance.max_reloads if van.reloads else None,
            "battery_kwh": charging and charging.battery,
            "kwh_per_distance": charging and charging.energy_per_distance,
        }
