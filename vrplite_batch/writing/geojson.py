"""routes.geojson and stops.geojson, by RFC 7946."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain

import numpy as np

from vrplite_batch.model.case import NO_NODE
from vrplite_batch.model.solution import Trip, Visit
from vrplite_batch.model.stops import ABSENT, agent_of
from vrplite_batch.writing.columns import to_rows
from vrplite_batch.writing.coordinates import Coordinates
from vrplite_batch.writing.kept import kept_names
from vrplite_batch.writing.layout import Layout, driven
from vrplite_batch.writing.result import Result

DECIMALS = 7  # about a centimetre
NOT_PROPERTIES = ["node_sequence", "link_sequence", "time_sequence", "geometry"]


def geojson_files(result: Result, coordinates: Coordinates) -> dict[str, Iterable[str]]:
    degrees = coordinates.degrees(result.layout.shapes.points).round(DECIMALS)
    return {
        "routes.geojson": _collection(_routes(result, degrees)),
        "stops.geojson": _collection(chain(_stops(result, degrees), _breaks(result, degrees))),
    }


def _routes(result: Result, degrees: np.ndarray) -> Iterator[tuple[dict | None, dict]]:
    layout, table = result.layout, result.table("vehicle.csv")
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


def _stops(result: Result, degrees: np.ndarray) -> Iterator[tuple[dict | None, dict]]:
    layout = result.layout
    visits = {visit.stop: (trip, visit) for trip in result.solution.trips for visit in trip.visits}
    for stop, node in enumerate(layout.stop_nodes):
        passenger_id = layout.passenger_id(stop)
        trip, visit = visits.get(stop, (None, None))
        if node == NO_NODE or (
            visit is None and (passenger_id is None or layout.kinds[stop] == ABSENT)
        ):
            continue
        reason = None if visit else result.solution.outcomes[agent_of(stop)].reason
        own = {"event": layout.event(stop), "passenger_id": passenger_id}
        yield (
            _geometry("Point", degrees[node]),
            _with_particulars(
                layout,
                own | _visited(layout, stop, trip, visit) | {"reason": reason},
                stop,
                layout.kept_at(stop, trip.vehicle if trip else None),
            ),
        )


def _breaks(result: Result, degrees: np.ndarray) -> Iterator[tuple[dict | None, dict]]:
    for trip in result.solution.trips:
        if rest := trip.rest:
            after, kept = trip.visits[rest.after], result.case.vehicles[trip.vehicle].kept
            pause = replace(after, arrival=after.departure, start=rest.start, departure=rest.end)
            own = {"event": "break", "passenger_id": None} | _visited(
                result.layout, after.stop, trip, pause
            )
            yield (
                _geometry("Point", degrees[result.layout.stop_nodes[after.stop]]),
                _with_particulars(result.layout, own | {"reason": None}, after.stop, kept),
            )


def _with_particulars(layout: Layout, own: dict, stop: int, kept: Mapping[str, str]) -> dict:
    if layout.has_addresses:
        own["address"] = layout.stops[stop].address or None
    names = kept_names(layout.kept_headers, own).items()
    return own | {name: kept.get(header) or None for header, name in names}


def _visited(layout: Layout, stop: int, trip: Trip | None, visit: Visit | None) -> dict:
    times, clocks, node = [None] * 3, list[str | None]([None] * 3), layout.stop_nodes[stop]
    if visit is not None:
        ticks = visit.arrival, visit.start, visit.departure
        times, clocks = layout.minutes(ticks).tolist(), list(map(layout.clock, ticks))
    return {
        "vehicle_id": layout.case.vehicles[trip.vehicle].id if trip else None,
        "label": layout.case.label(stop),
        "node_id": None if node == NO_NODE else layout.node_ids[node],
        **dict(zip(("arrival_time", "start_time", "departure_time"), times, strict=True)),
        "load": visit.load if visit else None,
        **dict(zip(("arrival_clock", "start_clock", "departure_clock"), clocks, strict=True)),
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
