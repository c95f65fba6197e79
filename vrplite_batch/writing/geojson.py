"""routes.geojson and stops.geojson, by RFC 7946."""

import json
import math
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from vrplite_batch.model.case import NO_NODE
from vrplite_batch.model.stops import ABSENT, agent_of
from vrplite_batch.writing.columns import to_rows
from vrplite_batch.writing.coordinates import Coordinates
from vrplite_batch.writing.day_columns import halt_columns
from vrplite_batch.writing.halts import Halt, kept_at, list_halts
from vrplite_batch.writing.kept import kept_names
from vrplite_batch.writing.layout import Layout, driven
from vrplite_batch.writing.result import Result

DECIMALS = 7  # about a centimetre
NOT_PROPERTIES = ["node_sequence", "link_sequence", "time_sequence", "geometry"]


def geojson_files(result: Result, coordinates: Coordinates) -> dict[str, Iterable[str]]:
    degrees = coordinates.degrees(result.layout.shapes.points).round(DECIMALS)
    return {
        "routes.geojson": _collection(_routes(result, degrees)),
        "stops.geojson": _collection(_stops(result.layout, degrees)),
    }


def _routes(result: Result, degrees: np.ndarray) -> Iterator[tuple[dict | None, dict]]:
    layout, table = result.layout, result.outline("vehicle.csv")
    rows = to_rows({name: table[name] for name in table if name not in NOT_PROPERTIES})
    for trip, passage in zip(result.solution.trips, layout.walks, strict=True):
        arcs = driven(passage)
        if len(arcs) or trip.is_used:
            line = degrees[layout.shapes.line(passage.node[0], arcs)]
            parts = _cut_at_antimeridian(line)
            shape = _geometry("LineString", line)
            if shape and len(parts) > 1:
                shape = {"type": "MultiLineString", "coordinates": parts}
            yield shape, rows[trip.vehicle]


def _cut_at_antimeridian(line: np.ndarray) -> list[list[list[float]]]:
    """Uncut, a GIS would draw the step across it the long way round."""
    parts, entry, first = [], list[list[float]](), 0
    for at in np.flatnonzero(np.abs(np.diff(line[:, 0])) > 180).tolist():
        (lon, lat), (next_lon, next_lat) = line[at : at + 2].tolist()
        edge = math.copysign(180, lon)
        share = (edge - lon) / ((next_lon + 2 * edge - lon) or 1)
        crossing = round(lat + share * (next_lat - lat), DECIMALS)
        parts.append([*entry, *line[first : at + 1].tolist(), [edge, crossing]])
        entry, first = [[-edge, crossing]], at + 1
    return [*parts, entry + line[first:].tolist()] if parts else []


def _stops(layout: Layout, degrees: np.ndarray) -> Iterator[tuple[dict | None, dict]]:
    """Those with a dummy node by their labels, and then each vehicle's errands."""
    labelled, errands, halts = {}, [], list_halts(layout)
    columns = halt_columns(layout, halts)
    of_rules = {
        (h.vehicle, h.sequence): row for h, row in zip(halts, to_rows(columns), strict=False)
    }
    for halt in halts:
        if halt.is_break or halt.visit.stop not in layout.dummies:
            errands.append((halt.visit.stop, halt))
        else:
            labelled[halt.visit.stop] = halt
    listed = [
        (stop, labelled.get(stop))
        for stop in layout.dummies
        if layout.stop_nodes[stop] != NO_NODE
        and (stop in labelled or (layout.passenger_id(stop) and layout.kinds[stop] != ABSENT))
    ]
    for stop, visited in chain(listed, errands):
        point = _geometry("Point", degrees[layout.stop_nodes[stop]])
        kept = kept_at(layout, visited) if visited else layout.kept_at(stop, None)
        own = _properties(layout, stop, visited)
        if layout.has_addresses:
            own["address"] = layout.stops[stop].address or None
        if columns:
            own |= (
                of_rules[visited.vehicle, visited.sequence] if visited else dict.fromkeys(columns)
            )
        names = kept_names(layout.kept_headers, own).items()
        yield point, own | {name: kept.get(header) or None for header, name in names}


def _properties(layout: Layout, stop: int, halt: Halt | None) -> dict:
    """`halt` is None for the unserved."""
    times, clocks, node = [None] * 3, list[str | None]([None] * 3), layout.stop_nodes[stop]
    if halt:
        ticks = halt.visit.arrival, halt.visit.start, halt.visit.departure
        times, clocks = layout.minutes(ticks).tolist(), list(map(layout.clock, ticks))
    return {
        "event": halt.event if halt else layout.event(stop),
        "passenger_id": None if halt and halt.is_break else layout.passenger_id(stop),
        "vehicle_id": layout.case.vehicles[halt.vehicle].id if halt else None,
        "label": layout.case.label(stop),
        "node_id": None if node == NO_NODE else layout.node_ids[node],
        **dict(zip(("arrival_time", "start_time", "departure_time"), times, strict=True)),
        "load": halt.visit.load if halt else None,
        **dict(zip(("arrival_clock", "start_clock", "departure_clock"), clocks, strict=True)),
        "reason": None if halt else layout.solution.outcomes[agent_of(stop)].reason,
    }


def _geometry(kind: str, points: np.ndarray) -> dict | None:
    """None where coordinates are missing."""
    if not points.size or not np.isfinite(points).all():
        return None
    return {"type": kind, "coordinates": points.tolist()}


def _collection(features: Iterable[tuple[dict | None, dict]]) -> Iterator[str]:
    yield '{"type":"FeatureCollection","features":['
    for index, (geometry, properties) in enumerate(features):
        feature = {"type": "Feature", "properties": properties, "geometry": geometry}
        text = json.dumps(feature, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
        yield f"{',' * bool(index)}\n{text}"
    yield "\n]}\n"
