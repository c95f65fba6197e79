"""What was understood of a case, in a few plain lines."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from vrplite_batch.model.case import NO_NODE, Case
from vrplite_batch.model.geometry import LOCAL
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.reading.tables.table import Table

MOST_NAMES = 6


def describe(
    case: Case,
    span: str | None,
    read: Sequence[str],
    tables: Sequence[Table],
    unused_files: Sequence[Path],
) -> Iterator[str]:
    yield f"Read {_listed(read, None)}."
    yield f"{_agents(case)}, on {_network(case)}."
    settings = case.settings
    day = f" on a {settings.day.title()}" * bool(case.first_date or case.network.periods)
    zone = f" in {settings.time_zone}" * bool(settings.time_zone and case.first_date)
    times = (
        f"Times run {span}" + zone + day.replace(" on", ", beginning on")
        if span
        else "No times are given"
    )
    yield f"{times}. Lengths are in {settings.length_unit}, speeds in {settings.speed_unit}."
    if settings.conflicts:
        yield _conflicts(case)
    if settings.dispatch == "live":
        yield _live(case)
    if case.has_classes:
        classes = Counter(case.class_text(vehicle.vehicle_class) for vehicle in case.vehicles)
        yield f"Classes: {'; '.join(f'{count:,} as {name}' for name, count in classes.items())}."
    yield from _working_day(case)
    reloads = {stop for v in case.vehicles for stop in v.reloads if stop.booked != v.origin.booked}
    stops = *case.stops(), *reloads, *(charger.stop for charger in case.chargers)
    moved = [stop.moved for stop in stops if stop.moved is not None]
    if moved and settings.network == "links":
        nearest = "link, which is split there" if settings.splits_links else "node"
        yield (
            f"{_count(len(moved), 'place')} moved to the nearest {nearest}, "
            f"by {np.median(moved):,.0f} m typically and {max(moved):,.0f} m at most."
        )
    unused = [f"{_listed(table.unused)} in {table.file}" for table in tables if table.unused]
    if unused_files:
        unused.append(_listed([file.name for file in unused_files]))
    if unused:
        yield f"Not used: {'; '.join(unused)}."


def _agents(case: Case) -> str:
    kinds = Counter(passenger.kind.replace("_", " ") for passenger in case.passengers)
    counts = [_count(count, kind) for kind, count in kinds.items()] or ["No passengers"]
    ends = sum(stop.node == NO_NODE for v in case.vehicles for stop in (v.origin, v.destination))
    fleet = _count(len(case.vehicles), "vehicle") + f" ({_count(ends, 'open end')})" * bool(ends)
    if (requests := case.group_count()) < len(case.passengers):
        counts[-1] += (
            f" (alternatives for {_count(requests, 'request')}: one row of each is served)"
        )
    return _listed([*counts, fleet])


def _network(case: Case) -> str:
    network, settings = case.network, case.settings
    nodes, links = _count(len(network.nodes.ids), "node"), len(network.links.ids)
    if settings.network == "straight_lines":
        surface = "on a plane" if settings.crs in (None, LOCAL) else "on the earth"
        return (
            f"{settings.detour_factor:g} x the straight lines between {nodes} {surface}, "
            f"at {settings.default_speed:g} {settings.speed_unit}"
        )
    closed = {
        use or settings.allowed_use: links - len(np.unique(network.arcs.link[access.is_open]))
        for use, access in network.uses.items()
    }
    closures = ", ".join(f"{count:,} closed to {use}" for use, count in closed.items() if count)
    centroids = f" ({_count(len(network.nodes.centroids), 'centroid')})" * bool(
        len(network.nodes.centroids)
    )
    return f"{nodes}{centroids} and {_count(links, 'link')}{f' ({closures})' * bool(closures)}"


def _working_day(case: Case) -> Iterator[str]:
    fleet, riders = case.vehicles, case.passengers
    charging = _count(len(case.chargers), "charger") if case.chargers else "no charger"
    sets = Counter(passenger.all_or_none for passenger in riders if passenger.all_or_none)
    vehicles = {
        "that may reload": sum(bool(v.reloads) for v in fleet),
        "with several breaks": sum(bool(v.later_breaks) for v in fleet),
        "with overtime": sum(v.overtime_after < NO_LIMIT for v in fleet),
        "with max_stops": sum(v.max_stops < NO_LIMIT for v in fleet),
        f"with a battery ({charging})": sum(v.battery is not None for v in fleet),
    }
    requests = {
        "with a release time": sum(p.release > 0 for p in riders),
        "in sets of all or none": sum(count for count in sets.values() if count > 1),
    }
    for name, counts in (("Vehicles", vehicles), ("Requests", requests)):
        if parts := [f"{count:,} {which}" for which, count in counts.items() if count]:
            yield f"{name}: {'; '.join(parts)}."


def _live(case: Case) -> str:
    times = [passenger.booked for passenger in case.passengers if passenger.booked]
    bookings = []
    if times:
        first, last = case.time_text(min(times)), case.time_text(max(times))
        span = f"at {first}" if first == last else f"from {first} to {last}"
        bookings.append(f"{_count(len(times), 'booking')} {span}")
    if known := len(case.passengers) - len(times):
        bookings.append(f"{known:,} known from the start")
    return (
        f"Live dispatch every {case.settings.dispatch_interval_seconds:g} s: "
        f"{', and '.join(bookings) or 'no bookings'}."
    )


def _conflicts(case: Case) -> str:
    settings, sections = case.settings, case.network.sections
    assert sections is not None
    blocks, roomy = list(sections.kinds).count("block"), int((sections.limit > 1).sum())
    shared = [f"{_count(roomy, 'place')} with room for more than one"] * bool(roomy)
    shared += [_count(blocks, "block")] * bool(blocks)
    return (
        f"Vehicles keep {case.headway * settings.time_step_seconds:g} s apart, and wait "
        f"{'on' if settings.depots == 'on_track' else 'off'} the track at their depots. "
        + (f"It has {_listed(shared)}." if shared else "Each node and link holds one.")
    )


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def _listed(names: Sequence[str], most: int | None = MOST_NAMES) -> str:
    if most and len(names) > most + 1:
        names = [*names[:most], f"{len(names) - most} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
