"""`network: straight_lines`: a line between every two places of the agents."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from vrplite_batch.model.arrays import FloatTable
from vrplite_batch.model.case import NO_NODE
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.geometry import LOCAL, WGS84, in_degree_range, is_known, to_degrees
from vrplite_batch.model.lines import StraightLines, all_pairs
from vrplite_batch.model.network import Network, Nodes
from vrplite_batch.model.settings import Settings
from vrplite_batch.model.ticks import LAST_TICK, Clock
from vrplite_batch.reading import limits
from vrplite_batch.reading.bookings.places import Places
from vrplite_batch.reading.findings import Findings
from vrplite_batch.reading.roads.gmns_links import crs_name
from vrplite_batch.reading.roads.nodes import new_ids
from vrplite_batch.reading.roads.units import METERS, Units, implied_speed_unit

WIDEST_USUAL_DEGREES = 5  # a sketch's x and y may lie in the range of degrees too


def join_places(
    ends: Sequence[Places], nodes: Nodes, settings: Settings, findings: Findings
) -> tuple[Network, Settings]:
    """Each point becomes a node. Also the settings with the units and the crs settled."""
    length = settings.length_unit or {"kph": "km", "mps": "meter"}.get(
        settings.speed_unit or "", "mile"
    )
    units = Units(length, settings.speed_unit or implied_speed_unit(length))
    if settings.default_speed is None:
        raise InputError(
            f"`network: straight_lines` needs a speed. Set `default_speed`, in {units.speed}."
        )
    points, crs = _with_points(ends, nodes, crs_name(settings.crs))
    used = np.setdiff1d(np.concatenate([places.node for places in ends]), NO_NODE)
    _check_places(used, points, nodes)
    if crs in (None, LOCAL) and not settings.length_unit:
        findings.warn(
            f"The coordinates are taken to be in {length}s on a plane. Set `length_unit` or `crs`."
        )
    on_earth = crs not in (None, LOCAL)
    lines = StraightLines(
        to_degrees(crs, points) if on_earth else points,
        METERS[length] if on_earth else None,
        settings.detour_factor,
        settings.default_speed,
        units.unit_minutes,
    )
    rows, clock = max(len(places.node) for places in ends), Clock(settings.time_step_seconds)
    in_parts = (
        rows > limits.TABLED_PASSENGERS + limits.TABLED_VEHICLES and settings.dispatch != "live"
    )
    is_complete = len(used) <= limits.LINKED_PLACES and not in_parts
    # Of too many pairs, those with the outermost places show how long the longest are.
    own = lines.points[used]
    outermost = used[np.append(own.argmin(axis=0), own.argmax(axis=0))]
    tail, head = all_pairs(used) if is_complete else (outermost.repeat(len(used)), np.tile(used, 4))
    if not lines.minutes(lines.lengths(tail, head)).max(initial=0) <= clock.minutes(LAST_TICK):
        raise InputError(
            "`network: straight_lines`: some places are too far apart for this time step. Check "
            "their coordinates, `crs`, `length_unit` and `default_speed`."
        )
    nodes = Nodes([*nodes.ids, *new_ids(nodes.ids, len(points) - len(nodes.ids))], *points.T)
    if is_complete:
        network = lines.joining(nodes, tail, head, clock)
    else:
        network = replace(lines.joining(nodes, used[:0], used[:0], clock), lines=lines)
    settled: dict[str, Any] = {"length_unit": length, "speed_unit": units.speed, "crs": crs}
    return network, replace(settings, **settled)


def _with_points(
    ends: Sequence[Places], nodes: Nodes, crs: str | None
) -> tuple[FloatTable, str | None]:
    """The nodes' coordinates and then the distinct points, in one system."""
    known = np.column_stack((nodes.x, nodes.y))
    given = np.concatenate([places.points[places.by_point] for places in ends])
    in_degrees = np.concatenate([places.in_degrees[places.by_point] for places in ends])
    own = np.concatenate((known[~np.isnan(known).any(axis=1)], given[~in_degrees]))
    if crs is None and in_degree_range(own).all():
        compact = not len(own) or 0 < np.ptp(own, axis=0).max() < WIDEST_USUAL_DEGREES
        crs = WGS84 if in_degrees.any() or (compact and (own % 0.5).any()) else None
    if (crs not in (None, LOCAL) or in_degrees.any()) and not is_known(crs):
        raise InputError(
            "`network: straight_lines`: the system of the x and y coordinates is not known. Set "
            "`crs`, such as EPSG:32619."
        )
    if in_degrees.any() and crs != WGS84:
        known, given[~in_degrees] = to_degrees(crs, known), to_degrees(crs, given[~in_degrees])
        crs = WGS84
    numbers: dict[tuple[float, ...], int] = {}
    for number, point in enumerate(known.tolist()):
        numbers.setdefault(tuple(point), number)
    points, found = known.tolist(), []
    for point in given.tolist():
        found.append(numbers.setdefault(tuple(point), len(points)))
        points += [point] * (found[-1] == len(points))
    for places in ends:
        count = int(places.by_point.sum())
        places.node[places.by_point], found = found[:count], found[count:]
        places.moved[places.by_point] = 0.0
    return np.array(points, dtype=np.float64).reshape(-1, 2), crs


def _check_places(used: np.ndarray, points: FloatTable, nodes: Nodes) -> None:
    if not len(used):
        raise InputError("`network: straight_lines`: no agent has a place. Give them coordinates.")
    if len(blank := used[np.isnan(points[used]).any(axis=1)]):
        raise InputError(
            f"node.csv: node {nodes.ids[blank[0]]} has no coordinates, which straight lines need. "
            "Give it x_coord and y_coord."
        )
